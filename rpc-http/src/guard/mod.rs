//! Who may call: which pages, and which token holders.

mod access;
mod cors;
mod origin;

pub(crate) use access::Access;
pub(crate) use cors::{Origins, preflight};
pub use origin::InvalidOrigin;
