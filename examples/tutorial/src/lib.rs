use std::sync::{Mutex, MutexGuard, PoisonError};

use rpc_method::{RpcError, rpc_service};
use rusqlite::{Connection, OptionalExtension, Row};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize, JsonSchema)]
pub struct Book {
    pub id: i64,
    pub title: String,
    /// Who has it, if it is lent out.
    pub reader: Option<String>,
}

#[derive(Debug, thiserror::Error, RpcError)]
pub enum LibraryError {
    #[error("There is no book {id}")]
    #[rpc(code = 4004)]
    NoSuchBook { id: i64 },
    #[error("{reader} has this book")]
    #[rpc(code = 4009)]
    AlreadyLent { reader: String },
    #[error("the database failed")]
    #[rpc(internal)]
    Database(#[from] rusqlite::Error),
}

pub struct Library(Mutex<Connection>);

#[rpc_service(prefix = "books", client)]
impl Library {
    pub fn open(path: &str) -> rusqlite::Result<Self> {
        let db = Connection::open(path)?;
        db.execute("CREATE TABLE IF NOT EXISTS books (id INTEGER PRIMARY KEY, title, reader)", ())?;
        Ok(Self(Mutex::new(db)))
    }

    /// Puts a new book on the shelves.
    #[rpc_method(blocking, scope = "staff")]
    pub fn add(
        &self,
        #[param(validate(length(chars, min = 1, max = 200)))] title: &str,
    ) -> Result<Book, LibraryError> {
        let insert = "INSERT INTO books (title) VALUES (?) RETURNING *";
        Ok(self.db().query_row(insert, [title], book)?)
    }

    /// Finds books by a part of their title.
    #[rpc_method(blocking, tool(read_only))]
    pub fn search(
        &self,
        text: &str,
        #[param(default = 20, validate(range(min = 1, max = 100)))] limit: u32,
    ) -> Result<Vec<Book>, LibraryError> {
        let db = self.db();
        let mut select = db.prepare("SELECT * FROM books WHERE instr(title, ?) LIMIT ?")?;
        Ok(select.query_map((text, limit), book)?.collect::<Result<_, _>>()?)
    }

    /// Lends a book to a reader.
    #[rpc_method(blocking, tool)]
    pub fn lend(&self, id: i64, reader: &str) -> Result<Book, LibraryError> {
        let db = self.db();
        let lend = "UPDATE books SET reader = ? WHERE id = ? AND reader IS NULL RETURNING *";
        if let Some(lent) = db.query_row(lend, (reader, id), book).optional()? {
            return Ok(lent);
        }
        let holder = db.query_row("SELECT reader FROM books WHERE id = ?", [id], |row| row.get(0));
        Err(match holder.optional()? {
            Some(reader) => LibraryError::AlreadyLent { reader },
            None => LibraryError::NoSuchBook { id },
        })
    }

    fn db(&self) -> MutexGuard<'_, Connection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn book(row: &Row) -> rusqlite::Result<Book> {
    Ok(Book { id: row.get("id")?, title: row.get("title")?, reader: row.get("reader")? })
}
