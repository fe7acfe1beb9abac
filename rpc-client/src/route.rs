//! The ways that a client's messages take.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use crate::dial::Keeper;
use crate::error::{Error, ErrorKind};
use crate::headers::Headers;
use crate::reply::{self, Outcomes};
use crate::session::Session;
use crate::transport::{Message, Transport};

pub(crate) enum Route {
    /// Each message has an exchange of its own.
    Exchanges(Exchanges),
    /// A connection that the client has made, and that ends with it.
    Kept(Keeper),
    /// The connection that a method was called on.
    Back(Arc<Session>),
}

pub(crate) struct Exchanges {
    carrier: Carrier,
    headers: Headers,
    max_response_size: usize,
    next_id: AtomicU64,
}

pub(crate) enum Carrier {
    #[cfg(feature = "http")]
    Http(Box<crate::web::Pool>),
    Custom(Box<dyn Transport>),
}

impl Route {
    pub(crate) fn exchanges(carrier: Carrier, headers: Headers, max_response_size: usize) -> Self {
        Self::Exchanges(Exchanges {
            carrier,
            headers,
            max_response_size,
            next_id: AtomicU64::new(1),
        })
    }

    pub(crate) fn session(&self) -> Option<&Arc<Session>> {
        match self {
            Self::Exchanges(_) => None,
            Self::Kept(keeper) => Some(keeper.session()),
            Self::Back(session) => Some(session),
        }
    }

    /// The first of `count` consecutive ids that no other call has.
    pub(crate) fn ids(&self, count: usize) -> u64 {
        match self {
            Self::Exchanges(route) => route.next_id.fetch_add(count as u64, Ordering::Relaxed),
            Self::Kept(keeper) => keeper.session().ids(count),
            Self::Back(session) => session.ids(count),
        }
    }

    /// Sends a message that has the calls with `ids`.
    pub(crate) async fn send(&self, json: String, ids: Vec<u64>, timeout: Duration) -> Outcomes {
        let session = match self {
            // Boxed, which keeps the future of a call on a connection small.
            Self::Exchanges(route) => return Box::pin(route.send(json, &ids, timeout)).await,
            Self::Kept(keeper) => keeper.session(),
            Self::Back(session) => session,
        };
        session.send(json, ids, timeout).await
    }
}

impl Exchanges {
    async fn send(&self, json: String, ids: &[u64], timeout: Duration) -> Outcomes {
        let Self { carrier, headers, max_response_size, .. } = self;
        let (headers, max_response_size) = (headers.traced()?, *max_response_size);
        let expects_reply = !ids.is_empty();
        let message = Message { json, headers, expects_reply, max_response_size, timeout };
        match carrier {
            #[cfg(feature = "http")]
            Carrier::Http(pool) => pool.send(message, ids).await,
            Carrier::Custom(transport) => {
                let reply = tokio::time::timeout(timeout, transport.send(message)).await;
                match reply
                    .map_err(|_| Error::timed_out(ErrorKind::OutcomeUnknown, timeout, None))??
                {
                    reply if reply.len() > max_response_size => {
                        Err(Error::oversized(max_response_size))
                    }
                    reply => reply::to_message(&reply, ids),
                }
            }
        }
    }
}
