/// How a method is offered as a Model Context Protocol tool: what `tool(..)` says in an attribute.
///
/// The hints tell a host how careful to be. Nothing enforces them, and one that is not set is left
/// to the protocol's default, which is the most cautious.
///
/// ```
/// use rpc_method::{MethodOptions, ToolOptions};
///
/// let options = MethodOptions::new().tool(ToolOptions::new().title("Price an order").read_only(true));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ToolOptions {
    pub(crate) name: Option<String>,
    pub(crate) title: Option<String>,
    pub(crate) read_only: Option<bool>,
    pub(crate) destructive: Option<bool>,
    pub(crate) idempotent: Option<bool>,
    pub(crate) open_world: Option<bool>,
}

impl ToolOptions {
    /// A tool with no title and no hints.
    pub fn new() -> Self {
        Self::default()
    }

    /// The tool's name, in place of the one that is made from the method's.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The name that a host shows to people.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Whether it changes nothing.
    pub fn read_only(self, read_only: bool) -> Self {
        Self { read_only: Some(read_only), ..self }
    }

    /// Whether it may delete or overwrite, and not only add.
    pub fn destructive(self, destructive: bool) -> Self {
        Self { destructive: Some(destructive), ..self }
    }

    /// Whether a second call with the same params changes nothing more.
    pub fn idempotent(self, idempotent: bool) -> Self {
        Self { idempotent: Some(idempotent), ..self }
    }

    /// Whether it reaches things outside the service, as a web search does.
    pub fn open_world(self, open_world: bool) -> Self {
        Self { open_world: Some(open_world), ..self }
    }
}
