//! The server that the tests start as a process of its own. It prints its address.

mod loose;
mod methods;
mod objects;

use std::time::Duration;

use rpc_core::{Error, Responder};
use rpc_http::Endpoint;

#[tokio::main(worker_threads = 2)]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let responder = Responder::builder()
        .service(objects::Greeter)
        .service(objects::Entities)
        .method(objects::Lookup)
        .function("multiply", async |(a, b): (i64, i64)| Ok::<_, Error>(a * b))
        .references(true)
        .build()?;
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    let mut endpoint = Endpoint::new(responder).idle_timeout(Duration::from_secs(2));
    if let Ok(bytes) = std::env::var("MAX_BUFFERED_BYTES") {
        endpoint = endpoint.max_buffered_bytes(bytes.parse()?);
    }
    Ok(endpoint.serve(listener).await?)
}
