//! What the host says that it can do.

use rpc_core::{Context, Error};
use serde_json::{Value, json};

pub(crate) const MISSING_CAPABILITY: i32 = -32021;

/// Those of the request, in the context of its call.
pub(crate) struct Capabilities(pub(crate) String);

/// Refuses the call unless the host has declared all of `required`.
///
/// ```
/// use rpc_method::mcp::{Content, require_capabilities};
/// use rpc_method::serde_json::json;
/// use rpc_method::{Context, Error, rpc_method};
///
/// #[rpc_method("dashboard", tool)]
/// fn dashboard(#[context] context: &Context) -> Result<Content, Error> {
///     require_capabilities(context, json!({ "extensions": { "com.example/panels": {} } }))?;
///     Ok(Content::link("panel://sales", "Sales"))
/// }
/// ```
///
/// # Errors
///
/// -32021, with `required` as `data.requiredCapabilities`. Only a tool call in revision 2026-07-28
/// declares capabilities, so every other call is refused.
pub fn require_capabilities(context: &Context, required: Value) -> Result<(), Error> {
    let declared = context.get().and_then(|Capabilities(it)| serde_json::from_str(it).ok());
    if covers(&declared.unwrap_or_else(|| json!({})), &required) {
        return Ok(());
    }
    let message = format!("The host must declare the capabilities {required}");
    Err(Error::new(MISSING_CAPABILITY, message)
        .with_data(json!({ "requiredCapabilities": required })))
}

fn covers(declared: &Value, required: &Value) -> bool {
    match (declared, required) {
        (Value::Object(declared), Value::Object(required)) => (required.iter())
            .all(|(key, required)| declared.get(key).is_some_and(|it| covers(it, required))),
        (Value::Array(declared), Value::Array(required)) => {
            required.iter().all(|item| declared.contains(item))
        }
        _ => declared == required,
    }
}
