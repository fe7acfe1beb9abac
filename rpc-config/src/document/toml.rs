//! Builds the tree from a TOML parser's own.

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use super::{Node, Value, check_depth, syntax_error};
use crate::error::{Place, Result, SettingsError};
use crate::names;

pub(super) fn parse(text: &str, file: &Place) -> Result<Node> {
    let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
    let reader = Reader { text, file, line_ends };
    reader.check_nesting()?;
    let root = DeTable::parse(text).map_err(|error| reader.explain(&error))?;
    Ok(Node { line: 1, value: reader.map(root.get_ref(), 0)? })
}

struct Reader<'a> {
    text: &'a str,
    file: &'a Place,
    line_ends: Vec<usize>,
}

impl Reader<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|end| *end < offset) + 1
    }

    /// The parser limits brackets and dotted keys, but not their product, which is deep enough to
    /// overflow its stack.
    fn check_nesting(&self) -> Result<()> {
        let (mut brackets, mut dots) = (0_usize, 0);
        for token in Source::new(self.text).lex() {
            match token.kind() {
                TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => brackets += 1,
                TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                    brackets = brackets.saturating_sub(1);
                }
                TokenKind::Dot => dots += 1,
                TokenKind::Equals | TokenKind::Comma | TokenKind::Newline => dots = 0,
                _ => continue,
            }
            check_depth(brackets + dots, self.line(token.span().start()), self.file)?;
        }
        Ok(())
    }

    fn node(&self, value: &Spanned<DeValue<'_>>, offset: usize, depth: usize) -> Result<Node> {
        let line = self.line(offset);
        check_depth(depth, line, self.file)?;
        let value = match value.get_ref() {
            DeValue::Table(table) => self.map(table, depth)?,
            DeValue::Array(items) => {
                let items = items.iter().map(|item| self.node(item, item.span().start, depth + 1));
                Value::List(items.collect::<Result<_>>()?)
            }
            DeValue::String(text) => Value::Text(text.to_string()),
            _ => Value::Text(self.text[value.span()].to_owned()),
        };
        Ok(Node { line, value })
    }

    fn map(&self, table: &DeTable<'_>, depth: usize) -> Result<Value> {
        let mut entries = Vec::from_iter(table);
        entries.sort_by_key(|(key, _)| key.span().start);
        let entries = entries.into_iter().map(|(key, value)| {
            Ok((key.get_ref().to_string(), self.node(value, key.span().start, depth + 1)?))
        });
        entries.collect::<Result<_>>().map(Value::Map)
    }

    /// Uses the error's parts, since its `Display` quotes the line.
    fn explain(&self, error: &toml::de::Error) -> SettingsError {
        let complaint = format!("not valid TOML: {}", error.message());
        let Some(span) = error.span() else { return self.file.error(complaint) };
        let line = self.line(span.start);
        let culprit = self.text.get(span).unwrap_or_default().trim_matches(['"', '\'']);
        if error.message() == "duplicate key" && names::exists(culprit) {
            return self.file.under_key(culprit, line).error("repeated key");
        }
        syntax_error(complaint, self.text, line, self.file)
    }
}
