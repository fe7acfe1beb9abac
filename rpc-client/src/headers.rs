//! The token and the headers that go with each message, or with a handshake.

use std::sync::Arc;

use http::header::AUTHORIZATION;
use http::{HeaderMap, HeaderName, HeaderValue};
use rpc_core::TraceParent;

use crate::error::Error;

/// Has no `Debug`, and marks every value as sensitive.
#[derive(Clone, Default)]
pub(crate) struct Headers {
    pub(crate) fixed: HeaderMap,
    pub(crate) token: Option<Arc<dyn Fn() -> String + Send + Sync>>,
    /// The first mistake in what was given, which is told when the client is used.
    flaw: Option<Error>,
}

impl Headers {
    pub(crate) fn add(&mut self, name: &str, value: &str) {
        let parsed = HeaderName::try_from(name)
            .map_err(|_| Error::not_sent("a header's name has a character that none may have"));
        match parsed.and_then(|name| Ok((secret(&name, value)?, name))) {
            Ok((value, name)) => drop(self.fixed.append(name, value)),
            Err(flaw) => drop(self.flaw.get_or_insert(flaw)),
        }
    }

    /// The headers as of now.
    pub(crate) fn current(&self) -> Result<HeaderMap, Error> {
        if let Some(flaw) = &self.flaw {
            return Err(flaw.clone());
        }
        let mut headers = self.fixed.clone();
        if let Some(token) = &self.token {
            headers.insert(AUTHORIZATION, secret(&AUTHORIZATION, &format!("Bearer {}", token()))?);
        }
        Ok(headers)
    }

    /// Those, and the ones that name the current span.
    pub(crate) fn traced(&self) -> Result<HeaderMap, Error> {
        let mut headers = self.current()?;
        for (name, value) in TraceParent::current().iter().flat_map(TraceParent::headers) {
            let name = HeaderName::from_static(name);
            headers.insert(&name, secret(&name, value)?);
        }
        Ok(headers)
    }
}

pub(crate) fn secret(name: &HeaderName, value: &str) -> Result<HeaderValue, Error> {
    let printable = HeaderValue::try_from(value).ok().filter(|_| value.is_ascii());
    let mut value = printable.ok_or_else(|| {
        Error::not_sent(format!("the `{name}` header has a line break, or is not printable ASCII"))
    })?;
    value.set_sensitive(true);
    Ok(value)
}
