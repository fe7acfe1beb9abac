//! The catalogue and `rpc.discover`.

use std::collections::BTreeMap;
use std::net::IpAddr;

use futures::Stream;
use futures::executor::block_on;
use rpc_core::{
    Builder, Context, Error, Method, MethodOptions, Params, Responder, async_trait, rpc_method,
    rpc_service, rpc_subscription,
};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

/// Greets someone
/// by name.
///
/// Politely.
#[rpc_method("greet", scope = "guests")]
#[deprecated]
fn greet(
    #[state] _visits: &u32,
    #[context] _context: &Context,
    /// Who is greeted.
    #[param(rename = "fullName")]
    name: &str,
    #[param(default = "Hello")] greeting: &str,
    mark: Option<char>,
) -> String {
    format!("{greeting}, {name}{}", mark.unwrap_or('.'))
}

#[rpc_method("gap")]
fn gap(_first: Option<u8>, _second: u8) {}

#[rpc_method("sum")]
fn sum(#[param(rest)] terms: Vec<i64>) -> i64 {
    terms.iter().sum()
}

#[rpc_method("extras")]
fn extras(first: u8, #[param(rest)] others: Map<String, Value>) -> Result<usize, Error> {
    Ok(usize::from(first) + others.len())
}

#[derive(Deserialize, Serialize, JsonSchema, garde::Validate)]
struct Query {
    /// What to look for.
    #[garde(length(min = 3))]
    text: String,
    #[garde(range(min = 1, max = 50))]
    page: u8,
    #[serde(default)]
    #[garde(skip)]
    exact: bool,
}

#[rpc_method("search")]
fn search(#[param(whole)] query: Query) -> Query {
    query
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Tree {
    children: Vec<Tree>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "Saved<Query> é/~")]
struct Saved {
    query: Query,
}

mod other {
    #[derive(serde::Serialize, schemars::JsonSchema)]
    pub(crate) struct Tree {
        pub(crate) height: u8,
    }
}

struct Forest;

#[rpc_service]
#[expect(unreachable_pub, reason = "`pub` is what exposes a method")]
impl Forest {
    pub fn copy(&self, tree: Tree) -> Tree {
        tree
    }

    pub fn measure(&self) -> other::Tree {
        other::Tree { height: 1 }
    }

    pub fn save(&self, saved: Saved) -> Saved {
        saved
    }
}

/// Has no `JsonSchema`.
#[derive(Deserialize, Serialize)]
struct Host {
    address: IpAddr,
    #[serde(alias = "title")]
    name: String,
    #[serde(default)]
    weight: f32,
    parent: Option<Box<Host>>,
    peers: Vec<Host>,
    role: Role,
    ports: BTreeMap<u16, bool>,
}

#[derive(Deserialize, Serialize)]
enum Role {
    Deputy(Box<Role>),
    Leader { term: u8 },
}

#[rpc_method("host")]
fn host(host: Host) -> Host {
    host
}

#[rpc_subscription("ticks", notify = "tick", unsubscribe = "untick")]
fn ticks(count: u8) -> impl Stream<Item = u8> {
    futures::stream::iter(0..count)
}

struct ByHand(MethodOptions);

#[async_trait]
impl Method for ByHand {
    fn name(&self) -> &str {
        "it"
    }

    async fn call(&self, _: Params<'_>, _: &Context) -> Result<Value, Error> {
        Ok(Value::Null)
    }

    fn options(&self) -> MethodOptions {
        self.0.clone()
    }
}

fn everything() -> Builder {
    Responder::builder().state(0_u32).service(Forest)
}

fn closure<P: DeserializeOwned + Send + 'static>() -> Builder {
    Responder::empty().function("it", |_: P| async { Ok::<_, Error>(()) })
}

fn call(responder: &Responder, method: &str, params: Value) -> Value {
    let request = json!({ "id": 1, "method": method, "params": params }).to_string();
    block_on(responder.respond(request)).to_value().unwrap()
}

fn discover(builder: Builder) -> Value {
    call(&builder.build().unwrap(), "rpc.discover", json!([]))["result"].take()
}

fn method(builder: Builder, name: &str) -> Value {
    let document = discover(builder);
    let mut methods = document["methods"].as_array().unwrap().iter();
    methods.find(|method| method["name"] == name).expect(name).clone()
}

/// One member of each of a method's params.
fn each(method: &Value, pointer: &str) -> Value {
    let params = method["params"].as_array().unwrap().iter();
    params.map(|param| param.pointer(pointer).cloned()).collect()
}

#[test]
fn a_function_is_described_without_its_state_and_context() {
    let expected = json!({
        "name": "greet",
        "summary": "Greets someone by name.",
        "description": "Greets someone\nby name.\n\nPolitely.",
        "deprecated": true,
        "paramStructure": "either",
        "params": [
            {
                "name": "fullName", "description": "Who is greeted.", "required": true,
                "schema": { "type": "string" },
            },
            { "name": "greeting", "required": false, "schema": { "type": "string", "default": "Hello" } },
            {
                "name": "mark", "required": false,
                "schema": { "type": ["string", "null"], "minLength": 1, "maxLength": 1 },
            },
        ],
        "result": { "name": "result", "schema": { "type": "string" } },
        "x-scope": "guests",
    });
    assert_eq!(method(everything(), "greet"), expected);
}

#[test]
fn the_document_lists_what_this_responder_exposes_under_the_users_title() {
    let builder = Responder::empty().title("Shop").version("2.1").description("Sells.");
    let document = discover(builder.expose("add", "sum").without("ping"));
    assert_eq!(document["openrpc"], "1.3.2");
    assert_eq!(
        document["info"],
        json!({ "title": "Shop", "version": "2.1", "description": "Sells." })
    );
    let names: Vec<_> =
        document["methods"].as_array().unwrap().iter().map(|it| &it["name"]).collect();
    assert_eq!(names, ["add"]);
}

#[test]
fn the_document_is_the_same_each_time_and_is_built_once() {
    let (first, second) = (everything().build().unwrap(), everything().build().unwrap());
    assert_eq!(first.catalogue().openrpc(), second.catalogue().openrpc());
    assert!(std::ptr::eq(first.catalogue().openrpc(), first.clone().catalogue().openrpc()));
}

#[test]
fn discovery_can_be_removed_or_given_a_scope() {
    let removed = everything().without("rpc.discover").build().unwrap();
    assert_eq!(call(&removed, "rpc.discover", json!([]))["error"]["code"], -32601);

    let guarded = everything().options("rpc.discover", MethodOptions::new().scope("docs"));
    let guarded = guarded.build().unwrap();
    assert_eq!(call(&guarded, "rpc.discover", json!([]))["error"]["code"], -32401);
    assert_eq!(guarded.catalogue().scope(), Some("docs"));
}

#[test]
fn an_optional_param_before_a_required_one_is_moved_and_sent_by_name() {
    let gap = method(everything(), "gap");
    assert_eq!(each(&gap, "/required"), json!([true, false]));
    assert_eq!(each(&gap, "/x-position"), json!([1, 0]));
    assert_eq!(gap["paramStructure"], "by-name");
    assert_eq!(gap["result"]["schema"], json!({ "type": "null" }));
}

#[test]
fn a_tail_is_an_array_by_name_and_a_catch_all_is_no_param() {
    let sum = method(everything(), "sum");
    assert_eq!(each(&sum, "/schema/type"), json!(["array"]));
    assert_eq!(sum["paramStructure"], "by-name");

    let extras = method(everything(), "extras");
    assert_eq!(each(&extras, "/name"), json!(["first"]));
    assert_eq!(extras["x-other-params"]["name"], "others");
    assert_eq!(extras["result"]["schema"]["type"], "integer");
}

#[test]
fn whole_params_are_listed_as_fields_with_their_rules() {
    let search = method(everything(), "search");
    assert_eq!(each(&search, "/name"), json!(["text", "page", "exact"]));
    assert_eq!(each(&search, "/description"), json!(["What to look for.", null, null]));
    assert_eq!(each(&search, "/schema/minLength"), json!([3, null, null]));
    assert_eq!(each(&search, "/schema/maximum"), json!([null, 50, null]));
    assert_eq!(each(&search, "/schema/default"), json!([null, null, false]));
    assert_eq!(search["paramStructure"], "by-name");
}

#[test]
fn a_format_that_validators_do_not_know_is_set_aside() {
    let terms = &method(everything(), "sum")["params"][0]["schema"];
    assert_eq!(terms["items"], json!({ "type": "integer", "x-format": "int64" }));
}

#[test]
fn a_type_is_listed_twice_only_if_it_is_sent_differently_from_how_it_is_accepted() {
    let document = discover(everything());
    let schemas = document["components"]["schemas"].as_object().unwrap();
    let mut names: Vec<_> = schemas.keys().collect();
    names.sort();
    let (saved, saved_output) = ("Saved_Query_____", "Saved_Query_____Output");
    assert_eq!(names, ["Query", "QueryOutput", saved, saved_output, "Tree", "Tree2"]);
    assert_eq!(schemas["Query"]["required"], json!(["text", "page"]));
    assert_eq!(schemas["QueryOutput"]["required"], json!(["text", "page", "exact"]));
    let query = |name: &str| &schemas[name]["properties"]["query"]["$ref"];
    assert_eq!(query(saved), "#/components/schemas/Query");
    assert_eq!(query(saved_output), "#/components/schemas/QueryOutput");
}

#[test]
fn recursive_types_and_types_of_one_name_resolve_to_their_own_schemas() {
    let responder = everything().build().unwrap();
    let catalogue = responder.catalogue();
    let resolve = |schema: &Value| catalogue.resolve(schema["$ref"].as_str().unwrap()).unwrap();
    let [copy, measure, save, ..] = catalogue.methods() else { panic!("too few methods") };
    let tree = resolve(copy.result());
    assert_eq!(copy.params()[0].schema(), copy.result());
    assert_eq!(resolve(&tree["properties"]["children"]["items"]), tree);
    assert_eq!(resolve(measure.result())["required"], json!(["height"]));
    assert_eq!(resolve(save.params()[0].schema())["required"], json!(["query"]));
}

#[test]
fn a_type_without_a_schema_is_any_and_has_an_example_that_runs() {
    assert_eq!(each(&method(everything(), "host"), "/schema"), json!([{}]));
    let responder = everything().build().unwrap();
    let host = responder.catalogue().methods().iter().find(|it| it.name() == "host").unwrap();
    let reply = call(&responder, "host", json!([host.params()[0].example()]));
    assert_eq!(reply["result"]["role"], json!({ "Leader": { "term": 1 } }), "{reply}");
}

#[test]
fn a_subscription_gives_an_id_and_describes_its_events() {
    let ticks = method(everything(), "ticks");
    let events = &ticks["x-subscription"];
    assert_eq!(ticks["result"]["schema"]["type"], "string");
    assert_eq!([&events["notify"], &events["unsubscribe"]], ["tick", "untick"]);
    assert_eq!(events["schema"]["maximum"], 255);
    assert_eq!(method(everything(), "untick")["result"]["schema"]["type"], "boolean");
}

#[test]
fn a_closures_tuple_is_learnt_from_its_deserialize() {
    let it = method(closure::<(i64, String, Option<bool>, Vec<f32>)>(), "it");
    assert_eq!(each(&it, "/name"), json!(["arg0", "arg1", "arg2", "arg3"]));
    assert_eq!(
        each(&it, "/schema/type"),
        json!(["integer", "string", ["boolean", "null"], "array"])
    );
    assert_eq!(it["paramStructure"], "by-position");

    let nothing = method(closure::<()>(), "it");
    assert_eq!([&nothing["params"], &nothing["x-other-params"]], [&json!([]), &Value::Null]);
    let list = method(closure::<Vec<bool>>(), "it");
    assert_eq!(list["x-other-params"]["schema"]["items"], json!({ "type": "boolean" }));
}

#[test]
fn a_closures_struct_is_learnt_with_its_defaults_and_without_its_aliases() {
    let it = method(closure::<Host>(), "it");
    let names = json!(["address", "name", "peers", "role", "ports", "parent", "weight"]);
    assert_eq!(each(&it, "/name"), names);
    assert_eq!(each(&it, "/required"), json!([true, true, true, true, true, false, false]));

    let responder = closure::<Host>().build().unwrap();
    let params = responder.catalogue().methods()[0].params().iter();
    let example = params.map(|param| (param.name(), param.example().cloned())).collect();
    assert_eq!(call(&responder, "it", example).get("error"), None);
}

#[test]
fn a_deserialize_that_panics_or_never_ends_costs_only_its_own_description() {
    struct Touchy;
    impl<'de> Deserialize<'de> for Touchy {
        fn deserialize<D: serde::Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
            panic!("touched")
        }
    }
    #[derive(Deserialize)]
    struct Endless(#[expect(dead_code)] Box<Endless>);

    let touchy = method(closure::<(u8, Touchy)>(), "it");
    assert_eq!(each(&touchy, "/schema/type"), json!(["integer", null]));
    assert_eq!(each(&method(closure::<(Endless,)>(), "it"), "/schema"), json!([{}]));
}

#[test]
fn options_name_a_tuples_items_which_are_still_sent_by_position() {
    let options = MethodOptions::new().param::<u8>("a").result::<bool>();
    let it = method(closure::<(u8,)>().options("it", options), "it");
    assert_eq!(each(&it, "/name"), json!(["a"]));
    assert_eq!(
        [&it["paramStructure"], &it["result"]["schema"]["type"]],
        ["by-position", "boolean"]
    );
}

#[test]
fn a_trait_object_takes_anything_until_its_options_say_what() {
    let described = |options| method(Responder::empty().method(ByHand(options)), "it");
    assert_eq!(described(MethodOptions::new())["x-other-params"]["schema"], json!({}));

    let keyed = MethodOptions::new().param::<String>("key");
    assert_eq!(described(keyed.clone()).get("x-other-params"), None);
    assert_eq!(described(keyed.clone())["paramStructure"], "by-name");
    assert_eq!(described(keyed.by_position())["paramStructure"], "by-position");
}

#[rpc_method("quote", tool(read_only, open_world = false, title = "Price an order"))]
fn quote() {}

#[test]
fn only_what_is_marked_is_a_tool_and_says_only_what_was_written() {
    let marked = MethodOptions::new().tool(rpc_core::ToolOptions::new().idempotent(true));
    let responder = everything().options("sum", marked).build().unwrap();
    let methods = responder.catalogue().methods().iter();
    let tools: Vec<_> = methods.filter_map(|it| Some((it.name(), it.tool()?))).collect();
    let [("quote", quote), ("sum", sum)] = tools[..] else { panic!("{tools:?}") };
    let hints = [quote.read_only(), quote.open_world(), quote.idempotent(), sum.idempotent()];
    assert_eq!(hints, [Some(true), Some(false), None, Some(true)]);
    assert_eq!([quote.title(), quote.name()], [Some("Price an order"), None]);
}

#[test]
fn options_cannot_break_the_rules_of_openrpc() {
    let described = |options| method(Responder::empty().method(ByHand(options)), "it");
    let options = MethodOptions::new().optional_param::<u8>("a").param::<u8>("").param::<bool>("a");

    let by_name = described(options.clone());
    assert_eq!(each(&by_name, "/name"), json!(["a", "arg1"]));
    assert_eq!(each(&by_name, "/schema/type"), json!(["boolean", "integer"]));

    let by_position = described(options.optional_param::<u8>("last").by_position());
    assert_eq!(each(&by_position, "/name"), json!(["a", "arg1", "a2", "last"]));
    assert_eq!(each(&by_position, "/required"), json!([true, true, true, false]));
}

#[test]
fn the_document_says_whether_references_are_on() {
    assert_eq!(discover(everything().references(true))["x-references"], true);
    assert_eq!(discover(everything()).get("x-references"), None);
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Page<T> {
    items: Vec<T>,
    next: Option<Box<Page<T>>>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Pair<A, B>(A, B);

#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "{T}Shelf")]
struct Shelf<T>(T, T);

#[derive(Deserialize, Serialize, JsonSchema)]
struct Book {}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Books {}

type Pairs = (Pair<Book, Books>, Pair<String, u64>, Pair<Book, Option<Page<bool>>>);

#[rpc_method("generic", group = "generic")]
fn generic(_first: Page<Vec<Book>>, _pairs: Pairs, _shelf: Shelf<Book>) -> Page<Book> {
    Page { items: Vec::new(), next: None }
}

/// This also pins the `Debug` output of schemars's generator, which the names are read from.
#[test]
fn a_generic_type_is_named_after_its_arguments() {
    let document = discover(Responder::empty().group("generic"));
    let schemas = document["components"]["schemas"].as_object().unwrap();
    let expected = "Book BookShelf Books PageOfBook PageOfBoolean PageOfListOfBook PairOfBookAndBooks \
                    PairOfBookAndOptionOfPageOfBoolean PairOfStringAndUint64";
    assert_eq!(Vec::from_iter(schemas.keys()), Vec::from_iter(expected.split(' ')));
    let reference = json!("#/components/schemas/PageOfBook");
    assert_eq!(document["methods"][0]["result"]["schema"]["$ref"], reference);
    assert_eq!(schemas["PageOfBook"]["properties"]["next"]["anyOf"][0]["$ref"], reference);
}
