//! Middleware, and directives: the kind that acts on a `$rpc.` param.

use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rpc_core::{
    Context, Error, Identity, Middleware, Next, Output, Responder, SingleRequest, async_trait,
    rpc_method,
};
use serde_json::{Value, json};

use crate::{call, group, outcomes, request, send};

type Log = Arc<Mutex<Vec<String>>>;

#[rpc_method("echo", group = "middleware")]
fn echo(value: Value) -> Value {
    value
}

#[rpc_method("secret", scope = "staff", group = "middleware")]
fn secret(#[context] context: &Context) -> Option<&str> {
    context.identity().map(Identity::name)
}

#[rpc_method("never", timeout = Duration::from_millis(10), group = "middleware")]
async fn never() {
    pending().await
}

#[rpc_method("panics", group = "middleware")]
async fn panics() {
    panic!("in the handler")
}

/// Notes each call's params on the way in and its outcome on the way out.
struct Recorder(&'static str, Log);

#[async_trait]
impl Middleware for Recorder {
    async fn call(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        let Self(name, log) = self;
        log.lock().unwrap().push(format!("{name}>{}", request.params().as_json().unwrap_or("")));
        let outcome = next.run(request, context).await;
        let seen = outcome
            .as_ref()
            .map_or_else(|error| error.code().into(), |it| it.parse::<Value>().unwrap());
        log.lock().unwrap().push(format!("{name}<{seen}"));
        outcome
    }
}

/// Does what the method's name says.
struct Obliging;

#[async_trait]
impl Middleware for Obliging {
    async fn call(
        &self,
        mut request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        match request.method() {
            "refuse" => return Err(Error::new(4030, "No")),
            "panic" => panic!("in the middleware"),
            "hang" => pending().await,
            "go slow" => request.set_method("never"),
            "log in" => {
                request.set_method("secret");
                let context = context.with(Identity::new("sam").with_scopes(["staff"]));
                return next.run(request, &context).await;
            }
            "rewrite" => {
                request.set_method("echo");
                request.set_params([20])?;
                return Output::new(next.run(request, context).await?.parse::<u8>()? + 1);
            }
            _ => {}
        }
        next.run(request, context).await
    }
}

/// Answers a receipt. It runs the call, or with `"check"` only checks it.
struct Receipt;

#[async_trait]
impl Middleware for Receipt {
    async fn call(
        &self,
        mut request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        match request.remove_param("$rpc.receipt")? {
            Some(how) if how == "check" => next.check(&request, context)?,
            _ => drop(next.run(request, context).await),
        }
        Output::new("receipt")
    }

    fn directive(&self) -> Option<&'static str> {
        Some("$rpc.receipt")
    }
}

fn recorded() -> (Responder, Log) {
    let log = Log::default();
    let builder = group("middleware").references(true).middleware(Recorder("a", log.clone()));
    (builder.middleware(Receipt).middleware(Recorder("b", log.clone())).build().unwrap(), log)
}

#[test]
fn the_first_middleware_added_is_the_outermost() {
    let (responder, log) = recorded();
    assert_eq!(call(&responder, "echo", json!([1])), 1);
    assert_eq!(*log.lock().unwrap(), ["a>[1]", "b>[1]", "b<1", "a<1"]);
}

#[test]
fn middleware_sees_every_kind_of_failure() {
    for (method, code) in
        [("absent", -32601), ("echo", -32602), ("panics", -32603), ("never", -32001)]
    {
        let (responder, log) = recorded();
        assert_eq!(call(&responder, method, json!([])), code);
        assert_eq!(log.lock().unwrap().last(), Some(&format!("a<{code}")));
    }
}

#[test]
fn middleware_can_refuse_rewrite_and_vouch_for_each_entry() {
    let responder = group("middleware").middleware(Obliging).build().unwrap();
    let methods = ["refuse", "panic", "rewrite", "log in", "secret", "go slow"];
    let batch: Value = methods.iter().map(|method| request(1, method, json!([]))).collect();
    assert_eq!(
        outcomes(&send(&responder, batch)),
        json!([4030, -32603, 21, "sam", -32401, -32001])
    );
}

#[test]
fn the_time_limit_covers_middleware() {
    let builder = group("middleware").middleware(Obliging).timeout(Duration::from_millis(10));
    assert_eq!(call(&builder.build().unwrap(), "hang", json!([])), -32001);
}

#[test]
fn references_come_first_then_directives_then_other_middleware() {
    let (responder, log) = recorded();
    let batch = json!([
        request(1, "echo", json!({"$rpc.receipt": "run", "value": 5})),
        request(2, "echo", json!(["@FROM:1()"])),
    ]);
    assert_eq!(outcomes(&send(&responder, batch)), json!(["receipt", 5]));
    let entered =
        log.lock().unwrap().iter().filter(|it| it.starts_with("a>")).cloned().collect::<Vec<_>>();
    assert_eq!(entered, [r#"a>{"value":5}"#, "a>[5]"]);
}

#[test]
fn a_directive_that_could_never_run_is_refused() {
    struct Unprefixed;

    #[async_trait]
    impl Middleware for Unprefixed {
        async fn call(
            &self,
            _: SingleRequest<'_>,
            _: &Context,
            _: Next<'_>,
        ) -> Result<Output, Error> {
            Output::new(())
        }

        fn directive(&self) -> Option<&'static str> {
            Some("tenant")
        }
    }
    let mistake = group("middleware").middleware(Unprefixed).build().unwrap_err();
    assert_eq!(mistake.to_string(), r#"the directive "tenant" must start with "$rpc.""#);
}

#[test]
fn a_check_refuses_what_a_run_would_and_runs_nothing() {
    let (responder, log) = recorded();
    let check = |method, mut params: Value| {
        params["$rpc.receipt"] = "check".into();
        call(&responder, method, params)
    };
    assert_eq!(check("absent", json!({})), -32601);
    assert_eq!(check("secret", json!({})), -32401);
    assert_eq!(check("echo", json!({})), -32602);
    assert_eq!(check("panics", json!({})), "receipt");
    assert!(log.lock().unwrap().is_empty());
}
