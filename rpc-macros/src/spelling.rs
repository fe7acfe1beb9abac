//! What a macro can tell from how a signature is written.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Path, PathArguments, Receiver, ReceiverKind, Type, TypeParamBound};

/// Whether a word or a punctuation mark occurs anywhere in `tokens`.
pub(crate) fn mentions(tokens: TokenStream, wanted: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), wanted),
        token => token.to_string() == wanted,
    })
}

/// Takes off parentheses, and the invisible ones around a type that came through `macro_rules!`.
pub(crate) fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(paren) => ungrouped(&paren.elem),
        ty => ty,
    }
}

/// Whether the receiver is `&self`.
pub(crate) fn is_shared(receiver: &Receiver) -> bool {
    match &receiver.kind {
        ReceiverKind::Reference(_, _, mutability) => mutability.is_none(),
        ReceiverKind::Typed(_, ty) => {
            is_shared_reference(ty) && !mentions(ty.to_token_stream(), "<")
        }
        _ => false,
    }
}

pub(crate) fn is_shared_reference(ty: &Type) -> bool {
    matches!(ty, Type::Reference(reference) if reference.mutability.is_none())
}

/// The last word of a path, and the types between its angle brackets.
pub(crate) fn named(ty: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let types = arguments(&path.path).filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ungrouped(ty)),
        _ => None,
    });
    Some((path.path.segments.last()?.ident.to_string(), types.collect()))
}

pub(crate) fn inside_option(ty: &Type) -> Option<&Type> {
    named(ty).filter(|(name, _)| name == "Option")?.1.first().copied()
}

/// The `T` of `impl Future<Output = T>`, of the same in a pinned box, or of `BoxFuture<'_, T>`.
pub(crate) fn future_output(ty: &Type) -> Option<&Type> {
    match named(ty) {
        Some((name, types)) if name == "BoxFuture" => types.first().copied(),
        Some((name, types)) if name == "Pin" || name == "Box" => future_output(types.first()?),
        _ => traits(ty)
            .filter(|path| path.segments.last().is_some_and(|last| last.ident == "Future"))
            .find_map(|path| bound_to("Output", path)),
    }
}

/// The `T` of an `Item = T` anywhere in the type, as in `Result<impl Stream<Item = T>, E>`.
pub(crate) fn stream_item(ty: &Type) -> Option<&Type> {
    match named(ty) {
        Some((_, types)) => types.into_iter().find_map(stream_item),
        None => traits(ty).find_map(|path| bound_to("Item", path)),
    }
}

/// The traits of an `impl` or a `dyn` type.
fn traits(ty: &Type) -> impl Iterator<Item = &Path> {
    let bounds = match ungrouped(ty) {
        Type::ImplTrait(opaque) => Some(&opaque.bounds),
        Type::TraitObject(object) => Some(&object.bounds),
        _ => None,
    };
    bounds.into_iter().flatten().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    })
}

fn bound_to<'a>(name: &str, path: &'a Path) -> Option<&'a Type> {
    arguments(path).find_map(|argument| match argument {
        GenericArgument::AssocType(binding) if binding.ident == name => Some(&binding.ty),
        _ => None,
    })
}

fn arguments(path: &Path) -> impl Iterator<Item = &GenericArgument> {
    let arguments = path.segments.last().and_then(|last| match &last.arguments {
        PathArguments::AngleBracketed(arguments) => Some(&arguments.args),
        _ => None,
    });
    arguments.into_iter().flatten()
}
