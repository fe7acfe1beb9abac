//! What a serde struct can say of its fields, said of params; and Rust's ways to write a function.

#![expect(unreachable_pub, reason = "`pub` is what exposes a method")]

use std::pin::Pin;

use futures::FutureExt;
use futures::future::BoxFuture;
use rpc_core::{Error, Responder, rpc_method, rpc_service};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{call, group, send};

pub(crate) mod hex {
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<u64, D::Error> {
        let text = String::deserialize(from)?;
        u64::from_str_radix(text.trim_start_matches("0x"), 16).map_err(de::Error::custom)
    }

    pub(crate) fn serialize<S: Serializer>(number: &u64, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&format_args!("{number:#x}"))
    }
}

#[rpc_method(name = concat!("blocks", ".list"), rename_all = "camelCase", group = "declaring")]
fn blocks(
    #[param(with = hex, schema = String)] first_block: u64,
    #[param(alias = "limit", alias = "n", default = 20)] page_size: u8,
    #[param(with = hex, default = 1, rename = "step_by")] step_size: u64,
) -> (u64, u8, u64) {
    (first_block, page_size, step_size)
}

type Patch<T> = Option<Option<T>>;

#[rpc_method("patch", group = "declaring")]
fn patch(note: Patch<&str>, #[param(default = Some(Some(1)))] rank: Option<Option<u8>>) -> String {
    format!("{note:?} {rank:?}")
}

#[rpc_method("nullable", group = "declaring")]
fn nullable(
    #[param(default = Some(1))] a: Option<u8>,
    #[param(default = json!(1))] b: Value,
) -> Value {
    json!([a, b])
}

#[rpc_method("later", group = "declaring")]
fn later(
    #[cfg_attr(true, param(default = 3), doc = "How many.")]
    #[cfg_attr(false, param(rename = "never"))]
    count: u8,
) -> impl Future<Output = Result<u8, Error>> {
    std::future::ready(Ok(count))
}

struct Tools;

#[rpc_service(rename_all = "kebab-case")]
impl Tools {
    #[cfg_attr(true, cfg_attr(not(false), rpc_method(skip)))]
    #[expect(dead_code)]
    pub fn hidden(&self) {}

    #[cfg_attr(false, rpc_method(skip))]
    pub fn pinned<'a>(
        &self,
        a_word: &'a str,
    ) -> Pin<Box<dyn Future<Output = &'a str> + Send + 'a>> {
        Box::pin(async move { a_word })
    }

    #[rpc_method(rename_all = "UPPERCASE")]
    pub fn boxed(&self, #[cfg_attr(true, state)] base: &u8, a_b: u8) -> BoxFuture<'static, u8> {
        std::future::ready(base + a_b).boxed()
    }
}

fn responder() -> Responder {
    group("declaring").service(Tools).state(10_u8).build().unwrap()
}

fn answer(method: &str, params: Value) -> Value {
    call(&responder(), method, params)
}

fn problem(method: &str, params: &str) -> Value {
    let reply = send(&responder(), format!(r#"{{"id":1,"method":"{method}","params":{params}}}"#));
    reply["error"]["data"]["problems"][0].clone()
}

fn described(name: &str) -> Value {
    let document = answer("rpc.discover", json!([]));
    document["methods"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap().clone()
}

#[test]
fn a_param_is_read_by_its_module_and_under_any_of_its_names() {
    for name in ["pageSize", "limit", "n"] {
        let params = json!({"firstBlock": "0xff", name: 5, "step_by": "0x10"});
        assert_eq!(answer("blocks.list", params), json!([255, 5, 16]));
    }
    let twice = problem("blocks.list", r#"{"firstBlock":"0","pageSize":1,"limit":2}"#);
    assert_eq!(twice, json!({"path": "limit", "message": "given twice"}));
    let unreadable = problem("blocks.list", r#"["0xzz"]"#);
    assert_eq!(
        unreadable,
        json!({"path": "firstBlock", "message": "invalid digit found in string"})
    );
    assert_eq!(problem("blocks.list", r#"{"first_block":"0"}"#)["path"], "first_block");
}

#[test]
fn the_documents_do_not_guess_at_what_a_module_reads() {
    let params = &described("blocks.list")["params"];
    assert_eq!(
        (&params[0]["schema"], &params[2]["schema"]),
        (&json!({"type": "string"}), &json!({}))
    );
    assert_eq!(params[1]["x-aliases"], json!(["limit", "n"]));
}

#[test]
fn null_passes_over_a_default_unless_the_type_takes_null() {
    assert_eq!(answer("blocks.list", json!(["1", null, "2"])), json!([1, 20, 2]));
    assert_eq!(
        answer("blocks.list", json!({"firstBlock": "1", "step_by": null})),
        json!([1, 20, 1])
    );
    assert_eq!(answer("nullable", json!([null, null])), json!([null, null]));
    assert_eq!(problem("blocks.list", "[null]")["path"], "firstBlock");
    assert_eq!(problem("later", r#"{"count":null,"count":1}"#)["message"], "given twice");
}

#[test]
fn a_double_option_tells_null_from_absent() {
    assert_eq!(answer("patch", json!({})), "None Some(Some(1))");
    assert_eq!(answer("patch", json!([null, null])), "Some(None) Some(None)");
    assert_eq!(
        answer("patch", json!({"note": "a\n", "rank": 2})),
        r#"Some(Some("a\n")) Some(Some(2))"#
    );
}

#[test]
fn a_function_that_returns_a_future_is_awaited() {
    assert_eq!(answer("later", json!([4])), 4);
    assert_eq!(described("later")["result"]["schema"]["type"], "integer");
    assert_eq!(answer("Tools.pinned", json!({"a-word": "x"})), "x");
    assert_eq!(answer("Tools.boxed", json!({"A_B": 1})), 11);
}

#[test]
fn cfg_attr_is_obeyed() {
    assert_eq!(answer("later", json!([])), 3);
    let param = &described("later")["params"][0];
    assert_eq!([&param["name"], &param["description"]], ["count", "How many."]);
    assert_eq!(answer("Tools.hidden", json!([])), -32601);
}

#[test]
fn rename_all_agrees_with_serde() {
    macro_rules! cases {
        ($($case:literal),*) => {$({
            #[derive(Default, Serialize)]
            #[serde(rename_all = $case)]
            struct Fields { user_id: (), x_2_y: (), sha256sum: (), r#type: (), _spare: () }

            #[rpc_method($case, rename_all = $case, group = "cases")]
            fn params(user_id: (), x_2_y: (), sha256sum: (), r#type: (), _spare: ()) -> usize {
                [user_id, x_2_y, sha256sum, r#type].len()
            }

            assert_eq!(call(&group("cases").build().unwrap(), $case, json!(Fields::default())), 4, $case);
        })*};
    }
    cases!("lowercase", "UPPERCASE", "PascalCase", "camelCase", "snake_case", "kebab-case");
    cases!("SCREAMING_SNAKE_CASE", "SCREAMING-KEBAB-CASE");
}
