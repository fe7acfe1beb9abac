//! The words of serde's that the search for loose values goes by. An upgrade must not change them.

use std::collections::BTreeMap;
use std::num::NonZeroU8;
use std::path::PathBuf;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

fn refusal<T: DeserializeOwned>() -> String {
    T::deserialize(Value::Null).err().unwrap().to_string()
}

#[test]
fn serdes_visitors_say_what_they_expect() {
    macro_rules! pin {
        ($($type:ty => $words:expr),*) => {$(
            assert_eq!(refusal::<$type>(), format!("invalid type: null, expected {}", $words));
        )*};
    }
    pin!(i8 => "i8", i16 => "i16", i32 => "i32", i64 => "i64", isize => "isize");
    pin!(u8 => "u8", u16 => "u16", u32 => "u32", u64 => "u64", usize => "usize");
    pin!(f32 => "f32", f64 => "f64", NonZeroU8 => "a nonzero u8", bool => "a boolean");
    pin!(String => "a string", char => "a character", PathBuf => "path string");
    pin!(Vec<u8> => "a sequence", BTreeMap<u8, u8> => "a map");
}

#[test]
fn derived_types_say_what_they_are() {
    #[derive(Debug, Deserialize)]
    struct Pair((), ());
    #[derive(Debug, Deserialize)]
    #[serde(tag = "t")]
    enum Tagged {
        Holder { _shape: Shape },
    }
    #[derive(Debug, Deserialize)]
    enum Shape {
        Dot,
    }
    let no_member = "data did not match any variant of untagged enum Id";
    assert_eq!(refusal::<crate::buffered::Id>(), no_member);
    assert_eq!(refusal::<Pair>(), "invalid type: null, expected tuple struct Pair");
    let error = Tagged::deserialize(json!({"t": "Holder", "_shape": 1})).unwrap_err();
    assert!(error.to_string().ends_with(", expected string or map"), "{error}");
}
