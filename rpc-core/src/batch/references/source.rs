//! Takes parts out of a result, as text, so that numbers keep their digits.

use std::collections::HashMap;
use std::ops::Range;

use crate::Output;
use crate::json::{self, Flaw, MAX_DEPTH};

/// The result of an entry that others refer to.
pub(super) struct Source {
    json: String,
    /// The arrays and objects that have been looked into, by offset. Without this, many
    /// references into one large result would each scan all of it.
    opened: HashMap<usize, Children>,
}

enum Children {
    Items(Vec<Range<usize>>),
    Members(HashMap<String, Range<usize>>),
}

impl Source {
    pub(super) fn new(result: &Output) -> Self {
        let json = String::from_utf8_lossy(result.as_bytes().trim_ascii()).into_owned();
        Self { json, opened: HashMap::new() }
    }

    /// The JSON at a dotted path. A key that itself has dots wins over the path it looks like.
    pub(super) fn get(&mut self, path: &str) -> Option<&str> {
        let (mut span, mut rest) = (0..self.json.len(), Some(path).filter(|path| !path.is_empty()));
        while let Some(path) = rest {
            (span, rest) = match self.child(span.start, path) {
                Some(child) => (child, None),
                None => {
                    let (key, rest) = path.split_once('.')?;
                    (self.child(span.start, key)?, Some(rest))
                }
            };
        }
        Some(&self.json[span])
    }

    fn child(&mut self, parent: usize, key: &str) -> Option<Range<usize>> {
        if !self.opened.contains_key(&parent) {
            self.opened.insert(parent, children(&self.json, parent).ok()?);
        }
        match &self.opened[&parent] {
            Children::Members(members) => members.get(key).cloned(),
            Children::Items(_) if !key.bytes().all(|byte| byte.is_ascii_digit()) => None,
            Children::Items(items) => items.get(key.parse::<usize>().ok()?).cloned(),
        }
    }
}

fn children(text: &str, at: usize) -> Result<Children, Flaw> {
    let json = text.as_bytes();
    let span = |at| json::value(json, at, MAX_DEPTH).map(|end| at..end);
    match json::byte(json, at) {
        b'[' => {
            let mut items = Vec::new();
            json::elements(json, at, |at| span(at).map(|item| items.push_mut(item).end))?;
            Ok(Children::Items(items))
        }
        b'{' => {
            let mut members = HashMap::new();
            json::members(json, at, |key, at| {
                let value = span(at)?;
                members.extend(json::unquote(&text[key]).map(|key| (key.into(), value.clone())));
                Ok::<_, Flaw>(value.end)
            })?;
            Ok(Children::Members(members))
        }
        _ => Err(Flaw::Unexpected(at)),
    }
}
