use std::cell::RefCell;
use std::rc::Rc;

use rpc_dto::{Converter, ErrorKind, Rule, from_data, from_query, to_data};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// Lists nested so deep that dropping them the usual way would overflow the stack.
struct Abyss(Value);

impl Abyss {
    fn new() -> Self {
        Self((0..100_000).fold(json!([]), |inner, _| Value::Array(vec![inner])))
    }
}

impl Drop for Abyss {
    fn drop(&mut self) {
        while let Some(inner) = self.0.as_array_mut().and_then(Vec::pop) {
            self.0 = inner;
        }
    }
}

#[derive(Debug, Deserialize, Serialize)]
struct Tree(Vec<Tree>);

#[test]
fn data_past_the_limit_is_an_error_in_and_out() {
    #[derive(Debug, Deserialize)]
    #[serde(untagged)]
    enum Buffered {
        List(#[expect(dead_code)] Vec<Buffered>),
    }
    let abyss = Abyss::new();
    let copying = Converter::new().decorator(Rule::new().incoming(|it, _| Ok(Some(it.clone()))));
    let errors = [
        from_data::<Tree>(&abyss.0).unwrap_err(),
        from_data::<Value>(&abyss.0).unwrap_err(),
        from_data::<Buffered>(&abyss.0).unwrap_err(),
        from_data::<Box<serde_json::value::RawValue>>(&abyss.0).unwrap_err(),
        copying.from_data::<Tree>(&abyss.0).unwrap_err(),
        to_data(&abyss.0).unwrap_err(),
        copying.to_data(&abyss.0).unwrap_err(),
        from_query::<Value>(&format!("a{}=1", "[a]".repeat(100_000))).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::TooDeep);
        assert_eq!(error.message(), "nested deeper than the limit of 128 levels");
    }
}

#[test]
fn the_limit_is_the_same_in_both_directions() {
    let data = json!([[[]]]);
    let (enough, short) = (Converter::new().max_depth(3), Converter::new().max_depth(2));
    let tree: Tree = enough.from_data(&data).unwrap();
    assert_eq!(enough.to_data(&tree).unwrap(), data);
    assert_eq!(short.from_data::<Tree>(&data).unwrap_err().path(), "[0][0]");
    assert_eq!(short.to_data(&tree).unwrap_err().path(), "[0][0]");
}

#[test]
fn a_type_that_nests_without_lists_or_objects_is_stopped_too() {
    #[derive(Deserialize, Serialize)]
    struct Link(Option<Rc<RefCell<Link>>>);

    let ring = Rc::new(RefCell::new(Link(None)));
    ring.borrow_mut().0 = Some(Rc::clone(&ring));
    assert_eq!(to_data(&ring).unwrap_err().kind(), ErrorKind::TooDeep);
    ring.borrow_mut().0 = None;

    for converter in [Converter::new(), Converter::new().for_type::<u8>(Rule::new())] {
        let error = converter.from_data::<Link>(&json!(1)).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::TooDeep);
    }
}

#[test]
fn a_wide_struct_at_the_limit_fits_the_stack_of_a_thread() {
    macro_rules! wide {
        ($($field:ident)*) => {
            #[derive(Deserialize, Serialize)]
            struct Wide { $($field: Option<u8>,)* next: Option<Box<Wide>> }
        };
    }
    wide!(a b c d e f g h i j k l m n o p q r s t u v w x y z);

    let data = (0..128).fold(Value::Null, |next, _| json!({"a": "1", "next": next}));
    for converter in [Converter::new(), Converter::new().for_type::<Wide>(Rule::new())] {
        let wide: Wide = converter.from_data(&data).unwrap();
        assert_eq!(
            converter.to_data(&wide).unwrap().pointer(&format!("{}/a", "/next".repeat(127))),
            Some(&json!(1))
        );
    }
}
