use lending::Library;
use rpc_method::config::Settings;
use rpc_method::mcp::Tools;
use rpc_method::{Responder, shutdown_signal};
use tokio::net::TcpListener;

#[derive(serde::Deserialize)]
struct App {
    listen: String,
    database: String,
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let settings = Settings::load("settings.yaml")?;
    let app: App = settings.app()?;

    let builder = Responder::builder().title("Library").service(Library::open(&app.database)?);
    let endpoint = settings.endpoint(builder)?;
    let tools = Tools::new(endpoint.responder().clone())?;

    let (listener, shutdown) = (TcpListener::bind(&app.listen).await?, shutdown_signal());
    println!("Listening on http://{}/api", listener.local_addr()?);
    Ok(endpoint.protocol("/mcp", tools).serve_until(listener, shutdown).await?)
}
