//! Reads one request object.

use std::borrow::Cow;

use super::{Id, InvalidRequest, SingleRequest};
use crate::Error;
use crate::error::excerpt;
use crate::json::{self, Flaw};

/// A request's members as JSON text. One that is absent is empty.
#[derive(Default)]
pub(super) struct Envelope<'a> {
    jsonrpc: &'a str,
    id: &'a str,
    method: &'a str,
    params: &'a str,
    may_have_directive: bool,
    oddity: Option<Oddity<'a>>,
}

/// The gravest thing out of the ordinary that was seen.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Oddity<'a> {
    UnknownMember(&'a str),
    Repeated(&'a str),
    TwoIds,
    NoObject,
}

impl<'a> Envelope<'a> {
    /// Takes in the value at `at`, and gives the offset past it.
    #[inline(always)]
    pub(super) fn scan(&mut self, text: &'a str, at: usize, room: u8) -> Result<usize, Flaw> {
        let json = text.as_bytes();
        if json::byte(json, at) != b'{' {
            self.oddity = Some(Oddity::NoObject);
            return json::value(json, at, room);
        }
        json::members(
            json,
            at,
            #[inline(always)]
            |key, at| {
                let end = match json::byte(json, at) {
                    b'{' | b'[' => params(text, at, room - 1, &mut self.may_have_directive)?,
                    _ => json::value(json, at, room - 1)?,
                };
                match self.member(&json[key.start + 1..key.end - 1]) {
                    Some(member) if member.is_empty() => *member = &text[at..end],
                    _ => self.take_unusual(&text[key], &text[at..end]),
                }
                Ok(end)
            },
        )
    }

    #[inline(always)]
    fn member(&mut self, name: &[u8]) -> Option<&mut &'a str> {
        match name {
            _ if name == b"id" => Some(&mut self.id),
            _ if name == b"method" => Some(&mut self.method),
            _ if name == b"params" => Some(&mut self.params),
            _ if name == b"jsonrpc" => Some(&mut self.jsonrpc),
            _ => None,
        }
    }

    /// Takes in a member that is unknown, repeated, or has escapes in its key.
    #[cold]
    fn take_unusual(&mut self, key: &'a str, value: &'a str) {
        let name = json::unquote(key).unwrap_or_default();
        let oddity = match self.member(name.as_bytes()) {
            Some(member) if member.is_empty() => return *member = value,
            Some(member) if name == "id" && *member != value => Oddity::TwoIds,
            Some(_) => Oddity::Repeated(key),
            None => Oddity::UnknownMember(key),
        };
        self.oddity = self.oddity.max(Some(oddity));
    }

    /// Judges the members.
    #[inline(always)]
    pub(super) fn request(&self, strict: bool) -> Result<SingleRequest<'a>, InvalidRequest> {
        match self.oddity {
            None => {}
            Some(Oddity::UnknownMember(_)) if !strict => {}
            Some(oddity) => return Err(self.odd(oddity)),
        }
        let id = Id::from_json(self.id);
        if id.is_none() && !self.id.is_empty() {
            return Err(self.invalid(r#""id" must be a string, a number or null"#));
        }
        let version_is_right = match self.jsonrpc {
            r#""2.0""# => true,
            "" => !strict,
            other => json::unquote(other).as_deref() == Some("2.0"),
        };
        if !version_is_right {
            return Err(self.invalid(r#""jsonrpc" must be "2.0""#));
        }
        let Some(method) = json::unquote(self.method) else {
            let missing = self.method.is_empty();
            let why =
                if missing { r#""method" is missing"# } else { r#""method" must be a string"# };
            return Err(self.invalid(why));
        };
        let params = match self.params.as_bytes().first() {
            None | Some(b'[' | b'{') => self.params,
            Some(b'n') if !strict => "",
            Some(_) => return Err(self.invalid(r#""params" must be an array or an object"#)),
        };
        let may_have_directive = self.may_have_directive;
        Ok(SingleRequest { method, params: Cow::Borrowed(params), id, may_have_directive })
    }

    #[cold]
    fn odd(&self, oddity: Oddity<'_>) -> InvalidRequest {
        match oddity {
            Oddity::UnknownMember(key) => self.invalid(&format!("unknown member {}", excerpt(key))),
            Oddity::Repeated(key) => self.invalid(&format!("{key} is given twice")),
            Oddity::TwoIds => Self::default().invalid(r#""id" is given twice"#),
            Oddity::NoObject => self.invalid("expected an object"),
        }
    }

    #[cold]
    fn invalid(&self, why: &str) -> InvalidRequest {
        InvalidRequest {
            id: Id::from_json(self.id).map_or(Id::NULL, Id::into_owned),
            error: Error::new(Error::INVALID_REQUEST, format!("Invalid request: {why}")),
        }
    }
}

/// Scans an array or an object, and notes whether one of its own keys could start with `$rpc.`.
pub(super) fn params(
    text: &str,
    at: usize,
    room: u8,
    may_have_directive: &mut bool,
) -> Result<usize, Flaw> {
    let json = text.as_bytes();
    if json::byte(json, at) == b'[' {
        return json::elements(json, at, |at| json::value(json, at, room - 1));
    }
    json::members(json, at, |key, at| {
        *may_have_directive |= matches!(json::byte(json, key.start + 1), b'$' | b'\\');
        json::value(json, at, room - 1)
    })
}
