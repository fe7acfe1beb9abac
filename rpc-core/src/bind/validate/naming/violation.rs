//! A broken rule, under its Rust path.

use std::fmt::Write;

use garde::error::Kind;
use serde_json::Value;

/// A listed problem takes hundreds of times the memory of the `0,` that can cause it.
const MOST_LISTED: usize = 10_000;

/// One step of a path, in Rust's names or in the caller's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Key(String),
    Index(usize),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Violation {
    pub(super) path: Vec<Step>,
    pub(crate) message: String,
}

impl Violation {
    pub(crate) fn all_of<T: garde::Validate<Context: Default>>(value: &T) -> Vec<Self> {
        value.validate().err().map(Self::from_report).unwrap_or_default()
    }

    /// The path as garde has it.
    pub(in crate::bind::validate) fn rust_path(&self) -> String {
        spell(&self.path)
    }

    #[cold]
    pub(in crate::bind::validate) fn from_report(report: garde::Report) -> Vec<Self> {
        let violation = |(path, error): &(garde::Path, garde::Error)| {
            // A path's text cannot tell a dot in a map's key from the dot between two fields.
            let steps = path.__iter().rev().filter_map(|(kind, text)| match kind {
                Kind::None => None,
                Kind::Key => Some(Step::Key(text.to_string())),
                Kind::Index => text.parse().ok().map(Step::Index),
            });
            Self { path: steps.collect(), message: error.message().to_owned() }
        };
        let mut violations: Vec<_> = report.iter().take(MOST_LISTED).map(violation).collect();
        if let unlisted @ 1.. = report.iter().count() - violations.len() {
            let message = format!("{unlisted} more broken rules are not listed");
            violations.push(Self { path: Vec::new(), message });
        }
        violations
    }
}

impl Step {
    pub(super) fn key(&self) -> Option<&str> {
        match self {
            Self::Key(key) => Some(key),
            Self::Index(_) => None,
        }
    }

    pub(super) fn of<'v>(&self, value: &'v Value) -> Option<&'v Value> {
        match self {
            Self::Key(key) => value.get(key),
            Self::Index(index) => value.get(index),
        }
    }

    pub(super) fn of_mut<'v>(&self, value: &'v mut Value) -> Option<&'v mut Value> {
        match self {
            Self::Key(key) => value.get_mut(key),
            Self::Index(index) => value.get_mut(index),
        }
    }
}

/// The field names and map keys of a path.
pub(super) fn names(path: &[Step]) -> Vec<String> {
    path.iter().filter_map(Step::key).map(str::to_owned).collect()
}

/// A name without its case and separators, which is all that `rename_all` changes.
pub(super) fn fold(name: &str) -> String {
    let name = name.strip_prefix("r#").unwrap_or(name);
    name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase).collect()
}

/// A path as `lines[1].quantity`.
pub(super) fn spell<'s>(path: impl IntoIterator<Item = &'s Step>) -> String {
    path.into_iter().fold(String::new(), |mut text, step| {
        // Writing to a `String` cannot fail.
        let _ = match step {
            Step::Key(key) if text.is_empty() => write!(text, "{key}"),
            Step::Key(key) => write!(text, ".{key}"),
            Step::Index(index) => write!(text, "[{index}]"),
        };
        text
    })
}

pub(super) fn is_container(value: &Value) -> bool {
    value.is_object() || value.is_array()
}
