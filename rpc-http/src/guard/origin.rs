//! An origin, parsed so that two ways of writing it compare equal.

use std::fmt;
use std::net::IpAddr;

use http::uri::Authority;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Origin {
    scheme: String,
    host: String,
    port: Option<u16>,
}

impl Origin {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (scheme, authority) = text.split_once("://")?;
        Self::of(scheme, authority.strip_suffix('/').unwrap_or(authority))
    }

    fn of(scheme: &str, authority: &str) -> Option<Self> {
        let is_in_scheme = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
        if scheme.is_empty() || !scheme.bytes().all(is_in_scheme) || authority.contains(['@', '*'])
        {
            return None;
        }
        let (scheme, parsed) = (scheme.to_ascii_lowercase(), authority.parse::<Authority>().ok()?);
        let port = match (parsed.host().len() == authority.len(), scheme.as_str()) {
            (false, _) => Some(parsed.port_u16()?),
            (true, "http") => Some(80),
            (true, "https") => Some(443),
            (true, _) => None,
        };
        Some(Self { scheme, host: parsed.host().to_ascii_lowercase(), port })
    }

    /// Whether this is the origin of a page that was itself loaded from `host`.
    pub(super) fn is_served_by(&self, host: &str) -> bool {
        Self::of(&self.scheme, host).as_ref() == Some(self)
    }

    /// Whether nobody else's DNS decides where its host points.
    pub(super) fn cannot_be_rebound(&self) -> bool {
        self.host == "localhost" || self.host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
    }
}

/// Text that was given as an origin and is none.
pub struct InvalidOrigin(pub(super) String);

impl fmt::Display for InvalidOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let advice =
            "write a scheme, a host and an optional port, as in \"https://app.example.com\"";
        write!(f, "{:?} is not an origin: {advice}", self.0)
    }
}

/// The same as `Display`, since this is what `?` in `main` and `unwrap` print.
impl fmt::Debug for InvalidOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for InvalidOrigin {}
