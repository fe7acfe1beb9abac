//! The server: its tools, and its answer to each of the protocol's methods.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::sync::Arc;

use rpc_core::{Catalogue, Context, Error, Output, Responder, SingleRequest};
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use crate::call::Call;
use crate::era::{self, Era, VERSIONS};
use crate::message::{Fields, excerpt};
use crate::tool::Tool;

/// How long a host may keep a list. Tools change only when the server is replaced.
const TTL_MS: u32 = 60_000;

/// A responder's marked methods, as a Model Context Protocol server. It is cheap to clone.
///
/// It serves [standard input and output](Self::serve_stdio), or a route of an HTTP endpoint, under
/// that endpoint's tokens, origin check and limits:
///
/// ```
/// # #[cfg(feature = "http")] {
/// use rpc_method::Responder;
/// use rpc_method::http::Endpoint;
/// use rpc_method::mcp::Tools;
///
/// let responder = Responder::builder().title("Shop").version("1.4.0").build()?;
/// let tools = Tools::new(responder.clone())?.instructions("Prices are in cents.");
/// let endpoint = Endpoint::new(responder).protocol("/mcp", tools);
/// # }
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
///
/// Hosts are told the responder's title and version as the server's.
#[derive(Clone)]
#[must_use = "it does nothing until it serves"]
pub struct Tools {
    pub(crate) shared: Arc<Shared>,
    instructions: Option<Arc<str>>,
}

pub(crate) struct Shared {
    pub(crate) responder: Responder,
    by_name: BTreeMap<String, Tool>,
    /// The `_meta` of a modern result.
    meta: Box<RawValue>,
    #[cfg(feature = "http")]
    pub(crate) running: crate::running::Running,
}

impl Tools {
    /// Describes each method that is marked `tool`.
    ///
    /// # Errors
    ///
    /// If one is a subscription or takes its params by position only, if its name is no tool's name
    /// or is another's, or if hosts would refuse its schema.
    pub fn new(responder: Responder) -> Result<Self, InvalidTools> {
        let by_name = marked(responder.catalogue())?;
        let meta = json!({ "io.modelcontextprotocol/serverInfo": server_info(&responder) });
        let shared = Shared {
            responder,
            by_name,
            meta: to_raw_value(&meta).expect("a `Value` can be serialized"),
            #[cfg(feature = "http")]
            running: Default::default(),
        };
        Ok(Self { shared: Arc::new(shared), instructions: None })
    }

    /// What the model should know about the tools as a whole. Every caller is told it.
    pub fn instructions(mut self, instructions: impl Into<String>) -> Self {
        self.instructions = Some(instructions.into().into());
        self
    }

    /// Answers a request that is no `tools/call`.
    pub(crate) fn describe(
        &self,
        request: &SingleRequest<'_>,
        fields: &Fields<'_>,
        era: Era,
        context: &Context,
    ) -> Result<Output, Error> {
        let mut result = match (era, request.method()) {
            (_, "tools/list") => self.list(fields, context)?,
            (Era::Modern, "server/discover") => {
                self.introduce(json!({ "supportedVersions": VERSIONS }))
            }
            (Era::Legacy, "initialize") => self.introduce(json!({
                "protocolVersion": era::negotiate(fields.protocol_version.as_deref()),
                "serverInfo": server_info(&self.shared.responder),
            })),
            (Era::Legacy, "ping") => json!({}),
            (_, other) => {
                let message = format!("Method not found: {}", excerpt(other));
                return Err(Error::new(Error::METHOD_NOT_FOUND, message));
            }
        };
        if era == Era::Modern {
            // A shared cache would show one caller's tools to another, or to one with no token.
            (result["ttlMs"], result["cacheScope"]) = (TTL_MS.into(), "private".into());
        }
        Ok(era.result(result.to_string().into(), &self.shared.meta))
    }

    /// The tool that a `tools/call` names. Its scope is left to the responder.
    pub(crate) fn find(&self, fields: &Fields<'_>) -> Result<&Tool, Error> {
        let name = fields.name.as_deref().ok_or_else(|| Error::invalid_param("name", "missing"))?;
        let unknown =
            || Error::new(Error::INVALID_PARAMS, format!("Unknown tool: {}", excerpt(name)));
        self.shared.by_name.get(name).ok_or_else(unknown)
    }

    /// Counts a message that is answered `error` before it has become a call.
    pub(crate) fn refused(&self, error: Error) -> Error {
        self.shared.responder.meter().refused(error.code());
        error
    }

    pub(crate) fn run(&self, call: Call<'_>) -> impl Future<Output = Result<Output, Error>> {
        call.run(&self.shared.responder, &self.shared.meta)
    }

    fn list(&self, fields: &Fields<'_>, context: &Context) -> Result<Value, Error> {
        if fields.cursor.as_ref().is_some_and(|cursor| !cursor.is_empty()) {
            return Err(Error::invalid_param("cursor", "the list has only one page"));
        }
        let may_call =
            |tool: &&Tool| tool.scope.as_ref().is_none_or(|it| context.require_scope(it).is_ok());
        let tools = self.shared.by_name.values().filter(may_call).map(|tool| &tool.definition);
        Ok(json!({ "tools": Vec::from_iter(tools) }))
    }

    fn introduce(&self, mut result: Value) -> Value {
        result["capabilities"] = json!({ "tools": {} });
        if let Some(instructions) = self.instructions.as_deref() {
            result["instructions"] = instructions.into();
        }
        result
    }
}

fn server_info(responder: &Responder) -> Value {
    let catalogue = responder.catalogue();
    json!({ "name": catalogue.title(), "version": catalogue.version() })
}

fn marked(catalogue: &Catalogue) -> Result<BTreeMap<String, Tool>, InvalidTools> {
    let (mut tools, mut mistakes) = (BTreeMap::<String, Tool>::new(), Vec::new());
    for method in catalogue.methods() {
        let Some(mark) = method.tool() else { continue };
        let added = Tool::new(method, mark, catalogue).and_then(|tool| {
            match tools.entry(tool.name.clone()) {
                Entry::Vacant(place) => Ok(_ = place.insert(tool)),
                Entry::Occupied(taken) => Err(format!(
                    "{:?} already has the name {:?}; give it another with `tool(name = \"…\")`",
                    taken.get().method,
                    tool.name,
                )),
            }
        });
        mistakes
            .extend(added.err().map(|why| format!("{:?} cannot be a tool: {why}", method.name())));
    }
    if mistakes.is_empty() { Ok(tools) } else { Err(InvalidTools(mistakes)) }
}

impl fmt::Debug for Tools {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tools").field(&self.shared.by_name.keys()).finish()
    }
}

/// Why marked methods cannot be tools. It lists every mistake, one to a line.
pub struct InvalidTools(Vec<String>);

impl fmt::Display for InvalidTools {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

/// The same as `Display`, since this is what `?` in `main` and `unwrap` print.
impl fmt::Debug for InvalidTools {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for InvalidTools {}
