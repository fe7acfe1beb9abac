//! Replaces references with what they name.

use std::collections::HashMap;

use super::source::Source;
use crate::batch::Sizes;
use crate::error::excerpt;
use crate::json::{self, Mark, Meaning};
use crate::{BatchRequest, Error, Output, SingleRequest};

/// What a batch's entries have come to so far.
pub(super) struct Results {
    indices: HashMap<String, Option<usize>>,
    states: Vec<State>,
    /// The message and all that has been filled into it.
    request: Budget,
    /// The results that are being kept.
    kept: Budget,
}

enum State {
    Unfinished,
    Failed,
    TooLarge,
    Succeeded(Box<Source>),
}

struct Budget {
    used: usize,
    limit: usize,
}

impl Results {
    pub(super) fn new(
        sizes: Sizes,
        batch: &BatchRequest<'_>,
        indices: HashMap<String, Option<usize>>,
    ) -> Self {
        Self {
            indices,
            states: batch.entries.iter().map(|_| State::Unfinished).collect(),
            request: Budget { used: batch.size, limit: sizes.request },
            kept: Budget { used: 0, limit: sizes.response },
        }
    }

    /// The entry that `id` names, or why there is none.
    pub(super) fn index_of(&self, id: &str) -> Result<usize, &'static str> {
        self.indices.get(id).ok_or("no entry has this id")?.ok_or("several entries have this id")
    }

    pub(super) fn record(&mut self, index: usize, result: Option<Output>) {
        self.states[index] = match result {
            None => State::Failed,
            Some(result) if self.kept.used + result.as_bytes().len() > self.kept.limit => {
                State::TooLarge
            }
            Some(result) => {
                self.kept.used += result.as_bytes().len();
                State::Succeeded(Box::new(Source::new(&result)))
            }
        };
    }

    /// Goes over the params once, so what is filled in is never taken for a reference itself.
    pub(super) fn fill_in(&mut self, request: &mut SingleRequest<'_>) -> Result<(), Error> {
        let params = request.params().json;
        // An entry that cannot run must not use up the others' budget, or cost any copying.
        let mut added = 0;
        for mark in json::marks(params) {
            if let Some(Meaning::Reference { id, key }) = mark.meaning() {
                added += self.look_up(id, key).map_err(|why| unresolved(&mark, why))?.len();
            }
        }
        let Budget { used, limit } = self.request;
        if used.saturating_add(added) > limit {
            let message = format!("Over a limit: references take the request past {limit} bytes");
            return Err(Error::new(Error::OVER_LIMIT, message));
        }
        self.request.used += added;

        let (mut filled, mut copied) = (String::new(), 0);
        for mark in json::marks(params) {
            filled.push_str(&params[copied..mark.span.start]);
            match mark.meaning() {
                Some(Meaning::Reference { id, key }) => {
                    filled.push_str(self.look_up(id, key).map_err(|why| unresolved(&mark, why))?);
                }
                Some(Meaning::Literal(text)) => filled.push_str(&json::quote(text)),
                None => filled.push_str(&params[mark.span.clone()]),
            }
            copied = mark.span.end;
        }
        if copied == 0 {
            return Ok(());
        }
        filled.push_str(&params[copied..]);
        request.replace_params(filled).map_err(|_| {
            let depth = json::MAX_DEPTH;
            let message = format!("Over a limit: references nest the params past {depth} levels");
            Error::new(Error::OVER_LIMIT, message)
        })
    }

    fn look_up(&mut self, id: &str, key: &str) -> Result<&str, &'static str> {
        let index = self.index_of(id)?;
        match &mut self.states[index] {
            State::Succeeded(source) => source.get(key).ok_or("that result has no such key"),
            State::Failed => Err("that entry gave no result"),
            State::TooLarge => Err("that result is over the response limit"),
            State::Unfinished => Err("the references form a cycle"),
        }
    }
}

fn unresolved(mark: &Mark<'_>, why: &str) -> Error {
    let reference = excerpt(mark.text());
    Error::new(Error::UNRESOLVED_REFERENCE, format!("Unresolved reference {reference}: {why}"))
}
