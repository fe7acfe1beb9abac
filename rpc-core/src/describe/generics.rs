//! Names a generic type after its arguments. schemars would number them as it meets them, so that a
//! new method could turn one `Page` into `Page2`.

use std::collections::{BTreeMap, BTreeSet};

use schemars::SchemaGenerator;

/// The ids that schemars gives to primitives.
const PRIMITIVES: &str = "string char boolean null float double int int8 int16 int32 int64 int128 \
                          uint uint8 uint16 uint32 uint64 uint128 AnyValue";

/// For each generic type that a generator has met, its name there and a better one.
pub(super) fn better_names(generator: &SchemaGenerator) -> BTreeMap<String, String> {
    // Only `Debug` tells a nested type's id, such as `shop::Page<shop::Book>`. A test pins its form.
    let shown = format!("{generator:?}");
    let names: BTreeMap<_, _> = shown.split("SchemaUid(\"").skip(1).filter_map(entry).collect();
    let paths = names.keys().filter_map(|id| id.split('<').next());
    let known: Vec<_> = paths.chain(PRIMITIVES.split(' ')).collect();

    let mut taken: BTreeSet<_> = names.values().map(|name| (*name).to_owned()).collect();
    let generics = names.iter().filter(|(id, name)| has_its_plain_name(id, name));
    let better = generics.map(|(id, name)| {
        let stem = spell(id, &known);
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let free =
            std::iter::once(stem.clone()).chain(numbered).find(|it| taken.insert(it.clone()));
        ((*name).to_owned(), free.unwrap_or(stem))
    });
    better.collect()
}

/// Reads `ID", Serialize): "NAME"`.
fn entry(shown: &str) -> Option<(&str, &str)> {
    let mut pieces = shown.split('"');
    let (id, between, name) = (pieces.next()?, pieces.next()?, pieces.next()?);
    between.ends_with("): ").then_some((id, name))
}

/// Whether a type is generic, and its author has not put the arguments in its name already.
fn has_its_plain_name(id: &str, name: &str) -> bool {
    let number = id.split_once('<').and_then(|(path, _)| name.strip_prefix(last_segment(path)));
    number.is_some_and(|number| number.bytes().all(|it| it.is_ascii_digit()))
}

fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

/// `shop::Pair<shop::Book[string]>` is `PairOfBookAndListOfString`.
fn spell(mut id: &str, known: &[&str]) -> String {
    let (mut name, mut follows_a_type) = (String::new(), false);
    while let Some(first) = id.chars().next() {
        let (word, len) = match first {
            '<' => ("Of", 1),
            '[' => ("ListOf", 1),
            '(' => ("TupleOf", 1),
            _ if first.is_alphanumeric() => {
                let len = path_len(id, known);
                (last_segment(&id[..len]), len)
            }
            _ => ("", first.len_utf8()),
        };
        id = &id[len..];
        if word.is_empty() {
            continue;
        }
        if follows_a_type && first != '<' {
            name.push_str("And");
        }
        let mut letters = word.chars();
        name.extend(letters.next().map(|it| it.to_ascii_uppercase()).into_iter().chain(letters));
        follows_a_type = first.is_alphanumeric();
    }
    name
}

/// schemars puts nothing between a type's arguments, so only the known ones can be told apart.
fn path_len(id: &str, known: &[&str]) -> usize {
    let longest = known.iter().filter(|path| id.starts_with(**path)).map(|path| path.len()).max();
    let is_whole = |len: &usize| *len > 0 && !id[*len..].starts_with([':', '_']);
    let rest = || id.find(|it: char| !it.is_alphanumeric() && !"_:".contains(it));
    longest.filter(is_whole).or_else(rest).unwrap_or(id.len())
}
