//! Loads a file, and applies all of it or none.

use std::fmt;
use std::path::Path;

#[cfg(feature = "callback")]
use rpc_callback::Callbacks;
use rpc_core::{Builder, Responder, Tokens, Verifier};
#[cfg(feature = "http")]
use rpc_http::Endpoint;
use serde::de::DeserializeOwned;

use crate::document::{self, Format, Node, Value};
use crate::error::{Place, SettingsError};
use crate::field::{Environment, Field};
#[cfg(feature = "http")]
use crate::keys::endpoint::EndpointKeys;
use crate::keys::responder::ResponderKeys;
use crate::keys::{self, Sections};

/// What a settings file says. The default says nothing.
///
/// Each way to apply it finishes the builder, and fails if a key would have no effect.
#[derive(Clone, Default)]
#[must_use]
pub struct Settings {
    file: Place,
    app: Option<(Node, Place)>,
    responder: ResponderKeys,
    security: Option<(Tokens, Place)>,
    first_http_key: Option<Place>,
    #[cfg(feature = "http")]
    endpoint: EndpointKeys,
    #[cfg(feature = "callback")]
    callbacks: Option<Callbacks>,
}

/// Reading.
impl Settings {
    /// Reads a `.yaml`, `.yml` or `.toml` file, and fills in its `${NAME}` variables.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is empty or has a mistake, or a variable is not set.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, SettingsError> {
        let file = Place::file(path.as_ref().display());
        let (format, text) = document::read(path.as_ref(), &file)?;
        Self::read(format, &text, &file, &|name| std::env::var(name))
    }

    /// Reads YAML, as [`load`](Self::load) does from a file.
    ///
    /// # Errors
    ///
    /// If the text has a mistake, or a variable is not set.
    pub fn from_yaml(text: &str) -> Result<Self, SettingsError> {
        Self::read(Format::Yaml, text, &Place::default(), &|name| std::env::var(name))
    }

    /// Reads TOML, as [`load`](Self::load) does from a file.
    ///
    /// # Errors
    ///
    /// If the text has a mistake, or a variable is not set.
    pub fn from_toml(text: &str) -> Result<Self, SettingsError> {
        Self::read(Format::Toml, text, &Place::default(), &|name| std::env::var(name))
    }

    /// Reads the `app` section as a type of your own, with the variables, the spellings and the
    /// error messages of the other sections. A section that is left out reads as an empty one.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Shop {
    ///     database: String,
    ///     cart_expiry: Duration,
    /// }
    ///
    /// let text = "app:\n  database: ${SHOP_DATABASE:-shop.db}\n  cart_expiry: 30m";
    /// let shop: Shop = rpc_method::config::Settings::from_yaml(text)?.app()?;
    /// assert_eq!((&*shop.database, shop.cart_expiry.as_secs()), ("shop.db", 1800));
    /// # Ok::<_, rpc_method::config::SettingsError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a key is unknown to `T` or missing, a value does not fit, or a variable is not set.
    pub fn app<T: DeserializeOwned>(&self) -> Result<T, SettingsError> {
        let absent = (Node { line: 1, value: Value::Empty }, self.file.under_key("app", 1));
        let (node, place) = self.app.as_ref().unwrap_or(&absent);
        Field::root(node, place, &|name| std::env::var(name)).typed()
    }

    fn read(
        format: Format,
        text: &str,
        file: &Place,
        environment: Environment<'_>,
    ) -> Result<Self, SettingsError> {
        let tree = format.parse(text, file)?;
        let sections = Sections::of(&Field::root(&tree, file, environment))?;
        Ok(Self {
            file: file.clone(),
            app: sections.app().map(Field::detach),
            responder: ResponderKeys::read(&sections)?,
            security: keys::tokens::read(&sections)?,
            first_http_key: sections.first_http_key().map(|key| key.place.clone()),
            #[cfg(feature = "http")]
            endpoint: EndpointKeys::read(&sections)?,
            #[cfg(feature = "callback")]
            callbacks: keys::callbacks::read(&sections)?,
        })
    }
}

/// Applying. A key that the file has overrules the builder; one that it leaves out does not.
impl Settings {
    /// Asks `verifier` about the tokens that the `security` section does not list. With no such
    /// section, it is asked about every token.
    ///
    /// A verifier that is given to the endpoint itself is replaced along with its `Tokens`.
    pub fn verifier(mut self, verifier: impl Verifier) -> Self {
        let none = || (Tokens::default(), self.file.under_key("security", 1));
        let (tokens, place) = self.security.take().unwrap_or_else(none);
        Self { security: Some((tokens.verifier(verifier), place)), ..self }
    }

    /// Builds the responder and its HTTP endpoint, with every key applied.
    ///
    /// # Errors
    ///
    /// If a callable is unknown or ambiguous, an origin is none, or [`Builder::build`] fails.
    #[cfg(feature = "http")]
    pub fn endpoint(&self, builder: Builder) -> Result<Endpoint, SettingsError> {
        self.endpoint_with(builder, |endpoint| endpoint)
    }

    /// Like [`endpoint`](Self::endpoint), but `defaults` sets the endpoint up before the file does.
    ///
    /// # Errors
    ///
    /// Those of [`endpoint`](Self::endpoint).
    #[cfg(feature = "http")]
    pub fn endpoint_with(
        &self,
        builder: Builder,
        defaults: impl FnOnce(Endpoint) -> Endpoint,
    ) -> Result<Endpoint, SettingsError> {
        self.endpoint.apply(defaults(Endpoint::new(self.build(builder)?)), self.tokens())
    }

    /// Builds a responder for a transport that checks no tokens, such as stdio.
    ///
    /// # Errors
    ///
    /// If the file has a `security` section or a key for HTTP, if a callable is unknown or
    /// ambiguous, or if [`Builder::build`] fails.
    pub fn responder(&self, builder: Builder) -> Result<Responder, SettingsError> {
        if let Some((_, section)) = &self.security {
            return Err(section.error("would be ignored, as this server checks no tokens"));
        }
        self.responder_and_tokens(builder).map(|(responder, _)| responder)
    }

    /// Builds a responder for a transport other than HTTP that checks tokens, such as NATS. The
    /// tokens are the `security` section's, and yours to hand to that transport.
    ///
    /// # Errors
    ///
    /// If the file has a key for HTTP, if a callable is unknown or ambiguous, or if
    /// [`Builder::build`] fails.
    pub fn responder_and_tokens(
        &self,
        builder: Builder,
    ) -> Result<(Responder, Option<Tokens>), SettingsError> {
        if let Some(key) = &self.first_http_key {
            return Err(key.error("would be ignored, as this server does not speak HTTP"));
        }
        Ok((self.build(builder)?, self.tokens()))
    }

    /// The `security` section's tokens, to guard a second transport beside the endpoint.
    pub fn tokens(&self) -> Option<Tokens> {
        self.security.as_ref().map(|(tokens, _)| tokens.clone())
    }

    /// The `callbacks` section, for a queue that delivers later. Direct delivery needs no call of
    /// this: it is added to every responder that these settings build.
    #[cfg(feature = "callback")]
    pub fn callbacks(&self) -> Option<Callbacks> {
        self.callbacks.clone()
    }

    fn build(&self, builder: Builder) -> Result<Responder, SettingsError> {
        #[cfg(feature = "callback")]
        let builder = self.callbacks().into_iter().fold(builder, Builder::middleware);
        self.responder.apply(builder).build().map_err(SettingsError::unbuilt)
    }
}

/// Shows who holds a token, and no value that could be one.
impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").field("tokens", &self.tokens()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
