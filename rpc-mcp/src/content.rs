//! Results that a host shows or plays, and does not read as JSON.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rpc_core::schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The keyword by which a result's schema shows it to be content. Going by the type, and not by the
/// look of a value, keeps stored data from passing for content.
const MARK: &str = "x-mcp-content";

/// A text, an image, a sound or a file, as the result of a tool.
///
/// A method returns one, a `Vec` of them, or an `Option` of either. Its tool then has no output
/// schema. Other callers of the method get the same blocks, as JSON.
///
/// ```
/// use rpc_method::mcp::Content;
/// use rpc_method::rpc_method;
///
/// /// Shows the shop's logo.
/// #[rpc_method("logo", tool)]
/// fn logo() -> std::io::Result<Vec<Content>> {
///     let image = Content::image(std::fs::read("logo.png")?, "image/png");
///     Ok(vec![Content::text("Our logo since 1998"), image])
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(transparent)]
pub struct Content(Block);

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(tag = "type", rename_all = "snake_case", rename_all_fields = "camelCase")]
enum Block {
    Text { text: String },
    Image { data: String, mime_type: String },
    Audio { data: String, mime_type: String },
    Resource { resource: Resource },
    ResourceLink { uri: String, name: String },
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Resource {
    Text { uri: String, mime_type: String, text: String },
    Bytes { uri: String, mime_type: String, blob: String },
}

impl Content {
    /// Text for the model to read.
    pub fn text(text: impl Into<String>) -> Self {
        Self(Block::Text { text: text.into() })
    }

    /// The bytes of an image file, of a type such as `image/png`.
    pub fn image(bytes: impl AsRef<[u8]>, mime_type: impl Into<String>) -> Self {
        Self(Block::Image { data: STANDARD.encode(bytes), mime_type: mime_type.into() })
    }

    /// The bytes of a sound file, of a type such as `audio/wav`.
    pub fn audio(bytes: impl AsRef<[u8]>, mime_type: impl Into<String>) -> Self {
        Self(Block::Audio { data: STANDARD.encode(bytes), mime_type: mime_type.into() })
    }

    /// A text file, as an embedded resource that `uri` names.
    pub fn text_file(
        uri: impl Into<String>,
        text: impl Into<String>,
        mime_type: impl Into<String>,
    ) -> Self {
        let (uri, text, mime_type) = (uri.into(), text.into(), mime_type.into());
        Self(Block::Resource { resource: Resource::Text { uri, mime_type, text } })
    }

    /// Any other file, as an embedded resource that `uri` names.
    pub fn file(
        uri: impl Into<String>,
        bytes: impl AsRef<[u8]>,
        mime_type: impl Into<String>,
    ) -> Self {
        let (uri, blob, mime_type) = (uri.into(), STANDARD.encode(bytes), mime_type.into());
        Self(Block::Resource { resource: Resource::Bytes { uri, mime_type, blob } })
    }

    /// A link to something that the host can fetch by itself.
    pub fn link(uri: impl Into<String>, name: impl Into<String>) -> Self {
        Self(Block::ResourceLink { uri: uri.into(), name: name.into() })
    }
}

impl JsonSchema for Content {
    fn schema_name() -> Cow<'static, str> {
        "Content".into()
    }

    fn schema_id() -> Cow<'static, str> {
        "rpc_mcp::Content".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let text = json_schema!({ "type": "string" });
        let base64 = json_schema!({ "type": "string", "contentEncoding": "base64" });
        json_schema!({
            MARK: true,
            "description": "A content block of the Model Context Protocol.",
            "type": "object",
            "properties": {
                "type": { "enum": ["text", "image", "audio", "resource", "resource_link"] },
                "text": text,
                "data": base64,
                "mimeType": text,
                "uri": text,
                "name": text,
                "resource": {
                    "type": "object",
                    "properties": { "uri": text, "mimeType": text, "text": text, "blob": base64 },
                    "required": ["uri", "mimeType"],
                },
            },
            "required": ["type"],
        })
    }
}

/// Whether an inlined schema is that of a block, of a list of blocks, or of either or null.
pub(crate) fn is_described_by(schema: &Value) -> bool {
    let is_block = |schema: &Value| schema[MARK] == true;
    let is_blocks = |schema: &Value| match schema["prefixItems"].as_array() {
        Some(items) => items.iter().all(is_block),
        None => is_block(schema) || is_block(&schema["items"]),
    };
    match schema["anyOf"].as_array().map(Vec::as_slice) {
        Some([some, none]) => is_blocks(some) && none["type"] == "null",
        _ => is_blocks(schema),
    }
}
