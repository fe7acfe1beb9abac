//! The findings, as lines and as JSON.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fmt;

use serde::Serialize;

/// What a change means for a caller that was written against the old document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// It goes on working.
    Safe,
    /// It may be affected, or the documents do not tell.
    Warning,
    /// It can fail.
    Breaking,
}

/// One difference between two documents. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Change {
    pub(super) severity: Severity,
    pub(super) method: Option<String>,
    pub(super) path: String,
    pub(super) message: String,
    pub(super) affects: Option<&'static str>,
}

impl Change {
    /// Whether it breaks callers.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The method's name, or `None` for a change to the whole API.
    pub fn method(&self) -> Option<&str> {
        self.method.as_deref()
    }

    /// Where in the method, such as `params.order.lines[].quantity`. Empty for the method itself.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What changed. The wording may improve.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whom it breaks or may break. `None` if it is safe.
    pub fn affects(&self) -> Option<&str> {
        self.affects
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (severity, verb) = match self.severity {
            Severity::Safe => ("safe", ""),
            Severity::Warning => ("warning", "may break"),
            Severity::Breaking => ("breaking", "breaks"),
        };
        let parts = [severity, self.method().unwrap_or_default(), &self.path, &self.message];
        let line = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ");
        // Names are users' text, which must not start a line or steer a terminal.
        for character in line.chars() {
            if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
                write!(f, "{}", character.escape_default())?;
            } else {
                write!(f, "{character}")?;
            }
        }
        self.affects.map_or(Ok(()), |whom| write!(f, "; {verb} {whom}"))
    }
}

/// What [`diff`](crate::diff()) found, the worst first. It displays as a line for each change.
#[derive(Clone, Debug, Serialize)]
#[must_use]
pub struct Changes {
    breaking: bool,
    changes: Vec<Change>,
}

impl Changes {
    pub(super) fn new(mut changes: Vec<Change>) -> Self {
        let mut seen = HashSet::new();
        changes.retain(|change| seen.insert(change.clone()));
        changes.sort_by_key(|change| Reverse(change.severity));
        let breaking = changes.iter().any(|change| change.severity == Severity::Breaking);
        Self { breaking, changes }
    }

    /// Whether any change breaks callers. A warning does not count.
    pub fn is_breaking(&self) -> bool {
        self.breaking
    }

    /// Whether callers can tell no difference.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Each change.
    pub fn iter(&self) -> impl Iterator<Item = &Change> {
        self.changes.iter()
    }
}

impl fmt::Display for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|change| writeln!(f, "{change}"))
    }
}
