//! The calls that `client` and `#[rpc_api]` write, sent to the methods that they were written from.

#![expect(unreachable_pub, reason = "`pub` is what exposes a method")]

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use futures::executor::block_on;
use futures::stream::BoxStream;
use futures::{Stream, StreamExt, stream};
use rpc_core::{
    Call, Context, Error, Events, IntoCall, Responder, Subscriptions, async_trait, rpc_api,
    rpc_method, rpc_service, rpc_subscription,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::declaring::hex;
use crate::{group, outcomes, send};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
struct Book {
    title: String,
}

fn book(title: &str) -> Book {
    Book { title: title.to_owned() }
}

type Found<T> = Result<T, Error>;

#[rpc_method("books.search", client, rename_all = "camelCase", group = "calls")]
async fn search<'a>(
    #[context] _context: &Context,
    text: &'a str,
    #[param(default = 1)] page_size: usize,
    by_author: Option<&str>,
) -> Found<Vec<Cow<'a, str>>> {
    Ok(vec![format!("{text} by {by_author:?}").into(); page_size])
}

const RETITLE: &str = "books.retitle";

#[rpc_method(name = RETITLE, client = Retitle, group = "calls")]
fn retitle(book: &Book, title: Option<Option<String>>, call: Option<u8>) -> Book {
    Book { title: format!("{} {title:?} {call:?}", book.title) }
}

#[rpc_method("block", client, by_position, group = "calls")]
fn block(
    #[param(with = hex)] number: u64,
    #[param(default = true)] full: bool,
    tag: Option<u8>,
    #[param(rest)] more: Vec<u8>,
) -> impl Serialize {
    (number, full, tag, more)
}

#[rpc_method("tally", client, group = "calls")]
fn tally(first: &[u8], #[param(rest)] others: BTreeMap<String, u8>) -> usize {
    first.len() + others.len()
}

/// It is only ever read, as a server's params often are.
#[derive(Deserialize)]
struct Secret {
    title: String,
}

#[rpc_method("whole", client, group = "calls")]
fn whole(#[param(whole)] book: Book) -> std::io::Result<String> {
    Ok(book.title)
}

#[rpc_method("secret", client, group = "calls")]
fn secret(secret: Option<Secret>) -> Option<String> {
    secret.map(|secret| secret.title)
}

#[rpc_subscription(
    "ticks",
    notify = "tick",
    unsubscribe = "stop",
    end = "done",
    client,
    group = "calls"
)]
fn ticks(count: u8) -> Found<BoxStream<'static, Found<u8>>> {
    Ok(stream::iter(0..count).map(Ok).boxed())
}

#[derive(Deserialize, Serialize)]
struct Books(Vec<Book>);

#[rpc_service(client)]
impl Books {
    const ALL: &str = "everything";

    #[rpc_method(name = Self::ALL)]
    pub fn all(&self) -> &Self {
        self
    }

    pub fn first(&self, #[param(default = 1)] count: usize) -> Result<&[Book], Error> {
        self.0.get(..count).ok_or(Error::new(1, "Too few"))
    }

    #[cfg(false)]
    pub fn absent(&self, _unknown: Option<NoSuchType>) {}
}

struct Store<T>(T);

#[rpc_service(client = Stored, prefix = "store")]
impl<T: Serialize + DeserializeOwned + PartialEq> Store<T> {
    pub fn get(&self) -> Found<&T> {
        Ok(&self.0)
    }

    pub fn count(&self, #[param(rest)] values: Vec<T>) -> Found<usize> {
        Ok(values.iter().filter(|value| **value == self.0).count())
    }
}

#[rpc_api(prefix = "shelf", rename_all = "camelCase")]
trait Shelf {
    /// Counts an author's books.
    async fn count(&self, #[state] base: &u32, last_name: &str) -> Found<u32>;

    async fn greet(&self, #[param(default = "reader")] whom: String) -> Found<String> {
        Ok(format!("{whom}: {}", self.count(&self.base(), "").await?))
    }

    #[rpc_method(blocking)]
    fn weigh(&self, book: Book) -> usize;

    #[rpc_subscription(notify = "shelf.added", unsubscribe = "shelf.unwatch")]
    async fn watch(&self, titles: &str) -> Result<impl Stream<Item = Book>, Error>;

    #[rpc_method(skip)]
    fn base(&self) -> u32 {
        7
    }
}

struct Mine;

impl Shelf for Mine {
    async fn count(&self, base: &u32, last_name: &str) -> Found<u32> {
        Ok(base + last_name.len() as u32)
    }

    fn weigh(&self, book: Book) -> usize {
        book.title.len()
    }

    async fn watch(&self, titles: &str) -> Result<impl Stream<Item = Book>, Error> {
        Ok(stream::iter(titles.split(' ')).map(book))
    }
}

#[rpc_api(client = Asks, server = Answers, by_position)]
#[async_trait]
trait Boxed {
    async fn double(&self, number: u8) -> u8;
}

#[async_trait]
impl Boxed for Mine {
    async fn double(&self, number: u8) -> u8 {
        number * 2
    }
}

fn responder() -> Responder {
    let builder = group("calls").references(true).state(100_u32).service(Store(3_u8));
    let builder = builder.service(Books(vec![book("Dune"), book("Emma")]));
    builder.service(Arc::new(ShelfServer(Mine))).service(Answers(Mine)).build().unwrap()
}

fn params(call: impl IntoCall) -> Value {
    serde_json::from_str::<Value>(&call.into_call().to_request(None).unwrap()).unwrap()["params"]
        .take()
}

fn result<T: DeserializeOwned>(call: impl IntoCall<Output = T>) -> T {
    let reply = send(&responder(), call.into_call().to_request(Some(1)).unwrap());
    T::deserialize(&reply["result"]).unwrap_or_else(|_| panic!("{reply}"))
}

fn events<T: DeserializeOwned>(call: Call<Events<T>>) -> Vec<T> {
    let (responder, text) = (responder(), call.to_request(Some(1)).unwrap());
    let (link, context) = (Subscriptions::new(1), Context::new());
    let (_, mut opened) =
        block_on(link.execute(&responder, responder.parse(&text).unwrap(), &context));
    let sent = block_on(opened.remove(0).collect::<Vec<_>>());
    let sent = sent.iter().map(|event| serde_json::from_slice::<Value>(event).unwrap());
    let items = sent.filter(|event| event["method"] == *call.event_names().unwrap().notify);
    items.map(|event| T::deserialize(&event["params"]["result"]).unwrap()).collect()
}

#[test]
fn required_params_are_arguments_and_optional_ones_are_setters() {
    assert_eq!(params(search::call("dune")), json!({"text": "dune"}));
    let author = String::from("Herbert");
    let call = search::call(String::from("dune")).by_author(author.as_str()).page_size(2);
    assert_eq!(params(call.clone()), json!({"text": "dune", "pageSize": 2, "byAuthor": "Herbert"}));
    assert_eq!(result(call.clone()), [r#"dune by Some("Herbert")"#; 2]);
    assert_eq!(result(call.returning::<Value>())[1], r#"dune by Some("Herbert")"#);
}

#[test]
fn a_double_option_is_left_out_null_or_set() {
    let call = || Retitle::call(book("Dune"));
    assert_eq!(result(call()), book("Dune None None"));
    assert_eq!(result(call().title(None).with_call(1)), book("Dune Some(None) Some(1)"));
    assert_eq!(result(call().title("Emma")), book(r#"Dune Some(Some("Emma")) None"#));
}

#[test]
fn every_kind_of_param_arrives() {
    let call = || block::call(255, [8, 9]).tag(3);
    assert_eq!(params(call()), json!(["0xff", null, 3, 8, 9]));
    assert_eq!(result(call()), json!([255, true, 3, [8, 9]]));
    assert_eq!(result(tally::call([1, 2], BTreeMap::from([("x".to_owned(), 1)]))), 3);
    assert_eq!(result(whole::call(book("Dune"))), "Dune");
    assert_eq!(result(secret::call()), None);
}

#[test]
fn a_result_can_be_another_calls_argument() {
    let first = BooksCalls::first();
    let weigh = ShelfCalls::weigh(first.field("0"));
    let search = search::call("x").page_size(weigh.result());
    let calls = [first.returning::<Value>().into(), weigh.returning(), search.returning().into()];
    let [(batch, _)] = &Call::to_batch(&calls, 1).unwrap()[..] else { panic!("one message") };
    assert_eq!(
        outcomes(&send(&responder(), batch)),
        json!([[{"title": "Dune"}], 4, vec!["x by None"; 4]])
    );
}

#[test]
fn a_service_has_calls_whose_results_are_owned() {
    assert_eq!(BooksCalls::all().method(), "everything");
    assert_eq!(result(BooksCalls::all()).0.len(), 2);
    assert_eq!(result(BooksCalls::first().count(2)), [book("Dune"), book("Emma")]);
}

#[test]
fn what_depends_on_a_services_type_parameter_is_untyped() {
    assert_eq!(result(Stored::get()), json!(3));
    assert_eq!(result(Stored::count([3, 4, 3])), 2_usize);
}

#[test]
fn an_api_is_served_by_a_plain_impl() {
    assert_eq!(params(ShelfCalls::count("Herbert")), json!({"lastName": "Herbert"}));
    assert_eq!(result(ShelfCalls::count("Herbert")), 107);
    assert_eq!(result(ShelfCalls::greet()), "reader: 7");
    assert_eq!((params(Asks::double(4)), result(Asks::double(4))), (json!([4]), 8));

    let responder = responder();
    let methods = responder.catalogue().methods();
    let of_shelf: Vec<_> =
        methods.iter().filter_map(|it| it.name().strip_prefix("shelf.")).collect();
    assert_eq!(of_shelf, ["count", "greet", "unwatch", "watch", "weigh"]);
    let count = methods.iter().find(|method| method.name() == "shelf.count").unwrap();
    assert_eq!(
        (count.summary(), &count.result()["type"]),
        ("Counts an author's books.", &json!("integer"))
    );
}

#[test]
fn a_subscriptions_call_knows_its_events() {
    let call = ticks::call(2);
    let names = call.event_names().unwrap();
    assert_eq!((&*names.unsubscribe, names.end.as_deref()), ("stop", Some("done")));
    assert_eq!(events(call), [0_u8, 1]);
    assert_eq!(events(ShelfCalls::watch("Dune Emma")), [book("Dune"), book("Emma")]);
}
