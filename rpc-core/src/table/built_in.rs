//! The methods that every responder has, unless the user removes them.

use crate::bind::bind;
use crate::declare::probe::Probe;
use crate::declare::{Descriptor, Shim};
use crate::describe;

pub(super) const BUILT_IN: &[Descriptor] = &[PING, DISCOVER];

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
        sink.copy(call.responder.catalogue().openrpc().as_bytes())
    }),
    ..Descriptor::DEFAULT
};
