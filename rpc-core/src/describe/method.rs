//! One method in the catalogue.

use serde_json::{Value, json};

use super::params::Signature;
use super::{
    Components, ErrorDescription, ParamDescription, ParamStructure, ToolDescription, prose,
};
use crate::declare::Mode;
use crate::table::Entry;

/// What a caller needs to know of a method. State and context are no part of that.
#[derive(Debug)]
pub struct MethodDescription {
    name: String,
    summary: String,
    description: String,
    deprecated: bool,
    scope: Option<String>,
    signature: Signature,
    result: Value,
    errors: Vec<ErrorDescription>,
    tool: Option<ToolDescription>,
    pub(super) events: Option<Events>,
}

/// What a subscription sends after its result.
#[derive(Debug)]
pub(super) struct Events {
    pub(super) notify: &'static str,
    pub(super) unsubscribe: &'static str,
    pub(super) end: Option<&'static str>,
    pub(super) schema: Value,
}

impl MethodDescription {
    pub(super) fn of(name: &str, entry: &Entry, components: &mut Components) -> Self {
        let options = &entry.options;
        let description = prose::tidy(&options.doc);
        let signature = Signature::of(entry, components);
        let (result, events) = match (entry.descriptor.mode, components.sent(options.result)) {
            (Mode::Subscription { notify, unsubscribe, end }, schema) => (
                json!({ "type": "string", "description": "The id of the subscription." }),
                Some(Events { notify, unsubscribe, end, schema }),
            ),
            (Mode::Plain | Mode::Blocking, schema) => (schema, None),
        };
        Self {
            name: name.to_owned(),
            summary: prose::summary(&description),
            description,
            deprecated: options.deprecated,
            scope: options.scope.as_deref().map(str::to_owned),
            signature,
            result,
            errors: ErrorDescription::all(options.errors, components),
            tool: options.tool.as_deref().cloned().map(ToolDescription),
            events,
        }
    }

    pub(super) fn schemas_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let events = self.events.as_mut().map(|events| &mut events.schema);
        let errors = self.errors.iter_mut().filter_map(|error| error.data.as_mut());
        self.signature.schemas_mut().chain([&mut self.result]).chain(events).chain(errors)
    }

    /// The name on the wire.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first paragraph of the description, as one line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The doc comment, in Markdown. Empty if there is none.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether it is marked as deprecated.
    pub fn is_deprecated(&self) -> bool {
        self.deprecated
    }

    /// The scope that a caller must hold.
    pub fn scope(&self) -> Option<&str> {
        self.scope.as_deref()
    }

    /// The params that have a name or a place. A struct or a tuple that takes all of `params` is
    /// listed as its fields.
    pub fn params(&self) -> &[ParamDescription] {
        &self.signature.params
    }

    /// What is accepted beyond [`params`](Self::params): a catch-all, or params that cannot be
    /// listed. Its schema is that of an object or array which holds them.
    pub fn other_params(&self) -> Option<&ParamDescription> {
        self.signature.others.as_ref()
    }

    /// Whether, by position, the items of its last param follow the others one by one.
    #[doc(hidden)]
    pub fn has_tail(&self) -> bool {
        self.signature.has_tail
    }

    /// How to send the params as they are listed.
    pub fn param_structure(&self) -> ParamStructure {
        self.signature.structure
    }

    /// The schema of the result.
    pub fn result(&self) -> &Value {
        &self.result
    }

    /// The schema of each event, if this is a subscription.
    pub fn event(&self) -> Option<&Value> {
        self.events.as_ref().map(|events| &events.schema)
    }

    /// The name of the event that says that a subscription's stream has finished, if it has one.
    pub fn end_event(&self) -> Option<&str> {
        self.events.as_ref()?.end
    }

    /// The errors that it declares, in the order of their declaration.
    pub fn errors(&self) -> &[ErrorDescription] {
        &self.errors
    }

    /// What it says of itself as a Model Context Protocol tool, if it is marked as one.
    pub fn tool(&self) -> Option<&ToolDescription> {
        self.tool.as_ref()
    }
}
