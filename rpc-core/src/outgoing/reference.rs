//! Stand-ins for results that do not exist yet.
//!
//! One is serialized as a reference whose id is a secret of this process and the tag of a call. So
//! it survives any serializer and any `Value` on its way into params, and nobody's text can pass
//! for one. A batch puts the call's id in its place.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::marker::PhantomData;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Serialize, Serializer};

static SECRET: LazyLock<String> =
    LazyLock::new(|| format!("{:016x}-", RandomState::new().hash_one(())));

/// Tells one call from all others, but for its clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tag(u64);

impl Tag {
    pub(super) fn next() -> Self {
        static ISSUED: AtomicU64 = AtomicU64::new(0);
        Self(ISSUED.fetch_add(1, Ordering::Relaxed))
    }

    /// The call that the `id` of a reference names, if a stand-in wrote it.
    pub(super) fn in_id(id: &str) -> Option<Self> {
        id.strip_prefix(SECRET.as_str())?.parse().ok().map(Self)
    }

    fn serialize<S: Serializer>(self, path: &str, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("@FROM:{}{}({path})", *SECRET, self.0))
    }
}

/// The result of a call, as a param of another in the same batch. See
/// [`Call::result`](super::Call::result).
///
/// It may stand at any depth in the params. The server must have references turned on.
pub struct Reference<T> {
    source: Tag,
    value: PhantomData<fn() -> T>,
}

impl<T> Reference<T> {
    pub(super) fn new(source: Tag) -> Self {
        Self { source, value: PhantomData }
    }
}

impl<T> Serialize for Reference<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.source.serialize("", serializer)
    }
}

impl<T> Clone for Reference<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Reference<T> {}

impl<T> fmt::Debug for Reference<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reference").finish_non_exhaustive()
    }
}

/// A part of a call's result, as a param of another in the same batch. See
/// [`Call::field`](super::Call::field).
///
/// It may stand at any depth in the params. The server must have references turned on.
pub struct Field<T: ?Sized> {
    source: Tag,
    path: String,
    value: PhantomData<fn(&T)>,
}

impl<T: ?Sized> Field<T> {
    pub(super) fn new(source: Tag, path: &str) -> Self {
        Self { source, path: path.to_owned(), value: PhantomData }
    }
}

impl<T: ?Sized> Serialize for Field<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.source.serialize(&self.path, serializer)
    }
}

impl<T: ?Sized> Clone for Field<T> {
    fn clone(&self) -> Self {
        Self::new(self.source, &self.path)
    }
}

impl<T: ?Sized> fmt::Debug for Field<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").field("path", &self.path).finish_non_exhaustive()
    }
}
