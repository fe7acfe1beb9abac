//! The API of a bookshelf, which the `shelf_server` and `shelf_client` examples share.

use rpc_method::{RpcError, Stream, rpc_api};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A book on the shelf.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
pub struct Book {
    /// Its place, from 0.
    pub id: usize,
    /// What its spine says.
    pub title: String,
}

/// What a caller can act on.
#[derive(Debug, thiserror::Error, RpcError)]
pub enum ShelfError {
    /// No book has that id.
    #[error("There is no book {0}")]
    #[rpc(code = 4004)]
    NoSuchBook(usize),
}

/// A shelf of books.
#[rpc_api(prefix = "shelf")]
pub trait Shelf {
    /// Puts a book at the end.
    async fn add(&self, title: String) -> Book;

    /// Gives one book.
    async fn get(&self, id: usize) -> Result<Book, ShelfError>;

    /// Sends the books that are there now, and ends.
    #[rpc_subscription(notify = "shelf.book", unsubscribe = "shelf.stop", end = "shelf.ended")]
    async fn browse(&self, #[param(default = 20)] limit: usize) -> impl Stream<Item = Book>;
}
