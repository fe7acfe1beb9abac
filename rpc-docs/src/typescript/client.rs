//! The `Client` interface, and the table of methods that the run-time part builds one from.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::names::export;
use super::syntax::{Comment, block, indented, key, literal, object};
use super::types::{ANY_OTHERS, Type, Types};
use crate::OpenRpc;
use crate::openrpc::{DeclaredError, Method, Param, Structure};

pub(super) fn declarations(document: &OpenRpc, types: &Types) -> Vec<String> {
    let mut client = Client { types, errors: HashMap::new() };
    let mut sections = client.declare_errors(&document.methods);

    let mut root = Namespace::default();
    for method in &document.methods {
        method.name.split('.').fold(&mut root, Namespace::child).method = Some(method);
    }
    let about = format!("{}\n\n{}", document.title, document.description);
    let interface = format!("export interface Client {}", block(&client.members(&root)));
    sections.push(Comment::of(about.trim()).above(&interface));

    let rows: String = document.methods.iter().map(|it| indented(&row(it)) + ",\n").collect();
    sections.push(format!("const methods: readonly RpcMethod[] = [\n{rows}];"));
    let api =
        format!("{{ methods, references: {}, bigint: {} }}", document.has_references, types.bigint);
    sections.push(format!(
        "/** Makes a client. It connects when it is first used. */\n\
         export function createClient(options: ClientOptions): Client {{\n  \
           return buildClient({api}, options) as Client;\n\
         }}"
    ));
    sections
}

/// What a name's part before a dot stands for. It may be a method too.
#[derive(Default)]
struct Namespace<'a> {
    method: Option<&'a Method>,
    children: BTreeMap<&'a str, Namespace<'a>>,
}

impl<'a> Namespace<'a> {
    fn child<'n>(&'n mut self, name: &'a str) -> &'n mut Self {
        self.children.entry(name).or_default()
    }
}

struct Client<'a> {
    types: &'a Types<'a>,
    /// What each error's name was declared as.
    errors: HashMap<&'a str, String>,
}

impl<'a> Client<'a> {
    fn declare_errors(&mut self, methods: &[Method]) -> Vec<String> {
        let mut declarations = Vec::new();
        for error in methods.iter().flat_map(|method| &method.errors) {
            if let Some(name) = self.types.names.of_error(error)
                && !self.errors.contains_key(name)
            {
                let code = self.error(error);
                let declaration = format!("{}type {name} = {code};", export(name));
                declarations.push(Comment::of(&error.description).above(&declaration));
                self.errors.insert(name, code);
            }
        }
        declarations
    }

    fn error(&self, error: &DeclaredError) -> String {
        let data =
            error.data.as_ref().map_or("undefined".to_owned(), |it| self.types.of(it).code());
        format!("DeclaredError<{}, {data}>", error.code)
    }

    /// By its name, unless an error of another module has taken that.
    fn error_type(&self, error: &DeclaredError) -> Type {
        let code = self.error(error);
        let name = self.types.names.of_error(error).filter(|name| self.errors[name] == code);
        Type::plain(name.unwrap_or(&code))
    }

    fn members(&self, namespace: &Namespace) -> Vec<String> {
        let member = |(name, child): (&&str, &Namespace)| match child.method {
            Some(method) if child.children.is_empty() => {
                documented(method, &(key(name) + &self.signature(method)))
            }
            Some(method) => {
                let mut members = vec![documented(method, &self.signature(method))];
                members.extend(self.members(child));
                documented(method, &format!("{}: {};", key(name), block(&members)))
            }
            None => format!("{}: {};", key(name), block(&self.members(child))),
        };
        namespace.children.iter().map(member).collect()
    }

    fn signature(&self, method: &Method) -> String {
        let (options, returns, value) = match (&method.subscription, &method.result) {
            (Some(events), _) => {
                ("SubscribeOptions", "RpcSubscription", self.types.of(&events.event))
            }
            (None, Some(result)) => ("CallOptions", "RpcCall", self.types.of(result)),
            (None, None) => ("CallOptions", "RpcCall", Type::plain("void")),
        };
        let mut arguments = value.code();
        if !method.errors.is_empty() {
            arguments += ", ";
            arguments += &Type::union(method.errors.iter().map(|it| self.error_type(it))).code();
        }
        let is_needed = method.params.iter().chain(&method.other_params).any(|it| it.is_required);
        let params = format!("params{}: {}", if is_needed { "" } else { "?" }, self.params(method));
        let (options, returns) =
            (format!("options?: {options}"), format!("{returns}<{arguments}>"));
        if params.len() > 40 {
            format!("(\n{},\n  {options},\n): {returns};", indented(&params))
        } else {
            format!("({params}, {options}): {returns};")
        }
    }

    fn params(&self, method: &Method) -> String {
        let member = |(param, name): (&Param, String)| {
            let mut comment = self.types.comment(&param.schema);
            comment.is_deprecated |= param.is_deprecated;
            if !param.description.is_empty() {
                comment.text = &param.description;
            }
            comment.above(&self.types.member(&name, param.is_required, &param.schema))
        };
        let mut members: Vec<_> =
            method.params.iter().zip(keys(&method.params)).map(member).collect();
        let code = match method.other_params.as_ref().map(|others| &others.schema) {
            None if members.is_empty() => return "NoParams".to_owned(),
            None => object(&members),
            Some(others) if members.is_empty() => self.types.of(others).code(),
            Some(others) if self.types.is_map(others) => {
                members.push(ANY_OTHERS.to_owned());
                object(&members)
            }
            Some(others) => {
                Type::intersection([Type::plain(object(&members)), self.types.of(others)]).code()
            }
        };
        format!("RpcParams<{code}>")
    }
}

fn documented(method: &Method, code: &str) -> String {
    let scope = method.scope.as_ref().map(|scope| format!("Needs the scope `{scope}`."));
    let text = format!("{}\n\n{}", method.description, scope.unwrap_or_default());
    Comment { text: text.trim(), default: None, is_deprecated: method.is_deprecated }.above(code)
}

/// The params' names. Where only positions count, a document may repeat one.
fn keys(params: &[Param]) -> Vec<String> {
    let mut taken = HashSet::new();
    let distinct = |param: &Param| {
        let mut name = param.name.clone();
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    params.iter().map(distinct).collect()
}

/// An `RpcMethod` of the run-time part.
fn row(method: &Method) -> String {
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    let mut members = vec![format!("name: {}", literal(&*method.name))];
    let is_positional = match method.structure {
        Structure::ByName => false,
        Structure::Either => method.params.is_empty(),
        Structure::ByPosition | Structure::Unsaid => true,
    };
    if is_positional && method.other_params.is_none() {
        members.push(format!(
            "positions: {}",
            list(keys(&method.params).into_iter().map(literal).collect())
        ));
    }
    if !method.errors.is_empty() {
        members.push(format!(
            "errors: {}",
            list(method.errors.iter().map(|it| literal(it.code)).collect())
        ));
    }
    if let Some(events) = &method.subscription {
        let end = events.end.as_deref().map(|end| format!(", end: {}", literal(end)));
        let (notify, unsubscribe) = (literal(&*events.notify), literal(&*events.unsubscribe));
        let end = end.unwrap_or_default();
        members.push(format!("events: {{ notify: {notify}, unsubscribe: {unsubscribe}{end} }}"));
    } else if method.result.is_none() {
        members.push("isNotification: true".to_owned());
    }
    format!("{{ {} }}", members.join(", "))
}
