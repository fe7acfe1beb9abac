//! Changes to a schema and all of its subschemas.

use schemars::Schema;
use schemars::transform::{
    RecursiveTransform, RemoveRefSiblings, ReplaceBoolSchemas, ReplacePrefixItems,
    ReplaceUnevaluatedProperties, Transform,
};
use serde_json::Value;

/// The formats that validators know. Some, the one in OpenRPC's own clients among them, refuse a
/// whole schema over another, such as `int64`.
const STANDARD_FORMATS: &str = "date date-time email hostname ipv4 ipv6 json-pointer regex \
                                relative-json-pointer time uri uri-reference uri-template uuid";

/// Points each `$ref` at what `to` gives for its unescaped target.
pub(super) fn redirect(schema: &mut Value, to: impl Fn(&str) -> Option<String>) {
    edit_references(schema, |reference| {
        if let Some(redirected) = to(&decode(reference)) {
            *reference = redirected;
        }
    });
}

/// Visits subschemas only: a `$ref` inside a default or an example is data.
pub(super) fn edit_references(schema: &mut Value, mut edit: impl FnMut(&mut String)) {
    let Ok(schema) = <&mut Schema>::try_from(schema) else { return };
    RecursiveTransform(|schema: &mut Schema| {
        if let Some(Value::String(reference)) = schema.get_mut("$ref") {
            edit(reference);
        }
    })
    .transform(schema);
}

/// Undoes the escapes of a JSON pointer in a URI fragment.
pub(super) fn decode(fragment: &str) -> String {
    let mut pieces = fragment.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (hex, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        bytes.extend(u8::from_str_radix(hex, 16).into_iter().chain(rest.bytes()));
    }
    String::from_utf8_lossy(&bytes).replace("~1", "/").replace("~0", "~")
}

/// Leaves only what validators and code generators for draft 07 understand.
pub(super) fn to_draft_07(schema: &mut Value) {
    let Ok(schema) = <&mut Schema>::try_from(schema) else { return };
    ReplaceUnevaluatedProperties::default().transform(schema);
    RemoveRefSiblings::default().transform(schema);
    ReplacePrefixItems::default().transform(schema);
    let mut booleans = ReplaceBoolSchemas::default();
    booleans.skip_additional_properties = true;
    booleans.transform(schema);
    RecursiveTransform(set_aside_unknown_format).transform(schema);
}

fn set_aside_unknown_format(schema: &mut Schema) {
    let is_standard = |format: &Value| STANDARD_FORMATS.split(' ').any(|known| format == known);
    if !schema.get("format").is_none_or(is_standard)
        && let Some(format) = schema.remove("format")
    {
        schema.insert("x-format".to_owned(), format);
    }
}
