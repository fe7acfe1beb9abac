use std::fmt;

use async_nats::{HeaderMap, Subject};

/// The NATS message that a call came in. An [`Endpoint`](crate::Endpoint) puts it in the context.
///
/// ```
/// use rpc_method::nats::NatsInfo;
/// use rpc_method::{Context, rpc_method};
///
/// #[rpc_method("tenant")]
/// fn tenant(#[context] context: &Context) -> Option<String> {
///     Some(context.get::<NatsInfo>()?.header("Tenant")?.to_owned())
/// }
/// ```
#[derive(Clone)]
pub struct NatsInfo {
    subject: Subject,
    headers: HeaderMap,
}

impl NatsInfo {
    pub(super) fn new(subject: Subject, headers: HeaderMap) -> Self {
        Self { subject, headers }
    }

    /// The subject that the message was sent to.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The first header of this name. As in HTTP its case does not matter, but NATS keeps
    /// spellings apart, so an exact match wins.
    pub fn header(&self, name: &str) -> Option<&str> {
        let matches = self.headers().filter(|(each, _)| each.eq_ignore_ascii_case(name));
        matches.min_by_key(|&(each, _)| (each != name, each)).map(|(_, value)| value)
    }

    /// Every header's name and value.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        let headers = self.headers.iter();
        headers
            .flat_map(|(name, values)| values.iter().map(|value| (name.as_ref(), value.as_str())))
    }
}

/// Leaves the headers out, since they hold the token.
impl fmt::Debug for NatsInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NatsInfo").field("subject", &self.subject()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn info() -> NatsInfo {
        let mut headers = HeaderMap::new();
        for (name, value) in [("Key", "sesame"), ("Key", "second"), ("key", "lower")] {
            headers.append(name, value);
        }
        NatsInfo::new("shop.rpc".into(), headers)
    }

    #[test]
    fn a_header_is_found_in_any_case_and_an_exact_match_wins() {
        let info = info();
        let found = ["Key", "key", "KEY", "no such\r\nname"].map(|name| info.header(name));
        assert_eq!(found, [Some("sesame"), Some("lower"), Some("sesame"), None]);
    }

    #[test]
    fn debug_shows_no_header() {
        assert_eq!(format!("{:?}", info()), r#"NatsInfo { subject: "shop.rpc", .. }"#);
    }
}
