//! Several schemas that one value must all fit, read as one.

use serde_json::Value;

/// The outermost comes first, so a field's `default` is found before its type's.
#[derive(Clone, Copy)]
pub(super) struct Facets<'s, 'a>(pub(super) &'s [&'a Value]);

impl<'a> Facets<'_, 'a> {
    pub(super) fn all(self, keyword: &str) -> impl Iterator<Item = &'a Value> {
        self.0.iter().filter_map(move |schema| schema.get(keyword))
    }

    pub(super) fn first(self, keyword: &str) -> Option<&'a Value> {
        self.all(keyword).next()
    }

    /// The range between a pair of keywords such as `minItems` and `maxItems`.
    pub(super) fn counts(self, min: &str, max: &str) -> (usize, usize) {
        let counts = |keyword| self.all(keyword).filter_map(|it| it.as_u64()?.try_into().ok());
        (counts(min).max().unwrap_or(0), counts(max).min().unwrap_or(usize::MAX))
    }

    pub(super) fn allows(self, kind: &str) -> bool {
        let is = |listed: &Value| listed == kind || (listed == "number" && kind == "integer");
        self.all("type").all(|it| it.as_array().map_or_else(|| is(it), |it| it.iter().any(is)))
    }

    /// The members of an object such as `properties`, from every schema.
    pub(super) fn members(self, keyword: &str) -> impl Iterator<Item = (&'a String, &'a Value)> {
        self.all(keyword).filter_map(Value::as_object).flatten()
    }

    /// The items of an array such as `required`, from every schema.
    pub(super) fn items(self, keyword: &str) -> impl Iterator<Item = &'a Value> {
        self.all(keyword).filter_map(Value::as_array).flatten()
    }
}
