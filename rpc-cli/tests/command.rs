//! The command, on files and standard input. The interop suite `typescript` gives it URLs.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{fs, thread};

use rpc_docs::{OpenRpc, TypeScriptOptions};
use serde_json::{Value, json};

const NONE: &str = r#"{"openrpc": "1.3.2", "methods": []}"#;
const PING: &str = r#"{"openrpc": "1.3.2", "methods": [{"name": "ping"}]}"#;

/// A folder for the running test, with `none.json` and `ping.json` in it.
fn folder() -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(thread::current().name().unwrap());
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("none.json"), NONE).unwrap();
    fs::write(folder.join("ping.json"), PING).unwrap();
    folder
}

/// The exit status, the output and the errors.
fn rpc(arguments: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rpc"));
    command.args(arguments.split(' ')).current_dir(folder());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn typescript_prints_what_the_library_makes() {
    let client = |bigint| {
        let options = TypeScriptOptions::new().bigint(bigint);
        (0, rpc_docs::typescript(&OpenRpc::parse(PING).unwrap(), &options), String::new())
    };
    assert_eq!(rpc("typescript ping.json", ""), client(false));
    assert_eq!(rpc("typescript - --bigint", PING), client(true));
}

#[test]
fn an_output_file_outlives_a_document_that_cannot_be_read() {
    assert_eq!(rpc("typescript ping.json -o client.ts", ""), (0, String::new(), String::new()));
    assert_eq!(rpc("typescript - -o client.ts", "{").0, 2);
    assert!(fs::read_to_string(folder().join("client.ts")).unwrap().contains("ping("));
}

#[test]
fn diff_exits_with_1_only_for_what_breaks_callers() {
    let removed = "breaking: ping: the method was removed; breaks every caller\n";
    for (arguments, status, lines, summary) in [
        ("ping.json ping.json", 0, "", "No changes.\n"),
        ("none.json ping.json", 0, "safe: ping: the method was added\n", "0 breaking"),
        ("ping.json none.json", 1, removed, "1 breaking"),
    ] {
        let (code, output, errors) = rpc(&format!("diff {arguments}"), "");
        assert_eq!((code, &*output), (status, lines));
        assert!(errors.starts_with(summary), "{errors}");
    }
}

#[test]
fn diff_prints_json() {
    let (status, output, _) = rpc("diff ping.json - --json", NONE);
    let change = json!({
        "severity": "breaking",
        "method": "ping",
        "path": "",
        "message": "the method was removed",
        "affects": "every caller",
    });
    let expected = json!({ "breaking": true, "changes": [change] });
    assert_eq!((status, serde_json::from_str::<Value>(&output).unwrap()), (1, expected));
}

#[test]
fn what_cannot_be_read_exits_with_2_and_is_named() {
    for (arguments, input, expected) in [
        ("diff ping.json gone.json", "", "error: cannot read gone.json: "),
        ("diff - ping.json", "<html>", "error: cannot read standard input: not JSON: "),
        ("diff - -", "", "error: only one of the documents"),
        ("typescript -", "{}", "error: cannot read standard input: not OpenRPC: "),
        ("typescript ftp://u:secret@127.0.0.1/a", "", "error: cannot read ftp://127.0.0.1/a: "),
        ("typescript ping.json -o gone/client.ts", "", "error: cannot write gone/client.ts: "),
    ] {
        let (status, output, errors) = rpc(arguments, input);
        assert_eq!((status, &*output), (2, ""), "{arguments}");
        assert!(errors.starts_with(expected), "{errors}");
    }
}
