//! Long replies, gzipped.

use std::io::read_to_string;

use flate2::read::GzDecoder;

use crate::client::{PING, post};
use crate::server::{endpoint, serve, serve_both};

const LONG: &str = r#"{"id":1,"method":"fill","params":[3000000]}"#;
const GZIP: &str = "Accept-Encoding: gzip";

#[test]
fn a_long_reply_is_compressed_and_a_short_one_is_not() {
    for address in serve_both(endpoint().compression(true)) {
        let (plain, packed) = (post(address, &[], LONG), post(address, &[GZIP], LONG));
        assert_eq!(plain.header("content-encoding"), None);
        assert_eq!(packed.header("content-encoding"), Some("gzip"));
        assert_eq!(packed.header("content-type"), Some("application/json"));
        assert_eq!([plain.header("vary"), packed.header("vary")], [Some("Accept-Encoding"); 2]);
        assert!(packed.raw.len() < plain.raw.len() / 50);
        assert!(read_to_string(GzDecoder::new(&packed.raw[..])).unwrap() == plain.body);
        assert_eq!(post(address, &[GZIP], PING).verdict(), (200, 0));
    }
}

#[test]
fn nothing_is_compressed_unless_it_is_asked_for() {
    let reply = post(serve(endpoint()), &[GZIP], LONG);
    assert_eq!([reply.header("content-encoding"), reply.header("vary")], [None; 2]);
}

#[test]
fn the_weights_of_accept_encoding_decide() {
    let address = serve(endpoint().compression(true));
    let is_packed = |list: &str| {
        let call = r#"{"id":1,"method":"fill","params":[2000]}"#;
        let reply = post(address, &[&format!("Accept-Encoding: {list}")], call);
        reply.header("content-encoding").is_some()
    };
    for list in ["GZip", "br, gzip ; Q=0.5", "*", "x-gzip", "br\r\nAccept-Encoding: gzip"] {
        assert!(is_packed(list), "{list}");
    }
    let refusing = ["gzip;q=0", "*, gzip;q=0.000", "*;q=0", "gzip;q=0.1, identity", "gzip;q=x"];
    for list in ["", "br", "gzipped", "identity"].into_iter().chain(refusing) {
        assert!(!is_packed(list), "{list}");
    }
}
