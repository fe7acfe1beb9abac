//! An OpenRPC document, read and checked.

mod method;
mod text;

use std::collections::HashSet;
use std::fmt;

use serde_json::Value;

pub(crate) use self::method::{DeclaredError, Method, Param, Structure, Subscription};
use crate::place::{Place, ReadError};
use crate::schema::{Reader, Schemas};

/// Anybody's OpenRPC document, to make a [client](crate::typescript()) from or to
/// [compare](crate::diff()) with another.
pub struct OpenRpc {
    pub(crate) title: String,
    pub(crate) description: String,
    pub(crate) has_references: bool,
    pub(crate) methods: Vec<Method>,
    pub(crate) schemas: Schemas,
}

impl OpenRpc {
    /// Reads a document, or a JSON-RPC reply whose result is one. It may be UTF-8 or UTF-16, with
    /// or without a byte order mark.
    ///
    /// # Errors
    ///
    /// If it is not JSON or not OpenRPC, or if a `$ref` points at nothing, at itself, or out of the
    /// document. Nothing is ever fetched.
    pub fn parse(document: impl AsRef<[u8]>) -> Result<Self, ReadError> {
        let json: Value = serde_json::from_str(&text::decode(document.as_ref())?)
            .map_err(|error| ReadError(format!("not JSON: {error}")))?;
        let root =
            Place::root(json.get("result").filter(|_| json["openrpc"].is_null()).unwrap_or(&json));
        for key in ["openrpc", "methods"] {
            if root.get(key).is_none() {
                return Err(ReadError(format!("not OpenRPC: there is no `{key}` at the top")));
            }
        }
        let mut reader = Reader::default();
        if let Some(components) = root.get("components") {
            for (name, schema) in components.members_of("schemas")? {
                reader.add_component(name, schema);
            }
        }
        let info = |key| root.get("info").map(|info| info.prose(&[key])).unwrap_or_default();
        Ok(Self {
            title: info("title"),
            description: info("description"),
            has_references: root.is_set("x-references"),
            methods: methods(&root, &mut reader)?,
            schemas: reader.finish()?,
        })
    }
}

fn methods<'a>(root: &Place<'a>, reader: &mut Reader<'a>) -> Result<Vec<Method>, ReadError> {
    let mut names = HashSet::new();
    let read = |place: &Place<'a>| {
        let method = Method::read(&place.object()?, reader)?;
        let is_new = names.insert(method.name.clone());
        if is_new { Ok(method) } else { Err(place.error("an earlier method has the same name")) }
    };
    root.items_of("methods")?.iter().map(read).collect()
}

impl fmt::Debug for OpenRpc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpenRpc").field("title", &self.title).finish_non_exhaustive()
    }
}
