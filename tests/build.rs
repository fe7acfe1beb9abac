//! Gathers the manual's pages for `src/lib.rs`, so that a new page cannot go untested.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../docs\ncargo::rerun-if-changed=../README.md");
    let mut pages = vec!["../README.md".into()];
    for entry in fs::read_dir("../docs")? {
        pages.push(entry?.path());
    }
    // Its blocks are the files of a package, whose own tests hold the page to them.
    pages.retain(|page: &PathBuf| !page.ends_with("tutorial.md"));
    let mut modules = String::new();
    for page in pages.iter().filter(|page| page.extension().is_some_and(|it| it == "md")) {
        let name = page.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let text = isolate_declarations(&fs::read_to_string(page)?);
        writeln!(modules, "#[doc = {text:?}] pub mod {} {{}}", name.replace('-', "_"))?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("manual.rs"), modules)?)
}

/// Doctests are linked together and would share the table of methods, so each block that adds to
/// it gets a program of its own.
fn isolate_declarations(page: &str) -> String {
    let isolate = |piece: &str| match piece.strip_prefix("rust") {
        Some(rest) if rest.contains("\n#[rpc_") => format!("rust,standalone_crate{rest}"),
        _ => piece.to_owned(),
    };
    page.split("```").map(isolate).collect::<Vec<_>>().join("```")
}
