//! The innermost step: finds the method, checks the caller, and runs the shim.

use std::pin::pin;
use std::sync::Arc;

use super::{Dispatcher, Watch, blocking};
use crate::declare::Mode;
use crate::error::excerpt;
use crate::request::DIRECTIVE_PREFIX;
use crate::table::{Entry, Table};
use crate::{Context, Error, Output, SingleRequest, subscription};

pub(super) async fn run(
    dispatcher: &Dispatcher,
    request: &SingleRequest<'_>,
    context: &Context,
    watch: &Watch,
) -> Result<Output, Error> {
    let entry = admit(&dispatcher.table, request, context)?;
    watch.set_limit(entry.timeout);
    match entry.descriptor.mode {
        Mode::Plain => {
            let mut sink = entry.sink_for(request);
            watch.until_interrupted(pin!(entry.run(request, context, &mut sink))).await?;
            Output::from_sink(sink)
        }
        Mode::Blocking => {
            let running = blocking::run(&dispatcher.threads, entry, request, context);
            watch.until_interrupted(pin!(running)).await
        }
        Mode::Subscription { notify, end, .. } => {
            let mut opening = Box::pin(subscription::open(entry, request, context, (notify, end)));
            watch.until_interrupted(opening.as_mut()).await
        }
    }
}

/// Does all that [`run`] does up to the point where the user's code would start.
pub(super) fn rehearse(
    table: &Table,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<(), Error> {
    let entry = admit(table, request, context)?;
    if matches!(entry.descriptor.mode, Mode::Subscription { .. }) {
        return Err(subscription::needs_a_connection(request.method()));
    }
    entry.rehearse(request, context)
}

fn admit<'t>(
    table: &'t Table,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<&'t Arc<Entry>, Error> {
    let Some(entry) = table.find(request.method()) else {
        let message = format!("Method not found: {}", excerpt(request.method()));
        return Err(Error::new(Error::METHOD_NOT_FOUND, message));
    };
    entry.check_scope(context)?;
    match request.may_have_directive().then(|| request.directives().next()).flatten() {
        None => Ok(entry),
        Some(name) => Err(Error::invalid_param(
            name,
            format_args!("this `{DIRECTIVE_PREFIX}` param is not turned on here"),
        )),
    }
}
