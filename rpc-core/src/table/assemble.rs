//! Makes the table out of what the builder was told, and finds the mistakes in it.

use std::any::TypeId;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use super::{Declaration, Entry, Table};
use crate::MethodOptions;
use crate::bind::{Bindings, Shared};
use crate::declare::{Descriptor, Exposure, Mode, Registration};

/// Which methods a responder is to have.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    pub(crate) ungrouped: bool,
    pub(crate) groups: Vec<String>,
    pub(crate) added: Vec<Declaration>,
    /// A name, its callable, and the place that asks for it.
    pub(crate) exposed: Vec<(String, String, String)>,
    pub(crate) removed: Vec<String>,
    pub(crate) options: Vec<(String, MethodOptions)>,
    pub(crate) states: HashMap<TypeId, Shared>,
    pub(crate) fallback: Option<Declaration>,
}

/// What every responder brings to its table.
pub(crate) struct Provided {
    /// The methods that it has unless they are removed or replaced.
    pub(crate) built_in: Vec<Declaration>,
    /// The method that ends a subscription, without a name.
    pub(crate) unsubscribe: Descriptor,
    pub(crate) timeout: Duration,
    pub(crate) max_response_size: usize,
    #[cfg(feature = "dto")]
    pub(crate) converter: Option<rpc_dto::Converter>,
}

type Methods = BTreeMap<String, Declaration>;

impl Selection {
    pub(crate) fn assemble(self, provided: &Provided, mistakes: &mut Vec<String>) -> Table {
        let mut chosen = self.choose(mistakes);
        if chosen.is_empty() && self.fallback.is_none() {
            tracing::warn!(
                "the responder has no methods of yours; if they are in a crate that nothing \
                 mentions, the linker dropped it: add `use that_crate as _;`"
            );
        }
        for name in &self.removed {
            let built_in = provided.built_in.iter().any(|built_in| built_in.name == *name);
            if !built_in && !chosen.iter().any(|method| method.name == *name) {
                mistakes.push(format!("cannot remove {name:?}: there is no such method"));
            }
        }
        chosen.retain(|method| !self.removed.contains(&method.name));
        add_unsubscribers(&mut chosen, provided.unsubscribe);

        let mut methods = by_name(chosen, mistakes);
        for built_in in provided.built_in.iter().cloned() {
            if !self.removed.contains(&built_in.name) {
                methods.entry(built_in.name.clone()).or_insert(built_in);
            }
        }
        for (name, options) in &self.options {
            match methods.get_mut(name) {
                Some(method) => method.options.update(options.clone()),
                None => mistakes.push(format!("cannot set options of {name:?}: no such method")),
            }
        }
        let mut entry = |method| self.inject(method, provided, mistakes);
        Table {
            methods: methods.into_iter().map(|(name, it)| (name.into(), entry(it))).collect(),
            fallback: self.fallback.clone().map(entry),
        }
    }

    /// The user's methods that are selected by default, by group or as callables.
    fn choose(&self, mistakes: &mut Vec<String>) -> Vec<Declaration> {
        let registered = inventory::iter::<Registration>.into_iter().flat_map(|it| it.descriptors);
        let mut known: Vec<_> = registered.map(Declaration::of).collect();
        // The linker decides the order of the global table, and messages should not depend on it.
        known.sort_by_key(|method| method.descriptor.location);
        known.extend(self.added.iter().cloned());

        for group in &self.groups {
            let is_in = |method: &Declaration| matches!(method.descriptor.exposure, Exposure::Group(it) if it == group);
            if !known.iter().any(is_in) {
                mistakes.push(format!("no method has `group = {group:?}`"));
            }
        }
        let is_selected = |method: &&Declaration| match method.descriptor.exposure {
            Exposure::Default => self.ungrouped || method.receiver.is_some(),
            Exposure::Group(group) => self.groups.iter().any(|wanted| wanted == group),
            Exposure::Unexposed => false,
        };
        let mut chosen: Vec<_> = known.iter().filter(is_selected).cloned().collect();
        for (name, callable, place) in self.exposed.iter().cloned() {
            match self.find_callable(&known, &callable) {
                Ok(mut method) => {
                    // A second name is no second tool, which a model could not tell from the first.
                    let is_first_name = |it: &Declaration| {
                        it.descriptor.path == method.descriptor.path
                            && !self.removed.contains(&it.name)
                    };
                    method.options.tool.take_if(|_| chosen.iter().any(is_first_name));
                    chosen.push(Declaration { name, named_at: Some(place), ..method });
                }
                Err(why) => mistakes.push(format!("{place}: cannot expose {name:?}: {why}")),
            }
        }
        chosen
    }

    fn find_callable(&self, known: &[Declaration], callable: &str) -> Result<Declaration, String> {
        let found: Vec<_> = known.iter().filter(|method| method.is(callable)).collect();
        let exact: Vec<_> = found.iter().filter(|it| it.descriptor.path == callable).collect();
        let mut method = match (&found[..], &exact[..]) {
            ([method], _) | (_, &[method]) => (*method).clone(),
            ([], _) => {
                return Err(format!(
                    "unknown callable {callable:?}; it must be a function with `#[rpc_method]`, \
                     or a method of a service that was added"
                ));
            }
            _ => {
                let paths: Vec<_> = found.iter().map(|method| method.descriptor.path).collect();
                return Err(format!("callable {callable:?} could be {}", paths.join(" or ")));
            }
        };
        // A scope that was set on the method's own name must not be lost under another.
        for (_, options) in self.options.iter().filter(|(name, _)| *name == method.name) {
            method.options.update(options.clone());
        }
        Ok(method)
    }

    fn inject(
        &self,
        method: Declaration,
        provided: &Provided,
        mistakes: &mut Vec<String>,
    ) -> Arc<Entry> {
        let mut states = Vec::from_iter(method.receiver.clone());
        for wanted in method.descriptor.states {
            match self.states.get(&wanted.id) {
                Some(state) => states.push(state.clone()),
                None => mistakes.push(format!(
                    "method {:?} ({}) needs state of type `{}`: pass one to `.state(..)`",
                    method.name,
                    method.place(),
                    (wanted.name)(),
                )),
            }
        }
        for param in method.descriptor.params.iter().filter(|param| param.has_idle_rules) {
            tracing::warn!(
                "method {:?} ({}): the garde rules of {:?} do not run; add `#[param(validate)]`, or \
                 `#[param(validate(skip))]` if that is meant",
                method.name,
                method.place(),
                param.name,
            );
        }
        let Declaration { descriptor, options, .. } = method;
        let bindings = Bindings {
            params: descriptor.params,
            states: states.into(),
            takes_context: descriptor.takes_context,
            #[cfg(feature = "garde")]
            validates: descriptor.validates,
            #[cfg(feature = "dto")]
            converter: provided.converter.clone(),
        };
        let timeout = options.timeout.unwrap_or(provided.timeout);
        let max_response_size = provided.max_response_size;
        Arc::new(Entry { descriptor, options, bindings, timeout, max_response_size })
    }
}

/// Several subscriptions may share one, as Ethereum's do.
fn add_unsubscribers(methods: &mut Vec<Declaration>, unsubscribe: Descriptor) {
    let mut unsubscribers = BTreeMap::new();
    for Descriptor { mode, location, .. } in methods.iter().map(|method| method.descriptor) {
        if let Mode::Subscription { unsubscribe: name, .. } = mode {
            unsubscribers.insert(name, Descriptor { name, location, ..unsubscribe });
        }
    }
    methods.extend(unsubscribers.values().map(Declaration::of));
}

fn by_name(chosen: Vec<Declaration>, mistakes: &mut Vec<String>) -> Methods {
    let mut methods = Methods::new();
    for method in chosen {
        let (name, place) = (method.name.clone(), method.place());
        if name.starts_with("rpc.") {
            mistakes.push(format!("method {name:?} ({place}): names under \"rpc.\" are reserved"));
        } else if let Some(first) = methods.insert(name.clone(), method) {
            mistakes.push(format!("two methods are named {name:?}: {} and {place}", first.place()));
        }
    }
    methods
}
