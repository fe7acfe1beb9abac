//! Takes a URL apart. No error repeats it, since it may hold a password or a key.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE, HOST, USER_AGENT};
use http::{HeaderMap, HeaderValue, Uri};
use percent_encoding::percent_decode_str;

use crate::error::Error;
use crate::headers::secret;

pub(crate) struct Url {
    pub(crate) is_websocket: bool,
    pub(super) is_secure: bool,
    /// With brackets, if it is an IPv6 address.
    pub(super) host: String,
    pub(super) port: u16,
    /// The path and the query.
    pub(super) target: Uri,
    /// The host and the port as they were written.
    authority: String,
    credentials: Option<String>,
}

impl Url {
    pub(crate) fn parse(url: &str) -> Result<Self, Error> {
        let wrong = |why: &str| Error::not_sent(format!("the URL is wrong: {why}"));
        let uri: Uri = url.parse().map_err(|flaw| wrong(&format!("{flaw}")))?;
        let (is_websocket, is_secure) = match uri.scheme_str().map(str::to_lowercase).as_deref() {
            Some("http") => (false, false),
            Some("https") => (false, true),
            Some("ws") => (true, false),
            Some("wss") => (true, true),
            _ => return Err(wrong("it must start with http://, https://, ws:// or wss://")),
        };
        let host = uri.host().filter(|host| !host.is_empty()).ok_or_else(|| wrong("no host"))?;
        let authority = uri.authority().map_or(host, |authority| authority.as_str());
        let (credentials, authority) = match authority.rsplit_once('@') {
            Some((credentials, authority)) => (Some(credentials.to_owned()), authority),
            None => (None, authority),
        };
        let port = match authority.strip_prefix(host).and_then(|rest| rest.strip_prefix(':')) {
            Some(port) => port.parse().map_err(|_| wrong("its port is no number up to 65535"))?,
            None if is_secure => 443,
            None => 80,
        };
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        let target = [uri.path(), &query].concat().parse().map_err(|_| wrong("its path"))?;
        let (host, authority) = (host.to_owned(), authority.to_owned());
        Ok(Self { is_websocket, is_secure, host, port, target, authority, credentials })
    }

    /// Adds what every request to it has, where the user has set nothing else.
    pub(crate) fn add_headers(&self, headers: &mut HeaderMap) -> Result<(), Error> {
        const JSON: HeaderValue = HeaderValue::from_static("application/json");
        const AGENT: &str = concat!("rpc-client/", env!("CARGO_PKG_VERSION"));
        headers.entry(HOST).or_insert(secret(&HOST, &self.authority)?);
        headers.entry(USER_AGENT).or_insert(HeaderValue::from_static(AGENT));
        if !self.is_websocket {
            headers.entry(CONTENT_TYPE).or_insert(JSON);
            headers.entry(ACCEPT).or_insert(JSON);
        }
        if let Some(credentials) = &self.credentials {
            let colon = if credentials.contains(':') { "" } else { ":" };
            let decoded: Vec<_> = percent_decode_str(credentials).chain(colon.bytes()).collect();
            let basic = format!("Basic {}", STANDARD.encode(decoded));
            headers.entry(AUTHORIZATION).or_insert(secret(&AUTHORIZATION, &basic)?);
        }
        Ok(())
    }
}
