//! Any bytes, in both framings: the output is well framed, and the same however the input is split.

#![no_main]

use std::io;
use std::pin::Pin;
use std::sync::LazyLock;
use std::task::{self, Poll};

use libfuzzer_sys::fuzz_target;
use rpc_core::{Responder, rpc_method};
use rpc_stream::{Connection, Framing};
use serde_json::value::RawValue;
use tokio::io::{AsyncRead, ReadBuf};
use tokio::runtime::{Builder, Runtime};

/// Small, so that short inputs get past it.
const LIMIT: usize = 96;

/// Sync, so that replies keep their order, and raw, so that they keep the line breaks they are sent.
#[rpc_method("echo")]
fn echo(value: Box<RawValue>) -> Box<RawValue> {
    value
}

static RESPONDER: LazyLock<Responder> =
    LazyLock::new(|| Responder::builder().max_request_size(LIMIT).build().unwrap());
static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| Builder::new_current_thread().build().unwrap());

fuzz_target!(|input: &[u8]| {
    for framing in [Framing::Lines, Framing::ContentLength] {
        let output = serve(framing, input, [usize::MAX].into_iter().cycle());
        let uneven = input.iter().chain([&0]).map(|byte| usize::from(byte % 16) + 1).cycle();
        assert_eq!(serve(framing, input, uneven), output);
        assert_eq!(serve(framing, input, [1].into_iter().cycle()), output);

        let mut rest = output.as_str();
        while !rest.is_empty() {
            let reply;
            (reply, rest) = first_message(framing, rest);
            serde_json::from_str::<&RawValue>(reply).unwrap();
        }
    }
});

fn serve(framing: Framing, input: &[u8], sizes: impl Iterator<Item = usize> + Unpin) -> String {
    let (connection, mut output) = (Connection::new(RESPONDER.clone()), Vec::new());
    RUNTIME.block_on(connection.serve_io(Reads { input, sizes }, &mut output, framing)).unwrap();
    String::from_utf8(output).unwrap()
}

fn first_message(framing: Framing, output: &str) -> (&str, &str) {
    if framing == Framing::Lines {
        return output.split_once('\n').unwrap();
    }
    let (header, rest) = output.split_once("\r\n\r\n").unwrap();
    rest.split_at(header.strip_prefix("Content-Length: ").unwrap().parse().unwrap())
}

/// Gives `input` in reads of the given sizes.
struct Reads<'a, S> {
    input: &'a [u8],
    sizes: S,
}

impl<S: Iterator<Item = usize> + Unpin> AsyncRead for Reads<'_, S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let size = self.sizes.next().unwrap().min(buffer.remaining()).min(self.input.len());
        buffer.put_slice(self.input.split_off(..size).unwrap());
        Poll::Ready(Ok(()))
    }
}
