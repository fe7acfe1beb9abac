//! The methods that the tests call.

use std::future::pending;
use std::time::Duration;

use rpc_core::{Builder, Context, Error, Responder, rpc_method};
use rpc_mcp::{Content, Progress, require_capabilities};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

/// Says what becomes of the calls of `wait`.
pub(crate) struct Witness(UnboundedReceiver<&'static str>);

impl Witness {
    pub(crate) async fn sees(&mut self, event: &str) {
        assert_eq!(crate::host::soon(self.0.recv()).await, Some(event));
    }

    pub(crate) async fn sees_nothing(&mut self) {
        tokio::time::sleep(Duration::from_millis(200)).await;
        assert!(self.0.is_empty());
    }
}

struct Waiter(UnboundedSender<&'static str>);

impl Drop for Waiter {
    fn drop(&mut self) {
        _ = self.0.send("dropped");
    }
}

pub(crate) fn watched() -> (Builder, Witness) {
    let (events, seen) = unbounded_channel::<&'static str>();
    (Responder::builder().title("Tests").version("1.0.0").state(events), Witness(seen))
}

pub(crate) fn builder() -> Builder {
    watched().0
}

/// Subtracts.
#[rpc_method("numbers.subtract", tool(read_only, title = "Subtract"))]
fn subtract(minuend: i32, subtrahend: i32) -> i32 {
    minuend - subtrahend
}

#[rpc_method("echo", tool)]
fn echo(value: Value) -> Value {
    value
}

#[rpc_method("pretty", tool)]
fn pretty(#[context] context: &Context) -> Box<RawValue> {
    Progress::new(1).report(context);
    RawValue::from_string("{\r\n\"a\": 1\n}".to_owned()).unwrap()
}

#[rpc_method("pictures", tool)]
fn pictures(count: usize) -> Option<Vec<Content>> {
    (count > 0).then(|| vec![Content::image(b"GIF", "image/gif"); count])
}

#[rpc_method("fail", tool)]
fn fail(code: i32) -> Result<(), Error> {
    Err(Error::new(code, "As asked").with_data(json!({ "left": 2 })))
}

#[rpc_method("crash", tool)]
fn crash() {
    panic!("a secret");
}

#[rpc_method("demand", tool)]
fn demand(#[context] context: &Context) -> Result<(), Error> {
    require_capabilities(context, json!({ "roots": {} }))
}

#[rpc_method("report", tool)]
fn report(#[context] context: &Context, steps: Vec<f64>) {
    steps.into_iter().for_each(|step| Progress::new(step).report(context));
}

#[rpc_method("wait", tool)]
async fn wait(#[state] events: &UnboundedSender<&'static str>, #[context] context: &Context) {
    let _waiter = Waiter(events.clone());
    _ = events.send("started");
    Progress::new(0).report(context);
    pending().await
}

#[rpc_method("reset", tool, scope = "admin")]
fn reset() {}

#[rpc_method("hidden")]
fn hidden() {}
