//! Makes the table out of what the builder was told, and finds the mistakes in it.

use std::any::TypeId;
use std::collections::{BTreeMap, HashMap};
use std::panic::Location;
use std::sync::Arc;

use super::built_in::BUILT_IN;
use super::{Entry, Table};
use crate::MethodOptions;
use crate::declare::{Descriptor, Exposure, Mode, Registration, Shared};
use crate::subscription::UNSUBSCRIBE;

/// A method on its way into a table.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) descriptor: Descriptor,
    pub(crate) options: MethodOptions,
    /// The service, closure or trait object that answers.
    pub(crate) receiver: Option<Shared>,
    /// Where it was given its name, if that is not where it was declared.
    pub(crate) named_at: Option<String>,
}

impl Declaration {
    pub(crate) fn of(descriptor: &Descriptor) -> Self {
        let options = MethodOptions::declared_in(descriptor);
        let name = descriptor.name.to_owned();
        Self { name, descriptor: *descriptor, options, receiver: None, named_at: None }
    }

    /// A method that is added while the program runs, at the line that called the builder.
    #[track_caller]
    pub(crate) fn at_caller(name: String, descriptor: Descriptor, receiver: Shared) -> Self {
        let location = (Location::caller().file(), Location::caller().line());
        Self { name, receiver: Some(receiver), ..Self::of(&Descriptor { location, ..descriptor }) }
    }

    fn place(&self) -> String {
        let (file, line) = self.descriptor.location;
        self.named_at.clone().unwrap_or_else(|| format!("{file}:{line}"))
    }

    /// Whether `callable` is the function's path, or the end of it.
    fn is(&self, callable: &str) -> bool {
        let before = self.descriptor.path.strip_suffix(callable).filter(|_| !callable.is_empty());
        before.is_some_and(|before| before.is_empty() || before.ends_with("::"))
    }
}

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

type Methods = BTreeMap<String, Declaration>;

impl Selection {
    pub(crate) fn assemble(self, mistakes: &mut Vec<String>) -> Table {
        let mut chosen = self.choose(mistakes);
        if chosen.is_empty() && self.fallback.is_none() {
            tracing::warn!(
                "the responder has no methods of yours; if they are in a crate that nothing \
                 mentions, the linker dropped it: add `use that_crate as _;`"
            );
        }
        for name in &self.removed {
            let built_in = BUILT_IN.iter().any(|built_in| built_in.name == name);
            if !built_in && !chosen.iter().any(|method| method.name == *name) {
                mistakes.push(format!("cannot remove {name:?}: there is no such method"));
            }
        }
        chosen.retain(|method| !self.removed.contains(&method.name));
        add_unsubscribers(&mut chosen);

        let mut methods = by_name(chosen, mistakes);
        for built_in in BUILT_IN.iter().map(Declaration::of) {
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
        let mut entry = |method| self.inject(method, mistakes);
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
                Ok(method) => chosen.push(Declaration { name, named_at: Some(place), ..method }),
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

    fn inject(&self, method: Declaration, mistakes: &mut Vec<String>) -> Arc<Entry> {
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
        let Declaration { descriptor, options, .. } = method;
        Arc::new(Entry { descriptor, options, states: states.into() })
    }
}

/// Several subscriptions may share one, as Ethereum's do.
fn add_unsubscribers(methods: &mut Vec<Declaration>) {
    let mut unsubscribers = BTreeMap::new();
    for Descriptor { mode, location, .. } in methods.iter().map(|method| method.descriptor) {
        if let Mode::Subscription { unsubscribe: name, .. } = mode {
            unsubscribers.insert(name, Descriptor { name, location, ..UNSUBSCRIBE });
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
