use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use roxmltree::{Document, Node};
use rpc_core::{Builder, Error, Responder, rpc_method};
use rpc_docs::SoapUiOptions;
use serde_json::{Value, json};

use crate::{documents, send, site};

#[rpc_method("greet", group = "soapui")]
fn greet(#[param(default = "${=exit()} <&> ]]>")] greeting: &str, times: Option<u8>) -> String {
    greeting.repeat(times.unwrap_or(1).into())
}

fn builder() -> Builder {
    Responder::empty().group("soapui").without("ping")
}

fn text_of(project: &str, element: &str) -> String {
    let project = Document::parse(project).unwrap();
    let is_it = |node: &Node| node.has_tag_name(element) && node.attributes().len() == 0;
    project.descendants().find(is_it).unwrap().text().unwrap_or_default().to_owned()
}

fn outline(node: Node) -> String {
    let children: Vec<_> = node.children().filter(Node::is_element).map(outline).collect();
    let children =
        if children.is_empty() { "".into() } else { format!("({})", children.join(" ")) };
    assert_eq!(node.tag_name().namespace(), Some("http://eviware.com/soapui/config"));
    format!("{}{children}", node.tag_name().name())
}

#[test]
fn elements_come_in_the_order_that_soapui_reads() {
    let project = documents(builder()).soapui(&site(), &SoapUiOptions::new());
    let expected = "soapui-project(interface(endpoints(endpoint) resource(\
        parameters(parameter(name value style default)) \
        method(parameters request(encoding endpoint request credentials(authType) parameters)))))";
    assert_eq!(outline(Document::parse(&project).unwrap().root_element()), expected);
    assert_eq!(text_of(&project, "endpoint"), "http://localhost:8080");
    assert!(project.contains(r#"path="/v1/api""#));
}

#[test]
fn a_body_holds_nothing_for_soapui_to_evaluate_and_still_means_the_same() {
    let body = text_of(&documents(builder()).soapui(&site(), &SoapUiOptions::new()), "request");
    assert!(!body.contains("${"), "{body}");
    assert_eq!(send(&builder().build().unwrap(), &body)["result"], "${=exit()} <&> ]]>");
}

#[test]
fn type_names_can_stand_in_for_examples() {
    let project = documents(builder()).soapui(&site(), &SoapUiOptions::new().show_examples(false));
    let body: Value = serde_json::from_str(&text_of(&project, "request")).unwrap();
    assert_eq!(body["params"], json!({ "greeting": "string", "times": "integer|null" }));
}

#[test]
fn the_token_fills_the_sites_header_and_stays_out_of_logs() {
    let options = SoapUiOptions::new().token("a<&b${x}");
    let project = documents(builder()).soapui(&site().token_header("X-Key"), &options);
    assert_eq!([text_of(&project, "name"), text_of(&project, "value")], ["X-Key", "a<&b$${x}"]);
    assert!(!format!("{options:?}").contains("a<&b"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..ProptestConfig::with_cases(200) })]

    #[test]
    fn any_text_leaves_the_project_well_formed_and_inert(
        text in r#"([${}<>&"'\x00-\x20\u{fffe}\u{ffff}é]|\$\{|\]\]>){1,12}"#,
    ) {
        let method = |(): ()| async { Ok::<_, Error>(()) };
        let documents = documents(Responder::empty().title(&text).function(&text, method));
        let site = rpc_docs::Site::new(&text, &text).token_header(&text);
        let project = documents.soapui(&site, &SoapUiOptions::new().token(&text));
        prop_assert!(Document::parse(&project).is_ok(), "{project}");
        prop_assert!(!project.replace("$${", "escaped").contains("${"), "{project}");
    }
}
