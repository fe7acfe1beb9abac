//! Building a converter, and the conversions that use it.

use std::borrow::{Borrow, Cow};
use std::sync::{Arc, LazyLock};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::input::{json, query};
use crate::place::Origin;
use crate::rules::{Family, FieldRules};
use crate::settings::Settings;
use crate::{BoxError, DateFormat, Error, ErrorKind, Rule, decode, encode};

/// Converts data by the standard coercions and by rules of your own.
///
/// Build one at start-up and share it; a clone is cheap. On the way in, a value meets the
/// [decorators](Self::decorator), the rules of its [field](Self::for_field), those of its
/// [type](Self::for_type), the [chain](Self::chain), and then coercion. On the way out it meets
/// its type's rules, the chain, its field's rules, and then the decorators.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Converter {
    settings: Arc<Settings>,
}

/// # Building
impl Converter {
    /// A converter with no rules, which works as the crate's free functions do.
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub(crate) fn standard() -> &'static Self {
        static STANDARD: LazyLock<Converter> = LazyLock::new(Converter::new);
        &STANDARD
    }

    /// How many lists and objects may be nested, in either direction. The default is 128.
    ///
    /// Conversion recurses, so a much higher limit needs a stack to match.
    pub fn max_depth(self, levels: usize) -> Self {
        self.change(|settings| settings.max_depth = levels)
    }

    /// How the dates of chrono and jiff are written. The default is text.
    pub fn dates(self, format: DateFormat) -> Self {
        self.change(|settings| settings.dates = format)
    }

    /// Applies `rule` to every `T`, also in an `Option`, `Box`, `Rc`, `Arc` or newtype.
    ///
    /// The rule is found in constant time, however many types have one. All the rules given for
    /// one type run.
    pub fn for_type<T: 'static>(self, rule: Rule) -> Self {
        self.append_to_type(Family::of::<T>(), rule)
    }

    /// Applies `rule` to one field of `T`, named as serde names it. Other values of the field's
    /// type are left alone.
    pub fn for_field<T: 'static>(self, field: impl Into<String>, rule: Rule) -> Self {
        self.append_to_field(Family::of::<T>(), field.into(), |it| &mut it.whole, rule)
    }

    /// Applies `rule` to each element of the list, or each value of the map, in one field of `T`.
    pub fn for_elements<T: 'static>(self, field: impl Into<String>, rule: Rule) -> Self {
        self.append_to_field(Family::of::<T>(), field.into(), |it| &mut it.elements, rule)
    }

    /// Adds `rule` to the end of the chain. Every value is offered to the chain's rules in turn,
    /// until one takes it or fails. A value that all of them decline goes on unchanged.
    pub fn chain(self, rule: Rule) -> Self {
        self.change(|settings| settings.rules.chain.push(rule))
    }

    /// Applies `rule` to every value at every level, whatever other rules do.
    pub fn decorator(self, rule: Rule) -> Self {
        self.change(|settings| settings.rules.decorators.get_or_insert_default().append(rule))
    }

    /// Uses the schema of `T` to reach into the untagged, flattened and internally tagged types
    /// in it, wherever a `T` is read. The schema is generated once, when it is first needed.
    #[cfg(feature = "schemars")]
    pub fn schema<T: schemars::JsonSchema + 'static>(self) -> Self {
        self.change(|settings| settings.schemas.add::<T>())
    }

    /// This converter, for the data that `parse_json` made of `text`. A number that was carried
    /// as text then rounds into a float, as any JSON number does. For `rpc-core`.
    #[doc(hidden)]
    pub fn for_json(&self, text: &str) -> Cow<'_, Self> {
        match json::long_numbers(text) {
            none if none.is_empty() => Cow::Borrowed(self),
            numbers => Cow::Owned(self.clone().change(|it| it.long_numbers = numbers)),
        }
    }

    fn append_to_type(self, family: &Family, rule: Rule) -> Self {
        self.change(|settings| settings.rules.of_type(family).whole.append(rule))
    }

    fn append_to_field(
        self,
        family: &Family,
        field: String,
        part: fn(&mut FieldRules) -> &mut Rule,
        rule: Rule,
    ) -> Self {
        self.change(|it| {
            part(it.rules.of_type(family).fields.entry(field).or_default()).append(rule)
        })
    }

    fn change(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(Arc::make_mut(&mut self.settings));
        self
    }
}

/// # Converting
#[allow(clippy::wrong_self_convention, reason = "named after the free functions")]
impl Converter {
    /// As [`from_data`](crate::from_data), with this converter's rules.
    ///
    /// A `&str` in `T` can borrow only text that no rule or coercion had to copy. A `Cow<str>`
    /// takes either.
    ///
    /// # Errors
    ///
    /// If a value cannot be read without loss, is nested too deep, or fails a rule.
    #[inline]
    pub fn from_data<'a, T: Deserialize<'a>>(&self, data: &'a Value) -> Result<T, Error> {
        decode::root(data, &self.settings, Origin::default())
    }

    /// As [`from_data`](Self::from_data), for generic code that has the schema of `T` as a
    /// function and not as a bound. What `schema` generates is kept for later calls.
    ///
    /// # Errors
    ///
    /// As [`from_data`](Self::from_data).
    #[cfg(feature = "schemars")]
    pub fn from_data_with_schema<'a, T: Deserialize<'a>>(
        &self,
        data: &'a Value,
        schema: fn(&mut schemars::SchemaGenerator) -> schemars::Schema,
    ) -> Result<T, Error> {
        decode::root(data, &self.settings, Origin { is_form: false, schema: Some(schema) })
    }

    /// As [`from_query`](crate::from_query), with this converter's rules.
    ///
    /// # Errors
    ///
    /// If the query is malformed, or as [`from_data`](Self::from_data).
    pub fn from_query<T: DeserializeOwned>(&self, query: &str) -> Result<T, Error> {
        let origin = Origin {
            is_form: true,
            #[cfg(feature = "schemars")]
            schema: None,
        };
        decode::root(&query::parse(query, self.settings.max_depth)?, &self.settings, origin)
    }

    /// As [`from_rows`](crate::from_rows), with this converter's rules.
    pub fn from_rows<T, I>(&self, rows: I) -> impl Iterator<Item = Result<T, Error>> + use<T, I>
    where
        T: DeserializeOwned,
        I: IntoIterator<Item: Borrow<Value>>,
    {
        let converter = self.clone();
        rows.into_iter().enumerate().map(move |(index, row)| {
            converter.from_data(row.borrow()).map_err(|error| error.in_row(index))
        })
    }

    /// As [`try_from_rows`](crate::try_from_rows), with this converter's rules.
    pub fn try_from_rows<T, I, E>(
        &self,
        rows: I,
    ) -> impl Iterator<Item = Result<T, Error>> + use<T, I, E>
    where
        T: DeserializeOwned,
        I: IntoIterator<Item = Result<Value, E>>,
        E: Into<BoxError>,
    {
        let converter = self.clone();
        rows.into_iter().enumerate().map(move |(index, row)| {
            row.map_err(|cause| Error::caused_by(ErrorKind::Input, cause.into()))
                .and_then(|row| converter.from_data(&row))
                .map_err(|error| error.in_row(index))
        })
    }

    /// As [`to_data`](crate::to_data), with this converter's rules.
    ///
    /// # Errors
    ///
    /// If a value has no JSON form, is nested too deep, or fails a rule.
    pub fn to_data<T: Serialize + ?Sized>(&self, value: &T) -> Result<Value, Error> {
        encode::root(value, &self.settings)
    }
}
