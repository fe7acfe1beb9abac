//! The stored form of calls and responses, which every later release must be able to read.
//!
//! Each is a JSON object with a `version`. A member that older workers may ignore can be added
//! freely. Any other change takes a new version, which they hand back to the broker unread. The
//! broker counts that as a delivery, so its count says nothing of how often such a call has run.

use std::collections::BTreeMap;

use bytes::Bytes;
use rpc_callback::Callback;
use rpc_core::{Error, Id, Identity, Params, SingleRequest, TraceParent};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

const VERSION: u64 = 1;

/// A call that was acknowledged. Its request stays text, so that it keeps its digits.
#[derive(Serialize, Deserialize)]
pub(crate) struct Call {
    version: u64,
    pub(crate) id: String,
    url: String,
    caller: Option<Caller>,
    pub(crate) request: Box<RawValue>,
    #[serde(default, skip_serializing_if = "Trace::is_empty")]
    pub(crate) trace: Trace,
}

#[derive(Serialize, Deserialize)]
struct Caller {
    name: String,
    scopes: Vec<String>,
}

/// The response of a call that has run.
#[derive(Serialize, Deserialize)]
pub(crate) struct Response {
    version: u64,
    pub(crate) id: String,
    pub(crate) url: String,
    pub(crate) response: Box<RawValue>,
    #[serde(default, skip_serializing_if = "Trace::is_empty")]
    pub(crate) trace: Trace,
}

/// The W3C's headers for the span that stored a message, if it had one.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Trace(BTreeMap<String, String>);

impl Trace {
    pub(crate) fn parent(&self) -> Option<TraceParent> {
        TraceParent::from_headers(|name| self.0.get(name).map(String::as_bytes))
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<Option<TraceParent>> for Trace {
    fn from(parent: Option<TraceParent>) -> Self {
        let headers = parent.iter().flat_map(TraceParent::headers);
        Self(headers.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }
}

#[derive(Debug, PartialEq)]
pub(crate) enum Unreadable {
    Newer { version: u64 },
    Broken(String),
}

impl Call {
    /// A notification is stored with a null id, so that it has a response to deliver.
    pub(crate) fn new(
        callback: &Callback,
        caller: Option<&Identity>,
        request: &SingleRequest<'_>,
    ) -> Result<Self, Error> {
        #[derive(Serialize)]
        struct Request<'a> {
            jsonrpc: &'a str,
            id: Option<&'a Id<'a>>,
            method: &'a str,
            params: Params<'a>,
        }
        let (id, method, params) = (request.id(), request.method(), request.params());
        let request = to_raw_value(&Request { jsonrpc: "2.0", id, method, params });
        Ok(Self {
            version: VERSION,
            id: callback.id().to_owned(),
            url: callback.url().to_owned(),
            caller: caller.map(|caller| Caller {
                name: caller.name().to_owned(),
                scopes: caller.scopes().map(str::to_owned).collect(),
            }),
            request: request.map_err(Error::internal)?,
            trace: Trace::default(),
        })
    }

    pub(crate) fn caller(&self) -> Option<Identity> {
        self.caller.as_ref().map(|caller| Identity::new(&caller.name).with_scopes(&caller.scopes))
    }

    pub(crate) fn answered(&self, response: &[u8]) -> serde_json::Result<Response> {
        let response = serde_json::from_slice(response)?;
        let (id, url, trace) = (self.id.clone(), self.url.clone(), self.trace.clone());
        Ok(Response { version: VERSION, id, url, response, trace })
    }
}

pub(crate) fn encode(stored: &impl Serialize) -> Bytes {
    serde_json::to_vec(stored).expect("a stored form holds only text and numbers").into()
}

pub(crate) fn decode<T: DeserializeOwned>(payload: &[u8]) -> Result<T, Unreadable> {
    #[derive(Deserialize)]
    struct Head {
        version: u64,
    }
    // serde's own message may quote the payload, and this one is logged.
    let broken = |cause: serde_json::Error| {
        let (line, column) = (cause.line(), cause.column());
        Unreadable::Broken(format!("not in the stored form, at line {line} column {column}"))
    };
    match serde_json::from_slice::<Head>(payload).map_err(broken)?.version {
        VERSION => serde_json::from_slice(payload).map_err(broken),
        0 => Err(Unreadable::Broken("there is no version 0 of the stored form".to_owned())),
        version => Err(Unreadable::Newer { version }),
    }
}

#[cfg(test)]
mod tests {
    use rpc_callback::Callbacks;
    use rpc_core::{Request, Responder};

    use super::*;

    // Brokers hold messages like these. Never edit the files: add others for a new version.
    const CALL: &str = include_str!("../../fixtures/call-v1.json").trim_ascii_end();
    const RESPONSE: &str = include_str!("../../fixtures/response-v1.json").trim_ascii_end();

    const ID: &str = "msg_Zml4dHVyZS1vZi12ZXJzaW9u";
    const URL: &str = "https://hooks.example.com/done?order=7";
    const REQUEST: &str = concat!(
        r#"{"jsonrpc":"2.0","id":18446744073709551616.50,"method":"order.pay","#,
        r#""params":{"cents":340282366920938463463374607431768211455,"rate":1.10,"to":"\u017b"}}"#,
    );
    const ANSWER: &str = r#"{"jsonrpc":"2.0","id":18446744073709551616.50,"result":[1.10,1e400]}"#;

    fn caller() -> Identity {
        Identity::new("till-1").with_scopes(["orders", "payments"])
    }

    fn call(request: &str, caller: Option<&Identity>) -> Call {
        let callbacks = Callbacks::allow(["https://hooks.example.com"]).unwrap();
        let responder = Responder::empty().build().unwrap();
        let Ok(Request::Single(request)) = responder.parse(request) else { panic!("{request}") };
        Call::new(&callbacks.resume(ID, URL).unwrap(), caller, &request).unwrap()
    }

    #[test]
    fn writes_version_1_byte_for_byte() {
        let call = call(REQUEST, Some(&caller()));
        assert_eq!(encode(&call), CALL);
        assert_eq!(encode(&call.answered(ANSWER.as_bytes()).unwrap()), RESPONSE);
    }

    #[test]
    fn reads_version_1_digit_for_digit() {
        let call: Call = decode(CALL.as_bytes()).unwrap();
        assert_eq!([&call.id, &call.url, call.request.get()], [ID, URL, REQUEST]);
        assert_eq!(call.caller(), Some(caller()));
        let stored: Response = decode(RESPONSE.as_bytes()).unwrap();
        assert_eq!([&stored.id, &stored.url, stored.response.get()], [ID, URL, ANSWER]);
    }

    #[test]
    fn a_strangers_notification_has_a_null_id_and_no_caller() {
        let stored = encode(&call(r#"{"method":"tidy","params":{}}"#, None));
        let call: Call = decode(&stored).unwrap();
        assert_eq!(
            call.request.get(),
            r#"{"jsonrpc":"2.0","id":null,"method":"tidy","params":{}}"#
        );
        assert_eq!(call.caller(), None);
    }

    #[test]
    fn an_added_member_is_ignored() {
        let extended = CALL.replacen('{', r#"{"priority":[1],"#, 1);
        assert_eq!(encode(&decode::<Call>(extended.as_bytes()).unwrap()), CALL);
    }

    #[test]
    fn a_newer_version_is_told_from_a_broken_message_whatever_its_members() {
        let newer = decode::<Call>(br#"{"id":[],"version":2}"#).err();
        assert_eq!(newer, Some(Unreadable::Newer { version: 2 }));
        for broken in ["", "{}", r#"{"version":"sesame"}"#, r#"{"version":0}"#, RESPONSE] {
            let error = decode::<Call>(broken.as_bytes()).err();
            assert!(matches!(error, Some(Unreadable::Broken(why)) if !why.contains("sesame")));
        }
    }
}
