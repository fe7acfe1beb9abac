//! What a converter was told.

use std::collections::HashSet;

use serde_json::Value;

use crate::DateFormat;
use crate::rules::Rules;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) max_depth: usize,
    pub(crate) dates: DateFormat,
    pub(crate) rules: Rules,
    /// The texts that were JSON numbers until `parse_json` quoted them.
    pub(crate) long_numbers: HashSet<String>,
    #[cfg(feature = "schemars")]
    pub(crate) schemas: crate::schemas::Schemas,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_depth: 128,
            dates: DateFormat::default(),
            rules: Rules::default(),
            long_numbers: HashSet::new(),
            #[cfg(feature = "schemars")]
            schemas: Default::default(),
        }
    }
}

impl Settings {
    /// `value` as serde_json rounds it, if it was sent as a number.
    pub(crate) fn long_number(&self, value: &Value) -> Option<f64> {
        let text = value.as_str().filter(|text| self.long_numbers.contains(*text))?;
        text.parse().ok().filter(|float: &f64| float.is_finite())
    }
}
