//! What is logged, and what never is. It has a process to itself because the subscriber is global.

use std::io::{self, Write};
use std::sync::Mutex;

use futures::executor::block_on;
use rpc_core::{Responder, Spans, rpc_method};
use tracing_subscriber::fmt::format::FmtSpan;

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn take_log() -> String {
    String::from_utf8(std::mem::take(&mut LOG.lock().unwrap())).unwrap()
}

#[rpc_method("login")]
fn login(pin: u8) -> io::Result<u8> {
    tracing::info!("inside");
    if pin == 0 { Err(io::Error::other("disk\nfull")) } else { Ok(pin) }
}

#[rpc_method("work", blocking)]
fn work() {
    tracing::info!("inside");
    panic!("broken")
}

#[derive(Debug, thiserror::Error)]
#[error("cannot save")]
struct Saving(#[source] io::Error);

#[rpc_method("plain")]
fn plain() -> Result<(), Saving> {
    Err(Saving(io::Error::other("no room")))
}

#[rpc_method("boxed")]
fn boxed() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    Ok(plain()?)
}

#[rpc_method("anyhow")]
fn by_anyhow() -> anyhow::Result<()> {
    Ok(plain()?)
}

struct Generated;

macro_rules! method {
    ($name:ident) => {
        #[expect(dead_code)]
        #[expect(unreachable_pub)]
        pub fn $name(&self) {}
    };
}

#[rpc_core::rpc_service]
impl Generated {
    method!(unseen);
}

#[cfg(feature = "garde")]
#[derive(serde::Deserialize, garde::Validate)]
struct Form(#[garde(range(min = 1))] u8);

#[cfg(feature = "garde")]
#[rpc_method("unchecked", group = "traps")]
fn unchecked(#[param(validate)] _a: Form, #[param(validate(skip))] _b: Form, _c: Vec<Form>) {}

#[test]
fn each_call_has_a_span_that_holds_no_params() {
    let subscriber = tracing_subscriber::fmt().with_writer(|| Log).with_ansi(false);
    subscriber.with_max_level(tracing::Level::TRACE).with_span_events(FmtSpan::CLOSE).init();
    Responder::empty().build().unwrap();
    assert!(take_log().contains("use that_crate as _;"));

    Responder::empty().service(Generated).build().unwrap();
    assert!(take_log().contains("what a macro makes inside `#[rpc_service]` is not exposed"));
    #[cfg(feature = "garde")]
    {
        Responder::empty().group("traps").build().unwrap();
        let log = take_log();
        assert!(
            log.contains(r#"the garde rules of "_c" do not run"#) && log.lines().count() == 1,
            "{log}"
        );
    }

    let responder = Responder::builder().build().unwrap();
    let log_of = |message: &str| {
        drop(block_on(responder.respond(message)));
        take_log()
    };
    let log = log_of(r#"{"id":"a","method":"login","params":[1]}"#);
    let inside = log.lines().find(|line| line.contains("inside")).unwrap();
    for field in
        [r#"rpc.system.name="jsonrpc""#, r#"rpc.method="login""#, r#"jsonrpc.request.id="a""#]
    {
        assert!(inside.contains(field), "{log}");
    }

    let log = log_of(r#"{"id":1,"method":"login","params":["hunter2"]}"#);
    assert!(
        log.contains(r#"rpc.response.status_code="-32602""#) && !log.contains("hunter2"),
        "{log}"
    );

    let log = log_of(r#"[{"method":"login","params":[0]},{"method":"work"}]"#);
    assert_eq!(
        (log.matches(r"disk\nfull").count(), log.matches("panicked: broken").count()),
        (1, 1),
        "{log}"
    );
    assert!(
        log.lines().any(|line| line.contains(r#"rpc.method="work""#) && line.contains("inside")),
        "{log}"
    );

    let log = log_of(r#"[{"method":"plain"},{"method":"boxed"},{"method":"anyhow"}]"#);
    assert_eq!(log.matches(r#"cause="cannot save: no room""#).count(), 3, "{log}");

    let log = log_of(r#"{"id":"x\nFORGED","method":"y\nFORGED"}"#);
    assert!(log.contains(r#"rpc.method="_OTHER""#) && !log.contains("\nFORGED"), "{log}");

    let log_with = |spans| {
        let responder = Responder::builder().spans(spans).build().unwrap();
        drop(block_on(responder.respond(r#"{"id":1,"method":"login","params":[0]}"#)));
        take_log()
    };
    let log = log_with(Spans::Brief);
    let span = r#"rpc.call{rpc.method="login" rpc.response.status_code="-32603"}"#;
    assert!(log.contains(span) && !log.contains("otel"), "{log}");
    let log = log_with(Spans::None);
    assert!(log.contains(r"disk\nfull") && !log.contains("rpc.call"), "{log}");
}
