//! The `rpc` command. It finds documents and prints; `rpc-docs` does the work.

mod fetch;
mod source;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand, ValueEnum};
use rpc_docs::{Changes, Severity, TypeScriptOptions};

use crate::source::Source;

const BREAKING: u8 = 1;
/// clap exits with the same on a wrong command line.
const FAILED: u8 = 2;

/// Tools for any JSON-RPC API that has an OpenRPC document.
#[derive(Parser)]
#[command(name = "rpc", version)]
struct Options {
    #[command(subcommand)]
    command: Command,
    /// Sent to each URL as `Authorization: Bearer`
    #[arg(long, global = true, env = "RPC_TOKEN", hide_env_values = true)]
    token: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Prints a typed client: one file, for Node and browsers
    Typescript {
        /// An OpenRPC file, `-` for standard input, or the URL of an endpoint or a document
        source: Source,
        /// Gives an integer past 2^53 as a bigint, instead of failing the call
        #[arg(long)]
        bigint: bool,
        /// Writes to this file, which is left as it was if the document cannot be read
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Lists what changed between two documents, and whom it breaks
    #[command(after_help = "Exits with 1 if a change breaks callers, 0 if none does, and 2 if a \
                            document cannot be read.")]
    Diff {
        /// What callers were written against: a file, `-` for standard input, or a URL
        old: Source,
        /// What they will meet
        new: Source,
        /// How to print the changes
        #[arg(long, value_enum, default_value_t = Format::Text)]
        format: Format,
        /// Short for `--format json`
        #[arg(long, conflicts_with = "format")]
        json: bool,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn main() -> ExitCode {
    run(Options::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(FAILED)
    })
}

fn run(options: Options) -> Result<ExitCode> {
    let token = options.token.as_deref().filter(|token| !token.is_empty());
    match options.command {
        Command::Typescript { source, bigint, output } => {
            let options = TypeScriptOptions::new().bigint(bigint);
            write(&rpc_docs::typescript(&source.read(token)?, &options), output.as_deref())?;
            Ok(ExitCode::SUCCESS)
        }
        Command::Diff { old, new, format, json } => {
            let is_input_twice = matches!((&old, &new), (Source::Input, Source::Input));
            ensure!(!is_input_twice, "only one of the documents can come from standard input");
            let changes = rpc_docs::diff(&old.read(token)?, &new.read(token)?);
            if json || format == Format::Json {
                write(&(serde_json::to_string_pretty(&changes)? + "\n"), None)?;
            } else {
                write(&changes.to_string(), None)?;
                eprintln!("{}", summary(&changes));
            }
            Ok(if changes.is_breaking() { BREAKING.into() } else { ExitCode::SUCCESS })
        }
    }
}

fn summary(changes: &Changes) -> String {
    if changes.is_empty() {
        return "No changes.".to_owned();
    }
    let [breaking, warnings, safe] = [Severity::Breaking, Severity::Warning, Severity::Safe]
        .map(|severity| changes.iter().filter(|change| change.severity() == severity).count());
    format!("{breaking} breaking, {warnings} to check, {safe} safe.")
}

fn write(text: &str, file: Option<&Path>) -> Result<()> {
    if let Some(file) = file {
        return std::fs::write(file, text)
            .with_context(|| format!("cannot write {}", file.display()));
    }
    match io::stdout().write_all(text.as_bytes()) {
        // A reader such as `head` has seen enough, which changes no verdict.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}
