//! Batch references: which entries wait for which, and filling their params in.

mod fill;
mod source;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use fill::Results;

use super::{Entry, Schedule, Sizes};
use crate::json::{self, Meaning};
use crate::{BatchRequest, Id, InvalidRequest, Output, SingleRequest};

/// The order that a batch's references impose.
pub(super) struct Plan {
    nodes: Vec<Node>,
    results: Results,
}

#[derive(Clone, Default)]
struct Node {
    sources: Vec<usize>,
    dependents: Vec<usize>,
    unfinished_sources: usize,
    is_needed: bool,
}

impl Plan {
    /// `None` if no entry has a reference or an escaped one.
    pub(super) fn of(
        batch: &BatchRequest<'_>,
        sizes: Sizes,
        runs_to_its_end: impl Fn(&SingleRequest<'_>) -> bool,
    ) -> Option<Self> {
        let params = || batch.requests().map(|entry| entry.map_or("", |it| it.params().json));
        if !params().any(|it| json::may_have_marks(it) && json::marks(it).next().is_some()) {
            return None;
        }
        let results = Results::new(sizes, batch, index_by_id(batch));
        let mut nodes = vec![Node::default(); batch.entries.len()];
        for (index, params) in params().enumerate() {
            let mut sources: Vec<_> = json::marks(params)
                .filter_map(|mark| match mark.meaning()? {
                    Meaning::Reference { id, .. } => results.index_of(id).ok(),
                    Meaning::Literal(_) => None,
                })
                .collect();
            sources.sort_unstable();
            sources.dedup();
            sources.iter().for_each(|&source| nodes[source].dependents.push(index));
            nodes[index].unfinished_sources = sources.len();
            nodes[index].sources = sources;
        }
        let lasting =
            (batch.requests().enumerate()).filter(|(_, entry)| entry.is_ok_and(&runs_to_its_end));
        mark_needed(&mut nodes, lasting.map(|(index, _)| index).collect());
        Some(Self { nodes, results })
    }

    pub(super) fn schedule(self, batch: BatchRequest<'_>) -> ByDependency<'_> {
        let free = self.nodes.iter().enumerate().filter(|(_, node)| node.sources.is_empty());
        let ready = free.map(|(index, _)| Reverse(index)).collect();
        let waiting = batch.entries.into_iter().map(Some).collect();
        ByDependency { plan: self, waiting, ready, first_waiting: 0 }
    }
}

/// The entry that each id's text names, or `None` where several have it.
fn index_by_id(batch: &BatchRequest<'_>) -> HashMap<String, Option<usize>> {
    let mut indices = HashMap::new();
    for (index, entry) in batch.requests().enumerate() {
        let id = entry.map_or_else(|invalid| Some(invalid.id()), |request| request.id());
        if let Some(id) = id.filter(|id| !id.is_null()) {
            indices.entry(id.text().into()).and_modify(|it| *it = None).or_insert(Some(index));
        }
    }
    indices
}

/// Marks everything that the `unvisited` entries depend on, however indirectly.
fn mark_needed(nodes: &mut [Node], mut unvisited: Vec<usize>) {
    while let Some(index) = unvisited.pop() {
        if !std::mem::replace(&mut nodes[index].is_needed, true) {
            unvisited.extend(&nodes[index].sources);
        }
    }
}

/// Starts each entry when its sources are over, and otherwise in request order.
pub(super) struct ByDependency<'a> {
    plan: Plan,
    waiting: Vec<Option<Entry<'a>>>,
    ready: BinaryHeap<Reverse<usize>>,
    first_waiting: usize,
}

impl<'a> Schedule<'a> for ByDependency<'a> {
    fn next(&mut self, idle: bool) -> Option<(usize, Entry<'a>)> {
        loop {
            let index = match self.ready.pop() {
                Some(Reverse(index)) => index,
                // With nothing running and nothing ready, all that is left waits on a cycle.
                None if idle && self.first_waiting < self.waiting.len() => {
                    self.first_waiting += 1;
                    self.first_waiting - 1
                }
                None => return None,
            };
            let mut request = match self.waiting[index].take() {
                Some(Ok(request)) => request,
                Some(invalid) => return Some((index, invalid)),
                None => continue,
            };
            match (self.plan.results.fill_in(&mut request), request.id()) {
                (Ok(()), _) => return Some((index, Ok(request))),
                (Err(error), Some(id)) => {
                    let id = Id::into_owned(id.clone());
                    return Some((index, Err(InvalidRequest { id, error })));
                }
                // Nothing can refer to a notification, and its error has nowhere to go.
                (Err(error), None) => tracing::debug!(code = error.code(), "a notification failed"),
            }
        }
    }

    fn is_source(&self, index: usize) -> bool {
        !self.plan.nodes[index].dependents.is_empty()
    }

    fn is_needed(&self, index: usize) -> bool {
        self.plan.nodes[index].is_needed
    }

    fn finished(&mut self, index: usize, result: Option<Output>) {
        self.plan.results.record(index, result);
        for dependent in std::mem::take(&mut self.plan.nodes[index].dependents) {
            let unfinished = &mut self.plan.nodes[dependent].unfinished_sources;
            *unfinished -= 1;
            if *unfinished == 0 {
                self.ready.push(Reverse(dependent));
            }
        }
    }
}
