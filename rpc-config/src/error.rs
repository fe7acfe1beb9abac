//! A mistake, and where it is.

use std::fmt::{self, Display};
use std::sync::Arc;

use rpc_core::BuildError;

/// Why settings could not be read or applied. It names the file, the line and the key, and never
/// repeats a token or a secret.
pub struct SettingsError(String);

impl SettingsError {
    /// Those of its mistakes that are the file's already say where they are.
    pub(crate) fn unbuilt(error: BuildError) -> Self {
        Self(error.to_string())
    }
}

impl Display for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same as `Display`, since this is what `?` in `main` and `unwrap` print.
impl fmt::Debug for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for SettingsError {}

pub(crate) type Result<T, E = SettingsError> = std::result::Result<T, E>;

/// As much as is known of where something is written: `settings.yaml:7: limits.timeout`.
#[derive(Clone, Default)]
pub(crate) struct Place {
    /// `None` for settings that were given as text.
    file: Option<Arc<str>>,
    line: Option<usize>,
    /// The keys that lead here, so the top level is empty.
    key: String,
}

impl Place {
    pub(crate) fn file(name: impl Display) -> Self {
        Self { file: Some(name.to_string().into()), ..Self::default() }
    }

    pub(crate) fn on_line(&self, line: usize) -> Self {
        Self { line: Some(line), ..self.clone() }
    }

    pub(crate) fn under_key(&self, key: &str, line: usize) -> Self {
        let key = if self.key.is_empty() { key.to_owned() } else { format!("{}.{key}", self.key) };
        Self { key, ..self.on_line(line) }
    }

    pub(crate) fn at_index(&self, index: usize, line: usize) -> Self {
        Self { key: format!("{}[{index}]", self.key), ..self.on_line(line) }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    pub(crate) fn error(&self, mistake: impl Display) -> SettingsError {
        SettingsError(format!("{self}: {mistake}"))
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}"),
            (Some(file), None) => f.write_str(file),
            (None, Some(line)) => write!(f, "line {line}"),
            (None, None) => f.write_str("settings"),
        }?;
        if self.key.is_empty() { Ok(()) } else { write!(f, ": {}", self.key) }
    }
}
