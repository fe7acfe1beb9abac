//! Serves every kind of method. `TOKEN` guards it, and `FILLERS` adds that many more methods.

mod methods;

use std::env;

use rpc_core::{Error, MethodOptions, Responder};
use rpc_http::{Endpoint, Tokens};
use tokio::net::TcpListener;

async fn multiply((a, b): (i32, i32)) -> Result<i64, Error> {
    Ok(i64::from(a) * i64::from(b))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let named = MethodOptions::new().param::<i32>("a").param::<i32>("b").result::<i64>();
    let mut builder = Responder::builder()
        .title("Gallery <b>&</b>")
        .method(methods::Lookup)
        .function("closure.bare", multiply)
        .function("closure.named", multiply)
        .options("closure.named", named);
    for number in 0..env::var("FILLERS").map_or(Ok(0), |count| count.parse::<u32>())? {
        builder = builder.function(format!("filler{}.method{number}", number % 40), multiply);
    }
    let mut endpoint = Endpoint::new(builder.build()?).path("/v1/rpc");
    if let Ok(token) = env::var("TOKEN") {
        endpoint = endpoint.tokens(Tokens::new([token]).token_header("X-Key"));
    }
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}{}", listener.local_addr()?, endpoint.mounted_at());
    Ok(endpoint.serve(listener).await?)
}
