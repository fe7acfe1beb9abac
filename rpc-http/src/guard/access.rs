//! Wants a token, and turns it into an identity.

use http::header::AUTHORIZATION;
use http::request::Parts;
use http::{HeaderMap, Method};
use rpc_core::{Context, Error, Tokens};

use crate::reply::Refusal;

#[derive(Clone, Debug, Default)]
pub(crate) struct Access {
    pub(crate) tokens: Option<Tokens>,
    /// Empty is every method.
    pub(crate) protected: Vec<Method>,
    /// Whether a wrong token is 401.
    pub(crate) challenges: bool,
}

impl Access {
    /// Admits a request by the token in its headers.
    pub(crate) async fn admit(&self, head: &mut Parts) -> Result<Context, Refusal> {
        let method = head.method.clone();
        self.admit_as(head, &method, None).await
    }

    /// Gives the request's first context. `other_token` is one that a route takes from elsewhere
    /// than the headers, and counts if they have none.
    pub(crate) async fn admit_as(
        &self,
        head: &mut Parts,
        method: &Method,
        other_token: Option<&[u8]>,
    ) -> Result<Context, Refusal> {
        // A tower layer in front can start the context, say with an identity of its own finding.
        let context = head.extensions.get::<Context>().cloned().unwrap_or_default();
        let Some(tokens) = &self.tokens else { return Ok(context) };
        let [bearer, own] = conceal(&mut head.headers, tokens);
        let token = tokens.find(|name| if name == tokens.header_name() { own } else { bearer });
        match tokens.verify(token.or(other_token)).await {
            Ok(identity) => Ok(context.with(identity)),
            Err(error) if is_about_the_token(&error) && !self.protects(method) => Ok(context),
            Err(error) if self.challenges => Err(Refusal::from(error).challenging()),
            Err(error) => Err(error.into()),
        }
    }

    fn protects(&self, method: &Method) -> bool {
        let is =
            |listed: &Method| listed == method || (listed, method) == (&Method::GET, &Method::HEAD);
        self.protected.is_empty() || self.protected.iter().any(is)
    }
}

fn is_about_the_token(error: &Error) -> bool {
    matches!(error.code(), Error::UNAUTHENTICATED | Error::FORBIDDEN)
}

/// Keeps the token out of the log of a method that prints the headers. Gives the first
/// `Authorization` and the first of the tokens' own header, which saves looking them up.
fn conceal<'a>(headers: &'a mut HeaderMap, tokens: &Tokens) -> [Option<&'a [u8]>; 2] {
    let [mut bearer, mut own] = [None; 2];
    for (name, value) in headers {
        let is_own = name.as_str().eq_ignore_ascii_case(tokens.header_name());
        if is_own || name == AUTHORIZATION {
            value.set_sensitive(true);
            let value = Some(value.as_bytes());
            own = own.or(value.filter(|_| is_own));
            bearer = bearer.or(value.filter(|_| name == AUTHORIZATION));
        }
    }
    [bearer, own]
}
