use rpc_core::Tokens;

/// Where an API is served, which the catalogue does not know.
#[derive(Clone, Debug)]
#[must_use]
pub struct Site {
    pub(crate) origin: String,
    pub(crate) path: String,
    pub(crate) token_header: String,
    pub(crate) websocket: bool,
}

impl Site {
    /// Calls are POSTed to `path`, such as `/api`, on `origin`, such as `https://example.com`.
    pub fn new(origin: &str, path: &str) -> Self {
        Self {
            origin: origin.trim_end_matches('/').to_owned(),
            path: format!("/{}", path.trim_start_matches('/')),
            token_header: Tokens::default().header_name().to_owned(),
            websocket: false,
        }
    }

    /// The header that a token is sent in. `Ufo-RPC-Token` by default.
    pub fn token_header(mut self, name: impl Into<String>) -> Self {
        self.token_header = name.into();
        self
    }

    /// Whether the path also takes a WebSocket, on which the explorer can subscribe. Off by default.
    pub fn websocket(mut self, websocket: bool) -> Self {
        self.websocket = websocket;
        self
    }
}
