use lending::{LibraryCalls, LibraryError};
use rpc_method::client::Client;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("give the server's URL")?;
    let client = Client::builder().token(std::env::var("STAFF_TOKEN")?).connect(url).await?;

    for book in client.call(LibraryCalls::search("Dune").limit(5)).await? {
        match client.call(LibraryCalls::lend(book.id, "card-1")).await {
            Ok(book) => println!("Lent {}", book.title),
            Err(error) => match error.declared() {
                Some(LibraryError::AlreadyLent { reader }) => println!("Ask {reader} for it"),
                _ => return Err(error.into()),
            },
        }
    }
    Ok(())
}
