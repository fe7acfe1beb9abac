//! From tokens to a description of each method. The attributes that are read here are removed
//! from the item, so that it compiles whether or not they make sense.

mod argument;
mod attributes;
mod case;
mod conditional;
pub(crate) mod error_type;
mod list;
mod method;
mod options;
mod rules;
mod service;
mod tool;

pub(crate) use argument::{Argument, ParamOptions, Role};
pub(crate) use conditional::Fork;
pub(crate) use list::Keyed;
pub(crate) use method::Method;
pub(crate) use options::{Attribute, Options};
pub(crate) use rules::{Bounds, Rule};
pub(crate) use service::Service;
