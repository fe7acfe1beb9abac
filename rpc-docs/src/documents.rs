//! The parts of the documents that do not depend on the site, made once.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::OnceLock;

use rpc_core::Catalogue;
use serde_json::json;

use crate::smd::ServiceMap;
use crate::{
    OpenRpc, ReadError, Site, SoapUiOptions, TypeScriptOptions, example, soapui, typescript,
};

/// Every document about one catalogue. Keep it: [`new`](Self::new) does the work, and the methods
/// do little more than copy text.
pub struct Documents {
    title: String,
    openrpc: String,
    services: ServiceMap,
    /// A request for each method, by name.
    examples: BTreeMap<String, String>,
    /// The same, with type names for values.
    templates: BTreeMap<String, String>,
    has_references: bool,
    /// Without and with `bigint`, each made when it is first asked for.
    clients: [OnceLock<Result<String, ReadError>>; 2],
}

impl Documents {
    /// Describes the catalogue's methods, and makes up an example for each.
    pub fn new(catalogue: &Catalogue) -> Self {
        let for_each_method = |request: fn(_, _) -> String| {
            let methods = catalogue.methods().iter();
            methods.map(|method| (method.name().to_owned(), request(catalogue, method))).collect()
        };
        Self {
            title: catalogue.title().to_owned(),
            openrpc: catalogue.openrpc().to_owned(),
            services: ServiceMap::of(catalogue),
            examples: for_each_method(example::request),
            templates: for_each_method(example::template),
            has_references: catalogue.has_references(),
            clients: Default::default(),
        }
    }

    /// What `rpc.discover` answers, with the site as its one server.
    pub fn openrpc(&self, site: &Site) -> String {
        // Validators refuse a relative address, although the specification allows it.
        let url = format!("{}{}", site.origin, site.path);
        let servers = json!([{ "name": self.title, "url": url }]);
        let members = self.openrpc.strip_suffix('}').expect("the document is an object");
        format!(r#"{members},"servers":{servers}}}"#)
    }

    /// The Service Mapping Description, version 2.0.
    pub fn smd(&self, site: &Site) -> String {
        self.services.document(site)
    }

    /// A SoapUI project with a request for each method.
    pub fn soapui(&self, site: &Site, options: &SoapUiOptions) -> String {
        let requests = if options.show_examples { &self.examples } else { &self.templates };
        soapui::project(&self.title, site, &options.token, requests)
    }

    /// A TypeScript client: the text that `rpc typescript` makes of the OpenRPC document.
    ///
    /// # Errors
    ///
    /// If a type's schema cannot be read, as when one that was written by hand has a `$ref` to
    /// another file.
    pub fn typescript(&self, options: &TypeScriptOptions) -> Result<&str, ReadError> {
        let make = || Ok(typescript(&OpenRpc::parse(&self.openrpc)?, options));
        let client = self.clients[usize::from(options.bigint)].get_or_init(make);
        client.as_deref().map_err(ReadError::clone)
    }

    /// A request whose params fit the method's schemas. `None` if there is no such method.
    ///
    /// A value is taken from its schema's `examples` or `default`, or else made up. A rule that the
    /// schema does not hold, such as a custom `garde` rule, may still refuse it.
    pub fn example(&self, method: &str) -> Option<&str> {
        self.examples.get(method).map(String::as_str)
    }

    /// The JSON that the explorer loads from [`DATA_PATH`](crate::ExplorerFile::DATA_PATH). Its
    /// form is no part of the API.
    pub fn explorer_data(&self, site: &Site) -> String {
        let Self { openrpc, examples, has_references, .. } = self;
        let (examples, websocket) = (json!(examples), site.websocket);
        let abilities = format!(r#""references":{has_references},"websocket":{websocket}"#);
        format!(r#"{{"document":{openrpc},"examples":{examples},{abilities}}}"#)
    }
}

impl fmt::Debug for Documents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Documents").field("title", &self.title).finish_non_exhaustive()
    }
}
