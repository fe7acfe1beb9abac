use std::borrow::Cow;
use std::time::Duration;

use schemars::{JsonSchema, SchemaGenerator};

use super::errors::Declared;
use super::{Descriptor, RpcError, ToolOptions};
use crate::bind::{Param, ParamKind, SchemaFn};

/// What an attribute and a doc comment say about a function, for a method that has neither.
///
/// Give it to [`Builder::options`](crate::Builder::options), or return it from
/// [`Method::options`](crate::Method::options).
///
/// ```
/// use rpc_method::{Error, MethodOptions, Responder};
///
/// let options = MethodOptions::new()
///     .doc("Multiplies two numbers.")
///     .param::<i64>("a")
///     .param::<i64>("b")
///     .result::<i64>();
/// Responder::builder()
///     .function("multiply", |(a, b): (i64, i64)| async move { Ok::<_, Error>(a * b) })
///     .options("multiply", options)
///     .build()?;
/// # Ok::<_, rpc_method::BuildError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MethodOptions {
    pub(crate) scope: Option<Cow<'static, str>>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) doc: Cow<'static, str>,
    pub(crate) deprecated: bool,
    pub(crate) params: Cow<'static, [Param]>,
    pub(crate) by_position: bool,
    pub(crate) result: Option<SchemaFn>,
    pub(crate) errors: &'static [Declared],
    pub(crate) tool: Option<Box<ToolOptions>>,
}

impl MethodOptions {
    /// Options that change nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets in only callers whose [`Identity`](crate::Identity) holds this scope.
    pub fn scope(mut self, scope: impl Into<String>) -> Self {
        self.scope = Some(scope.into().into());
        self
    }

    /// The method's own time limit, in place of the responder's.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// The description in the documents.
    pub fn doc(mut self, doc: impl Into<String>) -> Self {
        self.doc = doc.into().into();
        self
    }

    /// Marks the method as deprecated in the documents.
    pub fn deprecated(mut self) -> Self {
        self.deprecated = true;
        self
    }

    /// Documents the next param. This does not change how params are read.
    ///
    /// By name, a second param of one name replaces the first. By position it is numbered, and any
    /// optional param before a required one is documented as required, since it must be sent.
    pub fn param<T: JsonSchema>(self, name: &'static str) -> Self {
        self.add_param(name, ParamKind::Required, SchemaGenerator::subschema_for::<T>)
    }

    /// Documents the next param as one that may be left out.
    pub fn optional_param<T: JsonSchema>(self, name: &'static str) -> Self {
        self.add_param(name, ParamKind::Optional, SchemaGenerator::subschema_for::<T>)
    }

    /// Documents the params of a [`Method`](crate::Method) as an array, and not as an object.
    pub fn by_position(mut self) -> Self {
        self.by_position = true;
        self
    }

    /// Documents the type of the result.
    pub fn result<T: JsonSchema>(mut self) -> Self {
        self.result = Some(SchemaGenerator::subschema_for::<T>);
        self
    }

    /// Documents the errors that `E` declares.
    pub fn errors<E: RpcError>(mut self) -> Self {
        self.errors = E::__DECLARED;
        self
    }

    /// Makes the method a Model Context Protocol tool too, where the `mcp` module serves the responder.
    pub fn tool(mut self, tool: ToolOptions) -> Self {
        self.tool = Some(Box::new(tool));
        self
    }

    fn add_param(mut self, name: &'static str, kind: ParamKind, schema: SchemaFn) -> Self {
        self.params.to_mut().push(Param::new(name, kind, "", Some(schema)));
        self
    }

    pub(crate) fn declared_in(descriptor: &Descriptor) -> Self {
        Self {
            scope: descriptor.scope.map(Cow::Borrowed),
            timeout: descriptor.timeout,
            doc: descriptor.doc.into(),
            deprecated: descriptor.deprecated,
            params: descriptor.params.into(),
            by_position: false,
            result: descriptor.result,
            errors: descriptor.errors,
            tool: descriptor.tool.map(|tool| Box::new(tool())),
        }
    }

    /// Takes over whatever `newer` sets.
    pub(crate) fn update(&mut self, newer: Self) {
        self.scope = newer.scope.or(self.scope.take());
        self.timeout = newer.timeout.or(self.timeout);
        self.deprecated |= newer.deprecated;
        self.by_position |= newer.by_position;
        self.result = newer.result.or(self.result);
        self.tool = newer.tool.or(self.tool.take());
        if !newer.errors.is_empty() {
            self.errors = newer.errors;
        }
        if !newer.doc.is_empty() {
            self.doc = newer.doc;
        }
        if !newer.params.is_empty() {
            self.params = newer.params;
        }
    }
}
