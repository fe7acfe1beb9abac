//! Good calls among every kind of abuse. It runs for `SOAK_SECONDS`, or else briefly.

use std::io::Write;
use std::net::TcpStream;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::server::{MEMORY_CAP, Server, reply, under};

const CLIENTS: u64 = 8;

/// Every call has an id of its own, so an answer that goes astray cannot pass for the right one.
static CALLS: AtomicU64 = AtomicU64::new(0);

/// A call, and its result or its error's code.
fn call(rng: &mut Rng) -> (Value, Value) {
    let id = CALLS.fetch_add(1, Ordering::Relaxed);
    let (method, params, expected) = match rng.u8(..8) {
        0 => ("fail.panic", json!([1]), json!(-32603)),
        1 => ("fail.timeout", json!([]), json!(-32001)),
        2 => ("text.blocking", json!([3]), json!("xxx")),
        3 => ("subtract", json!(["wrong"]), json!(-32602)),
        4 => ("sleep", json!([2]), json!(2)),
        5 => ("util/echo", json!([[id, "é"]]), json!([id, "é"])),
        _ => ("subtract", json!([id, 0]), json!(id)),
    };
    (json!({ "id": id, "method": method, "params": params }), expected)
}

fn check(reply: &Value, (request, expected): &(Value, Value)) {
    let outcome = reply.get("result").unwrap_or(&reply["error"]["code"]);
    assert_eq!((&reply["id"], outcome), (&request["id"], expected), "{reply}");
}

fn act(server: &Server, rng: &mut Rng) {
    let (one, stuck) = (call(rng), r#"{"id":0,"method":"sleep","params":[50000]}"#);
    let text = one.0.to_string();
    match rng.u16(..1000) {
        0..2 => {
            let stalled = server.begin("", text.len());
            assert_eq!(reply(stalled).0, 408);
        }
        2..50 => assert_eq!(reply(server.begin("", 11 << 20)).0, 413),
        50..100 => {
            let mut socket = server.begin("", text.len());
            for piece in text.as_bytes().chunks(8) {
                socket.write_all(piece).unwrap();
                sleep(Duration::from_millis(1));
            }
            check(&reply(socket).1.parse().unwrap(), &one);
        }
        100..150 => server.begin("", text.len()).write_all(&text.as_bytes()[..5]).unwrap(),
        150..200 => {
            let _gone_soon =
                server.send("", format!(r#"[{stuck},{{"method":"sleep","params":[9]}}]"#));
            sleep(Duration::from_millis(rng.u64(..3)));
        }
        200..220 => drop(server.send("", r#"{"id":0,"method":"text","params":[200000]}"#)),
        220..500 => {
            let calls: Vec<_> = (0..rng.u8(1..12)).map(|_| call(rng)).collect();
            let batch = Value::from_iter(calls.iter().map(|(request, _)| request.clone()));
            let replies: Vec<Value> =
                serde_json::from_str(&server.post(batch.to_string()).1).unwrap();
            assert_eq!(replies.len(), calls.len());
            replies.iter().zip(&calls).for_each(|(reply, call)| check(reply, call));
        }
        _ => check(&server.post(text).1.parse().unwrap(), &one),
    }
}

/// Clients that ask for more than the server's whole memory between them, and read none of it.
fn stalled_readers(server: &Server) -> Vec<TcpStream> {
    let call = format!(r#"{{"id":0,"method":"text","params":[{}]}}"#, 12 << 20);
    let stall = |_| {
        let socket = server.send("", &call);
        assert_eq!(socket.peek(&mut [0]).unwrap(), 1);
        socket
    };
    (0..24).map(stall).collect()
}

fn abuse(server: &Server, round: u64, duration: Duration) {
    let _stalled = stalled_readers(server);
    let end = Instant::now() + duration;
    scope(|scope| {
        for client in 0..CLIENTS {
            scope.spawn(move || {
                let mut rng = Rng::with_seed(round * CLIENTS + client);
                while Instant::now() < end {
                    act(server, &mut rng);
                }
            });
        }
    });
}

fn descriptors(server: &Server) -> usize {
    std::fs::read_dir(format!("/proc/{}/fd", server.process.id())).unwrap().count()
}

fn resident_kib(server: &Server) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("RssAnon:")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
fn every_call_gets_its_own_answer_while_memory_and_descriptors_stay_flat() {
    const ROUNDS: u32 = 5;
    let seconds = std::env::var("SOAK_SECONDS").map_or(3, |seconds| seconds.parse().unwrap());
    let mut command = under(MEMORY_CAP);
    // With a fixed threshold, glibc gives each large buffer back at once.
    command.env("MAX_BUFFERED_BYTES", "67108864").env("MALLOC_MMAP_THRESHOLD_", "131072");
    let server = Server::start(&mut command);
    let at_rest = descriptors(&server);
    let memory: Vec<_> = (0..ROUNDS)
        .map(|round| {
            abuse(&server, round.into(), Duration::from_secs(seconds) / ROUNDS);
            let is_back_at_rest = |_| {
                sleep(Duration::from_millis(10));
                descriptors(&server) == at_rest
            };
            assert!(
                (0..2000).any(is_back_at_rest),
                "{} descriptors are open",
                descriptors(&server)
            );
            resident_kib(&server)
        })
        .collect();
    println!("{CALLS:?} calls; {at_rest} descriptors and {memory:?} KiB of heap after each round");
    assert!(memory[4] <= memory[1] + 4096, "{memory:?} KiB");
}
