//! Serves what `rpc-docs` makes.

mod forwarded;

use axum::body::Body;
use axum::extract::OriginalUri;
use axum::response::{IntoResponse, Redirect, Response};
use http::header::{
    ALLOW, CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY,
    X_CONTENT_TYPE_OPTIONS,
};
use http::request::Parts;
use http::{Method, StatusCode};
use rpc_core::Error;
use rpc_docs::{Documents, ExplorerFile, Site, SoapUiOptions, TypeScriptOptions};

use crate::reply::Refusal;
use crate::settings::{Docs, Settings};
use crate::{Endpoint, held};

const OPENRPC: &str = "/openrpc.json";
const SOAPUI: &str = "/soapui.xml";
const TYPESCRIPT: &str = "/client.ts";
/// The page's links are relative to `/docs`, so it cannot be served here as well.
const EXPLORER_FOLDER: &str = "/docs/";

impl Endpoint {
    /// Whether the documents and the explorer are served. They are by default.
    ///
    /// | GET | gives |
    /// |---|---|
    /// | `/api/docs` | the explorer page |
    /// | `/api/openrpc.json` | OpenRPC |
    /// | `/api` | SMD |
    /// | `/api/soapui.xml` | a SoapUI project; takes `token=…` and `show_examples=0` |
    /// | `/api/client.ts` | a TypeScript client; takes `bigint=1` |
    ///
    /// Tokens guard all but the empty page, and so does a scope that is set on `rpc.discover`. That
    /// method is the responder's own: remove it with `Builder::without`.
    pub fn docs(self, on: bool) -> Self {
        self.change(|settings| settings.docs.is_off = !on)
    }
}

impl Docs {
    pub(crate) fn routes(&self) -> impl Iterator<Item = &'static str> {
        let files = ExplorerFile::all().iter().map(ExplorerFile::path);
        let routes = [OPENRPC, SOAPUI, TYPESCRIPT, EXPLORER_FOLDER, ExplorerFile::DATA_PATH];
        routes.into_iter().chain(files).filter(|_| !self.is_off)
    }

    /// The endpoint's own path is shared with calls.
    pub(crate) fn answers(&self, route: &str, method: &Method) -> bool {
        !self.is_off && (is_reading(method) || !matches!(route, "" | "/"))
    }
}

/// Whether this reads a file of the explorer, which says nothing about the API.
pub(crate) fn is_public(route: &str, method: &Method) -> bool {
    is_reading(method) && ExplorerFile::all().iter().any(|file| file.path() == route)
}

fn is_reading(method: &Method) -> bool {
    matches!(*method, Method::GET | Method::HEAD)
}

pub(crate) async fn answer(
    settings: &Settings,
    route: &str,
    head: &mut Parts,
) -> Result<Response, Refusal> {
    let method = head.method.clone();
    if !is_reading(&method) {
        settings.access.admit(head).await?;
        return Ok(wrong_method(settings));
    }
    if let Some(file) = ExplorerFile::all().iter().find(|file| file.path() == route) {
        return Ok(reply(file.content_type(), file.content()));
    }
    if route == EXPLORER_FOLDER {
        return Ok(Redirect::temporary("../docs").into_response());
    }
    // SoapUI imports a project by its address alone, and cannot add a header.
    let token = query(head, "token").filter(|_| route == SOAPUI);
    let context = settings.access.admit_as(head, &method, token.as_deref().map(str::as_bytes));
    let (context, catalogue) = (context.await?, settings.responder.catalogue());
    if let Some(scope) = catalogue.scope() {
        context.require_scope(scope)?;
    }
    let documents = settings.docs.documents.get_or_init(|| Documents::new(catalogue));
    let site = site(settings, route, head);
    let document = match route {
        OPENRPC => reply("application/json", documents.openrpc(&site)),
        ExplorerFile::DATA_PATH => reply("application/json", documents.explorer_data(&site)),
        SOAPUI => {
            let options = SoapUiOptions::new().token(token.unwrap_or_default());
            let options = options.show_examples(switch(head, "show_examples")?.unwrap_or(true));
            reply("application/xml", documents.soapui(&site, &options))
        }
        TYPESCRIPT => {
            let options = TypeScriptOptions::new().bigint(switch(head, "bigint")? == Some(true));
            let client = documents.typescript(&options).map_err(no_client)?;
            // A browser shows this type, and would save or try to play any other.
            reply("text/plain; charset=utf-8", client.to_owned())
        }
        _ => reply("application/json", documents.smd(&site)),
    };
    let no_room = || Refusal::unavailable(settings.budget.no_room("the document"));
    held::within(&settings.budget, document).await.ok_or_else(no_room)
}

/// Where the reader found the endpoint, which an app that nests it or a proxy may have decided.
fn site(settings: &Settings, route: &str, head: &Parts) -> Site {
    let uri = head.extensions.get::<OriginalUri>().map_or(&head.uri, |original| &original.0);
    let path = uri.path().strip_suffix(route).unwrap_or(uri.path());
    let site = Site::new(&forwarded::origin(head), &format!("{}{path}", forwarded::prefix(head)));
    #[cfg(feature = "websocket")]
    let site = site.websocket(settings.websockets.is_on());
    match &settings.access.tokens {
        Some(tokens) => site.token_header(tokens.header_name()),
        None => site,
    }
}

fn query(head: &Parts, name: &str) -> Option<String> {
    let mut pairs = form_urlencoded::parse(head.uri.query()?.as_bytes());
    pairs.find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}

fn switch(head: &Parts, name: &str) -> Result<Option<bool>, Refusal> {
    match query(head, name).as_deref() {
        None => Ok(None),
        Some("1" | "true") => Ok(Some(true)),
        Some("0" | "false") => Ok(Some(false)),
        Some(_) => {
            let message = format!("Invalid request: {name} must be 0 or 1");
            Err(Refusal::new(StatusCode::BAD_REQUEST, Error::INVALID_REQUEST, message))
        }
    }
}

/// The cause is in the OpenRPC document, which this reader may see anyway.
fn no_client(cause: rpc_docs::ReadError) -> Refusal {
    let message = format!("Internal error: no client can be made: {cause}");
    Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, Error::INTERNAL_ERROR, message)
}

fn reply(content_type: &'static str, body: impl Into<Body>) -> Response {
    let headers = [
        (CONTENT_TYPE, content_type),
        (CONTENT_SECURITY_POLICY, ExplorerFile::CONTENT_SECURITY_POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "same-origin"),
        // A shared cache does not know the token's header, and a project may hold the token itself.
        (CACHE_CONTROL, "no-store"),
    ];
    (headers, body.into()).into_response()
}

fn wrong_method(settings: &Settings) -> Response {
    let path = settings.mounted_at();
    let message = format!("Invalid request: read this document with GET; POST calls to {path}");
    let refusal = Refusal::new(StatusCode::METHOD_NOT_ALLOWED, Error::INVALID_REQUEST, message);
    ([(ALLOW, "GET, HEAD")], refusal).into_response()
}
