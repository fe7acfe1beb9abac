use proc_macro2::{Ident, TokenStream};
use syn::LitStr;

/// Where a method is declared.
pub(super) struct Site<'a> {
    /// The path of `rpc_core::__private`.
    pub(super) private: &'a TokenStream,
    pub(super) owner: Owner<'a>,
    /// Whether it comes with a value of its owner, which is then its first state.
    pub(super) has_value: bool,
    /// The scope of the whole service.
    pub(super) scope: Option<&'a LitStr>,
    /// Whether its owner is.
    pub(super) is_deprecated: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    None,
    /// The type whose `impl` block it is in.
    Type(&'a Ident),
    /// A trait, and the type parameter of the server that wraps its implementation.
    Api(&'a Ident, &'a Ident),
}
