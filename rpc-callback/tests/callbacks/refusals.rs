//! A call whose response could not go out is refused before its method runs.

use rpc_callback::Callbacks;
use rpc_core::{Error, Responder};
use serde_json::json;

use crate::receiver::Receiver;
use crate::service::{Service, allow, call};

#[tokio::test]
async fn anything_but_an_allowed_url_is_invalid_params() {
    let (allowed, other) = (Receiver::answering(200).await, Receiver::answering(200).await);
    let service = Service::allowing(&allowed);
    for url in [
        json!(other.origin),
        json!(other.origin.replace("http://", &format!("{}@", allowed.origin))),
        json!(format!("{}/?{}", other.origin, allowed.origin)),
        json!(allowed.origin.replace("http://", "http://user:word@")),
        json!(allowed.origin.replace("http://", "https://")),
        json!("/hook"),
        json!([allowed.origin]),
        json!(7),
        json!(null),
    ] {
        let error = &service.send(call("count", url.clone())).await["error"];
        assert_eq!(error["code"], Error::INVALID_PARAMS, "{url}");
        assert_eq!(error["data"]["problems"][0]["path"], "$rpc.callback");
    }
    assert_eq!((service.runs(), allowed.deliveries().len(), other.deliveries().len()), (0, 0, 0));
}

#[tokio::test]
async fn a_url_that_is_given_twice_is_refused() {
    let receiver = Receiver::answering(200).await;
    let service = Service::allowing(&receiver);
    let param = format!(r#""$rpc.callback":"{}""#, receiver.origin);

    let message = format!(r#"{{"id":1,"method":"count","params":{{{param},{param}}}}}"#);
    let reply = service.responder.respond(message).await.to_value().unwrap();

    assert_eq!(reply["error"]["message"], "Invalid params: $rpc.callback: given twice");
    assert_eq!(service.runs(), 0);
}

#[tokio::test]
async fn a_url_from_a_batch_reference_is_checked_too() {
    let (allowed, other) = (Receiver::answering(200).await, Receiver::answering(200).await);
    let service = Service::allowing(&allowed);
    let source = json!({"id": 0, "method": "echo", "params": {"url": other.origin}});

    let replies = service.send(json!([source, call("count", "@FROM:0(url)")])).await;

    assert!(replies[1]["error"]["message"].as_str().unwrap().ends_with("is not allowed"));
    assert_eq!((service.runs(), other.deliveries().len()), (0, 0));
}

#[tokio::test]
async fn any_url_is_refused_while_callbacks_are_off() {
    let receiver = Receiver::answering(200).await;
    let service = Service::from(Responder::builder());

    let reply = service.send(call("count", &*receiver.origin)).await;

    assert_eq!(reply["error"]["code"], Error::INVALID_PARAMS);
    assert_eq!((service.runs(), receiver.deliveries().len()), (0, 0));
}

#[test]
fn without_a_tokio_runtime_the_method_does_not_run() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let receiver = runtime.block_on(Receiver::answering(200));
    let service = Service::with(allow(&receiver));

    let reply = futures::executor::block_on(service.send(call("count", &*receiver.origin)));

    assert_eq!(reply["error"]["code"], Error::INTERNAL_ERROR);
    assert_eq!(service.runs(), 0);
}

#[test]
fn root_certificates_that_are_none_are_refused() {
    let broken = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
    for (pem, why) in [("ca.pem", "no PEM `CERTIFICATE` section"), (broken, "is broken")] {
        let error = Callbacks::allow([""; 0]).unwrap().root_certificates(pem).unwrap_err();
        assert!(error.to_string().contains(why), "{error}");
    }
}
