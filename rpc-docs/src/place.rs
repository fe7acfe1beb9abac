//! A value in a JSON document, with the way to it, so that every complaint can say where.

use std::fmt;

use serde_json::Value;

/// Why a text could not be read as an OpenRPC document. It names the cause and the place.
#[derive(Clone, Debug)]
pub struct ReadError(pub(crate) String);

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ReadError {}

#[derive(Clone)]
pub(crate) struct Place<'a> {
    root: &'a Value,
    pub(crate) value: &'a Value,
    /// A JSON pointer.
    pub(crate) pointer: String,
}

impl<'a> Place<'a> {
    pub(crate) fn root(root: &'a Value) -> Self {
        Self { root, value: root, pointer: String::new() }
    }

    pub(crate) fn error(&self, cause: impl fmt::Display) -> ReadError {
        let method = self.pointer.strip_prefix("/methods/").and_then(|rest| {
            let index: usize = rest.split('/').next()?.parse().ok()?;
            Some(format!(" (the method {:?})", self.root["methods"][index]["name"].as_str()?))
        });
        let pointer = self.pointer.escape_debug();
        ReadError(format!("{cause}, at #{pointer}{}", method.unwrap_or_default()))
    }

    fn child(&self, key: &str, value: &'a Value) -> Self {
        let key = key.replace('~', "~0").replace('/', "~1");
        Self { root: self.root, value, pointer: format!("{}/{key}", self.pointer) }
    }

    /// A member that is null counts as absent, as Go programs write it.
    pub(crate) fn get(&self, key: &str) -> Option<Self> {
        Some(self.child(key, self.value.get(key).filter(|value| !value.is_null())?))
    }

    pub(crate) fn require(&self, key: &str) -> Result<Self, ReadError> {
        self.get(key).ok_or_else(|| self.error(format_args!("`{key}` is missing")))
    }

    pub(crate) fn text(&self) -> Result<&'a str, ReadError> {
        self.value.as_str().ok_or_else(|| self.error("expected a string"))
    }

    pub(crate) fn text_of(&self, key: &str) -> Result<Option<String>, ReadError> {
        self.get(key).map(|member| member.text().map(str::to_owned)).transpose()
    }

    /// The first of these members that has any text.
    pub(crate) fn prose(&self, keys: &[&str]) -> String {
        let mut texts = keys.iter().filter_map(|&key| self.value[key].as_str()).map(str::trim);
        texts.find(|text| !text.is_empty()).unwrap_or_default().to_owned()
    }

    pub(crate) fn is_set(&self, key: &str) -> bool {
        self.value[key] == true
    }

    /// The items of a member, or none if it is absent.
    pub(crate) fn items_of(&self, key: &str) -> Result<Vec<Self>, ReadError> {
        let Some(list) = self.get(key) else { return Ok(Vec::new()) };
        let items = list.value.as_array().ok_or_else(|| list.error("expected an array"))?;
        Ok(items.iter().enumerate().map(|(at, item)| list.child(&at.to_string(), item)).collect())
    }

    pub(crate) fn texts_of(&self, key: &str) -> Result<Vec<String>, ReadError> {
        self.items_of(key)?.iter().map(|item| item.text().map(str::to_owned)).collect()
    }

    /// The members of a member, or none if it is absent. They are sorted, whichever features
    /// serde_json has.
    pub(crate) fn members_of(&self, key: &str) -> Result<Vec<(&'a str, Self)>, ReadError> {
        let Some(object) = self.get(key) else { return Ok(Vec::new()) };
        let members = object.value.as_object().ok_or_else(|| object.error("expected an object"))?;
        let mut members: Vec<_> =
            members.iter().map(|(key, value)| (key.as_str(), object.child(key, value))).collect();
        members.sort_by_key(|&(key, _)| key);
        Ok(members)
    }

    /// What its `$ref` points at, if it has one.
    pub(crate) fn target(&self) -> Result<Option<Self>, ReadError> {
        let Some(reference) = self.text_of("$ref")? else { return Ok(None) };
        let refusal = |cause| self.error(format_args!("the $ref {reference:?} {cause}"));
        let fragment = (reference.strip_prefix('#'))
            .ok_or_else(|| refusal("is to another file or host, which is never fetched"))?;
        let find = |pointer: String| {
            Some(Self { root: self.root, value: self.root.pointer(&pointer)?, pointer })
        };
        let target = percent_decoded(fragment).and_then(find).or_else(|| find(fragment.to_owned()));
        target.map(Some).ok_or_else(|| refusal("points at nothing"))
    }

    /// The object that this is, or that its `$ref`s lead to.
    pub(crate) fn object(&self) -> Result<Self, ReadError> {
        let (mut place, mut seen) = (self.clone(), Vec::new());
        while let Some(target) = place.target()? {
            if seen.contains(&target.pointer) {
                return Err(place.error("the $ref is circular"));
            }
            seen.push(std::mem::replace(&mut place, target).pointer);
        }
        if place.value.is_object() { Ok(place) } else { Err(place.error("expected an object")) }
    }
}

fn percent_decoded(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next()?);
    for piece in pieces {
        let (hex, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}
