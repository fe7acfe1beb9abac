//! Reads what the other side sends, and pairs replies with the calls that they answer.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::error::{Cause, Error, ErrorKind};

/// The JSON of one call's result, or why there is none.
pub(crate) type Outcome = Result<Box<str>, Error>;
/// An outcome for each call in a message, unless the message failed as a whole.
pub(crate) type Outcomes = Result<Vec<Outcome>, Error>;

/// A message, with its members not yet decoded.
pub(crate) enum Incoming<'a> {
    Single(Envelope<'a>),
    Batch(Vec<&'a RawValue>),
}

/// A reply, a request or a notification. A null `id` or `error` counts as none.
#[derive(Clone, Deserialize)]
pub(crate) struct Envelope<'a> {
    #[serde(borrow)]
    pub(crate) id: Option<&'a RawValue>,
    #[serde(borrow)]
    pub(crate) method: Option<Name<'a>>,
    #[serde(borrow)]
    pub(crate) params: Option<&'a RawValue>,
    #[serde(borrow, default, deserialize_with = "present")]
    result: Option<&'a RawValue>,
    #[serde(borrow)]
    error: Option<&'a RawValue>,
}

/// Borrows inside an `Option`, which a bare `Cow` does not.
#[derive(Clone, Deserialize)]
pub(crate) struct Name<'a>(#[serde(borrow)] pub(crate) Cow<'a, str>);

/// Tells a member that is null from one that is absent.
pub(crate) fn present<'de, D: Deserializer<'de>>(
    json: D,
) -> Result<Option<&'de RawValue>, D::Error> {
    Deserialize::deserialize(json).map(Some)
}

impl<'a> Incoming<'a> {
    /// No error quotes the message, since a proxy's page may repeat a token.
    pub(crate) fn read(message: &'a [u8]) -> Result<Self, Error> {
        let message = message.strip_prefix("\u{feff}".as_bytes()).unwrap_or(message);
        let unreadable = |why: &str| Error::outcome_unknown(format!("the reply {why}"));
        let text = str::from_utf8(message).map_err(|_| unreadable("is not UTF-8"))?;
        let read = match message.trim_ascii_start().first() {
            Some(b'{') => serde_json::from_str(text).map(Self::Single),
            Some(b'[') => serde_json::from_str(text).map(Self::Batch),
            Some(b'<') => return Err(unreadable("is HTML or XML, not JSON-RPC")),
            Some(_) => return Err(unreadable("is not JSON-RPC")),
            None => return Err(unreadable("is empty")),
        };
        read.map_err(|flaw| match flaw.is_eof() {
            true => unreadable(&format!("is cut off after {} bytes", message.len())),
            false => unreadable(&format!("is not JSON-RPC: {flaw}")),
        })
    }

    /// The objects in it. Whatever else a batch holds is passed over.
    pub(crate) fn envelopes(&self) -> impl Iterator<Item = Envelope<'a>> {
        let (single, entries) = match self {
            Self::Single(envelope) => (Some(envelope.clone()), &[][..]),
            Self::Batch(entries) => (None, &entries[..]),
        };
        let objects = entries.iter().map(|entry| entry.get()).filter(|it| it.starts_with('{'));
        let entries = objects.filter_map(|entry| serde_json::from_str(entry).ok());
        single.into_iter().chain(entries)
    }

    pub(crate) fn replies(&self) -> impl Iterator<Item = Envelope<'a>> {
        self.envelopes().filter(Envelope::is_reply)
    }

    /// The error of a server that could not tell which call to blame.
    pub(crate) fn refusal(&self) -> Option<Error> {
        let mut replies = self.replies();
        let only = replies.next().filter(|_| replies.next().is_none())?;
        only.is_anonymous_error().then(|| only.outcome().err())?
    }

    /// The outcomes of the calls with `ids`, which ascend, if this is the answer to their message.
    pub(crate) fn pair(&self, ids: &[u64]) -> Outcomes {
        let (mut outcomes, mut anonymous) = (vec![None; ids.len()], Vec::new());
        for reply in self.replies() {
            match reply.number().and_then(|id| ids.binary_search(&id).ok()) {
                Some(index) if outcomes[index].is_none() => outcomes[index] = Some(reply.outcome()),
                Some(index) => outcomes[index] = Some(Err(flawed("repeats", ids[index]))),
                None if !reply.is_anonymous_error() => reply.log_as_stray(),
                None if anonymous.len() <= ids.len() => anonymous.push(reply),
                None => {}
            }
        }
        let unanswered = outcomes.iter().filter(|outcome| outcome.is_none()).count();
        if unanswered == ids.len()
            && let Some(refusal) = self.refusal()
        {
            return Err(refusal);
        }
        // Errors without ids can be told apart only by their order.
        let mut anonymous = anonymous.iter().filter(|_| anonymous.len() == unanswered);
        let outcomes = outcomes.into_iter().zip(ids).map(|(outcome, &id)| {
            let outcome = outcome.or_else(|| anonymous.next().map(Envelope::outcome));
            outcome.unwrap_or_else(|| Err(flawed("has no answer with", id)))
        });
        Ok(outcomes.collect())
    }
}

fn flawed(how: &str, id: u64) -> Error {
    Error::outcome_unknown(format!("the reply {how} the call's id, {id}"))
}

impl Envelope<'_> {
    /// Some servers repeat the method in their reply.
    pub(crate) fn is_reply(&self) -> bool {
        self.has_outcome() || (self.method.is_none() && self.id.is_some())
    }

    pub(crate) fn has_outcome(&self) -> bool {
        self.result.is_some() || self.error.is_some()
    }

    fn is_anonymous_error(&self) -> bool {
        self.id.is_none() && self.error.is_some()
    }

    /// The id, if it could be one of this client's. Some servers turn it into a string.
    pub(crate) fn number(&self) -> Option<u64> {
        self.id?.get().trim_matches('"').parse().ok()
    }

    pub(crate) fn log_as_stray(&self) {
        let id = self.id.map_or("null", RawValue::get);
        tracing::warn!(id = &id[..id.floor_char_boundary(64)], "a reply answers no call");
    }

    fn outcome(&self) -> Outcome {
        match (self.error, self.result) {
            (Some(error), _) => Err(error_object(error).unwrap_or_else(|| {
                Error::outcome_unknown("the reply's `error` is no JSON-RPC error object")
            })),
            (None, Some(result)) => Ok(result.get().into()),
            (None, None) => Err(Error::outcome_unknown("the reply has no `result` and no `error`")),
        }
    }
}

pub(crate) fn error_object(json: &RawValue) -> Option<Error> {
    #[derive(Deserialize)]
    struct Object {
        code: i32,
        message: Option<String>,
        data: Option<Value>,
    }

    let Object { code, message, data } = serde_json::from_str(json.get()).ok()?;
    let error = rpc_core::Error::new(code, message.unwrap_or_default());
    Some(Error::answered(data.into_iter().fold(error, rpc_core::Error::with_data)))
}

/// The outcomes in the one reply that a message gets. A notification has no `ids`, and needs none.
pub(crate) fn to_message(reply: &[u8], ids: &[u64]) -> Outcomes {
    match Incoming::read(reply) {
        Err(_) if ids.is_empty() => Ok(Vec::new()),
        incoming => incoming?.pair(ids),
    }
}

/// Decodes a result or an event, which an error calls `root`.
pub(crate) fn decode<T: DeserializeOwned>(json: &str, root: &str) -> Result<T, Error> {
    serde_json::from_str(json).or_else(|_| {
        // Keeping track of the path is slow, so it is done only the second time.
        let mut json = serde_json::Deserializer::from_str(json);
        serde_path_to_error::deserialize(&mut json).map_err(|flaw| wrong_type(root, &flaw))
    })
}

#[cold]
fn wrong_type(root: &str, flaw: &serde_path_to_error::Error<serde_json::Error>) -> Error {
    const LONGEST: usize = 512;
    let (path, cause) = (flaw.path().to_string(), flaw.inner());
    let path = match path.as_bytes() {
        b"." => String::new(),
        [b'[', ..] => path,
        _ => format!(".{path}"),
    };
    // The position would count from the result, and mislead.
    let position = format!(" at line {} column {}", cause.line(), cause.column());
    let text = format!("{root}{path}: {cause}");
    let text = text.strip_suffix(&position).unwrap_or(&text);
    Error::new(ErrorKind::WrongType, Cause::Other, &text[..text.floor_char_boundary(LONGEST)])
}
