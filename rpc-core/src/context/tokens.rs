use std::fmt;
use std::sync::Arc;

use async_trait::async_trait;
use subtle::ConstantTimeEq;

use crate::error::contain;
use crate::{Error, Identity};

/// Turns a token into the identity of its holder, say by a database or a signature.
#[async_trait]
pub trait Verifier: Send + Sync + 'static {
    /// Gives `None` for a wrong token. The token is never empty.
    ///
    /// # Errors
    ///
    /// If the token could not be checked. The caller is refused with this error.
    async fn verify(&self, token: &str) -> Result<Option<Identity>, Error>;
}

/// The tokens that let a caller in, for any transport that has headers.
///
/// A caller sends one in `Ufo-RPC-Token` or as `Authorization: Bearer`. Nothing is let in by an
/// empty list or an empty token.
///
/// ```
/// use rpc_method::{Identity, Tokens};
///
/// let tokens = Tokens::new(["for-anyone"])
///     .grant("for-the-operator", Identity::new("operator").with_scopes(["admin"]));
/// ```
#[derive(Clone)]
pub struct Tokens {
    header: String,
    known: Vec<(String, Identity)>,
    verifier: Option<Arc<dyn Verifier>>,
}

impl Tokens {
    /// Accepts these tokens. Their holders are named `client-1`, `client-2`… and have no scope.
    pub fn new(tokens: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let holders = (1..).map(|number| Identity::new(format!("client-{number}")));
        Self { known: tokens.into_iter().map(Into::into).zip(holders).collect(), ..Self::default() }
    }

    /// Accepts one more token, as proof of `identity`.
    #[must_use]
    pub fn grant(mut self, token: impl Into<String>, identity: Identity) -> Self {
        self.known.push((token.into(), identity));
        self
    }

    /// Asks `verifier` about tokens that are not listed.
    #[must_use]
    pub fn verifier(mut self, verifier: impl Verifier) -> Self {
        self.verifier = Some(Arc::new(verifier));
        self
    }

    /// Reads the token from this header in place of `Ufo-RPC-Token`.
    #[must_use]
    pub fn token_header(mut self, name: impl Into<String>) -> Self {
        self.header = name.into();
        self
    }

    /// Whether a [`verifier`](Self::verifier) is asked about tokens that are not listed.
    #[doc(hidden)]
    pub fn has_verifier(&self) -> bool {
        self.verifier.is_some()
    }

    /// The name of the token's own header.
    pub fn header_name(&self) -> &str {
        &self.header
    }

    /// Finds the token in a message. `header` looks a header up by name, in any case.
    pub fn find<'a>(&self, header: impl Fn(&str) -> Option<&'a [u8]>) -> Option<&'a [u8]> {
        let bearer = || {
            let (scheme, token) = header("Authorization")?.split_at_checked("Bearer ".len())?;
            scheme.eq_ignore_ascii_case(b"Bearer ").then(|| token.trim_ascii())
        };
        let own = header(&self.header).filter(|token| !token.is_empty());
        if self.header.eq_ignore_ascii_case("Authorization") {
            bearer().or(own)
        } else {
            own.or_else(bearer)
        }
    }

    /// Gives the identity that `token` proves.
    ///
    /// # Errors
    ///
    /// -32401 if there is no token, -32403 if it is wrong, or the [`Verifier`]'s own error.
    pub async fn verify(&self, token: Option<&[u8]>) -> Result<Identity, Error> {
        let Some(token) = token.filter(|token| !token.is_empty()) else {
            let header = &self.header;
            let message = format!("Unauthenticated: send a token in {header} or as a Bearer token");
            return Err(Error::new(Error::UNAUTHENTICATED, message));
        };
        let mut holder = None;
        // Every token is compared, so the time taken does not tell which one matched.
        for (known, identity) in &self.known {
            if same(token, known.as_bytes()) {
                holder = Some(identity);
            }
        }
        let holder = match (holder, &self.verifier) {
            (None, Some(verifier)) if let Ok(token) = str::from_utf8(token) => {
                let verdict = contain(verifier.verify(token).as_mut()).await;
                verdict.map_err(Error::log_cause)?
            }
            _ => holder.cloned(),
        };
        holder.ok_or_else(|| Error::new(Error::FORBIDDEN, "Forbidden: the token is not valid"))
    }
}

/// Takes a time that depends on the length of `given` alone.
fn same(given: &[u8], known: &[u8]) -> bool {
    let pairs = given.iter().zip(known.iter().cycle());
    let difference = pairs.fold(0, |difference, (given, known)| difference | (given ^ known));
    (difference.ct_eq(&0) & given.len().ct_eq(&known.len())).into()
}

/// Accepts no token, until [`grant`](Tokens::grant) or [`verifier`](Tokens::verifier) adds some.
impl Default for Tokens {
    fn default() -> Self {
        Self { header: "Ufo-RPC-Token".to_owned(), known: Vec::new(), verifier: None }
    }
}

impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let holders: Vec<_> = self.known.iter().map(|(_, identity)| identity).collect();
        f.debug_struct("Tokens")
            .field("header", &self.header)
            .field("holders", &holders)
            .finish_non_exhaustive()
    }
}
