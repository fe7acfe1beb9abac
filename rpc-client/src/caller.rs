//! A client for whoever called a method.

use rpc_core::Context;
use rpc_stream::Line;

use crate::client::{Client, TIMEOUT};
use crate::error::Error;
use crate::route::Route;
use crate::session::Link;

/// Adds [`caller`](Self::caller) to a method's [`Context`].
///
/// ```
/// use rpc_method::client::{Call, CallerExt, Client};
/// use rpc_method::{Context, Error, Responder, rpc_method};
///
/// #[rpc_method("erase")]
/// async fn erase(#[context] context: &Context) -> Result<&'static str, Error> {
///     let is_sure = context.caller()?.call(Call::<bool>::new("confirm")).await?;
///     Ok(if is_sure { "erased" } else { "kept" })
/// }
///
/// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let answers = Responder::empty().function("confirm", async |()| Ok::<_, Error>(false)).build()?;
/// let server = Responder::builder().build()?;
/// let client = Client::builder().responder(answers).local(server, Context::new());
/// assert_eq!(client.call(Call::<String>::new("erase")).await?, "kept");
/// # Ok(()) }
/// ```
pub trait CallerExt {
    /// A client for the other end of the connection that this call came on.
    ///
    /// It may be kept after the method returns. It does not hold the connection open, and its calls
    /// fail once that has closed.
    ///
    /// # Errors
    ///
    /// If the call came without a connection that stays open, as over HTTP or NATS. Returned from
    /// the method with `?`, that tells its caller so, with the code -32601.
    fn caller(&self) -> Result<Client, Error>;
}

impl CallerExt for Context {
    fn caller(&self) -> Result<Client, Error> {
        let link = self.get::<Line>().and_then(|line| line.outbound(|| Link::accepted().into()));
        let link = link.ok_or_else(|| {
            let method = self.method().unwrap_or("this method");
            Error::needs_a_connection(&format!("{method} calls its caller, and"))
        })?;
        Ok(Client::new(Route::Back(link.session().clone()), TIMEOUT))
    }
}
