use rpc_config::Settings;

use crate::{holder, load};

const YAML: &str = "# Café\nsecurity:\n  clients_tokens:\n    - {token: sésame, name: 𝒵oë}\n";
const TOML: &str = "# Café\n[security]\nclients_tokens = [\n  {token = 'sésame', name = '𝒵oë'}]\n";

/// `text` in every Unicode encoding, with and without a byte order mark, and with each line end.
fn as_editors_save(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for mark in ["", "\u{FEFF}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", text.replace('\n', line_end));
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
            files.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    files
}

#[tokio::test]
async fn every_unicode_encoding_and_line_end_reads_alike() {
    for (name, text) in [("s.yaml", YAML), ("S.YML", YAML), ("s.toml", TOML)] {
        for bytes in as_editors_save(text) {
            let settings = load(name, bytes).unwrap();
            assert_eq!(holder(&settings, "sésame").await.unwrap().name(), "𝒵oë");
        }
    }
}

#[test]
fn lines_are_counted_alike_in_every_encoding() {
    for (name, text) in [("s.yaml", "# é\n\nstrict: 7\n"), ("s.toml", "# é\n\nstrict = 7\n")] {
        for bytes in as_editors_save(text) {
            let expected = format!("{name}:3: strict: expected true or false");
            assert_eq!(load(name, bytes).unwrap_err(), expected);
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_at_its_line() {
    let error = load("s.yaml", b"strict: true\r\n# Caf\xE9\r\n").unwrap_err();
    assert!(error.starts_with("s.yaml:2: not UTF-8") && error.contains("Windows-1252"), "{error}");
}

#[test]
fn broken_utf16_is_refused_at_its_line() {
    for tail in [&b"#"[..], b"\x00\xD8#\x00"] {
        let error = load("s.toml", [b"\xFF\xFE#\x00\n\x00", tail].concat()).unwrap_err();
        assert!(error.starts_with("s.toml:2: broken UTF-16"), "{error}");
    }
}

#[test]
fn nothing_ends_a_file_before_its_security_section() {
    for (stop, expected) in [
        ("\0", "s.yaml:2: a stray control character, U+0000"),
        ("\u{1A}", "s.yaml:2: a stray control character, U+001A"),
        ("---", "s.yaml:3: a second document"),
        ("...", "s.yaml:3: a second document"),
    ] {
        let text = format!("strict: true\n{stop}\nsecurity: {{clients_tokens: [a]}}");
        let error = load("s.yaml", text).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[tokio::test]
async fn document_markers_and_aliases_are_understood() {
    let text = "%YAML 1.2\n---\nsecurity:\n  clients_tokens:\n  - {token: a, scopes: &all [x, y]}\n  \
                - {token: b, scopes: *all}\n...\n---\n";
    let holder = holder(&load("s.yaml", text).unwrap(), "b").await.unwrap();
    assert_eq!(Vec::from_iter(holder.scopes()), ["x", "y"]);
}

#[test]
fn a_file_that_is_missing_misnamed_or_huge_is_named() {
    let error = Settings::load("no/such.yaml").unwrap_err().to_string();
    assert!(error.starts_with("no/such.yaml: cannot be read: "), "{error}");
    let error = load("s.yaml.txt", YAML).unwrap_err();
    assert_eq!(error, "s.yaml.txt: the name must end in .yaml, .yml or .toml");
    let error = load("s.yaml", vec![b'\n'; 17 << 20]).unwrap_err();
    assert_eq!(error, "s.yaml: is over 16 MiB, too large for settings");
}

#[test]
fn a_blank_file_is_taken_for_a_failed_copy() {
    for bytes in as_editors_save("").into_iter().chain(as_editors_save(" \n")) {
        assert!(load("s.toml", bytes).unwrap_err().starts_with("s.toml: is empty"));
    }
    assert!(load("s.toml", "# Nothing to set.").unwrap().tokens().is_none());
}

#[test]
fn what_a_word_processor_leaves_is_named_at_its_line() {
    for (name, text, cause) in [
        ("s.yaml", "\nstrict:\u{A0}true\nreferences: true", "no-break"),
        ("s.toml", "\nstrict =\u{A0}true", "no-break"),
        ("s.toml", "\npath = “/api”", "curly quotes"),
    ] {
        let error = load(name, text).unwrap_err();
        assert!(error.starts_with(&format!("{name}:2: ")) && error.contains(cause), "{error}");
    }
}

#[test]
fn deep_nesting_is_an_error() {
    let deep = |part: &str| part.repeat(20_000);
    let dotted = format!("{}a = {{", "a.".repeat(70));
    for (name, text) in [
        ("s.yaml", deep("[")),
        ("s.yaml", deep("{a: ")),
        ("s.yaml", deep("- ")),
        ("s.yaml", deep("? ")),
        ("s.toml", format!("a = {}", deep("["))),
        ("s.toml", format!("a = {}", deep("{a = "))),
        ("s.toml", format!("{}a = 1", deep("a."))),
        ("s.toml", format!("[{}a]", deep("a."))),
        ("s.toml", format!("{}{}", "a.a.a.a.a.a.a.a = {".repeat(8), "}".repeat(8))),
        ("s.toml", format!("{}{}", dotted.repeat(79), "}".repeat(79))),
    ] {
        let error = load(name, text).unwrap_err();
        assert!(error.starts_with(&format!("{name}:1: ")), "{error}");
        assert!(error.contains("nested more than") || error.contains("recursion"), "{error}");
    }
}

#[test]
fn aliases_cannot_multiply_or_deepen_a_file() {
    let chain = |levels: usize, copies: usize| {
        let level = |n| format!("- &a{} [{}]\n", n + 1, format!("*a{n},").repeat(copies));
        format!("- &a0 x\n{}", (0..levels).map(level).collect::<String>())
    };
    for (text, expected) in [
        (chain(12, 10), "aliases repeat too much"),
        (format!("- &a {}\n{}", "x".repeat(100_000), "- *a\n".repeat(1000)), "repeat too much"),
        (chain(1000, 1), "nested more than"),
        ("&a [*a]".to_owned(), "inside its own anchor"),
    ] {
        let error = load("s.yaml", text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
