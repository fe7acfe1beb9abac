//! The services and the trait object that `cases/` calls.

#![expect(unreachable_pub, reason = "`pub` is what exposes a method")]

use rpc_core::{Context, Error, Method, Params, async_trait, rpc_service};
use serde_json::{Value, json};

pub struct Greeter;

#[rpc_service(prefix = "MyRpcProcedure")]
impl Greeter {
    pub fn say_hello(&self) -> &str {
        "Hello"
    }

    pub async fn say_hello_name(&self, name: &str) -> String {
        self.join(name)
    }

    fn join(&self, name: &str) -> String {
        [self.say_hello(), name].join(", ")
    }
}

pub struct Entities;

#[rpc_service(prefix = "SomeEntityProcedure")]
impl Entities {
    pub fn create(&self, name: &str) -> Value {
        json!({ "id": 123, "name": name })
    }

    pub fn change_status(&self, id: u32, status: u32) -> String {
        format!("entity {id} has status {status}")
    }
}

pub struct Lookup;

#[async_trait]
impl Method for Lookup {
    fn name(&self) -> &str {
        "lookup"
    }

    async fn call(&self, params: Params<'_>, _: &Context) -> Result<Value, Error> {
        Ok(match params.is_empty() {
            true => "no params".into(),
            false => json!([params.get::<String>("key")?, params.parse::<Value>()?]),
        })
    }
}
