//! Clients on a stream of bytes: a socket, a child's pipes, or one that leads to this process.

use std::io;

use futures_util::{FutureExt, TryFutureExt};
use rpc_core::{Context, Responder};
use rpc_stream::{Connection, Framing};
use tokio::io::{AsyncRead, AsyncWrite, duplex, split};

use super::Builder;
use crate::client::Client;
use crate::dial::{self, Wire};
use crate::error::{Error, chain};

impl Client {
    /// A client for a responder in this process, which is how to test methods.
    ///
    /// It is a connection like any other, so middleware, limits, subscriptions, cancellation and
    /// [`caller`](crate::CallerExt::caller) all work.
    pub fn local(responder: Responder) -> Self {
        Self::local_with(responder, Context::new())
    }

    /// Like [`local`](Self::local), with a context for every call, such as who is calling.
    ///
    /// ```
    /// use rpc_method::client::{Call, Client};
    /// use rpc_method::{Context, Identity, Responder, rpc_method};
    ///
    /// #[rpc_method("restart", scope = "admin")]
    /// fn restart() {}
    ///
    /// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let admin = Context::new().with(Identity::new("root").with_scopes(["admin"]));
    /// let client = Client::local_with(Responder::builder().build()?, admin);
    /// client.call(Call::<()>::new("restart")).await?;
    /// # Ok(()) }
    /// ```
    pub fn local_with(responder: Responder, context: Context) -> Self {
        Self::builder().local(responder, context)
    }
}

impl Builder {
    /// A client for a responder in this process. See [`Client::local_with`].
    pub fn local(self, responder: Responder, context: Context) -> Client {
        const PIPE_CAPACITY: usize = 64 * 1024;
        const FRAMING: Framing = Framing::ContentLength;
        let (near, far) = duplex(PIPE_CAPACITY);
        let (near, far) = (split(near), split(far));
        let server = Connection::new(responder).context(context);
        let wire: Wire = Box::new(move |client| {
            tokio::spawn(server.serve_io(far.0, far.1, FRAMING));
            client.serve_io(near.0, near.1, FRAMING).boxed()
        });
        self.keeping(wire, None)
    }

    /// A client on a stream of your own. [`tokio::io::split`] makes the two halves out of one.
    ///
    /// When the stream ends, so does the client. See [`dial`](Self::dial) for one that comes back.
    pub fn io(
        self,
        reader: impl AsyncRead + Send + 'static,
        writer: impl AsyncWrite + Send + 'static,
        framing: Framing,
    ) -> Client {
        self.keeping(dial::bytes(reader, writer, framing), None)
    }

    /// A client on the streams that `connect` makes: one now, and another whenever that is lost.
    ///
    /// # Errors
    ///
    /// If the first cannot be made.
    pub async fn dial<S, F>(
        self,
        mut connect: impl FnMut() -> F + Send + 'static,
        framing: Framing,
    ) -> Result<Client, Error>
    where
        S: AsyncRead + AsyncWrite + Send + 'static,
        F: Future<Output = io::Result<S>> + Send + 'static,
    {
        let failed = |cause| Error::not_sent(format!("cannot connect: {}", chain(&cause)));
        self.dialing(move || connect().map_ok(move |it| halves(it, framing)).map_err(failed)).await
    }

    /// A client on a TCP connection to `host:port`, without TLS or a token. With the `tcp` feature.
    ///
    /// # Errors
    ///
    /// If it cannot connect.
    #[cfg(feature = "tcp")]
    pub async fn tcp(self, address: impl ToString, framing: Framing) -> Result<Client, Error> {
        let (address, keep_alive) = (address.to_string(), self.keep_alive);
        self.dialing(move || {
            let address = address.clone();
            async move { Ok(halves(crate::tcp::connect(&address, keep_alive).await?, framing)) }
        })
        .await
    }

    /// A client on a Unix socket. With the `unix` feature.
    ///
    /// # Errors
    ///
    /// If it cannot connect.
    #[cfg(all(unix, feature = "unix"))]
    pub async fn unix(
        self,
        path: impl AsRef<std::path::Path>,
        framing: Framing,
    ) -> Result<Client, Error> {
        let path = path.as_ref().to_owned();
        self.dialing(move || {
            let shown = path.display().to_string();
            tokio::net::UnixStream::connect(path.clone())
                .map_ok(move |stream| halves(stream, framing))
                .map_err(move |cause| {
                    Error::not_sent(format!("cannot connect to {shown}: {cause}"))
                })
        })
        .await
    }

    /// Starts a program, and calls it on its standard input and output. With the `process` feature.
    ///
    /// Closing or dropping the client ends the child's input, and kills a child that is still there
    /// a few seconds later. A child that exits is not started again.
    ///
    /// # Errors
    ///
    /// If the program cannot be started.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    #[cfg(feature = "process")]
    pub fn spawn(
        self,
        command: impl Into<tokio::process::Command>,
        framing: Framing,
    ) -> Result<Client, Error> {
        Ok(self.keeping(dial::process::spawn(command.into(), framing)?, None))
    }
}

fn halves(stream: impl AsyncRead + AsyncWrite + Send + 'static, framing: Framing) -> Wire {
    let (reader, writer) = split(stream);
    dial::bytes(reader, writer, framing)
}
