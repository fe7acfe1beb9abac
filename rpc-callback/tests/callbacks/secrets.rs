//! Signatures verify with the reference implementation, and nothing secret leaks.

use std::io;
use std::sync::Mutex;

use rpc_core::Request;
use serde_json::json;
use standardwebhooks::Webhook;

use crate::receiver::Answer::Status;
use crate::receiver::Receiver;
use crate::service::{Service, allow, call};

const OLD: &str = "whsec_YW4gb2xkIHNlY3JldCwgZm9yIHRlc3RzIGFsb25l";
const NEW: &str = "whsec_YSBuZXcgc2VjcmV0LCBmb3IgdGhlc2UgdGVzdHM=";

fn verifies(receiver: &Receiver, secret: &str) -> Vec<bool> {
    let webhook = Webhook::new(secret).unwrap();
    let deliveries = receiver.deliveries().into_iter();
    deliveries.map(|each| webhook.verify(each.body.as_bytes(), &each.headers).is_ok()).collect()
}

#[tokio::test]
async fn every_try_verifies_with_the_secret_and_with_no_other() {
    let receiver = Receiver::scripted([Status(500), Status(200)]).await;
    let service = Service::with(allow(&receiver).secret(OLD).unwrap());
    let params = json!({"text": "żółć\n🦀", "$rpc.callback": receiver.origin});

    service.send(json!({"id": "a\r\nb", "method": "echo", "params": params})).await;

    assert_eq!(verifies(&receiver, OLD), [true, true]);
    assert_eq!(verifies(&receiver, NEW), [false, false]);
}

#[tokio::test]
async fn with_two_secrets_a_receiver_may_have_either() {
    let receiver = Receiver::answering(200).await;
    let callbacks = allow(&receiver).secret(OLD).unwrap().secret(NEW).unwrap();

    Service::with(callbacks).receipt(&receiver.origin).await;

    assert_eq!([verifies(&receiver, OLD), verifies(&receiver, NEW)], [[true], [true]]);
}

#[tokio::test]
async fn without_a_secret_there_is_an_id_but_no_signature() {
    let receiver = Receiver::answering(200).await;
    Service::allowing(&receiver).receipt(&receiver.origin).await;
    let headers = &receiver.deliveries()[0].headers;
    assert!(headers.contains_key("webhook-id") && !headers.contains_key("webhook-signature"));
}

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Log;

impl io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[tokio::test]
async fn logs_errors_and_debug_show_no_secret_and_no_credentials_from_a_url() {
    tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE).with_writer(|| Log).init();
    let refusing = Receiver::answering(403).await;
    let (untrusted, _) = Receiver::certified_as("127.0.0.1").await;
    let mut shown = String::new();

    for receiver in [&refusing, &untrusted] {
        let callbacks = allow(receiver).tries(1).secret(OLD).unwrap();
        let service = Service::with(callbacks.clone());
        let url = format!("{}/sesame?key=sesame", receiver.origin);
        shown += service.receipt(&url).await["data"]["error"].as_str().unwrap();
        for refused in [url.replace("://", "://me:sesame@"), url.replace("http", "sesame")] {
            let reply = service.send(call("count", refused)).await;
            shown += reply["error"]["message"].as_str().unwrap();
        }
        let message = call("count", url).to_string();
        let Ok(Request::Single(mut request)) = service.responder.parse(&message) else { panic!() };
        shown += &format!("{callbacks:?} {:?}", callbacks.accept(&mut request).unwrap());
    }

    let log = String::from_utf8(LOG.lock().unwrap().clone()).unwrap();
    let is_logged =
        |line: &str| line.contains("delivery failed") && line.contains(&refusing.origin);
    assert!(log.lines().any(is_logged), "{log}");
    for secret in ["sesame", &OLD["whsec_".len()..], "an old secret"] {
        assert!(!shown.contains(secret) && !log.contains(secret), "{secret}: {shown}\n{log}");
    }
}
