//! Says what is wrong with a param, and where.

use serde_json::{Value, json};

use super::{Error, excerpt};

/// How many problems an error's message spells out. Its data has them all.
const SPELLED_OUT: usize = 10;

/// One fault in the params.
#[derive(Debug)]
pub struct Problem(Box<(String, String)>);

impl Problem {
    pub(crate) fn new(path: String, message: String) -> Self {
        Self(Box::new((path, message)))
    }

    #[cold]
    pub(crate) fn missing(name: &str) -> Self {
        Self::new(name.to_owned(), "missing".to_owned())
    }

    #[cold]
    pub(crate) fn repeated(name: &str) -> Self {
        Self::new(name.to_owned(), "given twice".to_owned())
    }

    /// Rewords serde's error, whose line and column count from the param and would mislead.
    #[cold]
    pub(crate) fn from_serde(error: serde_path_to_error::Error<serde_json::Error>) -> Self {
        let at_root = error.path().iter().len() == 0;
        let path = if at_root { String::new() } else { error.path().to_string() };
        let error = error.into_inner();
        let position = format!(" at line {} column {}", error.line(), error.column());
        let text = error.to_string();
        Self::in_serdes_words(path, text.strip_suffix(&position).unwrap_or(&text))
    }

    /// Moves the field that serde names in a message to the end of the path.
    #[cold]
    pub(crate) fn in_serdes_words(path: String, message: &str) -> Self {
        let field = |prefix| message.strip_prefix(prefix)?.strip_suffix('`');
        if let Some(name) = field("missing field `") {
            Self::missing(name).inside(&path)
        } else if let Some(name) = field("duplicate field `") {
            Self::repeated(name).inside(&path)
        } else if message == "trailing characters" {
            Self::new(path, "more items than expected".to_owned())
        // The JSON is known to be sound, so serde_json's syntax errors are about types.
        } else if message == "invalid number" || message.starts_with("expected `,` or") {
            Self::no_wide_integer(path)
        } else if message == "expected value" {
            Self::new(path, "expected an enum's variant, as a string or an object".to_owned())
        } else {
            Self::new(path, message.to_owned())
        }
    }

    /// serde_json reads the digits of an `i128` or a `u128` by itself, and has no words for this.
    #[cold]
    pub(crate) fn no_wide_integer(path: String) -> Self {
        Self::new(path, "expected an integer, without a fraction or an exponent".to_owned())
    }

    /// Whether `json` may have been refused only because text with escapes cannot be borrowed.
    pub(crate) fn may_be_from_escapes(&self, json: &str) -> bool {
        let (_, message) = &*self.0;
        json.contains('\\') && (message.contains("a borrowed") || message.contains("untagged"))
    }

    /// Puts `outer` before the path.
    fn inside(mut self, outer: &str) -> Self {
        let (path, _) = &mut *self.0;
        let dot =
            if outer.is_empty() || path.is_empty() || path.starts_with('[') { "" } else { "." };
        *path = [outer, dot, path].concat();
        self
    }

    /// Completes the path with the name of its param, which is empty for `params` as a whole.
    #[cold]
    pub(crate) fn under(self, param: &str) -> Self {
        let (path, _) = &*self.0;
        let nameless = param.is_empty() && (path.is_empty() || path.starts_with('['));
        self.inside(if nameless { "params" } else { param })
    }

    /// The -32602 that reports all of `problems`.
    #[cold]
    pub(crate) fn report(problems: &[Self]) -> Error {
        let excerpts = problems.iter().map(|Self(parts)| (excerpt(&parts.0), excerpt(&parts.1)));
        let mut spelled: Vec<_> = (excerpts.clone().take(SPELLED_OUT))
            .map(|(path, message)| format!("{path}: {message}"))
            .collect();
        if problems.len() > SPELLED_OUT {
            spelled.push(format!("and {} more", problems.len() - SPELLED_OUT));
        }
        let listed: Value =
            excerpts.map(|(path, message)| json!({ "path": path, "message": message })).collect();
        Error::new(Error::INVALID_PARAMS, format!("Invalid params: {}", spelled.join("; ")))
            .with_data(Value::from_iter([("problems", listed)]))
    }
}

impl From<Problem> for Error {
    #[cold]
    fn from(problem: Problem) -> Self {
        Problem::report(&[problem])
    }
}
