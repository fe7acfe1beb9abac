//! A name for each type that is declared.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, HirKind};

use crate::OpenRpc;
use crate::openrpc::DeclaredError;
use crate::schema::SchemaId;

/// What the generated part itself exports.
const EXPORTED: [&str; 1] = ["Client"];

pub(super) struct Names {
    schemas: HashMap<SchemaId, String>,
    errors: HashMap<(String, String), String>,
    /// The names that cannot be exported again, each with the last number that was put after it.
    taken: HashMap<String, usize>,
    /// The names that the run-time part uses, such as `Error`. To declare one would hide it, so
    /// such a type is declared under another name and exported under its own.
    used: HashSet<String>,
    renamed: Vec<String>,
}

impl Names {
    pub(super) fn new(document: &OpenRpc, runtime: &str) -> Self {
        let code = || runtime.lines().filter(|line| !line.trim_start().starts_with(['/', '*']));
        let words = |line| str::split(line, |it: char| !it.is_ascii_alphanumeric());
        let exported =
            code().filter(|it| it.starts_with("export ")).filter_map(|it| words(it).nth(2));
        let mut names = Self {
            schemas: HashMap::new(),
            errors: HashMap::new(),
            taken: exported.chain(EXPORTED).map(|name| (name.to_owned(), 1)).collect(),
            used: code().flat_map(words).map(str::to_owned).collect(),
            renamed: Vec::new(),
        };
        let named = document.schemas.iter().filter_map(|(id, schema)| {
            let name =
                schema.name.as_ref().filter(|it| it.is_component || schema.alias_of().is_none())?;
            Some((id, &name.text))
        });
        // A name that needs no change has the first claim to it.
        let (exact, changed): (Vec<_>, Vec<_>) =
            named.partition(|(_, name)| identifier(name) == **name);
        for (id, name) in exact.into_iter().chain(changed) {
            let name = names.claim(name);
            names.schemas.insert(id, name);
        }
        let errors = document.methods.iter().flat_map(|method| &method.errors);
        for key in errors.filter_map(|error| error.names.as_ref()) {
            if !names.errors.contains_key(key) {
                let name = names.claim(&format!("{} {}", key.0, key.1));
                names.errors.insert(key.clone(), name);
            }
        }
        names
    }

    fn claim(&mut self, wanted: &str) -> String {
        let wanted = identifier(wanted);
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(wanted.clone()).or_default();
            *number += 1;
            name = format!("{wanted}{number}");
        }
        self.taken.insert(name.clone(), 1);
        if self.used.contains(&name) {
            self.renamed.push(format!("export type {{ {name}$ as {name} }};"));
            name.push('$');
        }
        name
    }

    pub(super) fn of_schema(&self, id: SchemaId) -> Option<&str> {
        self.schemas.get(&id).map(String::as_str)
    }

    pub(super) fn of_error(&self, error: &DeclaredError) -> Option<&str> {
        self.errors.get(error.names.as_ref()?).map(String::as_str)
    }

    pub(super) fn exports(&self) -> Option<String> {
        (!self.renamed.is_empty()).then(|| self.renamed.join("\n"))
    }
}

/// `export` and a space, unless the type is exported under another name.
pub(super) fn export(name: &str) -> &'static str {
    if name.ends_with('$') { "" } else { "export " }
}

/// Joins the words of a name, each with a capital. No reserved word starts with one.
fn identifier(name: &str) -> String {
    let words = name.split(|it: char| !is_letter(it) && !it.is_ascii_digit() && it != '_');
    let capitalized = |word: &str| {
        let mut rest = word.chars();
        rest.next().map(|first| format!("{}{}", first.to_ascii_uppercase(), rest.as_str()))
    };
    let name: String = words.filter_map(capitalized).collect();
    if name.starts_with(is_letter) { name } else { format!("Type{name}") }
}

fn is_letter(character: char) -> bool {
    // Compilers know different versions of Unicode, and all know this one.
    static LETTERS: LazyLock<ClassUnicode> = LazyLock::new(|| {
        match regex_syntax::parse(r"[\p{ID_Start}&&\p{Age:6.0}]").map(|it| it.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(letters))) => letters,
            _ => unreachable!("the pattern is a class"),
        }
    });
    if character.is_ascii() {
        return character.is_ascii_alphabetic();
    }
    LETTERS.iter().any(|range| (range.start()..=range.end()).contains(&character))
}
