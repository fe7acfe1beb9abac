//! From a file's bytes to a tree that is the same for YAML and TOML, and knows its lines.

mod encoding;
mod file;
mod toml;
mod yaml;

use std::fmt::Display;

pub(crate) use file::read;

use crate::error::{Place, Result, SettingsError};

/// Far more than any key needs, and little enough to walk by recursion.
const MAX_DEPTH: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Format {
    Yaml,
    Toml,
}

#[derive(Clone)]
pub(crate) struct Node {
    /// For a value in a map, the line of its key.
    pub(crate) line: usize,
    pub(crate) value: Value,
}

#[derive(Clone)]
pub(crate) enum Value {
    /// YAML's null.
    Empty,
    /// Any scalar, as written. Its key decides what it means, so a token of `007` keeps its zeros
    /// and a number can come from a variable.
    Text(String),
    List(Vec<Node>),
    /// In the order of the file, with any repeated keys.
    Map(Vec<(String, Node)>),
}

impl Format {
    pub(crate) fn parse(self, text: &str, file: &Place) -> Result<Node> {
        let text = encoding::clean(text, file)?;
        match self {
            Self::Yaml => yaml::parse(&text, file),
            Self::Toml => toml::parse(&text, file),
        }
    }
}

fn check_depth(depth: usize, line: usize, file: &Place) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(file.on_line(line).error(format!("nested more than {MAX_DEPTH} deep")));
    }
    Ok(())
}

/// A parser's complaint, without the line itself, which may hold a token.
fn syntax_error(complaint: impl Display, text: &str, line: usize, file: &Place) -> SettingsError {
    let written = |line: usize| text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let has_odd_space = |line: &usize| {
        let uncommented = written(*line).split('#').next().unwrap_or_default();
        uncommented.contains(|it: char| it.is_whitespace() && !it.is_ascii())
    };
    // After a colon it makes the line plain text, and YAML then trips over the next one.
    if let Some(line) = [line, line.saturating_sub(1).max(1)].into_iter().find(has_odd_space) {
        let advice = "a no-break or other special space does not count as a space";
        return file.on_line(line).error(format!("{complaint}; {advice}"));
    }
    let written = written(line);
    let quotes_before = |at: usize| written[..at].matches(['"', '\'']).count();
    let advice = match written.find("${") {
        _ if written.contains(['“', '”', '„', '‘', '’']) => {
            "; curly quotes do not count as quotes"
        }
        Some(at) if quotes_before(at).is_multiple_of(2) => "; a value with ${…} may need quotes",
        _ => "",
    };
    file.on_line(line).error(format!("{complaint}{advice}"))
}
