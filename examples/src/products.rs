//! A service: methods on a value that holds state.

use std::sync::{Mutex, MutexGuard, PoisonError};

use futures::{Stream, stream};
use rpc_method::{Error, RpcError, rpc_service};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tokio::sync::broadcast;

/// The demo keeps everything in memory, so it must stop somewhere.
const MAX_PRODUCTS: usize = 10_000;
const MAX_NAME_LEN: usize = 100;

/// Something that the shop sells, or is about to.
#[derive(Clone, Serialize, JsonSchema)]
pub(crate) struct Product {
    pub(crate) id: usize,
    pub(crate) name: String,
    /// The price of one, in cents.
    pub(crate) price: u32,
    pub(crate) status: Status,
}

/// Whether a product can be ordered.
#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(example = Status::Active)]
pub(crate) enum Status {
    Draft,
    Active,
}

/// The errors that callers can act on.
#[derive(Debug, thiserror::Error, RpcError)]
pub(crate) enum ShopError {
    /// No product has that id.
    #[error("There is no product {id}")]
    #[rpc(code = 4004)]
    NoSuchProduct { id: usize },
    /// The product is still a draft.
    #[error("Product {id} is not on sale")]
    #[rpc(code = 4009)]
    NotOnSale { id: usize },
    /// The shop has no room for another product.
    #[error("The shop holds {MAX_PRODUCTS} products")]
    #[rpc(code = 4013)]
    Full,
}

/// The subscriber fell too far behind.
#[derive(Debug, thiserror::Error, RpcError)]
#[error("Changes were missed; list the products again")]
#[rpc(code = 4100)]
pub(crate) struct ChangesMissed;

pub(crate) struct Products {
    all: Mutex<Vec<Product>>,
    changes: broadcast::Sender<Product>,
}

#[rpc_service(prefix = "products")]
#[expect(unreachable_pub, reason = "`pub` is what exposes a method")]
impl Products {
    pub fn with_samples() -> Self {
        let samples = [("Espresso cup", 650), ("Moka pot", 2900)].into_iter().zip(1..);
        let all = samples.map(|((name, price), id)| Product {
            id,
            name: name.into(),
            price,
            status: Status::Active,
        });
        Self { all: Mutex::new(all.collect()), changes: broadcast::Sender::new(64) }
    }

    /// Lists products, oldest first.
    #[rpc_method(tool(read_only))]
    pub fn list(
        &self,
        /// Leaves out products in any other status.
        status: Option<Status>,
        /// The most to list.
        #[param(default = 20)]
        limit: u8,
    ) -> Vec<Product> {
        let is_wanted = |product: &&Product| status.is_none_or(|status| product.status == status);
        self.all().iter().filter(is_wanted).take(limit.into()).cloned().collect()
    }

    /// Gives one product.
    #[rpc_method(tool(read_only))]
    pub fn get(&self, id: usize) -> Result<Product, ShopError> {
        find(&mut self.all(), id).cloned()
    }

    /// Adds a product as a draft. It cannot be ordered until it is activated.
    pub fn create(
        &self,
        name: &str,
        /// The price of one, in cents.
        price: u32,
    ) -> Result<Product, Error> {
        if !(1..=MAX_NAME_LEN).contains(&name.chars().count()) {
            return Err(Error::invalid_param(
                "name",
                format!("expected 1 to {MAX_NAME_LEN} characters"),
            ));
        }
        let mut all = self.all();
        if all.len() == MAX_PRODUCTS {
            return Err(ShopError::Full.into());
        }
        let product =
            Product { id: all.len() + 1, name: name.into(), price, status: Status::Draft };
        Ok(self.announce(all.push_mut(product)))
    }

    /// Puts a product on sale.
    pub fn activate(&self, id: usize) -> Result<Product, ShopError> {
        let mut all = self.all();
        let product = find(&mut all, id)?;
        product.status = Status::Active;
        Ok(self.announce(product))
    }

    /// Sends each product as it is created or activated.
    #[rpc_subscription(notify = "products.changed", unsubscribe = "products.unsubscribe")]
    pub fn subscribe(&self) -> impl Stream<Item = Result<Product, ChangesMissed>> {
        stream::unfold(self.changes.subscribe(), async |mut changes| {
            Some((changes.recv().await.map_err(|_| ChangesMissed), changes))
        })
    }

    fn all(&self) -> MutexGuard<'_, Vec<Product>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, product: &Product) -> Product {
        // This fails only when nobody is subscribed.
        let _ = self.changes.send(product.clone());
        product.clone()
    }
}

fn find(all: &mut [Product], id: usize) -> Result<&mut Product, ShopError> {
    all.iter_mut().find(|product| product.id == id).ok_or(ShopError::NoSuchProduct { id })
}
