//! The protocol's revisions, and which of them a request speaks.

use rpc_core::{Error, Output};
use serde_json::json;
use serde_json::value::RawValue;

use crate::message::{Meta, excerpt};

/// The revisions that are served, newest first.
pub(crate) const VERSIONS: [&str; 3] = ["2026-07-28", "2025-11-25", "2025-06-18"];

const UNSUPPORTED_VERSION: i32 = -32022;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Era {
    /// Each request says what it speaks.
    Modern,
    /// A handshake comes first. Nothing that it settles changes an answer, so it is not remembered.
    Legacy,
}

impl Era {
    /// `announced` is the version that the transport names, for a request that does not itself.
    pub(crate) fn of(
        method: &str,
        meta: &Meta<'_>,
        announced: Option<&str>,
    ) -> Result<Self, Error> {
        let era = match meta.version.as_deref().or(announced) {
            // The handshake has its own way to settle on a version.
            _ if method == "initialize" && meta.version.is_none() => Self::Legacy,
            Some(version) => Self::of_version(version)?,
            None if method == "server/discover" || meta.capabilities.is_some() => Self::Modern,
            None => Self::Legacy,
        };
        let lacks = |key: &str, what: &str| {
            let path = format!("_meta[\"io.modelcontextprotocol/{key}\"]");
            Err(Error::invalid_param(path, format_args!("expected {what}")))
        };
        match era {
            Self::Modern if meta.version.is_none() => lacks("protocolVersion", "a version"),
            Self::Modern if meta.capabilities.is_none() => lacks("clientCapabilities", "an object"),
            era => Ok(era),
        }
    }

    fn of_version(version: &str) -> Result<Self, Error> {
        match VERSIONS.iter().position(|known| *known == version) {
            Some(0) => Ok(Self::Modern),
            Some(_) => Ok(Self::Legacy),
            None => Err(Error::new(UNSUPPORTED_VERSION, "Unsupported protocol version")
                .with_data(json!({ "supported": VERSIONS, "requested": excerpt(version) }))),
        }
    }

    /// Finishes a result, which is a JSON object. A modern one has members, and also says that it
    /// is complete, and has `meta`.
    pub(crate) fn result(self, mut object: Vec<u8>, meta: &RawValue) -> Output {
        if self == Self::Modern {
            object.pop();
            object.extend_from_slice(br#","resultType":"complete","_meta":"#);
            object.extend_from_slice(meta.get().as_bytes());
            object.push(b'}');
        }
        Output::from_json(object)
    }
}

/// The version that answers an `initialize`: the client's if it is served, or else the newest that
/// has a handshake.
pub(crate) fn negotiate(requested: Option<&str>) -> &'static str {
    let [_, legacy @ ..] = VERSIONS;
    legacy.into_iter().find(|known| Some(*known) == requested).unwrap_or(legacy[0])
}
