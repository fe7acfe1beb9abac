//! What only a process of its own can show. Each test starts this program again as its server.

mod server;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use libtest_mimic::{Arguments, Trial};
use serde_json::{Value, json};

const ROLE: &str = "RPC_STREAM_TEST_SERVER";

macro_rules! trial {
    ($test:ident) => {
        Trial::test(stringify!($test), || {
            $test();
            Ok(())
        })
    };
}

fn main() {
    if let Ok(role) = env::var(ROLE) {
        return server::run(&role);
    }
    let trials = vec![
        trial!(lines_survive_a_bad_message_and_drain),
        trial!(a_call_is_cancelled_over_content_length),
        trial!(the_end_of_input_ends_the_process_despite_live_subscriptions),
        trial!(a_shutdown_ends_the_process_while_stdin_is_open),
        trial!(a_closed_stdout_ends_the_process_while_stdin_is_open),
        trial!(a_large_reply_is_written_whole_before_the_exit),
        trial!(the_end_of_input_waits_for_a_blocking_call_that_has_timed_out),
        #[cfg(unix)]
        trial!(a_child_process_cannot_eat_requests),
        #[cfg(unix)]
        trial!(a_closed_unix_socket_raises_no_signal),
        #[cfg(unix)]
        trial!(logs_and_prints_never_reach_stdout),
        #[cfg(unix)]
        trial!(accepting_goes_on_after_descriptors_ran_out),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

struct Server(Child);

impl Server {
    fn start(role: &str) -> Self {
        let mut command = Command::new(env::current_exe().unwrap());
        command.env(ROLE, role).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self(command.spawn().unwrap())
    }

    fn write(&mut self, input: &str) {
        self.0.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    }

    /// Waits for a clean exit, and gives standard output and standard error.
    fn exit(mut self) -> (String, String) {
        fn collect(pipe: Option<impl Read + Send + 'static>) -> thread::JoinHandle<String> {
            thread::spawn(|| pipe.map_or(String::new(), |it| std::io::read_to_string(it).unwrap()))
        }
        let (stdout, stderr) = (collect(self.0.stdout.take()), collect(self.0.stderr.take()));
        let deadline = Instant::now() + Duration::from_secs(30);
        let status = loop {
            match self.0.try_wait().unwrap() {
                Some(status) => break status,
                None => assert!(Instant::now() < deadline, "the server does not exit"),
            }
            thread::sleep(Duration::from_millis(5));
        };
        let (stdout, stderr) = (stdout.join().unwrap(), stderr.join().unwrap());
        assert!(status.success(), "{status}: {stderr}");
        (stdout, stderr)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn pipe(role: &str, input: &str) -> (String, String) {
    let mut server = Server::start(role);
    server.write(input);
    server.0.stdin = None;
    server.exit()
}

fn line(method: &str, params: Value) -> String {
    format!("{}\n", json!({"id": method, "method": method, "params": params}))
}

fn parse(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

fn lines_survive_a_bad_message_and_drain() {
    let input = line("sleep", json!([100])) + "\r\n{oops\n" + line("ping", json!([])).trim_end();
    let mut ids: Vec<_> =
        parse(&pipe("lines", &input).0).iter().map(|it| it["id"].to_string()).collect();
    ids.sort();
    assert_eq!(ids, [r#""ping""#, r#""sleep""#, "null"]);
}

fn a_call_is_cancelled_over_content_length() {
    let cancel = json!({"method": "$/cancelRequest", "params": {"id": "sleep"}}).to_string();
    let frames = [line("sleep", json!([600_000])), cancel]
        .map(|body| format!("Content-Type: x\r\ncontent-length:  {}\r\n\r\n{body}", body.len()));
    let (output, _) = pipe("content-length", &frames.concat());
    let (header, body) = output.split_once("\r\n\r\n").unwrap();
    assert_eq!(header, format!("Content-Length: {}", body.len()));
    assert_eq!(parse(body)[0]["error"]["code"], -32800);
}

fn the_end_of_input_ends_the_process_despite_live_subscriptions() {
    for to in [3, u64::MAX] {
        let messages = parse(&pipe("lines", &line("count", json!([to]))).0);
        assert_eq!(
            messages[3]["params"],
            json!({"subscription": messages[0]["result"], "result": 2})
        );
    }
}

fn a_shutdown_ends_the_process_while_stdin_is_open() {
    let mut server = Server::start("until-exit");
    server.write(&line("exit", json!([])));
    assert_eq!(parse(&server.exit().0), [json!({"jsonrpc": "2.0", "id": "exit", "result": null})]);
}

fn a_closed_stdout_ends_the_process_while_stdin_is_open() {
    let mut server = Server::start("lines");
    server.0.stdout = None;
    server.write(&line("count", json!([u64::MAX])));
    server.exit();
}

fn a_large_reply_is_written_whole_before_the_exit() {
    let text = "é".repeat(1_000_000);
    assert!(parse(&pipe("lines", &line("echo", json!([text]))).0)[0]["result"] == text);
}

fn the_end_of_input_waits_for_a_blocking_call_that_has_timed_out() {
    let (output, log) = pipe("lines", &line("save", json!([])));
    assert_eq!(parse(&output)[0]["error"]["code"], -32001);
    assert!(log.contains("saved"), "{log}");
}

#[cfg(unix)]
fn a_child_process_cannot_eat_requests() {
    let mut server = Server::start("lines");
    // Given the server's own input, which stays open, `cat` would never end.
    server.write(&line("cat", json!([])));
    let reply = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(parse(&reply)[0]["result"], true, "{reply}");
}

#[cfg(unix)]
fn a_closed_unix_socket_raises_no_signal() {
    Server::start("sigpipe").exit();
}

#[cfg(unix)]
fn logs_and_prints_never_reach_stdout() {
    let (output, log) =
        pipe("lines", &(line("chatter", json!([])) + &line("echo", json!(["s3cret"]))));
    assert_eq!(parse(&output).len(), 2);
    for expected in ["printed", "logged", "the server is done"] {
        assert!(log.contains(expected), "{log}");
    }
    assert!(!log.contains("s3cret"), "{log}");
}

#[cfg(unix)]
fn accepting_goes_on_after_descriptors_ran_out() {
    use std::net::TcpStream;

    let mut server = Server::start("few-descriptors");
    let mut log = BufReader::new(server.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let address = log.next().unwrap();
    let connect = |_| TcpStream::connect(&address).unwrap();
    let mut clients: Vec<_> = (0..2 * server::DESCRIPTORS).map(connect).collect();
    assert!(log.any(|line| line.contains("cannot accept")));

    let mut last = clients.pop().unwrap();
    drop(clients);
    last.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    last.write_all(line("ping", json!([])).as_bytes()).unwrap();
    let reply = BufReader::new(last).lines().next().unwrap().unwrap();
    assert_eq!(parse(&reply)[0]["result"], "PONG");
}
