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
        let (id, family) = (self.id(), Family::of::<T>());
        id == TypeId::of::<T>() || family.pointers.contains(&id) || family.options.contains(&id)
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

/// A type, and the wrappers in which it is still taken for that type.
pub(crate) struct Family {
    pub(crate) target: Target,
    /// serde passes through these without a word. Collections lend out their elements, which adds
    /// a reference.
    pub(super) pointers: [TypeId; 8],
    /// A deserializer is told of an `Option`, but not of the type inside it.
    pub(super) options: [TypeId; 6],
}

macro_rules! ids {
    ($($type:ty),*) => { [$(TypeId::of::<$type>()),*] };
}

impl Family {
    pub(crate) const fn of<T: 'static>() -> &'static Self {
        const {
            &Self {
                target: Target::of::<T>(),
                pointers: ids![&T, &&T, Box<T>, &Box<T>, Rc<T>, &Rc<T>, Arc<T>, &Arc<T>],
                options: ids![
                    Option<T>,
                    &Option<T>,
                    Option<&T>,
                    Option<Box<T>>,
                    Option<Rc<T>>,
                    Option<Arc<T>>
                ],
            }
        }
    }
}
