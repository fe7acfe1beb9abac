//! The messages that every contender answers.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Order {
    id: u64,
    customer: String,
    email: String,
    paid: bool,
    lines: Vec<Line>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Line {
    sku: String,
    title: String,
    quantity: u32,
    price: f64,
    tags: Vec<String>,
}

/// The params of `echo`, for contenders that take them as one struct.
#[derive(Debug, Deserialize)]
pub struct Echo {
    pub order: Order,
}

/// What the floor is told in advance.
#[derive(Clone, Copy)]
pub enum Shape {
    Subtract,
    Echo,
    Batch,
}

pub struct Workload {
    pub name: &'static str,
    pub shape: Shape,
    pub request: String,
    expected: Value,
}

impl Workload {
    pub fn all() -> [Self; 4] {
        [
            Self::small(),
            Self::order("order", 5),
            Self::order("large", 1000),
            Self::batch("batch100", 100),
        ]
    }

    pub fn small() -> Self {
        let (request, expected) = (subtraction(1), answer(1, 19.into()));
        Self { name: "small", shape: Shape::Subtract, request, expected }
    }

    /// The small call with its params before its method, and its id last.
    pub fn reordered() -> Self {
        let request = r#"{"params":[42,23],"method":"subtract","jsonrpc":"2.0","id":1}"#.to_owned();
        Self { name: "small, reordered", request, ..Self::small() }
    }

    pub fn order(name: &'static str, lines: u32) -> Self {
        let line = |index: u32| Line {
            sku: format!("SKU-{index:06}"),
            title: format!("Stainless steel widget no. {index}"),
            quantity: index % 9 + 1,
            price: f64::from(index % 500 * 7 + 199) / 100.0,
            tags: vec!["kitchen".into(), "steel".into()],
        };
        let order = Order {
            id: 90_210,
            customer: "Example Trading".into(),
            email: "orders@example.com".into(),
            paid: true,
            lines: (0..lines).map(line).collect(),
        };
        let text = serde_json::to_string(&order).expect("an order is plain data");
        let request =
            format!(r#"{{"jsonrpc":"2.0","id":1,"method":"echo","params":{{"order":{text}}}}}"#);
        Self { name, shape: Shape::Echo, request, expected: answer(1, json!(order)) }
    }

    pub fn batch(name: &'static str, calls: u32) -> Self {
        let request = format!("[{}]", (0..calls).map(subtraction).collect::<Vec<_>>().join(","));
        let expected = (0..calls).map(|id| answer(id, 19.into())).collect();
        Self { name, shape: Shape::Batch, request, expected }
    }

    /// The same calls, to a method that subtracts in another way.
    pub fn calling(self, method: &str, name: &'static str) -> Self {
        Self { name, request: self.request.replace("subtract", method), ..self }
    }

    /// Fails unless `reply` is the right answer. A batch's may come in any order.
    pub fn check(&self, contender: &str, reply: &[u8]) -> Result<()> {
        let mut reply: Value = serde_json::from_slice(reply)?;
        if let Value::Array(responses) = &mut reply {
            responses.sort_by_key(|response| response["id"].as_u64());
        }
        ensure!(reply == self.expected, "{contender} answers {} wrongly: {reply:.200}", self.name);
        Ok(())
    }
}

fn subtraction(id: u32) -> String {
    format!(r#"{{"jsonrpc":"2.0","id":{id},"method":"subtract","params":[42,23]}}"#)
}

fn answer(id: u32, result: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "result": result })
}
