//! Compares methods: their params, results, errors and events.

use std::collections::{HashMap, HashSet};

use super::Severity::{Breaking, Safe, Warning};
use super::alternatives::Alternatives;
use super::fit::{Fitter, step};
use super::gap::{Gap, View};
use super::graph::Graph;
use super::{Change, Severity};
use crate::OpenRpc;
use crate::openrpc::{Method, Param, Subscription};
use crate::schema::SchemaId;

const EVERYONE: &str = "every caller";
const BY_NAME: &str = "callers that send params by name";
const BY_POSITION: &str = "callers that send params by position";
const SUBSCRIBERS: &str = "every subscriber";

pub(super) fn compare(old: &OpenRpc, new: &OpenRpc) -> Vec<Change> {
    let (before, after) = (Alternatives::new(&old.schemas), Alternatives::new(&new.schemas));
    let graphs = [(true, true), (true, false), (false, false), (false, true)].map(
        |(is_param, is_ours_old)| {
            let (ours, theirs) = if is_ours_old { (&before, &after) } else { (&after, &before) };
            Graph::new(Fitter::new(View { is_param, is_ours_old }, ours, theirs))
        },
    );
    let mut comparison = Comparison { graphs, method: None, changes: Vec::new() };
    comparison.documents(old, new);
    comparison.changes
}

struct Comparison<'a> {
    graphs: [Graph<'a>; 4],
    /// The one that is being compared.
    method: Option<&'a str>,
    changes: Vec<Change>,
}

impl<'a> Comparison<'a> {
    fn note(
        &mut self,
        severity: Severity,
        path: &str,
        message: impl Into<String>,
        whom: &'static str,
    ) {
        self.changes.push(Change {
            severity,
            method: self.method.map(str::to_owned),
            path: path.to_owned(),
            message: message.into(),
            affects: (severity != Safe).then_some(whom),
        });
    }

    fn safe(&mut self, path: &str, message: impl Into<String>) {
        self.note(Safe, path, message, "");
    }

    fn documents(&mut self, old: &'a OpenRpc, new: &'a OpenRpc) {
        match (old.has_references, new.has_references) {
            (true, false) => {
                self.note(Breaking, "", "references were turned off", "callers that use them")
            }
            (false, true) => self.safe("", "references were turned on"),
            _ => {}
        }
        let mut unmatched: HashMap<_, _> = new.methods.iter().map(|it| (&it.name, it)).collect();
        for old in &old.methods {
            self.method = Some(&old.name);
            match unmatched.remove(&old.name) {
                Some(new) => self.methods(old, new),
                None => self.note(Breaking, "", "the method was removed", EVERYONE),
            }
        }
        for new in new.methods.iter().filter(|new| unmatched.contains_key(&new.name)) {
            self.method = Some(&new.name);
            self.safe("", "the method was added");
        }
    }

    fn methods(&mut self, old: &Method, new: &Method) {
        if new.is_deprecated && !old.is_deprecated {
            self.safe("", "the method is now deprecated");
        }
        match &new.scope {
            _ if old.scope == new.scope => {}
            Some(scope) => self.note(
                Breaking,
                "",
                format!("now needs the scope {scope:?}"),
                "callers that lack it",
            ),
            None => self.safe("", "no longer needs a scope"),
        }
        self.structure("name", old.structure.takes_names(), new.structure.takes_names(), BY_NAME);
        self.structure(
            "position",
            old.structure.takes_positions(),
            new.structure.takes_positions(),
            BY_POSITION,
        );
        self.params(old, new);
        self.param("params.*", old.other_params.as_ref(), new.other_params.as_ref());
        match (&old.result, &new.result) {
            (Some(old), Some(new)) => self.schemas("result", false, old, new),
            (Some(_), None) => self.note(Breaking, "result", "was removed", "callers that read it"),
            (None, Some(_)) => self.safe("result", "was added"),
            (None, None) => {}
        }
        self.errors(old, new);
        match (&old.subscription, &new.subscription) {
            (Some(old), Some(new)) => self.subscriptions(old, new),
            (Some(_), None) => self.note(Breaking, "", "is no longer a subscription", SUBSCRIBERS),
            (None, Some(_)) => self.note(Breaking, "", "is now a subscription", EVERYONE),
            (None, None) => {}
        }
    }

    fn structure(&mut self, by: &str, was_taken: bool, is_taken: bool, whom: &'static str) {
        match (was_taken, is_taken) {
            (true, false) => {
                self.note(Breaking, "params", format!("are no longer taken by {by}"), whom)
            }
            (false, true) => self.safe("params", format!("are now taken by {by} too")),
            _ => {}
        }
    }

    fn params(&mut self, old: &Method, new: &Method) {
        let successors = successors(&old.params, &new.params);
        for (from, (param, to)) in old.params.iter().zip(&successors).enumerate() {
            let path = format!("params{}", step(&param.name));
            if let &Some(to) = to {
                self.names(&path, param, &new.params[to], old.structure.takes_names());
                if from != to && old.structure.takes_positions() {
                    self.note(
                        Breaking,
                        &path,
                        format!("moved from position {from} to {to}"),
                        BY_POSITION,
                    );
                }
            }
            self.param(&path, Some(param), to.map(|to| &new.params[to]));
        }
        let kept: HashSet<_> = successors.into_iter().flatten().collect();
        for (_, param) in new.params.iter().enumerate().filter(|(index, _)| !kept.contains(index)) {
            self.param(&format!("params{}", step(&param.name)), None, Some(param));
        }
    }

    fn names(&mut self, path: &str, old: &Param, new: &Param, is_named: bool) {
        let severity = |name| if is_named && !new.answers_to(name) { Breaking } else { Safe };
        if old.name != new.name {
            self.note(severity(&old.name), path, format!("was renamed to {:?}", new.name), BY_NAME);
        }
        for alias in old.aliases.iter().filter(|alias| !new.answers_to(alias)) {
            self.note(
                severity(alias),
                path,
                format!("lost the alias {alias:?}"),
                "callers that use it",
            );
        }
    }

    /// Compares a param that either side may lack.
    fn param(&mut self, path: &str, old: Option<&Param>, new: Option<&Param>) {
        const OMITTERS: &str = "callers that leave it out";
        match (old, new) {
            (Some(old), Some(new)) => {
                match (old.is_required, new.is_required) {
                    (false, true) => self.note(Breaking, path, "is now required", OMITTERS),
                    (true, false) => self.safe(path, "is no longer required"),
                    (false, false) => self.defaults(path, old, new),
                    (true, true) => {}
                }
                self.schemas(path, true, &old.schema, &new.schema);
            }
            (Some(_), None) => self.note(Breaking, path, "was removed", "callers that send it"),
            (None, Some(new)) if new.is_required => {
                self.note(Breaking, path, "was added, and is required", EVERYONE)
            }
            (None, Some(_)) => self.safe(path, "was added"),
            (None, None) => {}
        }
    }

    fn defaults(&mut self, path: &str, old: &Param, new: &Param) {
        let fitter = &self.graphs[0].fitter;
        if let Some(gap) = fitter.default(&old.schema, &new.schema) {
            self.gap(fitter.view, path, &gap);
        }
    }

    fn errors(&mut self, old: &Method, new: &Method) {
        for error in &new.errors {
            let path = format!("errors[{}]", error.code);
            let Some(before) = old.errors.iter().find(|it| it.code == error.code) else {
                self.note(Warning, &path, "is a new error code", "callers that handle each code");
                continue;
            };
            let path = path + ".data";
            match (&before.data, &error.data) {
                (Some(old), Some(new)) => self.schemas(&path, false, old, new),
                (Some(old), None) if !old.is_empty() => {
                    self.note(Breaking, &path, "was removed", "callers that read it")
                }
                (None, Some(new)) if !new.is_empty() => self.safe(&path, "was added"),
                _ => {}
            }
        }
        for error in old.errors.iter().filter(|old| new.errors.iter().all(|it| it.code != old.code))
        {
            let path = format!("errors[{}]", error.code);
            self.note(Warning, &path, "is no longer declared", "callers that act on that code");
        }
    }

    fn subscriptions(&mut self, old: &Subscription, new: &Subscription) {
        let names = [
            ("subscription.notify", Some(&old.notify), Some(&new.notify)),
            ("subscription.unsubscribe", Some(&old.unsubscribe), Some(&new.unsubscribe)),
            ("subscription.end", old.end.as_ref(), new.end.as_ref()),
        ];
        for (path, old, new) in names.into_iter().filter(|(_, old, new)| old != new) {
            match (old, new) {
                (Some(old), Some(new)) => {
                    self.note(Breaking, path, format!("went from {old:?} to {new:?}"), SUBSCRIBERS)
                }
                (Some(_), None) => {
                    self.note(Breaking, path, "was removed", "subscribers that wait for it")
                }
                (None, _) => self.safe(path, "was added"),
            }
        }
        self.schemas("event", false, &old.event, &new.event);
    }

    fn schemas(&mut self, path: &str, is_param: bool, old: &[SchemaId], new: &[SchemaId]) {
        let mut found = Vec::new();
        for graph in self.graphs.iter_mut().filter(|graph| graph.fitter.view.is_param == is_param) {
            let view = graph.fitter.view;
            let gaps = if view.is_ours_old { graph.gaps(old, new) } else { graph.gaps(new, old) };
            found.extend(gaps.into_iter().map(|(steps, gap)| (view, steps, gap)));
        }
        for (view, steps, gap) in found {
            self.gap(view, &format!("{path}{steps}"), &gap);
        }
    }

    fn gap(&mut self, view: View, path: &str, gap: &Gap) {
        if view.is_binding() {
            self.note(gap.severity(view), path, gap.message(view), gap.affects(view));
        } else if !gap.is_seen_from_both_sides() {
            self.safe(path, gap.message(view));
        }
    }
}

/// For each old param, the index of the new one that has its name, or else its place.
fn successors(old: &[Param], new: &[Param]) -> Vec<Option<usize>> {
    let (mut successors, mut taken) = (vec![None; old.len()], HashSet::new());
    let tests: [&dyn Fn(usize, usize) -> bool; 3] = [
        &|from, to| old[from].name == new[to].name,
        &|from, to| new[to].answers_to(&old[from].name),
        &|from, to| from == to,
    ];
    for test in tests {
        for (from, successor) in successors.iter_mut().enumerate().filter(|(_, it)| it.is_none()) {
            *successor = (0..new.len()).find(|&to| test(from, to) && taken.insert(to));
        }
    }
    successors
}
