//! A hand-made transport with no async runtime: one message to a UDP datagram.
//!
//! Run `cargo run --example udp_without_tokio`, and send it what it prints.

use std::net::{SocketAddr, UdpSocket};

use futures::executor::block_on;
use rpc_method::{Context, Responder, rpc_method};

/// The most that one datagram holds.
const DATAGRAM: usize = 65_507;

/// What this transport tells its methods.
struct Sender(SocketAddr);

#[rpc_method("greet")]
fn greet(name: &str, #[context] context: &Context) -> Option<String> {
    context.get().map(|Sender(address)| format!("Hello, {name} at {address}"))
}

fn main() -> anyhow::Result<()> {
    let responder = Responder::builder().max_response_size(DATAGRAM).build()?;
    let socket = UdpSocket::bind("127.0.0.1:0")?;
    let port = socket.local_addr()?.port();
    println!(
        r#"Try: echo '{{"id":1,"method":"greet","params":["Sam"]}}' | nc -uw1 127.0.0.1 {port}"#
    );

    let mut datagram = vec![0; DATAGRAM];
    loop {
        let (len, sender) = socket.recv_from(&mut datagram)?;
        let context = Context::new().with(Sender(sender));
        let response = block_on(responder.respond_with(&datagram[..len], &context));
        if let Some(Err(error)) = response.into_bytes().map(|bytes| socket.send_to(&bytes, sender))
        {
            eprintln!("cannot answer {sender}: {error}");
        }
    }
}
