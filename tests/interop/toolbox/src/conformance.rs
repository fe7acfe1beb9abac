//! The tools that the official conformance suite asks for by name.

use std::borrow::Cow;
use std::time::Duration;

use rpc_core::{Context, Error, rpc_method};
use rpc_mcp::{Content, Progress, require_capabilities};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::json;

/// Gives a text.
#[rpc_method("test_simple_text", tool)]
fn text() -> &'static str {
    "A line of text."
}

/// Gives an image.
#[rpc_method("test_image_content", tool)]
fn image() -> Content {
    Content::image(b"\x89PNG\r\n\x1a\n", "image/png")
}

/// Gives a sound.
#[rpc_method("test_audio_content", tool)]
fn audio() -> Content {
    Content::audio(b"RIFF\x04\0\0\0WAVE", "audio/wav")
}

/// Gives a file.
#[rpc_method("test_embedded_resource", tool)]
fn file() -> Content {
    Content::text_file("test://notes", "Some notes.", "text/plain")
}

/// Gives one of each kind.
#[rpc_method("test_multiple_content_types", tool)]
fn mixture() -> Vec<Content> {
    let bytes = Content::file("test://bytes", [0, 255], "application/octet-stream");
    let link = Content::link("test://more", "More");
    vec![Content::text(text()), image(), audio(), file(), bytes, link]
}

/// Fails.
#[rpc_method("test_error_handling", tool)]
fn fail() -> Result<(), Error> {
    Err(Error::new(4000, "It always fails"))
}

/// Reports three times.
#[rpc_method("test_tool_with_progress", tool)]
async fn progress(#[context] context: &Context) {
    for done in [0, 50, 100] {
        Progress::new(done).total(100).report(context);
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

/// Needs a capability.
#[rpc_method("test_missing_capability", tool)]
fn demand(#[context] context: &Context) -> Result<(), Error> {
    require_capabilities(context, json!({ "sampling": {} }))
}

/// Answers in a stream, in which the suite must find no request.
#[rpc_method("test_streaming_elicitation", tool)]
fn stream(#[context] context: &Context) {
    Progress::new(1).report(context);
}

/// Logs a line, which the suite must not be sent.
#[rpc_method("test_logging_tool", tool)]
fn log() {
    tracing::info!("this is for the server's log");
}

#[derive(Deserialize, JsonSchema)]
#[serde(transparent)]
#[schemars(extend("x-mcp-header" = "Region"))]
struct Region(String);

/// Has its argument repeated in a header.
#[rpc_method("regional", tool)]
fn regional(region: Region) -> String {
    region.0
}

#[derive(Deserialize)]
struct Contact {
    name: Option<String>,
}

/// The keywords that the suite expects to arrive as they are written.
impl JsonSchema for Contact {
    fn schema_name() -> Cow<'static, str> {
        "Contact".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let text = json!({ "type": "string" });
        let [phone, email] = ["phone", "email"].map(|name| json!({ "required": [name] }));
        json_schema!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "$defs": { "address": { "$anchor": "place", "type": "string" } },
            "type": "object",
            "properties": {
                "name": text,
                "address": { "$ref": "#/$defs/address" },
                "phone": text,
                "email": text,
            },
            "allOf": [{ "anyOf": [phone, email] }],
            "if": { "required": ["address"] },
            "then": phone,
            "else": email,
            "additionalProperties": false,
        })
    }
}

/// Has a schema that is written by hand.
#[rpc_method("json_schema_2020_12_tool", tool)]
fn contact(#[param(whole)] contact: Contact) -> Option<String> {
    contact.name
}
