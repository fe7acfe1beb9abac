//! The collections of calls that can be sent as a batch.

use rpc_core::{Call, IntoCall};
use serde::de::DeserializeOwned;

use crate::error::Error;
use crate::reply::{Outcome, decode};

/// What [`Client::batch`](crate::Client::batch) takes: a tuple of up to 12 calls of any types, or a
/// `Vec` or an array of calls of one type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a batch of calls",
    note = "a batch is a tuple, an array or a `Vec` of calls whose results are `DeserializeOwned`"
)]
pub trait Batch {
    /// A `Result` for each call, in the same shape.
    type Results;

    #[doc(hidden)]
    fn into_calls(self) -> Vec<Call<()>>;

    /// There is one outcome for each call.
    #[doc(hidden)]
    fn results(outcomes: Vec<Outcome>) -> Self::Results;
}

fn untyped(call: impl IntoCall) -> Call<()> {
    call.into_call().returning()
}

fn next<T: DeserializeOwned>(outcomes: &mut impl Iterator<Item = Outcome>) -> Result<T, Error> {
    decode(&outcomes.next().expect("each call has an outcome")?, "result")
}

impl<C: IntoCall<Output: DeserializeOwned>> Batch for Vec<C> {
    type Results = Vec<Result<C::Output, Error>>;

    fn into_calls(self) -> Vec<Call<()>> {
        self.into_iter().map(untyped).collect()
    }

    fn results(outcomes: Vec<Outcome>) -> Self::Results {
        outcomes.into_iter().map(|outcome| decode(&outcome?, "result")).collect()
    }
}

impl<C: IntoCall<Output: DeserializeOwned>, const N: usize> Batch for [C; N] {
    type Results = [Result<C::Output, Error>; N];

    fn into_calls(self) -> Vec<Call<()>> {
        self.into_iter().map(untyped).collect()
    }

    fn results(outcomes: Vec<Outcome>) -> Self::Results {
        let mut outcomes = outcomes.into_iter();
        std::array::from_fn(|_| next(&mut outcomes))
    }
}

/// Implements it for the tuple of these types, and for each shorter one.
macro_rules! tuples {
    () => {};
    ($First:ident $($Rest:ident)*) => {
        tuples!(@one $First $($Rest)*);
        tuples!($($Rest)*);
    };
    (@one $($C:ident)+) => {
        impl<$($C: IntoCall<Output: DeserializeOwned>),+> Batch for ($($C,)+) {
            type Results = ($(Result<$C::Output, Error>,)+);

            #[allow(non_snake_case, reason = "each call is named as its type")]
            fn into_calls(self) -> Vec<Call<()>> {
                let ($($C,)+) = self;
                vec![$(untyped($C)),+]
            }

            fn results(outcomes: Vec<Outcome>) -> Self::Results {
                let mut outcomes = outcomes.into_iter();
                ($(next::<$C::Output>(&mut outcomes),)+)
            }
        }
    };
}

tuples!(A B C D E F G H I J K L);
