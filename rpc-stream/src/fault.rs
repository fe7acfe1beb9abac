use std::io;

use rpc_core::Error;

/// What a transport yields in place of a message.
#[derive(Debug)]
pub(crate) enum Fault {
    /// One message was passed over. The next can be read.
    Skipped(Error),
    /// There is no telling where the next message starts.
    Broken(Error),
    /// The client has gone.
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
