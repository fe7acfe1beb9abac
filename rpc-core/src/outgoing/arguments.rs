//! A call's params, as the JSON that they were turned into when they were given.

use crate::json;

#[derive(Clone)]
pub(super) enum Arguments {
    None,
    Whole(String),
    /// In the order of their positions.
    Named(Vec<Argument>),
    Positional(Vec<Argument>),
    /// Why the call cannot be sent.
    Flawed(String),
}

#[derive(Clone)]
pub(super) struct Argument {
    position: usize,
    name: &'static str,
    role: Role,
    json: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Single,
    /// An array of the last params by position.
    Tail,
    /// An object of further params by name.
    Extras,
}

impl Arguments {
    pub(super) fn whole(json: serde_json::Result<String>) -> Self {
        match json {
            Ok(json) if json == "null" => Self::None,
            Ok(json) if json.starts_with(['[', '{']) => Self::Whole(json),
            Ok(_) => Self::Flawed(
                "params must be an array or an object: write one param as `[value]`".to_owned(),
            ),
            Err(cause) => Self::Flawed(format!("params: {cause}")),
        }
    }

    /// Adds an argument, in place of any earlier one at its position.
    pub(super) fn set(
        &mut self,
        (position, name, role): (usize, &'static str, Role),
        json: serde_json::Result<String>,
    ) {
        let is_positional = matches!(self, Self::Positional(_));
        let (Self::Named(given) | Self::Positional(given)) = self else { return };
        let argument = match json {
            Ok(json) if role == Role::Extras && is_positional && json != "{}" => {
                return *self = Self::Flawed("further named params have no position".to_owned());
            }
            Ok(json) => Argument { position, name, role, json },
            Err(cause) => return *self = Self::Flawed(format!("{name}: {cause}")),
        };
        match given.binary_search_by_key(&position, |given| given.position) {
            Ok(index) => given[index] = argument,
            Err(index) => given.insert(index, argument),
        }
    }

    /// The JSON of `params`, which is empty if there are none.
    pub(super) fn write(&self, out: &mut String) -> Result<(), &str> {
        match self {
            Self::None => {}
            Self::Whole(json) => out.push_str(json),
            Self::Named(given) => by_name(given, out),
            Self::Positional(given) => by_position(given, out),
            Self::Flawed(why) => return Err(why),
        }
        Ok(())
    }

    /// About how many bytes that takes.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::None | Self::Flawed(_) => 0,
            Self::Whole(json) => json.len(),
            Self::Named(given) | Self::Positional(given) => {
                given.iter().map(|it| it.name.len() + it.json.len() + 4).sum()
            }
        }
    }
}

impl Argument {
    /// The JSON that it adds to a list, which is the inside of its brackets if it `spreads`.
    fn items(&self, spreads: bool) -> Option<&str> {
        let inside = self.json.strip_prefix(['[', '{']).and_then(|it| it.strip_suffix([']', '}']));
        Some(inside.filter(|_| spreads).unwrap_or(&self.json)).filter(|items| !items.is_empty())
    }
}

fn by_name(given: &[Argument], out: &mut String) {
    let mut separator = '{';
    for argument in given {
        let spreads = argument.role == Role::Extras;
        let Some(items) = argument.items(spreads) else { continue };
        out.push(std::mem::replace(&mut separator, ','));
        if !spreads {
            json::push_quoted(out, argument.name);
            out.push(':');
        }
        out.push_str(items);
    }
    if separator == ',' {
        out.push('}');
    }
}

fn by_position(given: &[Argument], out: &mut String) {
    out.push('[');
    let mut next = 0;
    for argument in given {
        let Some(items) = argument.items(argument.role != Role::Single) else { continue };
        (next..argument.position).for_each(|_| out.push_str("null,"));
        out.extend([items, ","]);
        next = argument.position + 1;
    }
    if next > 0 {
        out.pop();
    }
    out.push(']');
}
