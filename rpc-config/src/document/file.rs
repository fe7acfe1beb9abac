//! Reads a file, in the format that its name gives.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Format, encoding};
use crate::error::{Place, Result};

/// Stops a path that leads to a log or a device from filling the memory.
const MAX_MIB: usize = 16;

pub(crate) fn read(path: &Path, file: &Place) -> Result<(Format, String)> {
    let limit = MAX_MIB << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|opened| opened.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| file.error(format!("cannot be read: {cause}")))?;
    if bytes.len() > limit {
        return Err(file.error(format!("is over {MAX_MIB} MiB, too large for settings")));
    }
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let format = match extension.to_str() {
        Some("yaml" | "yml") => Format::Yaml,
        Some("toml") => Format::Toml,
        _ => return Err(file.error("the name must end in .yaml, .yml or .toml")),
    };
    let text = encoding::decode(&bytes, file)?;
    // This is what a failed copy or template leaves, and it would start a server with no tokens.
    if text.trim_start_matches('\u{FEFF}').trim().is_empty() {
        return Err(file.error("is empty; if it is meant to set nothing, put a comment in it"));
    }
    Ok((format, text))
}
