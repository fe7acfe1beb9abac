//! The only ways in which users' text gets into the code.

use serde_json::Value;

/// A string literal, or a number or a boolean. JSON is TypeScript but for two line breaks.
pub(super) fn literal(value: impl Into<Value>) -> String {
    value.into().to_string().replace('\u{2028}', r"\u2028").replace('\u{2029}', r"\u2029")
}

/// A member's name. Reserved words may be one, but a bare `new` would declare a constructor.
pub(super) fn key(name: &str) -> String {
    let is_bare = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || matches!(it, '_' | '$'))
        && name != "new";
    if is_bare { name.to_owned() } else { literal(name) }
}

/// A doc comment, with the line break after it, or nothing if there is nothing to say.
#[derive(Default)]
pub(super) struct Comment<'a> {
    pub(super) text: &'a str,
    pub(super) default: Option<&'a Value>,
    pub(super) is_deprecated: bool,
}

impl<'a> Comment<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    pub(super) fn above(&self, code: &str) -> String {
        let mut lines: Vec<_> = self.text.lines().map(str::to_owned).collect();
        lines.extend(self.default.filter(|it| !it.is_null()).map(|it| format!("@default {it}")));
        lines.extend(self.is_deprecated.then(|| "@deprecated".to_owned()));
        let inert = |line: &str| {
            let is_break =
                |it: char| it.is_control() && it != '\t' || matches!(it, '\u{2028}' | '\u{2029}');
            let line = line.replace(is_break, " ").replace("*/", r"*\/");
            // The compiler obeys some tags, such as `@ts-ignore` and `@internal`.
            line.replace("@ts-", "@\u{200b}ts-").replace("@internal", "@\u{200b}internal")
        };
        match &lines[..] {
            [] => code.to_owned(),
            [line] => format!("/** {} */\n{code}", inert(line)),
            _ => {
                let starred =
                    |line: &String| format!(" * {}", inert(line)).trim_end().to_owned() + "\n";
                format!("/**\n{} */\n{code}", lines.iter().map(starred).collect::<String>())
            }
        }
    }
}

pub(super) fn indented(code: &str) -> String {
    format!("  {}", code.replace('\n', "\n  "))
}

/// Members between braces, each on a line of its own.
pub(super) fn block(members: &[String]) -> String {
    if members.is_empty() {
        "{}".to_owned()
    } else {
        format!("{{\n{}\n}}", indented(&members.join("\n")))
    }
}

/// An object type, which is kept to one line if that is short.
pub(super) fn object(members: &[String]) -> String {
    let line = members.join(" ");
    match line.strip_suffix(';') {
        Some(line) if line.len() <= 50 && !line.contains('\n') => format!("{{ {line} }}"),
        _ => block(members),
    }
}
