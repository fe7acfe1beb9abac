//! The shop's API as a whole, and the test that keeps it from breaking its callers.

use std::sync::Arc;

use rpc_method::{Builder, Responder, rpc_method};

use crate::products::Products;

const INTRODUCTION: &str = "A small shop that keeps its products in memory. Try `orders.quote`, or \
    subscribe to `clock.subscribe` and watch the events come in.";

pub(crate) fn builder() -> Builder {
    let products = Arc::new(Products::with_samples());
    let builder = Responder::builder().service(products.clone()).state(products).references(true);
    builder.title("Shop").version(version()).description(INTRODUCTION)
}

/// Subtracts one number from another.
#[rpc_method("subtract", tool(read_only))]
fn subtract(minuend: i64, subtrahend: i64) -> i128 {
    i128::from(minuend) - i128::from(subtrahend)
}

/// Gives the server's version. It can be called only if a settings file exposes it.
#[rpc_method(unexposed)]
fn version() -> &'static str {
    env!("CARGO_PKG_VERSION")
}

#[cfg(test)]
mod tests {
    use rpc_method::docs::{OpenRpc, diff};
    use serde_json::Value;

    const SAVED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/openrpc.json");

    #[test]
    fn no_caller_of_the_saved_document_breaks() -> anyhow::Result<()> {
        let responder = super::builder().build()?;
        let current = responder.catalogue().openrpc();
        if std::env::var_os("UPDATE_OPENRPC").is_some() {
            std::fs::write(SAVED, format!("{:#}\n", current.parse::<Value>()?))?;
        }
        let changes = diff(&OpenRpc::parse(std::fs::read(SAVED)?)?, &OpenRpc::parse(current)?);
        assert!(!changes.is_breaking(), "{changes}If that is meant, run with UPDATE_OPENRPC=1.");
        Ok(())
    }
}
