//! A server with default limits that is short of memory or of descriptors.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::server::{MEMORY_CAP, Server, reply, under};

const MIB: usize = 1024 * 1024;
const PING: &str = r#"{"id":1,"method":"ping"}"#;

fn short_of_memory() -> Server {
    Server::start(&mut under(MEMORY_CAP))
}

fn batch(entries: impl Iterator<Item = String>) -> String {
    format!("[{}]", entries.collect::<Vec<_>>().join(","))
}

#[test]
fn the_cap_on_memory_is_real() {
    let mut server = short_of_memory();
    let _call = server.send("", format!(r#"{{"id":1,"method":"text","params":[{}]}}"#, 300 * MIB));
    assert!(!server.process.wait().unwrap().success());
}

#[test]
fn requests_past_each_limit_are_refused_within_the_cap() {
    let server = short_of_memory();
    for (request, status, said) in [
        (format!("[{}1]", "1,".repeat(5 * MIB - 2)), 200, "more than 10000 entries"),
        ("[".repeat(10 * MIB), 200, "deeper than 127"),
        (" ".repeat(10 * MIB + 1), 413, "exceeds 10485760 bytes"),
    ] {
        let reply = server.post(request);
        assert!(reply.0 == status && reply.1.contains(said), "{reply:?}");
    }
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    member.write_all(&vec![b' '; MIB]).unwrap();
    let bomb = member.finish().unwrap().repeat(4096);
    assert_eq!(reply(server.send("Content-Encoding: gzip\r\n", bomb)).0, 413);
}

#[test]
fn results_that_together_pass_the_response_limit_stay_within_the_cap() {
    for method in ["text", "text.async"] {
        let call = |id| format!(r#"{{"id":{id},"method":"{method}","params":[{}]}}"#, 3 * MIB);
        let server = short_of_memory();
        let (_, replies) = server.post(batch((0..200).map(call)));
        assert!(replies.len() <= 50 * MIB);
        assert_eq!(replies.matches("-32002").count(), 200 - 16, "{method}");
    }
}

#[test]
fn the_threads_of_one_batch_share_the_response_limit() {
    let call = |id| format!(r#"{{"id":{id},"method":"text.blocking","params":[{}]}}"#, 16 * MIB);
    let (_, replies) = short_of_memory().post(batch((0..20).map(call)));
    assert!((17..20).contains(&replies.matches("-32002").count()));
}

#[test]
fn references_that_double_at_each_step_stay_within_the_cap() {
    let step = |id: u32| match id.checked_sub(1) {
        None => r#"{"id":0,"method":"text","params":[1000]}"#.to_owned(),
        Some(last) => format!(
            r#"{{"id":{id},"method":"util/echo","params":[["@FROM:{last}()","@FROM:{last}()"]]}}"#
        ),
    };
    let (_, replies) = short_of_memory().post(batch((0..100).map(step)));
    assert!(replies.contains("references take the request past 10485760 bytes"));
}

#[test]
fn running_out_of_descriptors_does_not_end_the_accept_loop() {
    let server = Server::start(&mut under("-n 32"));
    let crowd: Vec<_> = (0..64).map(|_| server.connect()).collect();
    let the_last = format!("/proc/{}/fd/31", server.process.id());
    let is_exhausted = |_| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        std::fs::read_link(&the_last).is_ok()
    };
    assert!((0..4000).any(is_exhausted));
    let behind_the_crowd = server.send("", PING);
    drop(crowd);
    assert!(reply(behind_the_crowd).1.contains("PONG"));
}
