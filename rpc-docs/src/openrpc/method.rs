//! A method of a document, with the `x-` members that `rpc-core` writes.

use crate::place::{Place, ReadError};
use crate::schema::{AllOf, Reader};

pub(crate) struct Method {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) is_deprecated: bool,
    pub(crate) structure: Structure,
    /// In their order on the wire.
    pub(crate) params: Vec<Param>,
    /// What it takes besides, or in place of, the params that can be listed.
    pub(crate) other_params: Option<Param>,
    /// `None` for a method that is only ever notified.
    pub(crate) result: Option<AllOf>,
    pub(crate) errors: Vec<DeclaredError>,
    pub(crate) scope: Option<String>,
    pub(crate) subscription: Option<Subscription>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Structure {
    ByName,
    ByPosition,
    Either,
    /// OpenRPC reads this as "either", but many such servers take only arrays.
    Unsaid,
}

impl Structure {
    pub(crate) fn takes_names(self) -> bool {
        self != Self::ByPosition
    }

    pub(crate) fn takes_positions(self) -> bool {
        self != Self::ByName
    }
}

pub(crate) struct Param {
    pub(crate) name: String,
    pub(crate) aliases: Vec<String>,
    pub(crate) description: String,
    pub(crate) is_deprecated: bool,
    pub(crate) is_required: bool,
    pub(crate) schema: AllOf,
    position: Option<u64>,
}

pub(crate) struct DeclaredError {
    pub(crate) code: i64,
    pub(crate) description: String,
    /// The Rust enum and its variant.
    pub(crate) names: Option<(String, String)>,
    /// `None` if it is known to have no data.
    pub(crate) data: Option<AllOf>,
}

pub(crate) struct Subscription {
    pub(crate) notify: String,
    pub(crate) unsubscribe: String,
    pub(crate) end: Option<String>,
    pub(crate) event: AllOf,
}

impl Method {
    pub(super) fn read<'a>(place: &Place<'a>, reader: &mut Reader<'a>) -> Result<Self, ReadError> {
        let params = place.items_of("params")?;
        let mut params =
            params.iter().map(|it| Param::read(it, reader)).collect::<Result<Vec<_>, _>>()?;
        let is_reordered = params.iter().any(|param| param.position.is_some());
        params.sort_by_key(|param| param.position);
        let result = place.get("result").map(|result| result.object()).transpose()?;
        Ok(Self {
            name: place.require("name")?.text()?.to_owned(),
            description: description(place),
            is_deprecated: place.is_set("deprecated"),
            // Such a method says "by-name" only for the tools that do not know `x-position`.
            structure: if is_reordered { Structure::Either } else { structure(place)? },
            params,
            other_params: place
                .get("x-other-params")
                .map(|it| Param::read(&it, reader))
                .transpose()?,
            result: result.map(|result| reader.add_member(&result, "schema")),
            errors: errors(place, reader)?,
            scope: place.text_of("x-scope")?,
            subscription: place
                .get("x-subscription")
                .map(|it| subscription(&it, reader))
                .transpose()?,
        })
    }
}

impl Param {
    fn read<'a>(place: &Place<'a>, reader: &mut Reader<'a>) -> Result<Self, ReadError> {
        let place = place.object()?;
        Ok(Self {
            name: place.require("name")?.text()?.to_owned(),
            aliases: place.texts_of("x-aliases")?,
            description: description(&place),
            is_deprecated: place.is_set("deprecated"),
            is_required: place.is_set("required"),
            schema: reader.add_member(&place, "schema"),
            position: place.value["x-position"].as_u64(),
        })
    }

    pub(crate) fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.aliases.iter().any(|alias| alias == name)
    }
}

/// The summary and the description, unless the one only repeats the start of the other.
fn description(place: &Place) -> String {
    let (summary, description) = (place.prose(&["summary"]), place.prose(&["description"]));
    let mut words = description.split_whitespace();
    if summary.split_whitespace().all(|word| words.next() == Some(word)) {
        return description;
    }
    format!("{summary}\n\n{description}").trim_end().to_owned()
}

fn structure(method: &Place) -> Result<Structure, ReadError> {
    let Some(place) = method.get("paramStructure") else { return Ok(Structure::Unsaid) };
    match place.text()? {
        "by-name" => Ok(Structure::ByName),
        "by-position" => Ok(Structure::ByPosition),
        "either" => Ok(Structure::Either),
        _ => Err(place.error(r#"expected "by-name", "by-position" or "either""#)),
    }
}

/// One for each code. `x-errors` says more about the same errors, so it goes first.
fn errors<'a>(
    method: &Place<'a>,
    reader: &mut Reader<'a>,
) -> Result<Vec<DeclaredError>, ReadError> {
    let mut errors = Vec::<DeclaredError>::new();
    for (key, is_detailed) in [("x-errors", true), ("errors", false)] {
        for place in method.items_of(key)? {
            let place = place.object()?;
            let code = place.require("code")?;
            let code = code.value.as_i64().ok_or_else(|| code.error("expected an integer"))?;
            let description = place.prose(&["description", "message"]);
            match errors.iter_mut().find(|error| error.code == code) {
                Some(known) if known.description.is_empty() => known.description = description,
                Some(_) => {}
                None => {
                    let names = place.text_of("type")?.zip(place.text_of("name")?);
                    let data = Some(reader.add_member(&place, "schema"));
                    let data = data.filter(|schema| !is_detailed || !schema.is_empty());
                    errors.push(DeclaredError { code, description, names, data });
                }
            }
        }
    }
    Ok(errors)
}

fn subscription<'a>(place: &Place<'a>, reader: &mut Reader<'a>) -> Result<Subscription, ReadError> {
    Ok(Subscription {
        notify: place.require("notify")?.text()?.to_owned(),
        unsubscribe: place.require("unsubscribe")?.text()?.to_owned(),
        end: place.text_of("end")?,
        event: reader.add_member(place, "schema"),
    })
}
