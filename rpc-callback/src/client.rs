//! The HTTP client, which goes where the URL says and nowhere else.

use std::sync::Arc;

use reqwest::{RequestBuilder, redirect};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use url::Url;

use crate::SetupError;

#[derive(Clone)]
pub(crate) struct Client {
    http: reqwest::Client,
    roots: Arc<RootCertStore>,
}

impl Client {
    /// Reads the system's certificates only if they will be needed.
    pub(crate) fn new(for_https: bool) -> Result<Self, SetupError> {
        let mut roots = RootCertStore::empty();
        if for_https {
            let found = rustls_native_certs::load_native_certs();
            roots.add_parsable_certificates(found.certs);
            if roots.is_empty() {
                tracing::warn!(errors = ?found.errors, "the system has no root certificates");
            }
        }
        Self::build(roots)
    }

    /// A client that also trusts the authorities in `pem`.
    pub(crate) fn trusting(self, pem: &[u8]) -> Result<Self, SetupError> {
        let mut roots = Arc::unwrap_or_clone(self.roots);
        let before = roots.len();
        for certificate in CertificateDer::pem_slice_iter(pem) {
            let certificate = certificate.map_err(SetupError::because("the PEM is broken"))?;
            roots.add(certificate).map_err(SetupError::because("a root certificate is broken"))?;
        }
        if roots.len() == before {
            return Err(SetupError::new("the root certificates hold no PEM `CERTIFICATE` section"));
        }
        Self::build(roots)
    }

    fn build(roots: RootCertStore) -> Result<Self, SetupError> {
        let roots = Arc::new(roots);
        let tls = ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .map_err(SetupError::because("TLS cannot be set up"))?
            .with_root_certificates(roots.clone())
            .with_no_client_auth();
        let http = reqwest::Client::builder()
            .tls_backend_preconfigured(tls)
            .redirect(redirect::Policy::none())
            .no_proxy()
            .user_agent(concat!("rpc-callback/", env!("CARGO_PKG_VERSION")))
            .build()
            .map_err(SetupError::because("the HTTP client cannot be set up"))?;
        Ok(Self { http, roots })
    }

    pub(crate) fn post(&self, url: Url) -> RequestBuilder {
        self.http.post(url)
    }
}

/// The application's choice if it has made one. None is installed in its name.
#[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds in seconds")]
fn provider() -> Arc<CryptoProvider> {
    let chosen = CryptoProvider::get_default().cloned();
    chosen.unwrap_or_else(|| Arc::new(rustls::crypto::ring::default_provider()))
}
