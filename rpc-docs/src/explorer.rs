//! The explorer's files, which are compiled in as they are written.

/// One file of the explorer. None of them says anything about the API.
#[derive(Debug)]
pub struct ExplorerFile {
    path: &'static str,
    content: &'static str,
}

macro_rules! files {
    ($($name:literal)*) => {
        &[
            ExplorerFile { path: "/docs", content: include_str!("../explorer/index.html") },
            $(ExplorerFile {
                path: concat!("/docs/", $name),
                content: include_str!(concat!("../explorer/", $name)),
            }),*
        ]
    };
}

const FILES: &[ExplorerFile] = files! {
    "api.js" "batch.js" "console.js" "curl.js" "dom.js" "editor.js" "fields.js" "json.js" "main.js"
    "markdown.js" "method.js" "navigation.js" "overview.js" "problems.js" "references.js" "reply.js"
    "schema.js" "server.js" "subscription.js" "theme.js"
    "console.css" "layout.css" "reference.css" "theme.css"
    "icon.svg"
};

impl ExplorerFile {
    /// Where the page looks for [`Documents::explorer_data`](crate::Documents::explorer_data), after
    /// the endpoint's path. It sends the user's token as `Authorization: Bearer`.
    pub const DATA_PATH: &str = "/docs/api.json";

    /// The `Content-Security-Policy` to serve the files with. It allows no other origin, no inline
    /// script or style, and no way to turn text into markup.
    pub const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; \
        style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; \
        frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    /// The page, and all that it loads.
    pub fn all() -> &'static [Self] {
        FILES
    }

    /// Where to serve it, after the endpoint's path. The page itself is `/docs`.
    pub fn path(&self) -> &'static str {
        self.path
    }

    /// Its `Content-Type`.
    pub fn content_type(&self) -> &'static str {
        match self.path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        }
    }

    /// Its text.
    pub fn content(&self) -> &'static str {
        self.content
    }
}
