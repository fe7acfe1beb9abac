//! The tools as a host sees them, over real sockets and pipes.

mod calling;
mod declaring;
mod host;
mod http;
mod methods;
mod stdio;
