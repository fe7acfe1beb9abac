//! The ways to declare a method. Each ends as a [`Descriptor`] and the values that it needs.

mod descriptor;
pub(crate) mod errors;
mod function;
mod method;
mod options;
pub(crate) mod probe;
pub(crate) mod returns;
mod tool;

pub(crate) use descriptor::ShimFuture;
pub use descriptor::{Descriptor, Exposure, Mode, Registration, Shim, StateType, boxed};
pub use errors::RpcError;
pub(crate) use function::{fallback, function};
pub(crate) use method::method;
pub use method::{Method, Service};
pub use options::MethodOptions;
pub use tool::ToolOptions;
