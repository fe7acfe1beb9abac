//! A client of the API in `examples/contract`. `shelf_server` prints the command that runs it.

use anyhow::Context;
use rpc_method::client::Client;
use shelf_contract::{ShelfCalls, ShelfError};

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let url = std::env::args().nth(1).context("give the server's URL")?;
    let client = Client::connect(url).await?;

    // The second call takes a part of the first one's result, in the same round trip.
    let add = ShelfCalls::add("Dune");
    let get = ShelfCalls::get(add.field("id"));
    let (_, book) = client.batch((add, get)).await?;
    println!("Added {}", book?.title);

    match client.call(ShelfCalls::get(99)).await {
        Ok(book) => println!("Found {}", book.title),
        Err(error) => match error.declared() {
            Some(ShelfError::NoSuchBook(id)) => println!("Place {id} is empty"),
            None => return Err(error.into()),
        },
    }

    let mut books = client.subscribe(ShelfCalls::browse().limit(5)).await?;
    while let Some(book) = books.next().await {
        println!("Browsed {}", book?.title);
    }
    Ok(())
}
