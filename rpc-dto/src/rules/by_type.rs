//! A table keyed by type, which also answers for a pointer to the type or an `Option` of it.

use std::any::TypeId;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::target::{Family, Target};

type TypeMap<V> = HashMap<TypeId, V, BuildHasherDefault<Unhashed>>;

#[derive(Clone, Debug)]
pub(crate) struct ByType<V> {
    entries: TypeMap<V>,
    wrappers: TypeMap<(Wrapper, TypeId)>,
    /// `None` where two entries share a name.
    names: HashMap<&'static str, Option<TypeId>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wrapper {
    Pointer,
    Option,
}

impl<V> ByType<V> {
    pub(crate) fn entry(&mut self, family: &Family, create: impl FnOnce() -> V) -> &mut V {
        let (target, id) = (family.target, family.target.id());
        self.wrappers.extend(family.pointers.map(|outer| (outer, (Wrapper::Pointer, id))));
        for outer in family.options {
            self.wrappers.entry(outer).or_insert((Wrapper::Option, id));
        }
        // A generic type shares its bare name with every other instance of it.
        if !target.name().contains(['<', '[', '(']) {
            let named = self.names.entry(target.bare_name()).or_insert(Some(id));
            named.take_if(|other| *other != id);
        }
        self.entries.entry(id).or_insert_with(create)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(crate) fn exact(&self, target: Target) -> Option<&V> {
        self.entries.get(&target.id())
    }

    /// The entry of the type that `target` wraps.
    pub(crate) fn wrapped(&self, target: Target) -> Option<(Wrapper, &V)> {
        let (wrapper, inner) = self.wrappers.get(&target.id())?;
        Some((*wrapper, self.entries.get(inner)?))
    }

    /// The entry of a type that serde hides, and of which only the name is told.
    pub(crate) fn named(&self, name: &str) -> Option<&V> {
        self.entries.get(self.names.get(name)?.as_ref()?)
    }
}

impl<V> Default for ByType<V> {
    fn default() -> Self {
        Self { entries: TypeMap::default(), wrappers: TypeMap::default(), names: HashMap::new() }
    }
}

/// A `TypeId` is a hash already.
#[derive(Default)]
struct Unhashed(u64);

impl Hasher for Unhashed {
    #[inline]
    fn write_u64(&mut self, hash: u64) {
        self.0 ^= hash;
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
