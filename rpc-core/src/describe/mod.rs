//! What a responder says about itself: one catalogue, from which every document is made.

mod components;
mod error;
mod generics;
mod method;
mod openrpc;
mod params;
mod prose;
mod rewrite;
mod tool;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde_json::Value;

use components::Components;
pub use error::ErrorDescription;
pub use method::MethodDescription;
pub use params::{ParamDescription, ParamStructure};
pub use tool::ToolDescription;

use crate::table::Table;

/// The method that answers with the OpenRPC document.
pub(crate) const DISCOVER: &str = "rpc.discover";

/// The methods of one responder, with their docs and schemas.
///
/// Schemas are JSON Schema draft 07. A param's says what is accepted, and a result's what is sent.
/// A type that has no `JsonSchema` gets `{}`, which means "any".
///
/// ```standalone_crate
/// use rpc_method::{Responder, rpc_method};
///
/// /// Doubles a number.
/// #[rpc_method("double")]
/// fn double(number: i32) -> i32 {
///     number * 2
/// }
///
/// let responder = Responder::builder().title("Arithmetic").build()?;
/// let catalogue = responder.catalogue();
/// let double = &catalogue.methods()[0];
/// assert_eq!(double.summary(), "Doubles a number.");
/// assert_eq!(double.params()[0].schema()["type"], "integer");
/// assert!(catalogue.openrpc().contains(r#""title":"Arithmetic""#));
/// # Ok::<_, rpc_method::BuildError>(())
/// ```
#[derive(Debug)]
pub struct Catalogue {
    about: About,
    methods: Vec<MethodDescription>,
    /// The named types, which schemas refer to.
    schemas: BTreeMap<String, Value>,
    scope: Option<String>,
    references: bool,
    openrpc: OnceLock<String>,
}

/// What the user says about the API as a whole.
#[derive(Clone, Debug)]
pub(crate) struct About {
    pub(crate) title: String,
    pub(crate) version: String,
    pub(crate) description: String,
}

impl Default for About {
    fn default() -> Self {
        Self { title: "JSON-RPC API".into(), version: "0.0.0".into(), description: String::new() }
    }
}

impl Catalogue {
    pub(crate) fn of(table: &Table, about: &About, references: bool) -> Self {
        // Types of one name are numbered as they are met, so the order must not be the hash's.
        let mut entries: BTreeMap<_, _> =
            table.methods.iter().map(|(name, entry)| (&**name, &**entry)).collect();
        let discover = entries.remove(DISCOVER);
        let mut components = Components::new();
        let describe = |(name, entry)| MethodDescription::of(name, entry, &mut components);
        let mut methods: Vec<_> = entries.into_iter().map(describe).collect();
        let schemas = components.finish(methods.iter_mut().flat_map(|it| it.schemas_mut()));
        Self {
            about: about.clone(),
            methods,
            schemas,
            scope: discover.and_then(|entry| entry.options.scope.as_deref()).map(str::to_owned),
            references,
            openrpc: OnceLock::new(),
        }
    }

    /// What [`Builder::title`](crate::Builder::title) set.
    pub fn title(&self) -> &str {
        &self.about.title
    }

    /// What [`Builder::version`](crate::Builder::version) set.
    pub fn version(&self) -> &str {
        &self.about.version
    }

    /// What [`Builder::description`](crate::Builder::description) set.
    pub fn description(&self) -> &str {
        &self.about.description
    }

    /// Every method but `rpc.discover`, in order of name.
    pub fn methods(&self) -> &[MethodDescription] {
        &self.methods
    }

    /// The schema that a `$ref` such as `#/components/schemas/Order` stands for.
    pub fn resolve(&self, reference: &str) -> Option<&Value> {
        self.schemas.get(reference.strip_prefix(components::PREFIX)?)
    }

    /// The scope that `rpc.discover` demands. Whatever serves this catalogue should demand it too.
    pub fn scope(&self) -> Option<&str> {
        self.scope.as_deref()
    }

    /// Whether batch entries can refer to each other: see [`Builder::references`](crate::Builder::references).
    pub fn has_references(&self) -> bool {
        self.references
    }

    /// The OpenRPC 1.3.2 document, as `rpc.discover` answers it.
    pub fn openrpc(&self) -> &str {
        self.openrpc.get_or_init(|| openrpc::document(self).to_string())
    }
}
