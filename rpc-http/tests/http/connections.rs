//! Clients that go, stall or crowd, and shutting down.

use std::io::{BufRead, Read, Write};
use std::net::SocketAddr;
use std::time::Duration;

use rpc_http::Endpoint;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use crate::client::{Client, PATIENCE, PING, post};
use crate::memory::{MIB, fill};
use crate::server::{RUNTIME, endpoint, endpoint_of, gated, listen, serve, serve_both};

pub(crate) const CALL: &str = r#"{"id":1,"method":"wait"}"#;
pub(crate) const NOTIFICATION: &str = r#"{"method":"wait"}"#;
pub(crate) const BRIEF: Duration = Duration::from_millis(300);

pub(crate) fn start(address: SocketAddr, message: &str) -> Client {
    let mut client = Client::connect(address);
    client.send("POST /api", &[], message);
    client
}

#[test]
fn when_the_client_goes_its_call_is_dropped_and_its_notification_finishes() {
    for server in 0..2 {
        let (builder, gate) = gated();
        let client =
            start(serve_both(endpoint_of(builder))[server], &format!("[{CALL},{NOTIFICATION}]"));
        gate.expect("started");
        gate.expect("started");
        drop(client);
        gate.expect("dropped");
        gate.open();
        gate.expect("finished");
    }
}

#[test]
fn a_notification_runs_even_if_its_client_does_not_wait_at_all() {
    let (builder, gate) = gated();
    gate.open();
    let address = serve(endpoint_of(builder));
    for _ in 0..200 {
        drop(start(address, NOTIFICATION));
        gate.expect("started");
        gate.expect("finished");
    }
}

#[test]
fn an_abandoned_notification_keeps_its_place_under_the_connection_cap() {
    let (builder, gate) = gated();
    let address = serve(endpoint_of(builder).max_connections(1));
    drop(start(address, NOTIFICATION));
    gate.expect("started");
    let mut next = start(address, PING);
    next.0.get_ref().set_read_timeout(Some(BRIEF)).unwrap();
    assert!(next.0.fill_buf().is_err(), "it was answered past the cap");
    next.0.get_ref().set_read_timeout(Some(PATIENCE)).unwrap();
    gate.open();
    assert_eq!(next.reply().verdict(), (200, 0));
}

#[test]
fn a_request_past_the_cap_is_503() {
    let (builder, gate) = gated();
    let [own, app] = serve_both(endpoint_of(builder).max_concurrent_requests(1));
    let mut first = start(app, CALL);
    gate.expect("started");
    assert_eq!(post(own, &[], PING).verdict(), (503, -32002));
    gate.open();
    assert_eq!(first.reply().verdict(), (200, 0));
    assert_eq!(post(app, &[], PING).verdict(), (200, 0));
}

#[test]
fn silent_idle_and_trickling_connections_are_closed() {
    let address = serve(endpoint().idle_timeout(BRIEF));
    let (mut silent, mut idle, mut trickling) =
        (Client::connect(address), start(address, PING), Client::connect(address));
    assert_eq!(idle.reply().status, 200);
    let mut writer = trickling.write("POST /api HTTP/1.1\r\nX: ").0.get_ref().try_clone().unwrap();
    std::thread::spawn(move || {
        while writer.write_all(b"x").is_ok() {
            std::thread::sleep(BRIEF / 10);
        }
    });
    assert_eq!([&mut silent, &mut idle, &mut trickling].map(Client::until_closed), [0; 3]);
}

#[test]
fn a_slow_call_and_a_large_reply_are_not_taken_for_idleness() {
    let (builder, gate) = gated();
    let address = serve(endpoint_of(builder).idle_timeout(BRIEF));
    let (mut slow, mut large) =
        (start(address, CALL), start(address, r#"{"id":1,"method":"fill","params":[9000000]}"#));
    large.0.fill_buf().unwrap();
    std::thread::sleep(BRIEF * 3);
    gate.open();
    assert_eq!(slow.reply().verdict(), (200, 0));
    assert!(large.reply().body.len() > 9_000_000);
}

pub(crate) fn stoppable(
    endpoint: Endpoint,
) -> (SocketAddr, oneshot::Sender<()>, JoinHandle<std::io::Result<()>>) {
    let ((listener, address), (stop, stopped)) = (listen(), oneshot::channel());
    (address, stop, RUNTIME.spawn(endpoint.serve_until(listener, stopped)))
}

pub(crate) fn join(server: JoinHandle<std::io::Result<()>>) {
    RUNTIME
        .block_on(async { tokio::time::timeout(PATIENCE, server).await })
        .unwrap()
        .unwrap()
        .unwrap();
}

#[test]
fn shutdown_closes_idle_connections_and_waits_for_running_calls() {
    let (builder, gate) = gated();
    let (address, stop, server) = stoppable(endpoint_of(builder).shutdown_timeout(Duration::MAX));
    let (mut silent, mut idle, mut busy) =
        (Client::connect(address), start(address, PING), start(address, CALL));
    idle.reply();
    gate.expect("started");
    drop(stop);
    assert_eq!([&mut silent, &mut idle].map(Client::until_closed), [0; 2]);
    assert!(std::net::TcpStream::connect(address).is_err() && !server.is_finished());
    gate.open();
    assert_eq!(busy.reply().verdict(), (200, 0));
    join(server);
}

#[test]
fn shutdown_drops_what_is_stuck_at_its_deadline() {
    let (builder, gate) = gated();
    let (address, stop, server) = stoppable(endpoint_of(builder).shutdown_timeout(BRIEF));
    let mut stuck = start(address, NOTIFICATION);
    gate.expect("started");
    drop(stop);
    join(server);
    gate.expect("dropped");
    assert_eq!(stuck.until_closed(), 0);
}

#[test]
fn shutdown_sends_the_whole_reply_to_a_client_that_keeps_calling() {
    let (address, stop, server) = stoppable(endpoint());
    let mut client = start(address, &fill(MIB));
    client.0.fill_buf().unwrap();
    drop(stop);
    let (mut piece, mut received) = (vec![0; 32 * 1024], 0);
    while let Ok(read @ 1..) = client.0.read(&mut piece) {
        received += read;
        _ = client.0.get_mut().write_all(b"POST /api HTTP/1.1\r\n");
        std::thread::sleep(BRIEF / 50);
    }
    assert!(received > MIB, "{received}");
    drop(client);
    join(server);
}

#[test]
fn shutdown_waits_for_a_blocking_call_whose_client_has_gone_or_timed_out() {
    for has_gone in [true, false] {
        let (builder, gate) = gated();
        let builder = builder.timeout(if has_gone { PATIENCE } else { BRIEF });
        let (address, stop, server) = stoppable(endpoint_of(builder));
        let mut client = start(address, r#"{"id":1,"method":"block"}"#);
        gate.expect("started");
        if !has_gone {
            assert_eq!(client.reply().verdict(), (200, -32001));
        }
        drop((client, stop));
        std::thread::sleep(BRIEF);
        assert!(!server.is_finished());
        gate.open();
        join(server);
    }
}

#[test]
fn pipelined_notifications_run_though_their_replies_cannot_be_written() {
    let (builder, gate) = gated();
    gate.open();
    let head = format!("POST /api HTTP/1.1\r\nContent-Length: {}\r\n\r\n", NOTIFICATION.len());
    Client::connect(serve(endpoint_of(builder))).write((head + NOTIFICATION).repeat(200));
    gate.expect_finished(200);
}
