//! The endpoint's own server: accepts connections up to a cap, and drains them at shutdown.

mod connection;
mod handover;
mod http2;
mod socket;

use std::future::pending;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::Endpoint;
use crate::connection::Connection;
use crate::route;

impl Endpoint {
    /// Serves HTTP/1.0 to HTTP/2 for ever. Dropping the future closes every connection.
    ///
    /// # Errors
    ///
    /// If the listener has no address. A failure to accept is logged, and accepting goes on.
    pub async fn serve(self, listener: TcpListener) -> io::Result<()> {
        self.serve_until(listener, pending::<()>()).await
    }

    /// Serves until `shutdown` is ready. Then it accepts no more, and returns once the running
    /// calls are answered or the [`shutdown_timeout`](Self::shutdown_timeout) has passed. A
    /// [`shutdown_delay`](Self::shutdown_delay) comes before that.
    ///
    /// # Errors
    ///
    /// As for [`serve`](Self::serve).
    pub async fn serve_until(self, listener: TcpListener, shutdown: impl Future) -> io::Result<()> {
        // A clone of the endpoint may be serving another listener, which stops by itself.
        let settings = self.change(|settings| settings.stopping = Arc::default()).settings;
        if let Some(path) = &settings.beside.health
            && route::is_taken(&settings, path)
        {
            tracing::warn!("there is no health route: the endpoint itself answers at {path:?}");
        }
        let listens_on_loopback = listener.local_addr()?.ip().to_canonical().is_loopback();
        let seats = Arc::new(Semaphore::new(settings.max_connections as usize));
        let deadline = CancellationToken::new();
        let draining = deadline.child_token();
        let _ends_everything = deadline.drop_guard_ref();

        let start = |(socket, peer), seat| {
            let (draining, deadline) = (draining.child_token(), deadline.child_token());
            let connection = Connection::new(peer, listens_on_loopback, seat, draining, deadline);
            tokio::spawn(connection::serve(Arc::new(connection), socket, settings.clone()));
        };
        let accepting = async {
            while let Ok(seat) = seats.clone().acquire_owned().await {
                start(accept(&listener).await, seat);
            }
        };
        let delay = settings.shutdown_delay;
        let notice = async {
            shutdown.await;
            settings.stopping.begin();
            if !delay.is_zero() {
                sleep(delay).await;
            }
        };
        tokio::select! {
            () = accepting => {}
            () = notice => {}
        }
        if delay.is_zero() {
            drop(listener);
        } else {
            settings.stopping.shed_connections();
            let queued = handover::close(listener);
            let shedding = async {
                for accepted in queued {
                    start(accepted, seats.clone().acquire_owned().await?);
                }
                seats.acquire_many(settings.max_connections).await.map(drop)
            };
            _ = timeout(delay.min(handover::GRACE), shedding).await;
        }
        draining.cancel();
        let drained = async {
            _ = seats.acquire_many(settings.max_connections).await;
            settings.responder.blocking_calls_ended().await;
        };
        if timeout(settings.shutdown_timeout, drained).await.is_err() {
            tracing::warn!("the shutdown deadline passed; dropping the calls that still run");
        }
        Ok(())
    }
}

async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    let mut is_logged = false;
    loop {
        match listener.accept().await {
            Ok(accepted) => return accepted,
            Err(error) if is_one_clients(&error) => {}
            // Most likely out of descriptors, which lasts only until some connection closes.
            Err(error) => {
                if !std::mem::replace(&mut is_logged, true) {
                    tracing::error!(%error, "cannot accept connections; trying again");
                }
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

fn is_one_clients(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset)
}
