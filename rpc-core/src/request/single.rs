use std::borrow::Cow;
use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

use super::{Id, Params};
use crate::{Error, json};

/// Named params with this prefix are for the server, and never reach a handler.
pub(crate) const DIRECTIVE_PREFIX: &str = "$rpc.";

/// One call or notification. It borrows from the bytes that it was parsed from.
#[derive(Clone)]
pub struct SingleRequest<'a> {
    pub(super) method: Cow<'a, str>,
    pub(super) params: Cow<'a, str>,
    pub(super) id: Option<Id<'a>>,
    /// Spares ordinary calls the search for a directive.
    pub(super) may_have_directive: bool,
}

impl<'a> SingleRequest<'a> {
    /// The name of the method.
    #[inline]
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The params, undecoded.
    #[inline]
    pub fn params(&self) -> Params<'_> {
        Params { json: &self.params }
    }

    /// The id. Only a notification has none.
    #[inline]
    pub fn id(&self) -> Option<&Id<'a>> {
        self.id.as_ref()
    }

    /// Sends the call to another method.
    pub fn set_method(&mut self, method: impl Into<String>) {
        self.method = Cow::Owned(method.into());
    }

    /// Replaces the params.
    ///
    /// # Errors
    ///
    /// An internal error, unless `params` serializes to an array, an object or null.
    pub fn set_params(&mut self, params: impl Serialize) -> Result<(), Error> {
        let json = serde_json::to_string(&params).map_err(Error::internal)?;
        let json = match json.as_bytes().first() {
            Some(b'[' | b'{') => json,
            Some(b'n') => String::new(),
            _ => return Err(Error::internal("params must be an array, an object or null")),
        };
        self.replace_params(json).map_err(|_| Error::internal("the new params are nested too deep"))
    }

    /// Takes the param called `name` out. The others stay exactly as they were written.
    ///
    /// # Errors
    ///
    /// -32602 if it is given twice, or is nothing that a `Value` can hold.
    pub fn remove_param(&mut self, name: &str) -> Result<Option<Value>, Error> {
        if self.params().find(name)?.is_none() {
            return Ok(None);
        }
        let removed = self.params().get(name)?;
        let kept: Vec<String> = (self.params().entries()?.into_iter())
            .filter(|(key, _)| json::unquote(key).as_deref() != Some(name))
            .map(|(key, value)| format!("{key}:{value}"))
            .collect();
        self.replace_params(format!("{{{}}}", kept.join(",")))?;
        Ok(Some(removed))
    }

    /// Copies the request out of the bytes that it borrows from.
    pub fn into_owned(self) -> SingleRequest<'static> {
        SingleRequest {
            method: Cow::Owned(self.method.into_owned()),
            params: Cow::Owned(self.params.into_owned()),
            id: self.id.map(Id::into_owned),
            may_have_directive: self.may_have_directive,
        }
    }

    /// A call of `method` under this one's id, which copies nothing.
    #[doc(hidden)]
    pub fn redirected<'b>(
        &'b self,
        method: &'b str,
        params: Option<Params<'b>>,
    ) -> SingleRequest<'b> {
        let params = params.map_or("", |params| params.json);
        let mut request = SingleRequest {
            method: method.into(),
            params: params.into(),
            id: self.id.as_ref().map(Id::borrowed),
            may_have_directive: memchr::memchr2(b'$', b'\\', params.as_bytes()).is_some(),
        };
        request.may_have_directive = request.directives().count() > 0;
        request
    }

    /// Takes an array, an object or no text at all, if it is no deeper than a message allows.
    pub(crate) fn replace_params(&mut self, json: String) -> Result<(), json::Flaw> {
        self.may_have_directive = false;
        if !json.is_empty() {
            super::envelope::params(&json, 0, json::MAX_DEPTH - 1, &mut self.may_have_directive)?;
        }
        self.params = Cow::Owned(json);
        Ok(())
    }

    #[inline]
    pub(crate) fn may_have_directive(&self) -> bool {
        self.may_have_directive
    }

    /// The names of the params that are for the server.
    #[doc(hidden)]
    pub fn directives(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let entries = self.may_have_directive.then(|| self.params().entries().ok());
        (entries.flatten().into_iter().flatten())
            .filter_map(|(key, _)| json::unquote(key))
            .filter(|name| name.starts_with(DIRECTIVE_PREFIX))
    }
}

impl fmt::Debug for SingleRequest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SingleRequest")
            .field("id", &self.id)
            .field("method", &self.method)
            .field("params", &self.params())
            .finish()
    }
}

/// Writes the request's wire form, to forward or to store.
impl Serialize for SingleRequest<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("jsonrpc", "2.0")?;
        if let Some(id) = &self.id {
            object.serialize_entry("id", id)?;
        }
        object.serialize_entry("method", self.method())?;
        if !self.params.is_empty() {
            object.serialize_entry("params", &self.params())?;
        }
        object.end()
    }
}
