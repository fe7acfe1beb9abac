//! Follows a client's bytes just far enough to know HTTP/2, and where its frames end.

const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
const HEADERS: u8 = 1;
const CONTINUATION: u8 = 9;
const END_HEADERS: u8 = 4;

/// A GOAWAY with no error, which gives up no stream.
pub(super) const GOAWAY: &[u8] = &[0, 0, 8, 7, 0, 0, 0, 0, 0, 0x7f, 0xff, 0xff, 0xff, 0, 0, 0, 0];

pub(super) enum Frames {
    Preface {
        seen: usize,
    },
    Http1,
    /// `head` is the last frame's until more of the next is `seen`.
    Http2 {
        head: [u8; 9],
        seen: usize,
        payload_left: usize,
    },
}

impl Frames {
    pub(super) fn follow(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let taken = match self {
                Self::Http1 => return,
                Self::Preface { seen } => {
                    let taken = bytes.len().min(PREFACE.len() - *seen);
                    if !PREFACE[*seen..].starts_with(&bytes[..taken]) {
                        *self = Self::Http1;
                    } else if *seen + taken == PREFACE.len() {
                        *self = Self::Http2 { head: [0; 9], seen: 0, payload_left: 0 };
                    } else {
                        *seen += taken;
                    }
                    taken
                }
                Self::Http2 { head, seen, payload_left: payload_left @ 0 } => {
                    let taken = bytes.len().min(head.len() - *seen);
                    head[*seen..][..taken].copy_from_slice(&bytes[..taken]);
                    *seen = (*seen + taken) % head.len();
                    if *seen == 0 {
                        *payload_left = u32::from_be_bytes([0, head[0], head[1], head[2]]) as usize;
                    }
                    taken
                }
                Self::Http2 { payload_left, .. } => {
                    let taken = bytes.len().min(*payload_left);
                    *payload_left -= taken;
                    taken
                }
            };
            bytes = &bytes[taken..];
        }
    }

    pub(super) fn is_http2(&self) -> bool {
        matches!(self, Self::Http2 { .. })
    }

    /// Whether a frame may be put in here.
    pub(super) fn is_at_a_gap(&self) -> bool {
        let Self::Http2 { head: [_, _, _, kind, flags, ..], seen: 0, payload_left: 0 } = *self
        else {
            return false;
        };
        !matches!(kind, HEADERS | CONTINUATION) || flags & END_HEADERS != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_between_frames_but_not_within_a_header_block_however_the_bytes_are_split() {
        let frame = |kind, flags| [0, 0, 2, kind, flags, 0, 0, 0, 1, b'a', b'b'];
        let frames = [frame(HEADERS, 0), frame(CONTINUATION, END_HEADERS), frame(0, 0)];
        let input = [PREFACE, frames.as_flattened()].concat();
        for size in 1..=input.len() {
            let (mut frames, mut at) = (Frames::Preface { seen: 0 }, 0);
            for piece in input.chunks(size) {
                frames.follow(piece);
                at += piece.len();
                assert_eq!(frames.is_at_a_gap(), [24, 46, 57].contains(&at), "{at} by {size}");
            }
        }
    }
}
