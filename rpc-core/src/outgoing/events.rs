use std::borrow::Cow;
use std::marker::PhantomData;

use super::Call;

/// Marks a [`Call`] as a subscription whose events are of type `T`.
#[derive(Debug)]
pub struct Events<T>(PhantomData<fn() -> T>);

/// The method names that a subscription uses once it is open.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EventNames {
    /// Of the notifications that carry its events.
    pub notify: Cow<'static, str>,
    /// Of the call that ends it.
    pub unsubscribe: Cow<'static, str>,
    /// Of the notification that says that no more events will come, if the server sends one.
    pub end: Option<Cow<'static, str>>,
}

impl<T> Call<T> {
    /// Makes this a subscription whose events are of type `T`.
    ///
    /// ```
    /// use rpc_method::{Call, serde_json::Value};
    ///
    /// let heads = Call::<Value>::new("eth_subscribe")
    ///     .params(["newHeads"])
    ///     .subscription("eth_subscription", "eth_unsubscribe");
    /// assert_eq!(heads.event_names().unwrap().notify, "eth_subscription");
    /// ```
    pub fn subscription(
        mut self,
        notify: impl Into<Cow<'static, str>>,
        unsubscribe: impl Into<Cow<'static, str>>,
    ) -> Call<Events<T>> {
        let (notify, unsubscribe) = (notify.into(), unsubscribe.into());
        self.parts.events = Some(Box::new(EventNames { notify, unsubscribe, end: None }));
        self.returning()
    }

    /// What [`subscription`](Self::subscription) and [`ending`](Call::ending) were given.
    pub fn event_names(&self) -> Option<&EventNames> {
        self.parts.events.as_deref()
    }
}

impl<T> Call<Events<T>> {
    /// Names the notification by which the server says that no more events will come.
    pub fn ending(mut self, end: impl Into<Cow<'static, str>>) -> Self {
        if let Some(names) = &mut self.parts.events {
            names.end = Some(end.into());
        }
        self
    }
}
