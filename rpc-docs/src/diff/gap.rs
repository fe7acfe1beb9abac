//! A way in which the values of our schema fall outside theirs, and what that means for callers.

use serde_json::Value;

use super::Severity;
use crate::schema::{Point, Rule};

/// Which schema is ours, and who sends its values.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub(super) is_param: bool,
    pub(super) is_ours_old: bool,
}

impl View {
    /// Old params must fit the new schema, and new results the old one. A gap the other way round
    /// is a change that breaks nobody.
    pub(super) fn is_binding(self) -> bool {
        self.is_param == self.is_ours_old
    }

    fn old_and_new<T>(self, ours: T, theirs: T) -> (T, T) {
        if self.is_ours_old { (ours, theirs) } else { (theirs, ours) }
    }
}

#[derive(Clone)]
pub(super) enum Gap {
    /// Kinds, a value or a variant that only we have, in words.
    Values(String),
    /// A value of ours that their schema may or may not allow.
    Doubtful(Value),
    Bound {
        keyword: &'static str,
        ours: Point,
        theirs: Point,
    },
    /// They have a rule that we lack, or have in another form.
    Rule {
        ours: Option<Rule>,
        theirs: Rule,
    },
    /// They require a field that we may leave out, or do not know.
    Missing {
        is_declared: bool,
    },
    /// We have a field that they do not know.
    Extra {
        is_required: bool,
        is_refused: bool,
    },
    /// They refuse the fields that neither declares, and we do not.
    Closed,
    /// The two leave different fields to `patternProperties`.
    Patterns,
    Default {
        ours: Option<Value>,
        theirs: Option<Value>,
    },
}

impl Gap {
    /// How bad it is if the view is binding.
    pub(super) fn severity(&self, view: View) -> Severity {
        match self {
            Self::Values(_) | Self::Bound { .. } | Self::Missing { .. } => Severity::Breaking,
            Self::Rule { ours: None, theirs } if theirs.schemas.is_empty() => Severity::Breaking,
            Self::Extra { is_refused: true, .. } if view.is_param => Severity::Breaking,
            Self::Extra { is_refused: false, .. } | Self::Closed if !view.is_param => {
                Severity::Safe
            }
            _ => Severity::Warning,
        }
    }

    /// Whether the binding view tells of the same change, so that the other need not.
    pub(super) fn is_seen_from_both_sides(&self) -> bool {
        match self {
            Self::Values(_) | Self::Bound { .. } | Self::Closed => false,
            Self::Rule { ours, .. } => ours.is_some(),
            Self::Missing { is_declared } => !is_declared,
            Self::Extra { is_required, .. } => *is_required,
            Self::Doubtful(_) | Self::Patterns | Self::Default { .. } => true,
        }
    }

    pub(super) fn message(&self, view: View) -> String {
        const UNDECIDED: &str = "cannot decide whether";
        let either = |ours_old: &str, ours_new: &str| {
            if view.is_ours_old { ours_old } else { ours_new }.to_owned()
        };
        match self {
            Self::Values(what) if view.is_param => either("no longer takes ", "now takes ") + what,
            Self::Values(what) => either("can no longer be ", "can now be ") + what,
            Self::Doubtful(value) => {
                format!("{UNDECIDED} {value} fits the {} schema", either("new", "old"))
            }
            Self::Bound { keyword, ours, theirs } => {
                let (old, new) = view.old_and_new(ours, theirs);
                format!("{keyword} went from {old} to {new}")
            }
            Self::Rule { ours: None, theirs } if theirs.schemas.is_empty() => {
                format!("{} {} {}", either("gained", "lost"), theirs.keyword, theirs.value)
            }
            Self::Rule { ours: Some(ours), theirs } if theirs.schemas.is_empty() => {
                let (keyword, (old, new)) =
                    (ours.keyword, view.old_and_new(&ours.value, &theirs.value));
                format!("{keyword} went from {old} to {new}, and diff {UNDECIDED} that is safe")
            }
            Self::Rule { theirs, .. } if !view.is_binding() => {
                format!("`{}` changed", theirs.keyword)
            }
            Self::Rule { theirs, .. } => {
                format!("`{}` changed, and diff {UNDECIDED} that is safe", theirs.keyword)
            }
            Self::Missing { is_declared: true } => {
                either("is now required", "is no longer required")
            }
            Self::Missing { .. } => either("was added, and is required", "was removed"),
            Self::Extra { is_refused: true, .. } if view.is_binding() && !view.is_param => {
                "was added, where the old schema allowed no other fields".to_owned()
            }
            Self::Extra { .. } => either("was removed", "was added"),
            Self::Closed => either("no longer allows other fields", "now allows other fields"),
            Self::Patterns => {
                format!("{UNDECIDED} `patternProperties` still matches the same fields")
            }
            Self::Default { ours, theirs } => {
                let show =
                    |value: &Option<Value>| value.as_ref().map_or("none".into(), Value::to_string);
                let (old, new) = view.old_and_new(show(ours), show(theirs));
                format!("the default went from {old} to {new}")
            }
        }
    }

    pub(super) fn affects(&self, view: View) -> &'static str {
        match (self, view.is_param) {
            (Self::Missing { .. } | Self::Default { .. }, true) => "callers that leave it out",
            (Self::Extra { .. }, true) => "callers that send it",
            (_, true) => "callers that send such a value",
            (Self::Missing { .. }, false) => "callers that read it",
            (Self::Extra { .. }, false) => "callers that refuse unknown fields",
            (_, false) => "callers that expect only the old values",
        }
    }
}
