use std::collections::BTreeMap;

use rpc_dto::{ErrorKind, from_query};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Debug, PartialEq, Deserialize)]
struct Line {
    id: u32,
    gift: Option<bool>,
}

#[test]
fn brackets_and_repeats_give_objects_and_lists() {
    let data: Value =
        from_query("?a=1&a=2&b[]=3&c[x][0]=4&c%5By%5D=caf%C3%A9+%2B&d&&e[=5").unwrap();
    let expected =
        json!({"a": ["1", "2"], "b": ["3"], "c": {"x": ["4"], "y": "café +"}, "d": "", "e[": "5"});
    assert_eq!(data, expected);
}

#[test]
fn a_form_fills_nested_types() {
    let form: BTreeMap<String, Vec<Line>> =
        from_query("lines[1][id]=8&lines[0][id]=7&lines[0][gift]=on").unwrap();
    assert_eq!(form["lines"], [Line { id: 7, gift: Some(true) }, Line { id: 8, gift: None }]);
}

#[test]
fn a_list_of_more_than_ten_keeps_its_order() {
    let query: String = (0..12).rev().map(|index| format!("n[{index}]={index}&")).collect();
    let form: BTreeMap<String, Vec<u8>> = from_query(&query).unwrap();
    assert_eq!(form["n"], Vec::from_iter(0..12));
}

#[test]
fn the_type_says_whether_a_value_is_a_list_or_a_map() {
    #[derive(Deserialize)]
    struct Form {
        tags: Vec<u8>,
        stock: BTreeMap<u8, u8>,
    }
    let form: Form = from_query("tags=1&stock[0]=5").unwrap();
    assert_eq!((form.tags, form.stock), (vec![1], BTreeMap::from([(0, 5)])));
}

#[test]
fn a_flattened_struct_is_filled_too() {
    #[derive(Deserialize)]
    struct Paging {
        page: u32,
        sizes: Vec<u32>,
    }
    #[derive(Deserialize)]
    struct Search {
        text: String,
        #[serde(flatten)]
        paging: Paging,
    }
    let Search { text, paging } = from_query("text=2&page=2&sizes=2").unwrap();
    assert_eq!((&*text, paging.page, paging.sizes), ("2", 2, vec![2]));
}

#[test]
fn a_blank_or_repeated_value_is_not_guessed_at() {
    assert_eq!(from_query::<Line>("id=1&gift=").unwrap_err().path(), "gift");
    assert_eq!(from_query::<Line>("id=1&id=2").unwrap_err().path(), "id");
}

#[test]
fn a_malformed_query_is_refused_with_its_path() {
    for (query, path) in
        [("a[b]=%FF", "a.b"), ("%FF=1", "%FF"), ("a=1&a[b]=2", "a"), ("a[b]=1&a[]=2", "a")]
    {
        let error = from_query::<Value>(query).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::Input, path));
    }
}
