//! How the generated types read. The interop suite `typescript` compiles and runs them.

use rpc_docs::{TypeScriptOptions, typescript};
use serde_json::{Value, json};

use crate::{document, read};

fn client(schemas: Value, options: &TypeScriptOptions) -> String {
    typescript(&read(&document(json!([]), schemas)), options)
}

fn type_of(schema: &Value, options: &TypeScriptOptions) -> String {
    let client = client(json!({ "It": schema }), options);
    let (_, rest) = client.split_once("export type It = ").unwrap();
    rest.split_once(";\n\n").unwrap().0.to_owned()
}

#[test]
fn a_schema_is_the_type_that_one_would_write() {
    let (string, number) = (json!({ "type": "string" }), json!({ "type": "number" }));
    let object = |name: &str| json!({ "properties": { name: string }, "required": [name] });
    for (schema, expected) in [
        (json!(true), "unknown"),
        (json!(false), "never"),
        (json!({ "not": string }), "unknown"),
        (json!({ "type": ["null", "integer"] }), "number | null"),
        (json!({ "enum": ["a\"", 1, null] }), r#""a\"" | 1 | null"#),
        (json!({ "type": "array" }), "unknown[]"),
        (json!({ "items": { "anyOf": [string, number] } }), "(string | number)[]"),
        (json!({ "items": [string, number], "minItems": 2, "maxItems": 2 }), "[string, number]"),
        (
            json!({ "prefixItems": [string, string], "items": number, "minItems": 1 }),
            "[string, string?, ...number[]]",
        ),
        (json!({ "type": "array", "items": [string] }), "string[]"),
        (json!({ "type": "object", "additionalProperties": number }), "{ [key: string]: number }"),
        (json!({ "allOf": [object("a"), object("b-c")] }), r#"{ a: string } & { "b-c": string }"#),
    ] {
        assert_eq!(type_of(&schema, &TypeScriptOptions::new()), expected, "{schema}");
    }
}

#[test]
fn only_an_integer_that_can_pass_two_to_the_53_can_be_a_bigint() {
    let options = TypeScriptOptions::new().bigint(true);
    let integer = |format| type_of(&json!({ "type": "integer", "x-format": format }), &options);
    assert_eq!([integer("uint32"), integer("uint64")], ["number", "number | bigint"]);
    assert_eq!(type_of(&json!({ "type": "number" }), &options), "number");
}

#[test]
fn a_struct_is_an_interface_with_its_doc_comments() {
    let book = json!({
        "description": "Has pages.\n\nAnd */ a cover.",
        "type": "object",
        "properties": {
            "title": { "type": "string" },
            "pages": { "description": "At least one.", "type": "integer", "default": 1 },
            "isbn": { "type": "string", "deprecated": true },
        },
        "required": ["title"],
    });
    let expected = r"
/**
 * Has pages.
 *
 * And *\/ a cover.
 */
export interface Book {
  title: string;
  /** @deprecated */
  isbn?: string;
  /**
   * At least one.
   * @default 1
   */
  pages?: number;
}
";
    let client = client(json!({ "Book": book }), &TypeScriptOptions::new());
    assert!(client.contains(expected), "{client}");
}

#[test]
fn the_client_has_every_module_of_the_run_time_part_and_imports_nothing() {
    let client = client(json!({}), &TypeScriptOptions::new());
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/typescript")).unwrap() {
        let module = std::fs::read_to_string(file.unwrap().path()).unwrap().replace('\r', "");
        let last_declaration = module.rsplit("\n\n").nth(1).unwrap();
        assert!(client.contains(last_declaration), "{last_declaration}");
    }
    assert!(!client.contains("\nimport "));
}
