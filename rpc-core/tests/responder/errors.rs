//! Error types that derive `RpcError`.

use std::borrow::Cow;
use std::error::Error as _;
use std::{fmt, io};

use futures::{Stream, stream};
use rpc_core::{Error, RpcError, rpc_method, rpc_subscription};
use serde_json::{Value, json};

use crate::{call, group, request, send};

const CLOSED: i32 = 4003;

#[derive(Debug, PartialEq, thiserror::Error, RpcError)]
#[rpc(rename_all = "camelCase")]
enum ShopError {
    /// No product has that id.
    ///
    /// It may have been withdrawn.
    #[error("There is no product {product_id}")]
    #[rpc(code = 4004)]
    NoSuchProduct {
        /// As it was sent.
        product_id: usize,
        #[rpc(rename = "try")]
        similar: Option<Cow<'static, str>>,
        #[rpc(skip)]
        shard: u8,
    },
    #[error("Only {0} left")]
    #[rpc(code = -1)]
    Scarce(u32),
    #[error("Between {0} and {1}")]
    #[rpc(code = 4005)]
    Range(u8, u8),
    #[error("Closed")]
    #[rpc(code = CLOSED)]
    Closed,
    #[error(transparent)]
    #[rpc(transparent)]
    Payment(#[from] Declined),
}

#[derive(Debug, PartialEq, thiserror::Error, RpcError)]
#[error("Declined")]
#[rpc(code = 4402)]
struct Declined;

#[derive(Debug, thiserror::Error)]
#[error("cannot save")]
struct Saving(#[source] io::Error);

fn saving() -> Saving {
    Saving(io::Error::other("disk full"))
}

#[derive(Debug, thiserror::Error, RpcError)]
enum Failure {
    #[error("storage failed")]
    #[rpc(internal)]
    Storage(#[from] Saving),
    #[error("storage failed: {0}")]
    #[rpc(internal)]
    Unmarked(Saving),
    #[error(transparent)]
    #[rpc(internal)]
    Other(#[from] anyhow::Error),
    #[error("Cannot read {path}")]
    #[rpc(code = 1)]
    Unreadable { path: &'static str, source: io::Error },
    #[error(transparent)]
    #[rpc(transparent)]
    Ready(#[from] Error),
}

#[derive(RpcError)]
enum ByHand<T> {
    #[rpc(code = Self::CODE)]
    Taken(T),
    #[rpc(internal)]
    Other(anyhow::Error),
}

impl<T> ByHand<T> {
    const CODE: i32 = 7;
}

impl<T> fmt::Display for ByHand<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("storage failed")
    }
}

type ShopResult<T> = Result<T, ShopError>;

#[rpc_method("buy", group = "errors")]
async fn buy() -> ShopResult<impl serde::Serialize> {
    Err::<(), _>(ShopError::Scarce(2))
}

#[rpc_subscription("watch", notify = "seen", unsubscribe = "stop", group = "errors")]
fn watch() -> Result<impl Stream<Item = Result<u8, Failure>>, Declined> {
    Ok(stream::empty())
}

fn wire(error: impl Into<Error>) -> Value {
    json!(error.into())
}

#[test]
fn the_message_is_the_display_text_and_the_fields_are_data() {
    let missing = ShopError::NoSuchProduct { product_id: 9, similar: None, shard: 3 };
    let data = json!({"productId": 9, "try": null});
    assert_eq!(
        wire(missing),
        json!({"code": 4004, "message": "There is no product 9", "data": data})
    );
    assert_eq!(wire(ShopError::Range(1, 2))["data"], json!([1, 2]));
    assert_eq!(wire(ShopError::Closed), json!({"code": CLOSED, "message": "Closed"}));
    assert_eq!(wire(ShopError::Payment(Declined)), json!({"code": 4402, "message": "Declined"}));
    assert_eq!(
        wire(ByHand::Taken("x")),
        json!({"code": 7, "message": "storage failed", "data": "x"})
    );
    assert_eq!(wire(Failure::Ready(Error::invalid_param("a", "b")))["code"], -32602);

    let reply = send(&group("errors").build().unwrap(), request(1, "buy", json!([])));
    assert_eq!(reply["error"], json!({"code": -1, "message": "Only 2 left", "data": 2}));
}

#[test]
fn a_source_is_never_sent() {
    let unreadable = Failure::Unreadable { path: "a", source: io::Error::other("secret") };
    assert_eq!(wire(unreadable)["data"], json!({"path": "a"}));
    assert_eq!(wire(Failure::from(saving())), json!({"code": -32603, "message": "Internal error"}));
}

#[test]
fn an_internal_error_keeps_each_link_of_its_chain_once() {
    let chained = || anyhow::Error::new(saving()).context("storage failed");
    for error in [
        Failure::Storage(saving()).into(),
        Failure::Unmarked(saving()).into(),
        Failure::Other(chained()).into(),
        ByHand::<u8>::Other(saving().into()).into(),
        Error::caused_by(Failure::Storage(saving())),
        Error::caused_by(chained()),
        Error::internal(chained()),
    ] {
        assert_eq!(error.source().unwrap().to_string(), "storage failed: cannot save: disk full");
    }
}

#[test]
fn an_error_comes_back_as_its_variant() {
    let all = || {
        let missing =
            ShopError::NoSuchProduct { product_id: 9, similar: Some("cup".into()), shard: 0 };
        [missing, ShopError::Scarce(2), ShopError::Range(1, 2), ShopError::Closed, Declined.into()]
    };
    assert_eq!(all().map(|error| Error::from(error).declared::<ShopError>()), all().map(Some));
}

#[test]
fn another_code_or_data_that_does_not_fit_is_no_variant() {
    for error in [
        Error::new(1, "Unknown"),
        Error::new(4004, "No data"),
        Error::new(4004, "Not an object").with_data([1]),
        Error::new(4005, "Too short").with_data([1]),
        Error::new(-1, "Mistyped").with_data("two"),
    ] {
        assert_eq!(error.declared::<ShopError>(), None, "{error}");
    }
    assert!(Error::internal("hidden").declared::<Failure>().is_none());
}

#[test]
fn a_method_lists_the_errors_of_the_type_that_it_returns() {
    let document = call(&group("errors").build().unwrap(), "rpc.discover", json!([]));
    let methods = document["methods"].as_array().unwrap();
    let method = |name| methods.iter().find(|method| method["name"] == name).unwrap();
    let listed = json!([
        {"code": 4004, "message": "No product has that id."},
        {"code": -1, "message": "Only {0} left"},
        {"code": 4005, "message": "Between {0} and {1}"},
        {"code": CLOSED, "message": "Closed"},
        {"code": 4402, "message": "Declined"},
    ]);
    assert_eq!(method("buy")["errors"], listed);

    let details = &method("buy")["x-errors"];
    assert_eq!(details[0]["description"], "No product has that id.\n\nIt may have been withdrawn.");
    assert_eq!(details[0]["schema"]["required"], json!(["productId", "try"]));
    assert_eq!(details[0]["schema"]["properties"]["productId"]["description"], "As it was sent.");
    assert_eq!(details[1]["schema"]["type"], "integer");
    assert_eq!(details[2]["schema"]["items"][1]["maximum"], 255);
    assert_eq!(details[3], json!({"code": CLOSED, "name": "Closed", "type": "ShopError"}));
    assert_eq!(details[4]["type"], "Declined");

    let of_both = json!([{"code": 4402, "message": "Declined"}, {"code": 1, "message": "Cannot read {path}"}]);
    assert_eq!(method("watch")["errors"], of_both);
    assert_eq!(method("ping").get("errors"), None);
}
