//! Finds `"@FROM:id(key)"` among params.

use std::borrow::Cow;
use std::ops::Range;

use super::{scan, split};

const PREFIX: &str = "@FROM:";

/// A string in the params that stands for something else.
pub(crate) struct Mark<'a> {
    /// Where it is, with its quotes.
    pub(crate) span: Range<usize>,
    text: Cow<'a, str>,
}

pub(crate) enum Meaning<'a> {
    Reference {
        id: &'a str,
        key: &'a str,
    },
    /// What `"@@FROM:…"` stands for.
    Literal(&'a str),
}

impl Mark<'_> {
    pub(crate) fn meaning(&self) -> Option<Meaning<'_>> {
        let signs = self.text.bytes().take_while(|&byte| byte == b'@').count();
        let (prefix, rest) = self.text[signs.checked_sub(1)?..].split_at_checked(PREFIX.len())?;
        if !prefix.eq_ignore_ascii_case(PREFIX) {
            return None;
        }
        if signs > 1 {
            return Some(Meaning::Literal(&self.text[1..]));
        }
        let (id, key) = rest.strip_suffix(')')?.split_once('(')?;
        Some(Meaning::Reference { id, key })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

/// Whether `params` could hold a mark. This is all that a batch without references pays.
#[inline]
pub(crate) fn may_have_marks(params: &str) -> bool {
    memchr::memchr2(b'@', b'\\', params.as_bytes()).is_some()
}

/// The marks in scanned `params`, at any depth. Keys are never marks.
pub(crate) fn marks(params: &str) -> impl Iterator<Item = Mark<'_>> {
    let json = params.as_bytes();
    let mut at = 0;
    let strings = std::iter::from_fn(move || {
        let start = at + memchr::memchr(b'"', &json[at..])?;
        at = scan::string(json, start).ok()?;
        Some(start..at)
    });
    strings
        .filter(|span| matches!(json[span.start + 1], b'@' | b'\\'))
        .filter(|span| scan::byte(json, scan::space(json, span.end)) != b':')
        .filter_map(|span| Some(Mark { text: split::unquote(&params[span.clone()])?, span }))
        .filter(|mark| mark.meaning().is_some())
}
