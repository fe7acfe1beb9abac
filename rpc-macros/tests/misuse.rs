//! Each misuse of an attribute is one compile error. `TRYBUILD=overwrite` renews the snapshots.

#[test]
fn each_misuse_gives_its_error() {
    trybuild::TestCases::new().compile_fail("tests/misuse/*.rs");
}
