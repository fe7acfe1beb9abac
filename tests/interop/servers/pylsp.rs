//! A language server as a child process. It notifies its client, and calls it.

use rpc_client::{Call, Client, Framing};
use rpc_core::{Responder, rpc_method};
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::command;

const SOURCE: &str = "import os\nprint(1 + 2)\n";

#[rpc_method("workspace/applyEdit", group = "editor")]
fn apply_edit(#[state] edits: &UnboundedSender<Value>, edit: Value) -> Value {
    json!({ "applied": edits.send(edit).is_ok() })
}

fn call(method: &'static str, params: Value) -> Call<Value> {
    Call::new(method).params(params)
}

#[tokio::test]
async fn a_language_server_reports_problems_and_asks_for_an_edit() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sum.py"), SOURCE).unwrap();
    let root = format!("file://{}", folder.path().display());
    let uri = format!("{root}/sum.py");

    let (edits, mut edited) = unbounded_channel::<Value>();
    let editor = Responder::empty().group("editor").state(edits).build().unwrap();
    let client = Client::builder().responder(editor);
    let client = client.spawn(command("PYLSP"), Framing::ContentLength).unwrap();
    let mut reports = client.listen::<Value>("textDocument/publishDiagnostics").unwrap();

    let hello = client.call(call("initialize", json!({ "rootUri": root, "capabilities": {} })));
    assert_eq!(hello.await.unwrap()["serverInfo"]["name"], "pylsp");
    let document = json!({ "uri": uri, "languageId": "python", "version": 1, "text": SOURCE });
    client.notify(call("textDocument/didOpen", json!({ "textDocument": document }))).await.unwrap();
    let report = reports.next().await.unwrap().unwrap();
    assert_eq!(report["diagnostics"][0]["message"], "'os' imported but unused");

    let sum =
        json!({ "start": { "line": 1, "character": 6 }, "end": { "line": 1, "character": 11 } });
    let place = json!({ "document_uri": uri, "range": sum, "global_": false, "similar": false });
    let extract =
        json!({ "command": "pylsp_rope.refactor.extract.variable", "arguments": [place] });
    client.call(call("workspace/executeCommand", extract)).await.unwrap();
    let edit = edited.recv().await.unwrap();
    assert!(edit.to_string().contains("extracted_variable = 1 + 2"), "{edit}");

    assert_eq!(client.call(Call::<Value>::new("shutdown")).await.unwrap(), Value::Null);
    client.notify(Call::<()>::new("exit")).await.unwrap();
    client.close().await;
}
