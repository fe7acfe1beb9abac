use rpc_client::ErrorKind::{NotSent, Server};
use rpc_client::{Call, Client};
use serde_json::json;

use crate::rig::{clients, fails};
use crate::service::{Log, echo, server, subtract};

const LOOKALIKES: [&str; 4] = ["@FROM:1()", "@@FROM:1()", "@FROM:2(a.b)", "@FROM:"];

#[tokio::test]
async fn a_tuple_has_a_result_of_its_own_type_for_each_call() {
    for client in clients(&server()).await {
        let calls = (subtract(5, 3), Call::<()>::new("fail"), Call::<String>::new("ping"));
        let (difference, failure, pong) = client.batch(calls).await.unwrap();
        assert_eq!((difference.unwrap(), &*pong.unwrap()), (2, "PONG"));
        fails(failure, Server, "Out of stock");
    }
}

#[tokio::test]
async fn a_vec_keeps_its_order_and_may_be_empty() {
    for client in clients(&server()).await {
        for length in [0, 1, 500] {
            let calls: Vec<_> = (0..length).map(|number| subtract(number, 0)).collect();
            let results = client.batch(calls).await.unwrap();
            assert!(results.into_iter().map(Result::unwrap).eq(0..length));
        }
    }
}

#[tokio::test]
async fn a_result_or_a_field_of_it_is_the_param_of_another_call() {
    for client in clients(&Log::default().server().references(true).build().unwrap()).await {
        let order = echo(json!({"lines": [{"count": 7}]}));
        let less = Call::<i64>::new("subtract").params((order.field::<i64>("lines.0.count"), 2));
        let nested = echo(json!({"deep": [less.result()]}));
        let (nested, _, less) = client.batch((nested, order, less)).await.unwrap();
        assert_eq!((less.unwrap(), nested.unwrap()), (5, json!({"deep": [5]})));
    }
}

#[tokio::test]
async fn text_that_looks_like_a_reference_arrives_unchanged() {
    for references in [false, true] {
        let client = Client::local(Log::default().server().references(references).build().unwrap());
        for text in LOOKALIKES {
            assert_eq!(client.call(echo(text)).await.unwrap(), text);
            let results = client.batch([echo("a"), echo(text), echo("b")]).await.unwrap();
            assert_eq!(results.map(Result::unwrap), ["a", text, "b"]);
        }
    }
}

#[tokio::test]
async fn such_text_also_arrives_unchanged_beside_a_reference() {
    let client = Client::local(Log::default().server().references(true).build().unwrap());
    let first = echo(1);
    let second = echo((first.result(), LOOKALIKES));
    let [_, second] = client.batch([first, second]).await.unwrap();
    assert_eq!(second.unwrap(), json!([1, LOOKALIKES]));
}

#[tokio::test]
async fn a_reference_to_a_call_outside_the_batch_is_not_sent() {
    let (client, outside) = (Client::local(server()), echo(1));
    fails(client.batch([echo(outside.result())]).await, NotSent, "not in the batch");
    fails(client.call(echo(outside.result())).await, NotSent, "send both in a batch");
}

#[tokio::test]
async fn a_batch_that_is_refused_as_a_whole_tells_each_call() {
    for client in clients(&Log::default().server().max_batch_len(2).build().unwrap()).await {
        let errors = match client.batch(vec![echo(1); 3]).await {
            Ok(results) => results.into_iter().map(Result::unwrap_err).collect(),
            Err(error) => vec![error],
        };
        assert!(errors.iter().all(|error| error.code() == Some(-32002)), "{errors:?}");
    }
}
