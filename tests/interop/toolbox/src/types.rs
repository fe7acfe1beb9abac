//! Tools that give their argument back, one for each shape of type.

use std::collections::BTreeMap;

use rpc_core::rpc_method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Holds more of itself.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Tree {
    label: String,
    children: Vec<Tree>,
}

/// Holds itself by way of another type.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Term {
    Number(i32),
    Sum(Box<Sum>),
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Sum(Term, Term);

#[derive(Deserialize, Serialize, JsonSchema)]
struct Page<T> {
    items: Vec<T>,
    /// The first item of the next page.
    next: Option<T>,
    #[serde(default, skip_serializing_if = "is_zero")]
    skipped: u8,
}

fn is_zero(number: &u8) -> bool {
    *number == 0
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Point {
    x: i32,
    y: i32,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Radius {
    radius: u32,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Shape {
    Circle(Radius),
    Line {
        /// Where it starts.
        from: Point,
        to: Point,
    },
    Dot,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Drawing {
    name: String,
    #[serde(flatten)]
    shape: Shape,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Note {
    anything: Value,
}

#[derive(Deserialize, Serialize)]
struct Opaque {
    number: u8,
}

type Tuple = (u8, String, (bool, Point));
type Pages = (Page<Point>, Page<Tree>);

macro_rules! echo {
    ($($function:ident $name:literal: $type:ty,)*) => {$(
        /// Gives its argument back.
        #[rpc_method($name, tool)]
        fn $function(value: $type) -> $type {
            value
        }
    )*};
}

echo! {
    number "echo.number": i64,
    text "echo.text": String,
    list "echo.list": Vec<Point>,
    array "echo.array": [u8; 2],
    tuple "echo.tuple": Tuple,
    map "echo.map": BTreeMap<u8, Point>,
    tree "echo.tree": Tree,
    forest "echo.forest": Vec<Tree>,
    term "echo.term": Term,
    page "echo.page": Page<Point>,
    pages "echo.pages": Pages,
    shape "echo.shape": Shape,
    note "echo.note": Note,
    opaque "echo.opaque": Opaque,
}

/// Gives its argument back.
#[rpc_method("echo.optional", tool)]
fn optional(value: Option<Point>) -> Option<Point> {
    value
}

/// Takes all of its arguments as an enum, and gives them back.
#[rpc_method("whole.drawing", tool)]
fn drawing(#[param(whole)] drawing: Drawing) -> Drawing {
    drawing
}

/// Takes all of its arguments as a recursive type, and gives them back.
#[rpc_method("whole.tree", tool)]
fn whole_tree(#[param(whole)] tree: Tree) -> Tree {
    tree
}

/// Gives back the arguments that it has no name for.
#[rpc_method("whole.rest", tool)]
fn rest(
    #[param(default = Point { x: 0, y: 0 })] origin: Point,
    #[param(rest)] others: BTreeMap<String, u8>,
) -> BTreeMap<String, u8> {
    let _ = origin;
    others
}
