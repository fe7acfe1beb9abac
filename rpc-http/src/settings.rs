//! All that an endpoint has been told, and what its clones share.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use rpc_core::{Budget, Error, Responder, Response};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::beside::Beside;
use crate::compress::Compressor;
use crate::gauges::Gauges;
use crate::guard::{Access, Origins};
use crate::protocol::Mounted;
use crate::proxies::Proxies;
use crate::reply::{Refusal, RpcResponse, Statuses};
use crate::stopping::Stopping;

const DEFAULT_CAP: u32 = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) responder: Responder,
    /// Starts with a slash and does not end with one, so the root is empty.
    pub(crate) path: String,
    pub(crate) protocols: Vec<Mounted>,
    pub(crate) origins: Origins,
    pub(crate) access: Access,
    pub(crate) statuses: Statuses,
    pub(crate) max_connections: u32,
    pub(crate) requests: Arc<Semaphore>,
    pub(crate) max_requests: usize,
    pub(crate) max_streams: u32,
    pub(crate) budget: Budget,
    pub(crate) idle_timeout: Duration,
    pub(crate) shutdown_timeout: Duration,
    pub(crate) shutdown_delay: Duration,
    pub(crate) stopping: Arc<Stopping>,
    pub(crate) beside: Beside,
    pub(crate) compressor: Option<Compressor>,
    pub(crate) proxies: Proxies,
    pub(crate) gauges: Gauges,
    /// The names of the settings that were given and that need the endpoint's own server.
    pub(crate) for_own_server: BTreeSet<&'static str>,
    #[cfg(feature = "docs")]
    pub(crate) docs: Docs,
    #[cfg(feature = "websocket")]
    pub(crate) websockets: WebSockets,
}

#[cfg(feature = "docs")]
#[derive(Clone, Debug, Default)]
pub(crate) struct Docs {
    pub(crate) is_off: bool,
    /// Made for the first reader, so that start-up does not wait for them.
    pub(crate) documents: Arc<std::sync::OnceLock<rpc_docs::Documents>>,
}

/// An endpoint's WebSockets. An axum app loses sight of a connection once it is upgraded, so they
/// are counted and drained here.
#[cfg(feature = "websocket")]
#[derive(Clone, Debug, Default)]
pub(crate) struct WebSockets {
    pub(crate) is_off: bool,
    pub(crate) limits: rpc_stream::ConnectionLimits,
    pub(crate) open: tokio_util::task::TaskTracker,
    pub(crate) draining: tokio_util::sync::CancellationToken,
}

impl Settings {
    pub(crate) fn new(responder: Responder) -> Self {
        Self {
            gauges: Gauges::new(responder.meter()),
            budget: responder.budget(Budget::DEFAULT_LIMIT, "http"),
            responder,
            path: "/api".to_owned(),
            protocols: Vec::new(),
            origins: Origins::default(),
            access: Access::default(),
            statuses: Statuses::default(),
            max_connections: DEFAULT_CAP,
            requests: Arc::new(Semaphore::new(DEFAULT_CAP as usize)),
            max_requests: DEFAULT_CAP as usize,
            max_streams: 200,
            idle_timeout: Duration::from_secs(30),
            shutdown_timeout: Duration::from_secs(30),
            shutdown_delay: Duration::ZERO,
            stopping: Arc::default(),
            beside: Beside::default(),
            compressor: None,
            proxies: Proxies::default(),
            for_own_server: BTreeSet::new(),
            #[cfg(feature = "docs")]
            docs: Docs::default(),
            #[cfg(feature = "websocket")]
            websockets: WebSockets::default(),
        }
    }

    pub(crate) fn mounted_at(&self) -> &str {
        if self.path.is_empty() { "/" } else { &self.path }
    }

    /// A place under the cap on requests. Take it before the body is read, since bodies take memory.
    pub(crate) fn take_a_place(&self) -> Result<OwnedSemaphorePermit, Refusal> {
        self.requests.clone().try_acquire_owned().map_err(|_| {
            let message = format!("Over a limit: {} requests are running", self.max_requests);
            Refusal::unavailable(Error::new(Error::OVER_LIMIT, message))
        })
    }

    /// Gives a response its status, and its room in the budget.
    pub(crate) fn reply(&self, response: Response) -> RpcResponse {
        let (response, lease) = self.budget.fit(response);
        self.statuses.apply(response, lease)
    }
}
