//! Writes calls as requests and batches.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use super::{Call, Parts, Tag};
use crate::Error;
use crate::json::{self, Mark, Meaning};

impl<T> Call<T> {
    /// The request that makes this call, or without an id, the notification.
    ///
    /// # Errors
    ///
    /// -32602 if the params could not be serialized, or refer to another call.
    pub fn to_request(&self, id: Option<u64>) -> Result<String, Error> {
        let request = Written::new(&self.parts, id)?;
        if request.marks().any(|mark| source_of(&mark).is_some()) {
            return Err(flaw(
                request.method,
                "they refer to another call, so send both in a batch",
            ));
        }
        Ok(request.json)
    }

    /// The messages that make all of `calls`, each with the ids in it. The calls get consecutive
    /// ids, starting with `first_id`.
    ///
    /// As a rule that is one batch. But a server may take any text of the form `@FROM:…` in a batch
    /// for a reference. Where the calls use references, such text is escaped. Elsewhere it is
    /// unknown whether the server would undo that, so its call becomes a message of its own.
    ///
    /// # Errors
    ///
    /// -32602 if some params could not be serialized, or refer to a call that is not among `calls`
    /// exactly once.
    #[doc(hidden)]
    pub fn to_batch(calls: &[Self], first_id: u64) -> Result<Vec<(String, Vec<u64>)>, Error> {
        batch(&calls.iter().map(|call| &call.parts).collect::<Vec<_>>(), first_id)
    }
}

fn batch(calls: &[&Parts], first_id: u64) -> Result<Vec<(String, Vec<u64>)>, Error> {
    let written = calls.iter().zip(first_id..).map(|(call, id)| Written::new(call, Some(id)));
    let written = written.collect::<Result<Vec<_>, _>>()?;
    let uses_references =
        written.iter().flat_map(Written::marks).any(|it| source_of(&it).is_some());
    let sources = uses_references.then(|| ids_by_tag(calls, first_id));

    let (mut batch, mut ids, mut messages) = (String::new(), Vec::new(), Vec::new());
    for (request, id) in written.into_iter().zip(first_id..) {
        let entry = match &sources {
            Some(sources) => request.linked(sources)?,
            None if request.marks().next().is_none() => request.json,
            None => {
                messages.push((request.json, vec![id]));
                continue;
            }
        };
        batch.extend([if ids.is_empty() { "[" } else { "," }, &entry]);
        ids.push(id);
    }
    if !ids.is_empty() {
        messages.insert(0, (batch + "]", ids));
    }
    Ok(messages)
}

/// Each call's id, or `None` for one that is there more than once.
fn ids_by_tag(calls: &[&Parts], first_id: u64) -> HashMap<Tag, Option<u64>> {
    let mut ids = HashMap::new();
    for (call, id) in calls.iter().zip(first_id..) {
        ids.entry(call.tag).and_modify(|id| *id = None).or_insert(Some(id));
    }
    ids
}

/// A request whose params are still as they were given.
struct Written<'a> {
    method: &'a str,
    json: String,
    params: Range<usize>,
}

impl<'a> Written<'a> {
    fn new(call: &'a Parts, id: Option<u64>) -> Result<Self, Error> {
        const ENVELOPE: usize = 64;
        let method = &*call.method;
        let mut json = String::with_capacity(ENVELOPE + method.len() + call.arguments.size());
        json.push_str(r#"{"jsonrpc":"2.0","#);
        if let Some(id) = id {
            _ = write!(json, r#""id":{id},"#);
        }
        json.push_str(r#""method":"#);
        json::push_quoted(&mut json, method);

        let without_params = json.len();
        json.push_str(r#","params":"#);
        let start = json.len();
        call.arguments.write(&mut json).map_err(|why| flaw(method, why))?;
        let mut params = start..json.len();
        if params.is_empty() {
            json.truncate(without_params);
            params = 0..0;
        }
        json.push('}');
        Ok(Self { method, json, params })
    }

    fn marks(&self) -> impl Iterator<Item = Mark<'_>> {
        let params = &self.json[self.params.clone()];
        json::marks(if json::may_have_marks(params) { params } else { "" })
    }

    /// The request with its references pointed at their sources' ids, and their lookalikes escaped.
    fn linked(&self, sources: &HashMap<Tag, Option<u64>>) -> Result<String, Error> {
        let (mut linked, mut copied) = (String::new(), 0);
        for mark in self.marks() {
            let text = match source_of(&mark).map(|(tag, path)| (sources.get(&tag), path)) {
                None => format!("@{}", mark.text()),
                Some((Some(Some(id)), path)) => format!("@FROM:{id}({path})"),
                Some((Some(None), _)) => {
                    return Err(flaw(self.method, "they refer to a call that the batch has twice"));
                }
                Some((None, _)) => {
                    return Err(flaw(self.method, "they refer to a call that is not in the batch"));
                }
            };
            linked.push_str(&self.json[copied..self.params.start + mark.span.start]);
            json::push_quoted(&mut linked, &text);
            copied = self.params.start + mark.span.end;
        }
        Ok(linked + &self.json[copied..])
    }
}

/// The call and the path that `mark` names, unless it is somebody's text.
fn source_of<'m>(mark: &'m Mark<'_>) -> Option<(Tag, &'m str)> {
    match mark.meaning()? {
        Meaning::Reference { id, key } => Some((Tag::in_id(id)?, key)),
        Meaning::Literal(_) => None,
    }
}

#[cold]
fn flaw(method: &str, why: &str) -> Error {
    Error::new(Error::INVALID_PARAMS, format!("Invalid params for {method}: {why}"))
}
