//! Child processes.

#![cfg(unix)]

use std::process::Command;

use rpc_client::ErrorKind::{NotSent, OutcomeUnknown};
use rpc_client::{Call, Client, Framing};

use crate::rig::fails;
use crate::service::{echo, server, subtract};

fn shell(script: &str) -> Client {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    Client::builder().spawn(command, Framing::Lines).unwrap()
}

/// `cat` hands each request to the client's own responder, and its reply back to the client.
#[tokio::test]
async fn a_child_is_called_in_either_framing() {
    for framing in [Framing::Lines, Framing::ContentLength] {
        let client = Client::builder().responder(server());
        let client = client.spawn(Command::new("cat"), framing).unwrap();
        assert_eq!(client.call(subtract(42, 23)).await.unwrap(), 19);
        let long = "x".repeat(500_000);
        assert_eq!(client.call(echo(&long)).await.unwrap(), long);
        client.close().await;
    }
}

#[tokio::test]
async fn a_missing_program_is_named() {
    let spawned = Client::builder().spawn(Command::new("./no-such-program"), Framing::Lines);
    fails(spawned, NotSent, "cannot start ./no-such-program");
}

#[tokio::test]
async fn a_child_that_exits_fails_its_calls() {
    let client = shell("read -r request; exit 3");
    fails(client.call(echo(0)).await, OutcomeUnknown, "closed");
    fails(client.call(echo(0)).await, NotSent, "closed");
}

#[tokio::test]
async fn closing_kills_a_child_that_stays() {
    let client = shell(r#"read -r request; echo "{\"id\":1,\"result\":$$}"; exec sleep 600"#);
    let id = client.call(Call::<u32>::new("id")).await.unwrap();
    let probe = format!("kill -0 {id} 2>/dev/null");
    let is_alive = || Command::new("sh").args(["-c", &probe]).status().unwrap().success();
    assert!(is_alive());
    client.close().await;
    assert!(!is_alive());
}
