//! The symmetric signatures of Standard Webhooks.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use ring::hmac;

use crate::SetupError;

/// The shortest key that the specification allows.
const MIN_BYTES: usize = 24;

/// A signing key. It has no `Debug`, so nothing that holds it can derive one.
#[derive(Clone)]
pub(crate) struct Secret(hmac::Key);

impl Secret {
    /// The errors leave out the decoder's own, which quotes a byte of the secret.
    pub(crate) fn parse(text: &str) -> Result<Self, SetupError> {
        let mistake = |what: &str| {
            let advice = "make one with: echo whsec_$(openssl rand -base64 32)";
            SetupError::new(format!("the callback secret {what}; {advice}"))
        };
        let text = text.trim();
        let encoded = text.strip_prefix("whsec_").unwrap_or(text).trim_end_matches('=');
        let key = STANDARD_NO_PAD.decode(encoded).map_err(|_| mistake("is not base64"))?;
        if key.len() < MIN_BYTES {
            return Err(mistake(&format!("is shorter than {MIN_BYTES} bytes")));
        }
        Ok(Self(hmac::Key::new(hmac::HMAC_SHA256, &key)))
    }

    /// One entry of the `webhook-signature` header.
    pub(crate) fn sign(&self, id: &str, timestamp: u64, body: &[u8]) -> String {
        let mut signer = hmac::Context::with_key(&self.0);
        signer.update(format!("{id}.{timestamp}.").as_bytes());
        signer.update(body);
        format!("v1,{}", STANDARD.encode(signer.sign()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefix_padding_and_a_line_end_are_optional() {
        let padded = STANDARD.encode([7; 32]);
        let sign = |secret: &str| Secret::parse(secret).unwrap().sign("msg_1", 1, b"{}");
        let expected = sign(&format!("whsec_{padded}"));
        for secret in [&padded, padded.trim_end_matches('='), &format!("whsec_{padded}\r\n")] {
            assert_eq!(sign(secret), expected);
        }
    }

    #[test]
    fn a_weak_or_broken_secret_is_refused_and_not_repeated() {
        for (secret, why) in [
            ("", "shorter than 24 bytes"),
            ("whsec_", "shorter than 24 bytes"),
            ("whsec_sesame00", "shorter than 24 bytes"),
            ("open sesame, which is long enough but no base64", "not base64"),
        ] {
            let error = Secret::parse(secret).err().unwrap().to_string();
            assert!(error.contains(why) && !error.contains("sesame"), "{error}");
        }
    }
}
