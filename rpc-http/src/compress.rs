//! Compresses long replies for the clients that accept gzip.

use std::io::Write;
use std::num::NonZero;
use std::sync::Arc;
use std::thread::available_parallelism;

use axum::body::{Body, HttpBody};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH, VARY};
use http::{HeaderMap, HeaderValue, StatusCode};
use http_body_util::BodyExt;
use rpc_core::Budget;
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;

use crate::held;

/// A shorter reply fits in one packet as it is.
const MIN_LEN: u64 = 1024;

#[derive(Clone, Debug)]
pub(crate) struct Compressor {
    /// One for each core. More would finish no sooner, and each has a copy of its own.
    turns: Arc<Semaphore>,
}

impl Compressor {
    pub(crate) fn new() -> Self {
        Self { turns: Arc::new(Semaphore::new(available_parallelism().map_or(1, NonZero::get))) }
    }

    /// Whether the response is whole, plain and long enough.
    pub(crate) fn suits(response: &Response) -> bool {
        response.body().size_hint().exact().is_some_and(|len| len >= MIN_LEN)
            && !response.headers().contains_key(CONTENT_ENCODING)
    }

    /// Takes a response that [`suits`](Self::suits).
    pub(crate) async fn apply(
        &self,
        mut response: Response,
        is_accepted: bool,
        budget: &Budget,
    ) -> Response {
        response.headers_mut().append(VARY, HeaderValue::from_static("Accept-Encoding"));
        if !is_accepted {
            return response;
        }
        let (mut head, body) = response.into_parts();
        let Ok(plain) = body.collect().await.map(|body| body.to_bytes()) else {
            return StatusCode::INTERNAL_SERVER_ERROR.into_response();
        };
        let Some(mut packed) = self.pack(plain.clone()).await else {
            return Response::from_parts(head, Body::from(plain));
        };
        head.headers.insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        head.headers.remove(CONTENT_LENGTH);
        // It takes the place of the plain text, which was longer.
        drop(plain);
        packed.shrink_to_fit();
        let mut lease = budget.lease();
        lease.resize(packed.len());
        Response::from_parts(head, Body::from(held::with(packed, lease)))
    }

    /// Gives nothing if gzip is no shorter.
    async fn pack(&self, plain: Bytes) -> Option<Vec<u8>> {
        let turn = self.turns.clone().acquire_owned().await.ok()?;
        let packing = spawn_blocking(move || {
            let (_turn, mut encoder) = (turn, GzEncoder::new(Vec::new(), Compression::fast()));
            encoder.write_all(&plain).ok()?;
            encoder.finish().ok().filter(|packed| packed.len() < plain.len())
        });
        packing.await.ok()?
    }
}

/// Whether `Accept-Encoding` gives gzip, or else `*`, a weight above 0 and no less than plain text's.
pub(crate) fn accepts_gzip(headers: &HeaderMap) -> bool {
    let weight_of = |wanted: &str| {
        let lines = headers.get_all(ACCEPT_ENCODING).into_iter().filter_map(|it| it.to_str().ok());
        lines.flat_map(|line| line.split(',')).find_map(|item| {
            let (coding, weight) = item.split_once(';').unwrap_or((item, "q=1"));
            let weight = || weight.trim().strip_prefix(['q', 'Q'])?.strip_prefix('=')?.parse().ok();
            coding.trim().eq_ignore_ascii_case(wanted).then(|| weight().unwrap_or(0.0_f32))
        })
    };
    let gzip = ["gzip", "x-gzip", "*"].into_iter().find_map(weight_of);
    gzip.is_some_and(|gzip| gzip > 0.0 && gzip >= weight_of("identity").unwrap_or(0.0))
}
