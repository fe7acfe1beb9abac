//! Subscriptions: calls that go on to send events.
//!
//! The shim of a subscription is one future that binds the params, calls the function and then
//! drains its stream, so the stream may borrow params, state and context. The call runs that
//! future until the stream exists, and the connection runs the rest.

mod outlet;
mod registry;
mod seat;

use std::sync::Arc;

use futures_util::future::poll_fn;
use outlet::Pump;
pub use outlet::emit;
pub(crate) use registry::Claim;
use registry::Opener;
pub use registry::Subscriptions;
pub use seat::Subscription;

use crate::bind::{Ordinary, Param, ParamKind, Slot, bind, strict};
use crate::declare::probe::Probe;
use crate::declare::{Descriptor, Shim};
use crate::table::Entry;
use crate::{Context, Error, Output, SingleRequest};

/// Runs the subscribing call, whose result is the subscription's id.
pub(crate) async fn open(
    entry: &Arc<Entry>,
    request: &SingleRequest<'_>,
    context: &Context,
    event_names: (&str, Option<&'static str>),
) -> Result<Output, Error> {
    let opener = context.get::<Opener>().ok_or_else(|| needs_a_connection(request.method()))?;
    let seat = opener.reserve()?;
    let mut pump = Pump::new(entry, request, context, event_names, seat.id());
    poll_fn(|task| pump.poll(task)).await?;
    let id = Output::new(seat.id())?;
    opener.park(seat, pump);
    Ok(id)
}

pub(crate) fn needs_a_connection(method: &str) -> Error {
    let why = "is a subscription, and needs a connection that stays open, such as a WebSocket";
    Error::new(Error::METHOD_NOT_FOUND, format!("Method not found: {method} {why}"))
}

/// The method that ends a subscription. Its name is the subscription's to give.
pub(crate) const UNSUBSCRIBE: Descriptor = Descriptor {
    doc: "Ends a subscription. Answers whether this connection had it.",
    params: &[Param::new(
        "subscription",
        ParamKind::Required,
        "The id that subscribing answered.",
        Probe::<str>::SCHEMA,
    )],
    result: Probe::<bool>::SCHEMA,
    shim: Shim::Sync(|call, sink| {
        let opener = call.context().get::<Opener>();
        let opener = opener.ok_or_else(|| needs_a_connection(call.request.method()))?;
        let mut id = Slot::new(strict::<String>);
        bind(call, &mut [&mut id])?;
        sink.write(&opener.unsubscribe(&id.argument()))
    }),
    ..Descriptor::DEFAULT
};
