use std::time::Duration;

use futures::{Stream, StreamExt, stream};
use rpc_core::{Responder, rpc_method, rpc_subscription};
use rpc_stream::{Connection, Framing, serve_stdio};
use tokio::sync::Notify;

#[cfg(unix)]
pub(crate) const DESCRIPTORS: u64 = 32;

static EXIT: Notify = Notify::const_new();

#[rpc_method("echo")]
fn echo(text: String) -> String {
    text
}

#[rpc_method("sleep")]
async fn sleep(millis: u64) {
    tokio::time::sleep(Duration::from_millis(millis)).await;
}

#[rpc_method("chatter")]
fn chatter() {
    println!("printed");
    tracing::info!("logged");
}

#[rpc_method("save", blocking, timeout = Duration::from_millis(10))]
fn save() {
    std::thread::sleep(Duration::from_millis(500));
    eprintln!("saved");
}

#[rpc_method("cat", blocking, timeout = Duration::from_secs(10))]
fn cat() -> std::io::Result<bool> {
    Ok(std::process::Command::new("cat").status()?.success())
}

#[rpc_method("exit")]
fn exit() {
    EXIT.notify_one();
}

#[rpc_subscription("count", notify = "event", unsubscribe = "stop")]
fn count(to: u64) -> impl Stream<Item = u64> {
    stream::iter(0..to).chain(stream::pending())
}

#[tokio::main]
pub(crate) async fn run(role: &str) {
    // Left as it comes, this logger writes to standard output.
    let logger = tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE);
    if cfg!(unix) {
        logger.init()
    } else {
        logger.with_writer(std::io::stderr).init()
    }
    let responder = Responder::builder().build().unwrap();
    let served = match role {
        "lines" => serve_stdio(responder, Framing::Lines).await,
        "content-length" => serve_stdio(responder, Framing::ContentLength).await,
        "until-exit" => {
            Connection::new(responder).until(EXIT.notified()).serve_stdio(Framing::Lines).await
        }
        #[cfg(unix)]
        "few-descriptors" => serve_with_few_descriptors(responder).await,
        #[cfg(unix)]
        "sigpipe" => serve_clients_that_leave(responder).await,
        _ => panic!("no server is called {role}"),
    };
    served.unwrap();
    tracing::info!("the server is done");
}

#[cfg(unix)]
async fn serve_with_few_descriptors(responder: Responder) -> std::io::Result<()> {
    use rustix::process::{Resource, Rlimit, setrlimit};

    setrlimit(Resource::Nofile, Rlimit { current: Some(DESCRIPTORS), maximum: Some(DESCRIPTORS) })?;
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    // Ends the test's wait for a line, if that never comes.
    let patience = tokio::time::sleep(Duration::from_secs(60));
    rpc_stream::Server::new(responder, Framing::Lines).serve_until(listener, patience).await
}

#[cfg(unix)]
async fn serve_clients_that_leave(responder: Responder) -> std::io::Result<()> {
    use std::io::Write;
    use std::os::unix::net::UnixStream;

    use tokio::signal::unix::{SignalKind, signal};

    let mut raised = signal(SignalKind::pipe())?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("rpc.sock");
    let listener = rpc_stream::bind_unix(&path).await?;
    for last_words in ["", "{\"id\":1,\"method\":\"ping\"}\n", "{\"method\":\"exit\"}\n"] {
        UnixStream::connect(&path)?.write_all(last_words.as_bytes())?;
    }
    let server = rpc_stream::Server::new(responder, Framing::Lines);
    server.serve_until(listener, EXIT.notified()).await?;
    assert!(tokio::time::timeout(Duration::from_millis(100), raised.recv()).await.is_err());
    Ok(())
}
