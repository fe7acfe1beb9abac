//! How long a crate of 200 methods takes to compile, once its dependencies are built.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;

use crate::process::output_of;

const METHODS: usize = 200;
const ROUNDS: usize = 3;

/// Both crates' methods share this type, and half of them take it.
const TYPES: &str = "
#[derive(Clone, serde::Deserialize, serde::Serialize)]
pub struct Item { id: u64, name: String, tags: Vec<String> }
";

pub fn race() -> Result<()> {
    let core = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../rpc-core");
    let crates = [
        (
            "theirs",
            r#"jsonrpsee = { version = "0.26", features = ["macros", "server-core"] }"#.to_owned(),
            theirs()?,
        ),
        ("ours", format!("rpc-core = {{ path = {core:?} }}"), ours()?),
    ];
    println!("| {METHODS} methods | jsonrpsee | rpc-method | ratio |\n|---|--:|--:|--:|");
    for command in ["check", "build", "build --release"] {
        let mut best = [f64::INFINITY; 2];
        // The first round also builds the dependencies, and so is never the best.
        for _ in 0..=ROUNDS {
            for ((name, dependency, source), best) in crates.iter().zip(&mut best) {
                *best = best.min(compile(name, dependency, source, command)?);
            }
        }
        let [theirs, ours] = best;
        println!(
            "| `cargo {command}` | {theirs:.2} s | {ours:.2} s | {:.2}× as fast |",
            theirs / ours
        );
    }
    Ok(())
}

fn compile(name: &str, dependency: &str, source: &str, command: &str) -> Result<f64> {
    let root = std::env::current_exe()?.with_file_name("build-time");
    let folder = root.join(name);
    std::fs::create_dir_all(folder.join("src"))?;
    let serde = r#"serde = { version = "1", features = ["derive"] }"#;
    let package = format!("[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]");
    std::fs::write(
        folder.join("Cargo.toml"),
        format!("{package}\n[dependencies]\n{dependency}\n{serde}\n"),
    )?;
    std::fs::write(folder.join("src/main.rs"), source)?;

    let mut cargo = Command::new("cargo");
    cargo.args(command.split(' ')).current_dir(folder);
    cargo.env("CARGO_TARGET_DIR", root.join("target")).env("CARGO_INCREMENTAL", "0");
    let start = Instant::now();
    output_of(&mut cargo)?;
    Ok(start.elapsed().as_secs_f64())
}

/// A method's `async`, params, result type and body.
fn method(index: usize) -> (&'static str, &'static str, &'static str, String) {
    match index % 2 {
        0 => ("", "a: i64, b: i64", "i64", format!("a * {index} + b")),
        _ => (
            "async",
            "item: Item, name: Option<String>",
            "Item",
            format!("Item {{ id: {index}, name: name.unwrap_or_default(), ..item }}"),
        ),
    }
}

fn ours() -> Result<String> {
    let mut source = format!("use rpc_core::{{Error, Responder, rpc_method}};{TYPES}");
    for index in 0..METHODS {
        let (asyncness, params, result, body) = method(index);
        let signature = format!("{asyncness} fn m{index}({params}) -> Result<{result}, Error>");
        writeln!(source, "#[rpc_method(\"m{index}\")] {signature} {{ Ok({body}) }}")?;
    }
    Ok(source + r#"fn main() { println!("{:?}", Responder::builder().build()); }"#)
}

fn theirs() -> Result<String> {
    let (mut declared, mut implemented) = (String::new(), String::new());
    for index in 0..METHODS {
        let (asyncness, params, result, body) = method(index);
        let signature = format!("{asyncness} fn m{index}(&self, {params}) -> RpcResult<{result}>");
        writeln!(declared, "#[method(name = \"m{index}\")] {signature};")?;
        writeln!(implemented, "{signature} {{ Ok({body}) }}")?;
    }
    Ok(format!(
        "use jsonrpsee::core::{{RpcResult, async_trait}};{TYPES}
        #[jsonrpsee::proc_macros::rpc(server)] pub trait Api {{ {declared} }}
        #[derive(Debug)] struct Server;
        #[async_trait] impl ApiServer for Server {{ {implemented} }}
        fn main() {{ println!(\"{{:?}}\", Server.into_rpc()); }}"
    ))
}
