//! The lenient and the validated method that `cases/` calls.

use chrono::{DateTime, Utc};
use garde::Validate;
use rpc_core::rpc_method;
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize, Serialize)]
#[serde(default, rename_all = "camelCase")]
struct Account {
    id: u32,
    name: String,
    active: bool,
    balance: Option<f64>,
    created_at: Option<DateTime<Utc>>,
    friends: Vec<Self>,
}

#[rpc_method("user.load", lenient)]
fn load(user: Account) -> Account {
    user
}

#[derive(Deserialize, Validate)]
struct Form {
    #[garde(length(min = 3))]
    login: String,
    #[garde(range(min = 18))]
    age: u8,
}

#[rpc_method("user.signUp")]
fn sign_up(#[param(validate)] form: Form) -> String {
    form.login
}
