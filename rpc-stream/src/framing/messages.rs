//! The framings by themselves, for a protocol that has to see messages before a connection does.

use std::io;

use futures_util::{Sink, Stream, StreamExt};
use rpc_core::Error;
use tokio::io::{AsyncRead, AsyncWrite};

use super::Framing;
use crate::fault::Fault;

impl Framing {
    /// The messages in a stream of bytes, to alter on their way to
    /// [`Connection::serve_messages`](crate::Connection::serve_messages).
    ///
    /// In place of one that is over `limit` bytes comes the error to answer it with. Where the
    /// framing is broken, such an error is the last item.
    #[doc(hidden)]
    pub fn messages(
        self,
        reader: impl AsyncRead,
        limit: usize,
    ) -> impl Stream<Item = io::Result<Result<Vec<u8>, Error>>> {
        let frames = Box::pin(self.read(reader, limit));
        futures_util::stream::unfold(Some(frames), |frames| async {
            let mut frames = frames?;
            Some(match frames.next().await? {
                Ok(message) => (Ok(Ok(message.to_vec())), Some(frames)),
                Err(Fault::Skipped(error)) => (Ok(Err(error)), Some(frames)),
                Err(Fault::Broken(error)) => (Ok(Err(error)), None),
                Err(Fault::Io(error)) => (Err(error), None),
            })
        })
    }

    /// Writes each message that it is given in this framing.
    #[doc(hidden)]
    pub fn sink(self, writer: impl AsyncWrite) -> impl Sink<Vec<u8>, Error = io::Error> {
        self.write(writer)
    }
}
