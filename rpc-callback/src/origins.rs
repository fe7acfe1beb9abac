//! The allow-list, which stands between a caller's text and the server's network.

use std::fmt;

use url::{Origin, Url};

use crate::SetupError;

/// Schemes, hosts and ports, compared as the HTTP client will understand them.
pub(crate) struct Origins(Vec<Origin>);

impl Origins {
    pub(crate) fn parse(
        origins: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, SetupError> {
        let parsed = origins.into_iter().map(|text| {
            bare_origin(text.as_ref()).map_err(|why| {
                let text = without_credentials(text.as_ref());
                SetupError::new(format!(
                    "the callback origin {text:?} {why}; write one like \"https://example.com:8443\""
                ))
            })
        });
        parsed.collect::<Result<_, _>>().map(Self)
    }

    pub(crate) fn has_https(&self) -> bool {
        self.0.iter().any(|origin| matches!(origin, Origin::Tuple(scheme, ..) if scheme == "https"))
    }

    /// Parses a caller's URL, or says why it is refused. That repeats no more of it than its
    /// origin, since a path or a query often holds the receiver's own token.
    pub(crate) fn admit(&self, text: &str) -> Result<Url, String> {
        let url = web_url(text).map_err(|why| format!("the URL {why}"))?;
        let origin = url.origin();
        if !self.0.contains(&origin) {
            return Err(format!("the origin {} is not allowed", origin.ascii_serialization()));
        }
        Ok(url)
    }
}

fn web_url(text: &str) -> Result<Url, String> {
    let url = Url::parse(text).map_err(|cause| format!("cannot be parsed ({cause})"))?;
    // The scheme needs a check of its own: `blob:https://host/` has the origin `https://host`.
    if !matches!(url.scheme(), "http" | "https") {
        return Err("must start with http:// or https://".to_owned());
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err("must not have user info".to_owned());
    }
    Ok(url)
}

/// Refuses what would seem to narrow or widen the list, and would not.
fn bare_origin(text: &str) -> Result<Origin, String> {
    let url = web_url(text)?;
    if url.path() != "/" || url.query().is_some() || url.fragment().is_some() {
        return Err("must not have a path, a query or a fragment".to_owned());
    }
    if url.host_str().is_some_and(|host| host.contains(['*', ','])) {
        return Err("must name one host, not a pattern or a list".to_owned());
    }
    Ok(url.origin())
}

/// Works on the text, since it must also serve for what does not parse.
fn without_credentials(text: &str) -> String {
    let (scheme, rest) = text.split_at(text.find("://").map_or(0, |at| at + "://".len()));
    let (user, rest) = rest.rsplit_once('@').map_or(("", rest), |(_, rest)| ("…@", rest));
    match rest.find(['?', '#']) {
        Some(at) => format!("{scheme}{user}{}…", &rest[..=at]),
        None => format!("{scheme}{user}{rest}"),
    }
}

impl fmt::Debug for Origins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(Origin::ascii_serialization)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn origins() -> Origins {
        Origins::parse(["https://hooks.example.com", "http://[::1]:81/", "http://bücher.example"])
            .unwrap()
    }

    #[test]
    fn admits_every_spelling_of_a_listed_origin() {
        for url in [
            "https://hooks.example.com",
            "HTTPS://Hooks.Example.COM:443/a/b?c=d#e",
            "http://[0:0:0:0:0:0:0:1]:81/",
            "http://xn--bcher-kva.example/",
        ] {
            assert!(origins().admit(url).is_ok(), "{url}");
        }
    }

    #[test]
    fn refuses_look_alikes_and_says_why() {
        for (url, why) in [
            ("http://hooks.example.com/", "http://hooks.example.com is not allowed"),
            ("https://hooks.example.com:444/", "not allowed"),
            ("https://hooks.example.com.other.example/", "not allowed"),
            ("https://hooks.example.community/", "not allowed"),
            ("https://my.hooks.example.com/", "not allowed"),
            ("https://other.example/https://hooks.example.com", "not allowed"),
            ("https://other.example#@hooks.example.com", "not allowed"),
            ("https://other.example\\@hooks.example.com", "not allowed"),
            ("https://hooks.example.com@other.example/", "user info"),
            ("https://:word@hooks.example.com/", "user info"),
            ("blob:https://hooks.example.com/1", "must start with"),
            ("ws://hooks.example.com/", "must start with"),
            ("//hooks.example.com/", "cannot be parsed"),
            ("", "cannot be parsed"),
        ] {
            let refusal = origins().admit(url).unwrap_err();
            assert!(refusal.contains(why), "{url}: {refusal}");
        }
    }

    #[test]
    fn an_empty_list_admits_nothing() {
        assert!(Origins::parse([""; 0]).unwrap().admit("https://hooks.example.com").is_err());
    }

    #[test]
    fn a_bad_origin_is_named_without_its_credentials() {
        for (origin, expected) in [
            ("example.com", r#""example.com" cannot be parsed"#),
            ("localhost:8080", r#""localhost:8080" must start with"#),
            ("*", r#""*" cannot be parsed"#),
            ("https://*.example.com", r#""https://*.example.com" must name one host"#),
            ("https://example.com/hook", r#""https://example.com/hook" must not have a path"#),
            ("https://example.com?key=sesame", r#""https://example.com?…" must not have"#),
            ("https://me:sesame@example.com", r#""https://…@example.com" must not have user"#),
            ("https://me:sesame@example.com:x", r#""https://…@example.com:x" cannot be parsed"#),
        ] {
            let error = Origins::parse(["https://example.org", origin]).unwrap_err().to_string();
            assert!(error.contains(expected) && !error.contains("sesame"), "{error}");
        }
    }
}
