//! The server of the API in `examples/contract`: `cargo run --example shelf_server`.

use futures::{Stream, stream};
use rpc_method::http::Endpoint;
use rpc_method::{Responder, shutdown_signal};
use shelf_contract::{Book, Shelf, ShelfError, ShelfServer};
use tokio::net::TcpListener;
use tokio::sync::Mutex;

#[derive(Default)]
struct InMemory(Mutex<Vec<Book>>);

impl Shelf for InMemory {
    async fn add(&self, title: String) -> Book {
        let mut books = self.0.lock().await;
        let id = books.len();
        books.push_mut(Book { id, title }).clone()
    }

    async fn get(&self, id: usize) -> Result<Book, ShelfError> {
        self.0.lock().await.get(id).cloned().ok_or(ShelfError::NoSuchBook(id))
    }

    async fn browse(&self, limit: usize) -> impl Stream<Item = Book> {
        stream::iter(self.0.lock().await.iter().take(limit).cloned().collect::<Vec<_>>())
    }
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let builder = Responder::builder().service(ShelfServer(InMemory::default())).references(true);
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("Try: cargo run --example shelf_client ws://{}/api", listener.local_addr()?);
    Ok(Endpoint::new(builder.build()?).serve_until(listener, shutdown_signal()).await?)
}
