//! The tools on a stream of lines.
//!
//! `rpc-stream`'s loop runs the calls, with its limits and its queue. It speaks plain JSON-RPC, so
//! messages are translated on their way in to it, and replies on their way out.

use std::future::pending;
use std::io;
use std::time::Duration;

use futures_util::future::{join, try_join};
use futures_util::{StreamExt, TryStreamExt, sink, stream};
use rpc_core::{
    Cancellation, Context, Error, Id, Middleware, Next, Output, Responder, SingleRequest, Spans,
    async_trait, within,
};
use rpc_stream::{Connection, Framing};
use serde::Deserialize;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::mpsc;

use crate::Tools;
use crate::call::Call;
use crate::era::Era;
use crate::message::{self, Fields};

/// As long as a connection waits for its calls at shutdown.
const LAST_WAIT: Duration = Duration::from_secs(30);

impl Tools {
    /// Serves the host that started this process, until the input ends and every call is answered.
    ///
    /// On Unix it takes standard input and output for itself: from here on, whatever a logger, a
    /// `println!` or a child process writes goes to standard error.
    ///
    /// # Errors
    ///
    /// If standard input or output fails.
    pub async fn serve_stdio(self) -> io::Result<()> {
        self.serve_stdio_until(Context::new(), pending::<()>()).await
    }

    /// Like [`serve_stdio`](Self::serve_stdio), but once `shutdown` is ready it answers the running
    /// calls and returns. Every call can read `context`, and a tool that has a scope needs an
    /// [`Identity`](rpc_core::Identity) in it.
    ///
    /// # Errors
    ///
    /// If standard input or output fails.
    pub async fn serve_stdio_until(
        self,
        context: Context,
        shutdown: impl Future + Send + 'static,
    ) -> io::Result<()> {
        let (reader, writer) = rpc_stream::take_stdio()?;
        let responder = self.shared.responder.clone();
        let served = self.serve_io(reader, writer, context, shutdown).await;
        // The process is about to end, which would cut the work of a cancelled call in half.
        within(LAST_WAIT, responder.blocking_calls_ended()).await;
        served
    }

    /// Serves any stream of bytes, such as a Unix socket, as if it were standard input and output.
    ///
    /// # Errors
    ///
    /// If reading or writing fails. It is no error when the host hangs up.
    pub async fn serve_io(
        self,
        reader: impl AsyncRead,
        writer: impl AsyncWrite,
        context: Context,
        shutdown: impl Future + Send + 'static,
    ) -> io::Result<()> {
        let (outgoing, mut queued) = mpsc::channel(1);
        let serving = Host { tools: self, context, outgoing }.serve(reader, shutdown);
        let writing = stream::poll_fn(move |task| queued.poll_recv(task));
        match try_join(serving, writing.map(Ok).forward(Framing::Lines.sink(writer))).await {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            _ => Ok(()),
        }
    }
}

/// The other end of the stream. As a middleware, it answers every call that the loop runs.
#[derive(Clone)]
struct Host {
    tools: Tools,
    context: Context,
    outgoing: mpsc::Sender<Vec<u8>>,
}

impl Host {
    async fn serve(
        self,
        reader: impl AsyncRead,
        shutdown: impl Future + Send + 'static,
    ) -> io::Result<()> {
        let (host, limit) = (&self, self.tools.shared.responder.max_request_size());
        // The tools' own responder keeps the limits, and makes the spans.
        let front = Responder::empty().middleware(self.clone()).spans(Spans::None);
        let front = front.max_request_size(limit).max_response_size(usize::MAX);
        let front = front.timeout(Duration::MAX).build().map_err(io::Error::other)?;
        let incoming = Framing::Lines.messages(reader, limit).try_filter_map(|frame| async move {
            let frame =
                frame.map_err(|error| message::refusal(&Id::NULL, host.tools.refused(error)));
            match frame.and_then(|frame| host.inward(frame)) {
                Ok(for_the_loop) => Ok(for_the_loop),
                Err(reply) => host.send(reply).await.map(|()| None),
            }
        });
        let outgoing = sink::unfold((), |(), reply| async move {
            match outward(reply) {
                Some(reply) => host.send(reply).await,
                None => Ok(()),
            }
        });
        Connection::new(front).on_stdio().until(shutdown).serve_messages(incoming, outgoing).await
    }

    /// What the loop is to get of a message, or else the reply. Only calls and cancels go there, so
    /// that a `ping` is answered however busy it is.
    fn inward(&self, frame: Vec<u8>) -> Result<Option<Vec<u8>>, Vec<u8>> {
        let request = message::parse(&self.tools.shared.responder, &frame)?;
        let cancel = |id| format!(r#"{{"method":"$/cancelRequest","params":[{id}]}}"#).into();
        match request.id() {
            None => Ok(message::cancelled_by(&request).map(cancel)),
            Some(_) if request.method() == "tools/call" => Ok(Some(frame)),
            Some(id) => {
                let describe =
                    |(fields, era)| self.tools.describe(&request, &fields, era, &self.context);
                Err(message::reply(id, read(&request).and_then(describe)))
            }
        }
    }

    async fn send(&self, message: Vec<u8>) -> io::Result<()> {
        self.outgoing.send(message).await.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    /// Runs a call, and sends all of its progress before it gives the result.
    async fn run(&self, call: Call<'_>) -> Result<Output, Error> {
        let Some(reports) = call.reports.clone() else { return self.tools.run(call).await };
        let running = async {
            let outcome = self.tools.run(call).await;
            reports.close(None);
            outcome
        };
        let mut unsent = reports.clone();
        let relaying = async {
            while let Some(report) = unsent.next().await
                && self.send(report).await.is_ok()
            {}
        };
        join(running, relaying).await.0
    }
}

#[async_trait]
impl Middleware for Host {
    async fn call(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        _: Next<'_>,
    ) -> Result<Output, Error> {
        // The rest of the loop's context is kept from methods, which could write to the host by it.
        let signal = context.get::<Cancellation>().cloned().unwrap_or_default();
        let context = self.context.with(signal.clone());
        let call = read(&request).and_then(|(fields, era)| {
            Call::new(self.tools.find(&fields)?, &request, &fields, era, &context)
        });
        let call = call.map_err(|error| self.tools.refused(error))?;
        let id = call.id.clone();
        let outcome = self.run(call).await;
        if signal.is_cancelled(&id) { Err(Error::new(Error::CANCELLED, "")) } else { outcome }
    }
}

fn read<'a>(request: &'a SingleRequest<'_>) -> Result<(Fields<'a>, Era), Error> {
    let fields = Fields::of(request)?;
    let era = Era::of(request.method(), &fields.meta, None)?;
    Ok((fields, era))
}

/// What the host is to get of the loop's reply: nothing for a cancelled call.
fn outward(reply: Vec<u8>) -> Option<Vec<u8>> {
    #[derive(Deserialize)]
    struct Failed {
        id: Id<'static>,
        error: Cause,
    }
    #[derive(Deserialize)]
    struct Cause {
        code: i32,
        message: String,
    }
    let Ok(Failed { id, error }) = serde_json::from_slice(&reply) else { return Some(reply) };
    match error.code {
        Error::CANCELLED => None,
        Error::OVER_LIMIT => Some(message::refusal(&id, Error::new(error.code, error.message))),
        _ => Some(reply),
    }
}
