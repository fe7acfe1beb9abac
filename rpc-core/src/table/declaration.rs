use std::panic::Location;

use crate::MethodOptions;
use crate::bind::Shared;
use crate::declare::Descriptor;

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

    pub(super) fn place(&self) -> String {
        let (file, line) = self.descriptor.location;
        self.named_at.clone().unwrap_or_else(|| format!("{file}:{line}"))
    }

    /// Whether `callable` is the function's path, or the end of it.
    pub(super) fn is(&self, callable: &str) -> bool {
        let before = self.descriptor.path.strip_suffix(callable).filter(|_| !callable.is_empty());
        before.is_some_and(|before| before.is_empty() || before.ends_with("::"))
    }
}
