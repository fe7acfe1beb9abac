//! The Rust type on the other side of a value.

use std::any::{TypeId, type_name};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

/// The Rust type that a value is being read into, or was written from.
///
/// Inside an untagged, flattened or internally tagged type serde reads values into a buffer of
/// its own. The target is then that buffer, which [`is`](Self::is) none of your types.
#[derive(Clone, Copy)]
pub struct Target(&'static Identity);

struct Identity {
    id: fn() -> TypeId,
    name: fn() -> &'static str,
}

/// The target of a value with no type to tell, such as the fields of a struct variant together.
pub(crate) struct Untyped;

impl Target {
    pub(crate) const fn of<T: ?Sized>() -> Self {
        Self(const { &Identity { id: typeid::of::<T>, name: type_name::<T> } })
    }

    /// Whether this is `T`, alone or behind a reference, `Box`, `Rc`, `Arc` or `Option`.
    pub fn is<T: 'static>(self) -> bool {
        let id = self.id();
        id == TypeId::of::<T>() || pointers::<T>().contains(&id) || options::<T>().contains(&id)
    }

    /// The type's name as [`std::any::type_name`] gives it, for logs and messages.
    pub fn name(self) -> &'static str {
        (self.0.name)()
    }

    pub(crate) fn id(self) -> TypeId {
        (self.0.id)()
    }

    /// The name that serde and schemars know the type by: no module and no type arguments.
    pub(crate) fn bare_name(self) -> &'static str {
        let name = self.name();
        let path = name.split_once('<').map_or(name, |(path, _)| path);
        path.rsplit_once("::").map_or(path, |(_, last)| last)
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The pointers that serde passes through without a word. Collections lend out their elements,
/// which adds a reference.
pub(super) fn pointers<T: 'static>() -> [TypeId; 8] {
    [
        TypeId::of::<&T>(),
        TypeId::of::<&&T>(),
        TypeId::of::<Box<T>>(),
        TypeId::of::<&Box<T>>(),
        TypeId::of::<Rc<T>>(),
        TypeId::of::<&Rc<T>>(),
        TypeId::of::<Arc<T>>(),
        TypeId::of::<&Arc<T>>(),
    ]
}

/// A deserializer is told of an `Option`, but not of the type inside it.
pub(super) fn options<T: 'static>() -> [TypeId; 6] {
    [
        TypeId::of::<Option<T>>(),
        TypeId::of::<&Option<T>>(),
        TypeId::of::<Option<&T>>(),
        TypeId::of::<Option<Box<T>>>(),
        TypeId::of::<Option<Rc<T>>>(),
        TypeId::of::<Option<Arc<T>>>(),
    ]
}
