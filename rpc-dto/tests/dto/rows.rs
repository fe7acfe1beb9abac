use std::cell::Cell;

use chrono::{DateTime, Utc};
use rpc_dto::{ErrorKind, from_rows, try_from_rows};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Debug, Deserialize)]
struct Account {
    id: u32,
    active: bool,
    balance: f64,
    opened: DateTime<Utc>,
}

fn to_object(row: &Row<'_>) -> rusqlite::Result<Value> {
    let names = row.as_ref().column_names();
    let column = |name| {
        let value = match row.get_ref(name)? {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(number) => number.into(),
            ValueRef::Real(number) => number.into(),
            _ => row.get::<_, String>(name)?.into(),
        };
        Ok((name, value))
    };
    names.into_iter().map(column).collect()
}

#[test]
fn a_bad_sqlite_row_is_an_error_with_its_index_and_the_next_still_converts() {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(
        "CREATE TABLE accounts (id, active, balance, opened);
         INSERT INTO accounts VALUES
             (1, 1, '199.90', datetime(1693765788, 'unixepoch')),
             (2, 0, 'plenty', 0),
             (3, 0, x'00', 0),
             ('4', 'no', 5, 1693765788);",
    )
    .unwrap();
    let mut query = db.prepare("SELECT * FROM accounts ORDER BY rowid").unwrap();
    let mut accounts = try_from_rows::<Account, _, _>(query.query_map([], to_object).unwrap());

    let first = accounts.next().unwrap().unwrap();
    assert_eq!((first.id, first.active, first.balance), (1, true, 199.9));

    let bad = accounts.next().unwrap().unwrap_err();
    assert_eq!(bad.to_string(), r#"row 1: balance: invalid type: string "plenty", expected f64"#);

    let unread = accounts.next().unwrap().unwrap_err();
    assert_eq!((unread.row(), unread.kind()), (Some(2), ErrorKind::Input));
    assert!(unread.cause().unwrap().is::<rusqlite::Error>());

    let last = accounts.next().unwrap().unwrap();
    assert_eq!((last.id, last.active, last.opened), (4, false, first.opened));
    assert!(accounts.next().is_none());
}

#[test]
fn a_row_is_fetched_only_when_it_is_asked_for() {
    let fetched = Cell::new(0);
    let endless = (0u32..).map(|id| json!(id.to_string())).inspect(|_| fetched.update(|n| n + 1));
    let ids: Result<Vec<u32>, _> = from_rows(endless).take(3).collect();
    assert_eq!((ids.unwrap(), fetched.get()), (vec![0, 1, 2], 3));
}
