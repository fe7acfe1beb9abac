//! Generated code under the strictest lints, and where the library has another name. Most of this
//! test is that it compiles, and passes clippy.

#![forbid(
    deprecated,
    elided_lifetimes_in_paths,
    missing_copy_implementations,
    missing_debug_implementations,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    private_interfaces,
    single_use_lifetimes,
    trivial_casts,
    unreachable_pub,
    unsafe_code,
    unused_imports,
    unused_lifetimes,
    unused_results,
    unused_variables,
    dead_code,
    clippy::pedantic
)]
#![deny(unused_qualifications, clippy::nursery, clippy::unwrap_used, clippy::allow_attributes)]

use futures::{Stream, stream};
use renamed::{RpcError, rpc_api, rpc_method, rpc_service, rpc_subscription};
use serde_json::json;

use crate::{call, group};

mod renamed {
    pub(super) use rpc_core::*;
}

#[derive(Debug, RpcError)]
#[rpc(crate = renamed)]
enum Refusal {
    #[rpc(code = 1)]
    TooMany { most: u8 },
    #[rpc(internal)]
    Unreadable(std::num::ParseIntError),
}

/// By hand, since thiserror's code has an `allow`.
impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TooMany { most } => write!(f, "Over {most}"),
            Self::Unreadable(cause) => cause.fmt(f),
        }
    }
}

const WORD: &str = "1";

#[rpc_method("strict", crate = renamed, client, tool(read_only), group = "lints")]
fn strict(
    #[param(default = WORD)] word: &str,
    #[cfg_attr(true, param(default = 2, alias = "max"))] most: u8,
    #[param(default = "", with = text)] unit: String,
) -> Result<String, Refusal> {
    let number: u8 = word.parse().map_err(Refusal::Unreadable)?;
    if number > most { Err(Refusal::TooMany { most }) } else { Ok(unit + word) }
}

mod text {
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
        String::deserialize(from)
    }

    pub(super) fn serialize<S: Serializer>(text: &str, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(text)
    }
}

#[deprecated]
#[rpc_subscription("old", notify = "a", unsubscribe = "b", crate = renamed, client, group = "lints")]
fn old(count: Option<u8>) -> impl Stream<Item = u8> {
    stream::iter(count)
}

struct Counter(u8);

#[rpc_service(crate = renamed, client)]
impl Counter {
    #[deprecated = "count instead"]
    #[rpc_method]
    fn get(&self, plus: Option<u8>) -> u8 {
        self.0 + plus.unwrap_or(0)
    }
}

#[rpc_api(crate = renamed)]
trait Contract {
    #[deprecated]
    async fn first(&self, words: &[String], #[param(default)] skip: usize) -> Option<String>;
}

impl Contract for Counter {
    fn first(&self, words: &[String], skip: usize) -> impl Future<Output = Option<String>> {
        std::future::ready(words.get(skip).cloned())
    }
}

#[test]
fn it_all_answers() -> Result<(), rpc_core::BuildError> {
    let responder =
        group("lints").service(Counter(1)).service(ContractServer(Counter(0))).build()?;
    assert_eq!(call(&responder, "strict", json!([])), "1");
    assert_eq!(strict::call().unit(String::new()).method(), "strict");
    assert_eq!(call(&responder, "Counter.get", json!([2])), 3);
    assert_eq!(call(&responder, "Contract.first", json!([["a"]])), "a");
    Ok(())
}
