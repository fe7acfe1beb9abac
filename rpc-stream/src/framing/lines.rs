//! Reads one message to a line.

use bytes::{Buf, BytesMut};
use memchr::memchr;

use super::{Frame, refuse_http, too_large};

pub(super) struct Lines {
    limit: usize,
    /// How much of the input is known to hold no line break.
    searched: usize,
    /// Whether the input starts within a line that was too long.
    is_skipping: bool,
}

impl Lines {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, searched: 0, is_skipping: false }
    }

    /// Takes the next line out of `input`, if all of it is there.
    pub(super) fn next(&mut self, input: &mut BytesMut) -> Option<Frame> {
        let longest = self.limit.saturating_add("\r\n".len());
        loop {
            if self.is_skipping {
                let end = memchr(b'\n', input);
                input.advance(end.map_or(input.len(), |end| end + 1));
                end?;
                self.is_skipping = false;
            }
            let window = &input[..input.len().min(longest)];
            match memchr(b'\n', &window[self.searched..]) {
                Some(offset) => {
                    let end = std::mem::take(&mut self.searched) + offset;
                    if let Some(frame) = self.judge(input.split_to(end + 1)) {
                        return Some(frame);
                    }
                }
                None if window.len() == longest => {
                    (self.searched, self.is_skipping) = (0, true);
                    return Some(refuse_http(window).and(Err(too_large(self.limit))));
                }
                None => {
                    self.searched = window.len();
                    return None;
                }
            }
        }
    }

    /// Takes the line that the input ends in the middle of.
    pub(super) fn last(&mut self, input: &mut BytesMut) -> Option<Frame> {
        self.searched = 0;
        self.judge(input.split())
    }

    /// Gives `None` for a blank line.
    fn judge(&self, mut line: BytesMut) -> Option<Frame> {
        for ending in [b'\n', b'\r'] {
            line.truncate(line.len() - usize::from(line.last() == Some(&ending)));
        }
        if line.trim_ascii_start().is_empty() {
            return None;
        }
        Some(refuse_http(&line).and_then(|()| match line.len() <= self.limit {
            true => Ok(line),
            false => Err(too_large(self.limit)),
        }))
    }
}
