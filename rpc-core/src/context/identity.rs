use std::sync::Arc;

/// Who is calling, and which scopes they hold.
///
/// A method with a `scope` runs only if its [`Context`](crate::Context) has an identity that
/// holds it. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    name: Arc<str>,
    scopes: Arc<Vec<String>>,
}

impl Identity {
    /// A caller who holds no scope. The name may be logged and stored, so it must be no secret.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into().into(), scopes: Arc::default() }
    }

    /// Adds scopes.
    #[must_use]
    pub fn with_scopes(mut self, scopes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Arc::make_mut(&mut self.scopes).extend(scopes.into_iter().map(Into::into));
        self
    }

    /// The caller's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The scopes that the caller holds.
    pub fn scopes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.scopes.iter().map(String::as_str)
    }

    /// Whether the caller holds exactly this scope.
    pub fn has_scope(&self, scope: &str) -> bool {
        self.scopes().any(|held| held == scope)
    }
}
