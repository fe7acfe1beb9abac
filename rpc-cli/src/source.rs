//! Where a document comes from.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::PathBuf;
use std::{fmt, fs};

use anyhow::{Context, Result};
use reqwest::Url;
use rpc_docs::OpenRpc;

use crate::fetch;

#[derive(Clone)]
pub(crate) enum Source {
    Input,
    File(PathBuf),
    Url(String),
}

impl From<OsString> for Source {
    fn from(argument: OsString) -> Self {
        match argument.to_str() {
            Some("-") => Self::Input,
            Some(url) if url.contains("://") => Self::Url(url.to_owned()),
            _ => Self::File(argument.into()),
        }
    }
}

impl Source {
    pub(crate) fn read(&self, token: Option<&str>) -> Result<OpenRpc> {
        let read = || match self {
            Self::Input => {
                let mut bytes = Vec::new();
                io::stdin().read_to_end(&mut bytes)?;
                Ok(OpenRpc::parse(bytes)?)
            }
            Self::File(path) => Ok(OpenRpc::parse(fs::read(path)?)?),
            Self::Url(url) => fetch::document(url.parse()?, token),
        };
        read().with_context(|| format!("cannot read {self}"))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input => f.write_str("standard input"),
            Self::File(path) => path.display().fmt(f),
            // A password or a query may be a secret, and this ends up in the logs of CI.
            Self::Url(text) => match Url::parse(text) {
                Ok(url) => {
                    let host = url.authority().rsplit('@').next().unwrap_or_default();
                    write!(f, "{}://{host}{}", url.scheme(), url.path())
                }
                Err(_) => f.write_str("the URL"),
            },
        }
    }
}
