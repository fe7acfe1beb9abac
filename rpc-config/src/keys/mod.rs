//! The keys of a file, and what each does to a builder.

#[cfg(feature = "callback")]
pub(crate) mod callbacks;
#[cfg(feature = "http")]
pub(crate) mod endpoint;
#[cfg(feature = "rate-limit")]
mod rate_limit;
pub(crate) mod responder;
pub(crate) mod tokens;

use crate::error::Result;
use crate::field::{Field, Section};
use crate::names::{LIMITS, ROOT, SECURITY};

/// The sections that more than one builder reads from.
pub(crate) struct Sections<'a> {
    root: Section<'a>,
    limits: Section<'a>,
    security: Section<'a>,
}

impl<'a> Sections<'a> {
    pub(crate) fn of(document: &Field<'a>) -> Result<Self> {
        let root = document.section(ROOT)?;
        let limits = root.section("limits", LIMITS)?;
        let security = root.section("security", SECURITY)?;
        let sections = Self { root, limits, security };
        sections.check_features()?;
        Ok(sections)
    }

    fn check_features(&self) -> Result<()> {
        let needs = [
            ("http", cfg!(feature = "http"), self.first_http_key()),
            ("callback", cfg!(feature = "callback"), self.root.get("callbacks")),
            ("metrics", cfg!(feature = "metrics"), self.root.get("metrics")),
            ("rate-limit", cfg!(feature = "rate-limit"), self.root.get("rate_limit")),
            ("websocket", cfg!(feature = "websocket"), self.limits.get("connection_limits")),
        ];
        for (feature, is_on, key) in needs {
            if let (false, Some(key)) = (is_on, key) {
                let mistake = format!("this program was built without the `{feature}` feature");
                return Err(key.place.error(mistake));
            }
        }
        Ok(())
    }

    /// The section that the application reads as its own type.
    pub(crate) fn app(&self) -> Option<&Field<'a>> {
        self.root.get("app")
    }

    /// The first key that only an HTTP endpoint can act on.
    pub(crate) fn first_http_key(&self) -> Option<&Field<'a>> {
        let fields = [
            self.root.get("path"),
            self.root.get("allow_origins"),
            self.root.get("health"),
            self.root.get("compression"),
            self.root.get("trust_proxies"),
            self.root.get("challenge_wrong_tokens"),
            self.limits.get("shutdown_delay"),
            self.limits.get("max_connections"),
            self.limits.get("max_concurrent_requests"),
            self.limits.get("max_concurrent_streams"),
            self.limits.get("max_buffered_bytes"),
            self.limits.get("idle_timeout"),
            self.limits.get("shutdown_timeout"),
            self.limits.get("connection_limits"),
            self.security.get("protected_methods"),
        ];
        fields.into_iter().flatten().min_by_key(|field| field.line())
    }
}

/// Passes a setting to its builder method, if the file has it.
fn set<B, T>(builder: B, value: Option<T>, method: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}
