//! A receiver of callbacks that keeps what it was sent.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use axum::Router;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::AppendHeaders;
use serde_json::Value;
use tokio::net::TcpListener;

use crate::server::until;

#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub(crate) id: String,
    pub(crate) headers: HeaderMap,
    pub(crate) body: String,
    pub(crate) at: Instant,
}

pub(crate) struct Receiver {
    pub(crate) origin: String,
    deliveries: Arc<Mutex<Vec<Delivery>>>,
}

impl Receiver {
    /// Answers with these statuses in turn, and with 200 from then on. A URL's query comes back as
    /// `Retry-After`.
    pub(crate) async fn start(statuses: &'static [u16]) -> Self {
        let deliveries = Arc::new(Mutex::new(Vec::new()));
        let kept = deliveries.clone();
        let routes =
            Router::new().fallback(async move |uri: Uri, headers: HeaderMap, body: String| {
                let mut kept = kept.lock().unwrap();
                let id = headers["webhook-id"].to_str().unwrap().to_owned();
                kept.push(Delivery { id, headers, body, at: Instant::now() });
                let status = StatusCode::from_u16(*statuses.get(kept.len() - 1).unwrap_or(&200));
                let pause = uri.query().map(|pause| ("retry-after", pause.to_owned()));
                (status.unwrap(), AppendHeaders(pause))
            });
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        tokio::spawn(axum::serve(listener, routes).into_future());
        Self { origin, deliveries }
    }

    pub(crate) fn deliveries(&self) -> Vec<Delivery> {
        self.deliveries.lock().unwrap().clone()
    }

    /// Waits for `N` deliveries, and fails if there are more.
    pub(crate) async fn receives<const N: usize>(&self) -> [Delivery; N] {
        until(async || self.deliveries().len() >= N).await;
        self.deliveries().try_into().unwrap()
    }
}

impl Delivery {
    pub(crate) fn response(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}
