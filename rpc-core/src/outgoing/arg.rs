use serde::Serialize;

use super::{Field, Reference};

/// What may be passed for a param of type `T`, in a generated call.
///
/// | for a param of type | pass |
/// |---|---|
/// | `T` | `T`, `&T`, a [`Reference<T>`] or a [`Field`] |
/// | `Option<T>` | also what goes for a `T` |
/// | `String` or `&str` | either |
/// | `Vec<T>` or `&[T]` | either, or an array of what goes for a `T` |
///
/// Implement it for a type of your own whose JSON is that of a `T`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed for a param of type `{T}`",
    label = "expected `{T}`, or a reference to one",
    note = "to be sent, `{T}` must also implement `serde::Serialize`"
)]
pub trait Arg<T: ?Sized>: Serialize {}

macro_rules! args {
    ($([$($generics:tt)*] $given:ty => $param:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Arg<$param> for $given where Self: Serialize {}
    )*};
}

args! {
    [T] T => T;
    [T: ?Sized] &T => T;
    [T] T => Option<T>;
    [T] &T => Option<T>;

    [] &str => String;
    [] &str => Option<String>;
    [] String => str;
    [] &String => str;
    [] String => Option<&str>;
    [] &String => Option<&str>;

    [T] &[T] => Vec<T>;
    [T] Vec<T> => [T];
    [T] &Vec<T> => [T];
    [T, A: Arg<T>, const N: usize] [A; N] => Vec<T>;
    [T, A: Arg<T>, const N: usize] [A; N] => [T];
    [T, A: Arg<T>, const N: usize] &[A; N] => [T];

    [T] Reference<T> => T;
    [T] Reference<T> => Option<T>;
    [] Reference<String> => str;
    [] Reference<String> => Option<&str>;
    [T] Reference<Vec<T>> => [T];
    [T: ?Sized] Field<T> => T;
}
