//! Whose certificates a client believes.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use crate::error::Error;

#[derive(Clone)]
pub(crate) enum Trust {
    System,
    /// PEM text.
    Roots(Vec<u8>),
    Config(Arc<ClientConfig>),
}

impl Trust {
    pub(super) fn config(&self) -> Result<Arc<ClientConfig>, Error> {
        let roots = match self {
            Self::System => system_roots()?,
            Self::Roots(pem) => own_roots(pem)?,
            Self::Config(config) => return Ok(config.clone()),
        };
        // The application's choice if it has made one. None is installed in its name.
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but builds in seconds"
        )]
        let ring = || Arc::new(rustls::crypto::ring::default_provider());
        let provider = CryptoProvider::get_default().cloned().unwrap_or_else(ring);
        let versions = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(Error::not_sent)?;
        Ok(Arc::new(versions.with_root_certificates(roots).with_no_client_auth()))
    }
}

fn system_roots() -> Result<RootCertStore, Error> {
    let mut roots = RootCertStore::empty();
    match roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs) {
        (0, _) => Err(Error::not_sent("the system has no root certificates to check a server by")),
        _ => Ok(roots),
    }
}

fn own_roots(pem: &[u8]) -> Result<RootCertStore, Error> {
    let wrong = |why: String| Error::not_sent(format!("the root certificates are wrong: {why}"));
    let mut roots = RootCertStore::empty();
    for certificate in CertificateDer::pem_slice_iter(pem) {
        let certificate = certificate.map_err(|flaw| wrong(flaw.to_string()))?;
        roots.add(certificate).map_err(|flaw| wrong(flaw.to_string()))?;
    }
    if roots.is_empty() { Err(wrong("no PEM `CERTIFICATE` section".to_owned())) } else { Ok(roots) }
}
