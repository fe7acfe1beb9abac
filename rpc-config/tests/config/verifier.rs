use rpc_config::Settings;
use rpc_core::{Error, Identity, Responder, Verifier, async_trait};

use crate::holder;

struct Database;

#[async_trait]
impl Verifier for Database {
    async fn verify(&self, token: &str) -> Result<Option<Identity>, Error> {
        Ok((token == "stored").then(|| Identity::new("customer")))
    }
}

fn with_security() -> Settings {
    Settings::from_yaml("security: {clients_tokens: [listed]}").unwrap()
}

#[tokio::test]
async fn the_files_tokens_and_a_verifier_both_let_callers_in() {
    let settings = with_security().verifier(Database);
    assert_eq!(holder(&settings, "listed").await, Some(Identity::new("client-1")));
    assert_eq!(holder(&settings, "stored").await, Some(Identity::new("customer")));
    assert_eq!(holder(&settings, "other").await, None);
}

#[tokio::test]
async fn a_verifier_guards_a_server_whose_file_has_no_tokens() {
    let settings = Settings::default().verifier(Database);
    assert_eq!(holder(&settings, "stored").await, Some(Identity::new("customer")));
    let error = settings.responder(Responder::builder()).unwrap_err();
    assert!(error.to_string().contains("security: would be ignored"), "{error}");
}

#[cfg(feature = "http")]
#[test]
fn dropping_the_codes_verifier_is_warned_about() {
    let log_of = |settings: Settings| {
        let file = tempfile::NamedTempFile::new().unwrap();
        let subscriber = tracing_subscriber::fmt().with_writer(file.reopen().unwrap()).finish();
        let _default = tracing::subscriber::set_default(subscriber);
        let tokens = rpc_core::Tokens::default().verifier(Database);
        let _ = settings.endpoint_with(Responder::builder(), |it| it.tokens(tokens)).unwrap();
        std::fs::read_to_string(file.path()).unwrap()
    };
    let log = log_of(with_security());
    assert!(log.contains("WARN") && log.contains("Settings::verifier"), "{log}");
    for log in [with_security().verifier(Database), Settings::default()].map(log_of) {
        assert!(!log.contains("verifier"), "{log}");
    }
}
