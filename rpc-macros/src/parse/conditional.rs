//! `cfg_attr` inside an item, which the compiler leaves as it is until the macro has run.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Block, Expr, Item, Meta, Token};

/// An item as it is under either answer to the condition of its first `cfg_attr`.
pub(crate) struct Fork {
    pub(crate) condition: TokenStream,
    pub(crate) if_so: Item,
    pub(crate) if_not: Item,
}

impl Fork {
    pub(crate) fn of(item: &mut Item) -> Option<Self> {
        let mut first = None;
        EachList(|attrs| first = first.take().or_else(|| attrs.iter().find_map(split)))
            .visit_item_mut(item);
        let (condition, _) = first?;
        let decided = |holds| {
            let mut item = item.clone();
            EachList(|attrs| decide(attrs, &condition.to_string(), holds))
                .visit_item_mut(&mut item);
            item
        };
        Some(Self { if_so: decided(true), if_not: decided(false), condition })
    }
}

fn decide(attrs: &mut Vec<Attribute>, condition: &str, holds: bool) {
    let outcome = |attr: Attribute| match split(&attr) {
        Some((own, metas)) if own.to_string() == condition => {
            let kept = metas.into_iter().filter(|_| holds);
            kept.map(|meta| Attribute { meta, ..attr.clone() }).collect()
        }
        _ => vec![attr],
    };
    *attrs = std::mem::take(attrs).into_iter().flat_map(outcome).collect();
}

/// The condition of a `cfg_attr`, and the attributes that depend on it.
fn split(attr: &Attribute) -> Option<(TokenStream, Punctuated<Meta, Token![,]>)> {
    let list = attr.meta.require_list().ok().filter(|list| list.path.is_ident("cfg_attr"))?;
    let mut tokens = list.tokens.clone().into_iter();
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == ',');
    let condition = tokens.by_ref().take_while(|token| !is_comma(token)).collect();
    Some((condition, Punctuated::parse_terminated.parse2(tokens.collect()).ok()?))
}

/// Visits each list of attributes that is not in a body.
struct EachList<F: FnMut(&mut Vec<Attribute>)>(F);

impl<F: FnMut(&mut Vec<Attribute>)> VisitMut for EachList<F> {
    fn visit_attributes_mut(&mut self, attrs: &mut Vec<Attribute>) {
        self.0(attrs);
    }

    fn visit_block_mut(&mut self, _: &mut Block) {}

    fn visit_expr_mut(&mut self, _: &mut Expr) {}
}
