//! Tokens and scopes, apart from any transport.

use futures::executor::block_on;
use rpc_core::{Context, Error, Identity, Tokens, Verifier, async_trait, rpc_method};
use serde_json::json;

use crate::{group, outcomes, request, send_with};

#[rpc_method("wipe", scope = "admin", group = "tokens")]
fn wipe(disk: u8) -> u8 {
    disk
}

struct Directory;

#[async_trait]
impl Verifier for Directory {
    async fn verify(&self, token: &str) -> Result<Option<Identity>, Error> {
        assert_ne!(token, "crash");
        Ok(token.strip_prefix("user:").map(Identity::new))
    }
}

fn holder(tokens: &Tokens, token: &str) -> Result<String, i32> {
    let verdict = block_on(tokens.verify(Some(token.as_bytes())));
    verdict.map(|identity| identity.name().to_owned()).map_err(|error| error.code())
}

#[test]
fn only_the_exact_token_is_let_in() {
    let tokens = Tokens::new(["abc", "xyz"]).grant("root", Identity::new("operator"));
    assert_eq!(holder(&tokens, "xyz"), Ok("client-2".into()));
    assert_eq!(holder(&tokens, "root"), Ok("operator".into()));
    for wrong in ["ab", "abca", "abcabc", "ABC", "abd", "abc "] {
        assert_eq!(holder(&tokens, wrong), Err(-32403), "{wrong}");
    }
    assert!(!format!("{tokens:?}").contains("abc"));
}

#[test]
fn an_empty_list_or_token_fails_closed() {
    for tokens in [Tokens::default(), Tokens::new([""])] {
        assert_eq!((holder(&tokens, ""), holder(&tokens, "x")), (Err(-32401), Err(-32403)));
    }
}

#[test]
fn a_verifier_is_asked_about_unlisted_tokens() {
    let tokens = Tokens::new(["abc"]).verifier(Directory);
    let verdicts = ["abc", "user:sam", "other", "crash"].map(|token| holder(&tokens, token));
    assert_eq!(verdicts, [Ok("client-1".into()), Ok("sam".into()), Err(-32403), Err(-32603)]);
}

#[test]
fn a_token_is_found_in_its_own_header_or_as_a_bearer() {
    let find = |tokens: Tokens, header: &str, value: &'static str| {
        tokens.find(|name| name.eq_ignore_ascii_case(header).then_some(value.as_bytes()))
    };
    assert_eq!(find(Tokens::default(), "ufo-rpc-token", "t"), Some(&b"t"[..]));
    assert_eq!(find(Tokens::default(), "authorization", "bearer  t"), Some(&b"t"[..]));
    assert_eq!(find(Tokens::default(), "authorization", "Basic dDp0"), None);
    assert_eq!(find(Tokens::default().token_header("X-Key"), "ufo-rpc-token", "t"), None);
    assert_eq!(
        find(Tokens::default().token_header("Authorization"), "authorization", "Bearer t"),
        Some(&b"t"[..])
    );
}

#[test]
fn a_scope_is_checked_for_each_entry_and_before_the_params() {
    let responder = group("tokens").build().unwrap();
    let batch = json!([
        request(1, "wipe", json!([1])),
        request(2, "wipe", json!([])),
        request(3, "ping", json!([]))
    ]);
    let with = |scope| Context::new().with(Identity::new("sam").with_scopes([scope]));
    for (context, expected) in [
        (Context::new(), json!([-32401, -32401, "PONG"])),
        (with("administrator"), json!([-32403, -32403, "PONG"])),
        (with("admin"), json!([1, -32602, "PONG"])),
    ] {
        assert_eq!(outcomes(&send_with(&responder, &batch, &context)), expected);
    }
}
