use std::net::SocketAddr;
use std::sync::Arc;

use rpc_client::Client;
use rpc_client::ErrorKind::NotSent;
use rpc_client::rustls::ServerConfig;
use rpc_client::rustls::pki_types::PrivateKeyDer;
use rpc_http::Endpoint;
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;

use crate::rig::{fails, listener, serve, url};
use crate::service::{echo, server};

/// A server behind a proxy that ends TLS, and the PEM of its certificate for `name`.
async fn secure_server(name: &str) -> (SocketAddr, String) {
    let own = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
    let key = PrivateKeyDer::Pkcs8(own.signing_key.serialize_der().into());
    #[allow(deprecated, reason = "it is the client's provider")]
    let provider = Arc::new(rpc_client::rustls::crypto::ring::default_provider());
    let config =
        ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config.unwrap().with_no_client_auth();
    let config = config.with_single_cert(vec![own.cert.der().clone()], key).unwrap();
    let (tls, behind) = (TlsAcceptor::from(Arc::new(config)), serve(Endpoint::new(server())).await);
    let (listener, address) = listener().await;
    tokio::spawn(async move {
        loop {
            let accepting = tls.accept(listener.accept().await.unwrap().0);
            tokio::spawn(async move {
                let (mut front, mut back) = (accepting.await?, TcpStream::connect(behind).await?);
                tokio::io::copy_bidirectional(&mut front, &mut back).await
            });
        }
    });
    (address, own.cert.pem())
}

async fn call(url: String, roots: &str) -> Result<(), rpc_client::Error> {
    let (client, text) = (Client::builder().root_certificates(roots), "x".repeat(100_000));
    let client = client.connect(url).await?;
    for _ in 0..2 {
        assert_eq!(client.call(echo(&text)).await?, text);
    }
    Ok(())
}

#[tokio::test]
async fn a_server_is_believed_by_your_own_roots() {
    let (address, roots) = secure_server("127.0.0.1").await;
    for scheme in ["https", "wss"] {
        call(url(scheme, address), &roots).await.unwrap();
    }
}

#[tokio::test]
async fn nothing_is_sent_to_a_server_with_the_wrong_certificate() {
    let (address, _) = secure_server("127.0.0.1").await;
    let (misnamed, roots) = secure_server("other.test").await;
    for scheme in ["https", "wss"] {
        fails(call(url(scheme, address), &roots).await, NotSent, "invalid peer certificate");
        fails(call(url(scheme, misnamed), &roots).await, NotSent, "not valid for name");
        let by_the_system =
            async { Client::connect(url(scheme, address)).await?.call(echo(1)).await };
        fails(by_the_system.await, NotSent, "certificate");
    }
}

#[tokio::test]
async fn roots_that_are_no_certificates_are_refused() {
    let (address, _) = secure_server("127.0.0.1").await;
    fails(call(url("https", address), "nonsense").await, NotSent, "no PEM `CERTIFICATE`");
}
