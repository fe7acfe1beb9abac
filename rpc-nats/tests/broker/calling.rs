//! `rpc-client` on a subject.

use std::time::Duration;

use rpc_client::{Call, Client, ErrorKind};
use rpc_core::Error;
use rpc_nats::Tokens;

use crate::endpoint::{SUBJECT, endpoint, serve};
use crate::server::Server;
use crate::service::Gate;

#[tokio::test]
async fn a_client_calls_notifies_and_batches_with_its_token() {
    let (server, gate) = (Server::start().await, Gate::default());
    let (broker, _serving) = serve(&server, endpoint(&gate).tokens(Tokens::new(["right"]))).await;
    let with = |token| Client::builder().token(token).nats(broker.clone(), SUBJECT);
    let successor = || Call::<u128>::new("successor").params([u128::MAX - 1]);

    assert_eq!(with("right").call(successor()).await.unwrap(), u128::MAX);
    let (known, unknown) = with("right").batch((successor(), Call::<()>::new("x"))).await.unwrap();
    assert_eq!(known.unwrap(), u128::MAX);
    assert_eq!(unknown.unwrap_err().code(), Some(Error::METHOD_NOT_FOUND));
    with("right").notify(Call::<()>::new("count")).await.unwrap();
    gate.reached_by(1).await;

    assert_eq!(with("wrong").call(successor()).await.unwrap_err().code(), Some(Error::FORBIDDEN));
}

#[tokio::test]
async fn a_client_tells_a_call_that_nobody_took_from_one_that_may_have_run() {
    let (server, gate) = (Server::start().await, Gate::default());
    let (broker, _serving) = serve(&server, endpoint(&gate)).await;
    let on = |subject| Client::builder().nats(broker.clone(), subject);
    let wait = || Call::<()>::new("wait");

    assert_eq!(on("nobody").call(wait()).await.unwrap_err().kind(), ErrorKind::NotSent);
    let late = on(SUBJECT).with_timeout(Duration::from_millis(100)).call(wait()).await;
    assert_eq!(late.unwrap_err().kind(), ErrorKind::OutcomeUnknown);
    gate.reached_by(1).await;
}
