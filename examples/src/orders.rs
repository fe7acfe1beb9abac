//! A function with state, and a nested param with validation rules.

use std::sync::Arc;

use garde::Validate;
use rpc_method::rpc_method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::products::{Products, ShopError, Status};

/// What a customer wants to buy.
#[derive(Deserialize, JsonSchema, Validate)]
struct Order {
    #[garde(length(min = 1, max = 100), dive)]
    lines: Vec<Line>,
}

#[derive(Deserialize, JsonSchema, Validate)]
#[serde(rename_all = "camelCase")]
struct Line {
    #[garde(range(min = 1))]
    product_id: usize,
    #[garde(range(min = 1, max = 1000))]
    quantity: u32,
}

/// What an order would cost.
#[derive(Default, Serialize, JsonSchema)]
struct Quote {
    items: u32,
    /// In cents.
    total: u64,
}

/// Prices an order without placing it.
#[rpc_method("orders.quote", tool(read_only))]
fn quote(
    #[state] products: &Arc<Products>,
    #[param(validate)] order: Order,
) -> Result<Quote, ShopError> {
    let mut quote = Quote::default();
    for line in order.lines {
        let product = products.get(line.product_id)?;
        if product.status != Status::Active {
            return Err(ShopError::NotOnSale { id: product.id });
        }
        quote.items += line.quantity;
        quote.total += u64::from(product.price) * u64::from(line.quantity);
    }
    Ok(quote)
}
