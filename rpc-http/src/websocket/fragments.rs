//! Cuts a client's long frames into short fragments, and holds them back until there is room.
//!
//! The codec sets aside all that a frame's header announces, and keeps that buffer for good. A
//! message in fragments takes memory only as it arrives, and gives it back when it has been read.

use std::io;
use std::pin::Pin;
use std::task::{self, Poll, ready};

use bytes::{Buf, BufMut, BytesMut};
use rpc_core::{Budget, Intake};
use tokio::io::{AsyncRead, ReadBuf};
use tokio_util::io::poll_read_buf;

/// A multiple of four, so that every fragment has its frame's mask.
const FRAGMENT: usize = 32 * 1024;
const READ_SIZE: usize = 8 * 1024;

const FINAL: u8 = 0x80;
const CONTROL: u8 = 0x08;
const MASKED: u8 = 0x80;

#[derive(Clone, Copy)]
struct Header {
    /// The flags and the opcode.
    first: u8,
    len: usize,
    mask: [u8; 4],
    /// Its own length.
    size: usize,
    /// Whether it is a data frame's, and one that the codec will not refuse on sight.
    is_data: bool,
}

impl Header {
    fn parse(bytes: &[u8], max_len: usize) -> Option<Self> {
        let (&[first, second], rest) = bytes.split_first_chunk()?;
        let (len, least, size) = match second & !MASKED {
            126 => (u16::from_be_bytes(*rest.first_chunk()?).into(), 126, 4),
            127 => (u64::from_be_bytes(*rest.first_chunk()?), 1 << 16, 10),
            len => (len.into(), 0, 2),
        };
        let (len, is_masked) = (usize::try_from(len).unwrap_or(usize::MAX), second & MASKED != 0);
        let (mask, size) =
            if is_masked { (*bytes[size..].first_chunk()?, size + 4) } else { ([0; 4], size) };
        let is_data = is_masked && first & CONTROL == 0 && (least..=max_len).contains(&len);
        Some(Self { first, len, mask, size, is_data })
    }

    /// Writes the header of its first fragment, and gives that of a frame with the rest.
    fn cut(self, output: &mut BytesMut) -> Option<Self> {
        let (len, is_last) = (self.len.min(FRAGMENT), self.len <= FRAGMENT);
        output.put_u8(if is_last { self.first } else { self.first & !FINAL });
        if len < 126 {
            output.put_u8(MASKED | len as u8);
        } else {
            output.put_u8(MASKED | 126);
            output.put_u16(len as u16);
        }
        output.put_slice(&self.mask);
        (!is_last).then_some(Self {
            first: self.first & FINAL,
            len: self.len - len,
            size: 0,
            ..self
        })
    }
}

pub(super) struct Fragments {
    max_len: usize,
    intake: Intake,
    is_held_back: bool,
    /// What has been read and not handed on.
    input: BytesMut,
    /// A fragment's header, which is handed on first.
    header: BytesMut,
    /// How many bytes follow that as they are.
    passing: usize,
    /// What is left of a long frame after those.
    rest: Option<Header>,
    /// The length of the fragments so far of a message that has more.
    message_len: usize,
}

impl Fragments {
    pub(super) fn new(max_len: usize, budget: &Budget) -> Self {
        Self {
            max_len,
            intake: budget.intake(),
            is_held_back: false,
            input: BytesMut::new(),
            header: BytesMut::new(),
            passing: 0,
            rest: None,
            message_len: 0,
        }
    }

    /// Whether it is the budget that the next read waits for, and not the client.
    pub(super) fn is_held_back(&self) -> bool {
        self.is_held_back
    }

    pub(super) fn poll_read(
        &mut self,
        mut source: Pin<&mut impl AsyncRead>,
        task: &mut task::Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = output.remaining();
        loop {
            self.hand_on(task, output);
            if output.remaining() < room || room == 0 {
                return Poll::Ready(Ok(()));
            }
            if self.is_held_back {
                return Poll::Pending;
            }
            if self.passing >= READ_SIZE {
                let read = ready!(poll_read_buf(source, task, &mut output.limit(self.passing)))?;
                self.note_passed(read);
                return Poll::Ready(Ok(()));
            }
            self.input.reserve(READ_SIZE);
            match poll_read_buf(source.as_mut(), task, &mut self.input)? {
                Poll::Ready(0) => return Poll::Ready(Ok(())),
                Poll::Ready(_) => {}
                Poll::Pending => {
                    self.input = BytesMut::from(&self.input[..]);
                    return Poll::Pending;
                }
            }
        }
    }

    /// Hands on what it can without reading.
    fn hand_on(&mut self, task: &mut task::Context<'_>, output: &mut ReadBuf<'_>) {
        loop {
            transfer(&mut self.header, output, usize::MAX);
            let passed = transfer(&mut self.input, output, self.passing);
            self.note_passed(passed);
            if self.passing > 0 || !self.header.is_empty() || !self.start_a_frame(task) {
                return;
            }
        }
    }

    fn note_passed(&mut self, bytes: usize) {
        self.passing -= bytes;
        if self.passing == 0 && self.message_len == 0 {
            self.intake.release();
        }
    }

    /// Gives whether there was one, and room for it.
    fn start_a_frame(&mut self, task: &mut task::Context<'_>) -> bool {
        let Some(frame) = self.rest.or_else(|| Header::parse(&self.input, self.max_len)) else {
            return false;
        };
        if frame.is_data {
            let len = self.message_len + frame.len.min(FRAGMENT);
            // The codec's buffer doubles as it grows.
            self.is_held_back = len >= Budget::GRAIN
                && self.intake.poll_room(len.next_power_of_two(), task).is_pending();
            if self.is_held_back {
                return false;
            }
            let is_last = frame.first & FINAL != 0 && frame.len <= FRAGMENT;
            self.message_len = if is_last { 0 } else { len };
        }
        if frame.is_data && (frame.len > FRAGMENT || self.rest.is_some()) {
            self.input.advance(frame.size);
            (self.passing, self.rest) = (frame.len.min(FRAGMENT), frame.cut(&mut self.header));
        } else {
            self.passing = frame.size.saturating_add(frame.len);
        }
        true
    }
}

fn transfer(from: &mut BytesMut, to: &mut ReadBuf<'_>, most: usize) -> usize {
    let len = from.len().min(to.remaining()).min(most);
    to.put_slice(&from[..len]);
    from.advance(len);
    len
}
