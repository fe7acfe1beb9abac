//! A string with a schema's format, pattern and length.

use regex_syntax::hir::{Class, Hir, HirKind, Look};
use serde_json::Value;

use super::Facets;

/// No example is worth more characters than this.
const MAX_LEN: usize = 10_000;

/// The formats of JSON Schema and of `schemars`. A `#` stands for a digit from 1 to 9.
const FORMATS: &[(&str, &str)] = &[
    ("date", "2024-01-1#"),
    ("date-time", "2024-01-1#T12:00:00Z"),
    ("duration", "PT#S"),
    ("email", "user#@example.com"),
    ("hostname", "host#.example.com"),
    ("ip", "192.0.2.#"),
    ("ipv4", "192.0.2.#"),
    ("ipv6", "2001:db8::#"),
    ("json-pointer", "/#"),
    ("partial-date-time", "2024-01-1#T12:00:00"),
    ("partial-time", "1#:00:00"),
    ("phone", "+1202555010#"),
    ("time", "1#:00:00Z"),
    ("uri", "https://example.com/#"),
    ("uri-reference", "/#"),
    ("uuid", "3fa85f64-5717-4562-b3fc-2c963f66afa#"),
    ("zoned-date-time", "2024-01-1#T12:00:00+00:00[UTC]"),
];

pub(super) fn example(facets: Facets, default: Option<&Value>, nth: usize) -> Option<String> {
    let (min, max) = facets.counts("minLength", "maxLength");
    let fits = |text: &String| (min..=max).contains(&text.chars().count());
    let default = default.and_then(Value::as_str).filter(|text| !text.is_empty());
    if let Some(default) = default.map(str::to_owned).filter(fits) {
        return Some(default);
    }
    if min > MAX_LEN {
        return None;
    }
    let format = facets.first("format").or(facets.first("x-format"));
    if let Some((_, text)) = FORMATS.iter().find(|(name, _)| format.is_some_and(|it| it == name)) {
        let text = text.replace('#', &(nth % 9 + 1).to_string());
        return Some(text.replacen('1', &"1".repeat(min.saturating_sub(text.len()) + 1), 1));
    }
    // `regex-syntax` has no look-around, and for such a pattern plain text is the best guess.
    let pattern = facets.first("pattern").and_then(Value::as_str);
    if let Some(pattern) = pattern.and_then(|pattern| regex_syntax::parse(pattern).ok()) {
        return matching(&pattern, min.max(1).min(max), nth).filter(fits);
    }
    let number = if nth == 0 { String::new() } else { nth.to_string() };
    let letters = "text".len().clamp(min.min(max), max).saturating_sub(number.len());
    Some("text".chars().chain(std::iter::repeat('x')).take(letters).chain(number.chars()).collect())
}

/// A match of `pattern` that has `len` characters, or as few more as can be found.
fn matching(pattern: &Hir, len: usize, nth: usize) -> Option<String> {
    let attempt = |spare| {
        let mut writer = Match { text: String::new(), spare, nth };
        writer.write(pattern).map(|()| writer.text)
    };
    let shortest = attempt(0)?;
    let text = attempt(len.saturating_sub(shortest.chars().count()))?;
    let padding = "x".repeat(len.saturating_sub(text.chars().count()));
    let is_anchored = pattern.properties().look_set_suffix_any().contains(Look::End);
    match (is_anchored, pattern.properties().look_set_prefix_any().contains(Look::Start)) {
        (false, _) => Some(text + &padding),
        (true, false) => Some(padding + &text),
        (true, true) => Some(text),
    }
}

struct Match {
    text: String,
    /// How many characters beyond the fewest are still wanted.
    spare: usize,
    nth: usize,
}

impl Match {
    fn write(&mut self, pattern: &Hir) -> Option<()> {
        match pattern.kind() {
            _ if self.text.len() > MAX_LEN => return None,
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.text.push_str(str::from_utf8(&literal.0).ok()?),
            HirKind::Class(class) => self.text.push(member(class, self.nth)?),
            HirKind::Capture(group) => self.write(&group.sub)?,
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.write(part))?,
            HirKind::Alternation(choices) => self.write(choices.get(self.nth % choices.len())?)?,
            HirKind::Repetition(repeated) => {
                for count in 0..repeated.max.unwrap_or(u32::MAX).min(MAX_LEN as u32) {
                    let (is_extra, before) = (count >= repeated.min, self.text.len());
                    if is_extra && self.spare == 0 {
                        break;
                    }
                    // What is inside an extra round is paid for here, as a whole.
                    let kept = if is_extra { std::mem::take(&mut self.spare) } else { 0 };
                    self.write(&repeated.sub)?;
                    self.spare += kept.saturating_sub(self.text[before..].chars().count().max(1));
                }
            }
        }
        Some(())
    }
}

/// A character of `class`, and a readable one if it has any.
fn member(class: &Class, nth: usize) -> Option<char> {
    let ranges = match class {
        Class::Unicode(class) => class.clone(),
        Class::Bytes(class) => class.to_unicode_class()?,
    };
    let has = |it: &char| ranges.iter().any(|range| (range.start()..=range.end()).contains(it));
    let readable = ('a'..='z').chain('A'..='Z').chain('1'..='9').chain(' '..='~').filter(has);
    readable.cycle().nth(nth).or(ranges.iter().next().map(|range| range.start()))
}
