use lending::{Library, LibraryCalls, LibraryError};
use rpc_method::client::Client;
use rpc_method::{Context, Error, Identity, Responder};

#[tokio::test]
async fn staff_add_a_book_and_it_is_lent_once() -> Result<(), Box<dyn std::error::Error>> {
    let responder = Responder::builder().service(Library::open(":memory:")?).build()?;
    let signed_in = |identity| Client::local_with(responder.clone(), Context::new().with(identity));
    let staff = signed_in(Identity::new("front-desk").with_scopes(["staff"]));
    let kiosk = signed_in(Identity::new("kiosk"));

    let refusal = kiosk.call(LibraryCalls::add("Dune")).await.unwrap_err();
    assert_eq!(refusal.code(), Some(Error::FORBIDDEN));
    let book = staff.call(LibraryCalls::add("Dune")).await?;

    kiosk.call(LibraryCalls::lend(book.id, "card-1")).await?;
    let refusal = kiosk.call(LibraryCalls::lend(book.id, "card-2")).await.unwrap_err();
    let Some(LibraryError::AlreadyLent { reader }) = refusal.declared() else {
        panic!("{refusal}");
    };
    assert_eq!(reader, "card-1");
    Ok(())
}
