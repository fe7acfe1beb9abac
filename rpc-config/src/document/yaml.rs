//! Builds the tree from a YAML parser's events.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput, Tag};

use super::{Node, Value, check_depth, syntax_error};
use crate::error::{Place, Result};

/// How many bytes all aliases together may stand for.
const ALIAS_ALLOWANCE: usize = 8 << 20;

const MERGE_KEY: &str = "<<";

pub(super) fn parse(text: &str, file: &Place) -> Result<Node> {
    let events = Parser::new_from_str(text);
    let mut reader =
        Reader { events, text, file, anchors: HashMap::new(), allowance: ALIAS_ALLOWANCE };
    let mut root = Node { line: 1, value: Value::Empty };
    loop {
        let document = match reader.next()? {
            (Event::StreamEnd, _) => return Ok(root),
            (Event::DocumentStart(_), _) => reader.node(0)?,
            _ => None,
        };
        match (&root.value, document) {
            (_, None | Some(Node { value: Value::Empty, .. })) => {}
            (Value::Empty, Some(first)) => root = first,
            (_, Some(second)) => {
                let mistake = "a second document starts here; remove the `---` or `...` before it";
                return Err(file.on_line(second.line).error(mistake));
            }
        }
    }
}

struct Reader<'a> {
    events: Parser<'a, StrInput<'a>>,
    text: &'a str,
    file: &'a Place,
    anchors: HashMap<usize, Node>,
    allowance: usize,
}

impl<'a> Reader<'a> {
    /// The next event, and its line.
    fn next(&mut self) -> Result<(Event<'a>, usize)> {
        match self.events.next_event() {
            Some(Ok((event, span))) => Ok((event, span.start.line())),
            Some(Err(error)) => {
                // What follows the colon is a character from the file.
                let complaint = error.info().split(": `").next().unwrap_or_default();
                let complaint = format_args!("not valid YAML: {complaint}");
                Err(syntax_error(complaint, self.text, error.marker().line(), self.file))
            }
            None => Ok((Event::StreamEnd, 0)),
        }
    }

    /// Gives `None` at the end of the list or map that is being read.
    fn node(&mut self, depth: usize) -> Result<Option<Node>> {
        let (event, line) = self.next()?;
        check_depth(depth, line, self.file)?;
        let (value, anchor, tag) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_bare = style == ScalarStyle::Plain && tag.is_none();
                let is_null = is_bare && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                (if is_null { Value::Empty } else { Value::Text(text.into_owned()) }, anchor, tag)
            }
            Event::SequenceStart(anchor, tag) => (self.list(depth)?, anchor, tag),
            Event::MappingStart(anchor, tag) => (self.map(depth)?, anchor, tag),
            Event::Alias(anchor) => return self.alias(anchor, depth, line).map(Some),
            _ => return Ok(None),
        };
        if !tag.as_deref().is_none_or(changes_nothing) {
            let mistake = "YAML tags are not supported; put a value that starts with `!` in quotes";
            return Err(self.file.on_line(line).error(mistake));
        }
        let node = Node { line, value };
        if anchor != 0 {
            self.anchors.insert(anchor, node.clone());
        }
        Ok(Some(node))
    }

    fn list(&mut self, depth: usize) -> Result<Value> {
        let items = std::iter::from_fn(|| self.node(depth + 1).transpose());
        items.collect::<Result<_>>().map(Value::List)
    }

    fn map(&mut self, depth: usize) -> Result<Value> {
        let (mut entries, mut merged) = (Vec::new(), None);
        while let Some(Node { line, value: key }) = self.node(depth + 1)? {
            let (Value::Text(key), Some(node)) = (key, self.node(depth + 1)?) else {
                return Err(syntax_error("a key must be a name", self.text, line, self.file));
            };
            if key != MERGE_KEY {
                entries.push((key, Node { line, ..node }));
            } else if merged.replace(Node { line, ..node }).is_some() {
                let mistake = "repeated key `<<`; merge several maps with `<<: [*one, *other]`";
                return Err(self.file.on_line(line).error(mistake));
            }
        }
        merged.into_iter().try_for_each(|merged| self.merge(&mut entries, merged))?;
        Ok(Value::Map(entries))
    }

    /// Adds the keys that `entries` lacks. Of several maps, the first that has a key gives it.
    fn merge(&self, entries: &mut Vec<(String, Node)>, merged: Node) -> Result<()> {
        let sources = match merged.value {
            Value::List(sources) => sources,
            _ => vec![merged],
        };
        let mut taken: HashSet<_> = entries.iter().map(|(key, _)| key.clone()).collect();
        for Node { line, value } in sources {
            let Value::Map(mut more) = value else {
                let mistake = "expected a map or a list of maps after `<<`, like `<<: *defaults`";
                return Err(self.file.on_line(line).error(mistake));
            };
            more.retain(|(key, _)| !taken.contains(key));
            taken.extend(more.iter().map(|(key, _)| key.clone()));
            entries.append(&mut more);
        }
        Ok(())
    }

    fn alias(&mut self, anchor: usize, depth: usize, line: usize) -> Result<Node> {
        let here = self.file.on_line(line);
        let original = self.anchors.get(&anchor);
        let original = original.ok_or_else(|| here.error("an alias is inside its own anchor"))?;
        let (bytes, height) = measure(original);
        check_depth(depth + height, line, self.file)?;
        let left = self.allowance.checked_sub(bytes);
        self.allowance = left.ok_or_else(|| here.error("aliases repeat too much of the file"))?;
        Ok(Node { line, value: original.value.clone() })
    }
}

/// Any other tag asks for something that would not be done: `!env TOKEN` must not be the token
/// `TOKEN`.
fn changes_nothing(tag: &Tag) -> bool {
    tag.is_yaml_core_schema() && matches!(&*tag.suffix, "str" | "int" | "bool" | "seq" | "map")
}

/// The bytes that a copy of `node` takes, and how many levels are below it.
fn measure(node: &Node) -> (usize, usize) {
    let add = |(bytes, height): (usize, usize), (key, child): (usize, &Node)| {
        let (more, below) = measure(child);
        (bytes + key + more, height.max(below + 1))
    };
    let own = size_of::<(String, Node)>();
    match &node.value {
        Value::Empty => (own, 0),
        Value::Text(text) => (own + text.len(), 0),
        Value::List(items) => items.iter().map(|item| (0, item)).fold((own, 0), add),
        Value::Map(entries) => entries.iter().map(|(key, it)| (key.len(), it)).fold((own, 0), add),
    }
}
