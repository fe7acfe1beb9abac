//! The arguments that a schema asks hosts to repeat in HTTP headers, for a gateway to route by.

use serde_json::Value;

use super::values_of;

const KEYWORD: &str = "x-mcp-header";

#[derive(Debug)]
#[cfg_attr(not(feature = "http"), expect(dead_code, reason = "only HTTP has headers"))]
pub(crate) struct Mirrored {
    pub(crate) header: String,
    /// The names that lead to the value.
    pub(crate) path: Vec<String>,
}

/// Fails where a host would have to drop the tool.
pub(crate) fn mirrored(input: &Value) -> Result<Vec<Mirrored>, String> {
    let mut found = Vec::new();
    collect(input, &[], &mut found)?;
    match found.len() == values_of(KEYWORD, input).len() {
        true => Ok(found),
        false => Err(format!("`{KEYWORD}` may be only on a field that other fields lead to")),
    }
}

fn collect(schema: &Value, path: &[String], found: &mut Vec<Mirrored>) -> Result<(), String> {
    for (name, property) in schema["properties"].as_object().into_iter().flatten() {
        let path = [path, std::slice::from_ref(name)].concat();
        collect(property, &path, found)?;
        let Some(suffix) = property.get(KEYWORD) else { continue };
        let header = format!("Mcp-Param-{}", suffix.as_str().unwrap_or_default());
        let flaw = if !suffix.as_str().is_some_and(is_token) {
            "is no header name"
        } else if !["string", "integer", "boolean"].iter().any(|it| property["type"] == *it) {
            "needs a string, an integer or a boolean, and no `Option`"
        } else if found.iter().any(|it| it.header.eq_ignore_ascii_case(&header)) {
            "is given twice"
        } else {
            found.push(Mirrored { header, path });
            continue;
        };
        return Err(format!("the `{KEYWORD}` {suffix} of `{}` {flaw}", path.join(".")));
    }
    Ok(())
}

fn is_token(text: &str) -> bool {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(it);
    !text.is_empty() && text.chars().all(is_allowed)
}
