//! The tools on one HTTP route.

mod headers;
mod reply;

use std::future::ready;
use std::pin::pin;

use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use futures_util::future::{Either, poll_immediate, select};
use futures_util::{FutureExt, StreamExt, stream};
use rpc_core::{Cancellation, Context, Error, Id, Output, SingleRequest, async_trait};
use rpc_http::{Answer, Bytes, HttpInfo, Protocol};

use crate::Tools;
use crate::call::Call;
use crate::capabilities::MISSING_CAPABILITY;
use crate::era::Era;
use crate::message::{self, Fields};
use crate::progress::Reports;

/// What a message comes to.
enum Step<'a> {
    Respond(Response),
    Run(Call<'a>),
}

/// A call's status and reply. One that the host has cancelled has none.
type Reply = Option<(StatusCode, Vec<u8>)>;

#[async_trait]
impl Protocol for Tools {
    async fn answer(&self, message: Bytes, context: Context) -> Answer {
        let request = match message::parse(&self.shared.responder, &message) {
            Ok(request) => request,
            Err(reply) => return Answer::new(reply::json(StatusCode::BAD_REQUEST, reply)),
        };
        let call = match self.read(&request, &context) {
            Step::Respond(response) => return Answer::new(response),
            Step::Run(call) => call,
        };
        match call.reports.clone() {
            Some(reports) => Box::pin(self.run_reporting(call.into_owned(), reports)).await,
            None => Answer::new(whole(self.run_cancellably(call).await)),
        }
    }

    fn refusal(&self, _: StatusCode, error: Error) -> Vec<u8> {
        message::refusal(&Id::NULL, error)
    }
}

impl Tools {
    fn read<'a>(&'a self, request: &'a SingleRequest<'_>, context: &Context) -> Step<'a> {
        let Some(id) = request.id() else {
            if let Some(id) = message::cancelled_by(request) {
                self.shared.running.cancel(context, id);
            }
            return Step::Respond(StatusCode::ACCEPTED.into_response());
        };
        self.route(request, id, context).unwrap_or_else(|error| {
            let reply = message::reply(id, Err(self.refused(error)));
            Step::Respond(reply::json(StatusCode::BAD_REQUEST, reply))
        })
    }

    /// `Err` is a malformed request.
    fn route<'a>(
        &'a self,
        request: &'a SingleRequest<'_>,
        id: &Id<'_>,
        context: &Context,
    ) -> Result<Step<'a>, Error> {
        let none = HeaderMap::new();
        let sent = context.get().map_or(&none, HttpInfo::headers);
        let fields = Fields::of(request)?;
        let era = headers::check(sent, request.method(), &fields)?;
        let respond = |outcome| Ok(Step::Respond(whole(Some(conclude(id, era, outcome)))));
        if request.method() != "tools/call" {
            return respond(self.describe(request, &fields, era, context));
        }
        let tool = match self.find(&fields) {
            Ok(tool) => tool,
            Err(unknown) => return respond(Err(self.refused(unknown))),
        };
        if let Ok(arguments) = fields.arguments {
            headers::check_arguments(sent, &tool.mirrored, arguments, era)?;
        }
        match Call::new(tool, request, &fields, era, context) {
            Ok(mut call) => {
                call.reports.take_if(|_| !headers::accepts_events(sent));
                Ok(Step::Run(call))
            }
            Err(error) => respond(Err(self.refused(error))),
        }
    }

    /// A modern call is cancelled when its host disconnects, by the endpoint's signal. A legacy one
    /// must not be, and gets a signal that only a notification fires.
    async fn run_cancellably(&self, mut call: Call<'_>) -> Reply {
        let (id, era) = (call.id.clone(), call.era);
        let own = (era == Era::Legacy).then(|| {
            let signal = Cancellation::new();
            call.context = call.context.with(signal.clone());
            (signal, call.context.clone())
        });
        let mut running = pin!(self.run(call));
        let outcome = match poll_immediate(&mut running).await {
            Some(outcome) => outcome,
            None => {
                let _listed = own.as_ref().map(|(signal, context)| {
                    self.shared.running.list(context, id.clone().into_owned(), signal.clone())
                });
                running.await
            }
        };
        let is_cancelled = own.is_some_and(|(signal, _)| signal.is_cancelled(&id));
        (!is_cancelled).then(|| conclude(&id, era, outcome))
    }

    /// Many hosts ask for progress on every call, so the stream opens only at the first report.
    async fn run_reporting(&self, call: Call<'static>, reports: Reports) -> Answer {
        let hang_up = call.context.get().cloned().map(CancelOnDrop);
        let tools = self.clone();
        let running = async move { tools.run_cancellably(call).await }.boxed();
        let (first, running) = match select(running, reports.clone().into_future()).await {
            Either::Left((reply, _)) if reports.is_empty() => return Answer::new(whole(reply)),
            Either::Left((reply, _)) => (None, ready(reply).boxed()),
            Either::Right(((first, _), running)) => (first, running),
        };
        let messages = stream::iter(first).chain(reports.clone());
        let messages = messages.inspect(move |_| {
            let _owned_by_the_body = &hang_up;
        });
        let work = running.map(move |reply| reports.close(reply.map(|(_, reply)| reply)));
        Answer::streaming(reply::events(messages), work)
    }
}

/// Fires the endpoint's signal when the response's body is dropped, as it is if the host goes.
struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn conclude(id: &Id<'_>, era: Era, outcome: Result<Output, Error>) -> (StatusCode, Vec<u8>) {
    let status = match (era, outcome.as_ref().map_err(Error::code)) {
        (Era::Modern, Err(Error::METHOD_NOT_FOUND)) => StatusCode::NOT_FOUND,
        (Era::Modern, Err(MISSING_CAPABILITY)) => StatusCode::BAD_REQUEST,
        _ => StatusCode::OK,
    };
    (status, message::reply(id, outcome))
}

/// Only a stream can end without a reply.
fn whole(reply: Reply) -> Response {
    match reply {
        Some((status, reply)) => reply::json(status, reply),
        None => reply::events(stream::empty()),
    }
}
