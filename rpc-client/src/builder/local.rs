//! A client for a responder in this process.

use rpc_core::{Context, Responder, async_trait};

use super::Builder;
use crate::client::Client;
use crate::error::Error;
use crate::transport::{Message, Transport};

impl Client {
    /// A client for a responder in this process, which is how to test methods.
    pub fn local(responder: Responder) -> Self {
        Self::local_with(responder, Context::new())
    }

    /// Like [`local`](Self::local), with a context for every call, such as who is calling.
    pub fn local_with(responder: Responder, context: Context) -> Self {
        Self::builder().local(responder, context)
    }
}

impl Builder {
    /// A client for a responder in this process. See [`Client::local_with`].
    pub fn local(self, responder: Responder, context: Context) -> Client {
        self.transport(Local(responder, context))
    }
}

struct Local(Responder, Context);

#[async_trait]
impl Transport for Local {
    async fn send(&self, message: Message) -> Result<Vec<u8>, Error> {
        let response = self.0.respond_with(message.into_bytes(), &self.1).await;
        Ok(response.into_bytes().unwrap_or_default())
    }
}
