//! The methods that every responder has, unless the user removes them.

use std::sync::{Arc, Weak};

use super::Inner;
use crate::bind::bind;
use crate::declare::probe::Probe;
use crate::declare::{Descriptor, Shim};
use crate::describe;
use crate::table::Declaration;

pub(super) fn methods(responder: &Weak<Inner>) -> Vec<Declaration> {
    let receiver = Some(Arc::new(responder.clone()) as _);
    vec![Declaration::of(&PING), Declaration { receiver, ..Declaration::of(&DISCOVER) }]
}

const PING: Descriptor = Descriptor {
    name: "ping",
    doc: "Answers \"PONG\", to show that the server is up.",
    shim: Shim::Sync(|call, sink| bind(call, &mut []).and_then(|()| sink.write("PONG"))),
    result: Probe::<str>::SCHEMA,
    ..Descriptor::DEFAULT
};

const DISCOVER: Descriptor = Descriptor {
    name: describe::DISCOVER,
    shim: Shim::Sync(|call, sink| {
        bind(call, &mut [])?;
        let responder = call.state::<Weak<Inner>>(0).upgrade().expect("it is answering this call");
        sink.copy(responder.catalogue().openrpc().as_bytes())
    }),
    ..Descriptor::DEFAULT
};
