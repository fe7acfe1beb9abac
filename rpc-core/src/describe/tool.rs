use crate::ToolOptions;

/// What a method says of itself as a tool. Each part is `None` unless [`ToolOptions`] set it.
#[derive(Debug)]
pub struct ToolDescription(pub(super) ToolOptions);

impl ToolDescription {
    /// The tool's own name.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The name to show to people.
    pub fn title(&self) -> Option<&str> {
        self.0.title.as_deref()
    }

    /// Whether it changes nothing.
    pub fn read_only(&self) -> Option<bool> {
        self.0.read_only
    }

    /// Whether it may delete or overwrite.
    pub fn destructive(&self) -> Option<bool> {
        self.0.destructive
    }

    /// Whether a second call with the same params changes nothing more.
    pub fn idempotent(&self) -> Option<bool> {
        self.0.idempotent
    }

    /// Whether it reaches things outside the service.
    pub fn open_world(&self) -> Option<bool> {
        self.0.open_world
    }
}
