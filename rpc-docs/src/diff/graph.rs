//! Compares each pair of schemas once, however many methods and types share it.
//!
//! The pairs form a graph, which has cycles where types are recursive. Every pair starts as fitting,
//! and a gap spreads to the pairs that depend on it until nothing changes. Nothing here recurses,
//! so a long chain of types takes no stack.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Severity;
use super::fit::{Fit, Fitter};
use super::gap::Gap;
use crate::schema::{AllOf, SchemaId};

/// A [`Fit`] whose pairs are nodes.
#[derive(Default)]
struct Way {
    gaps: Vec<(String, Gap)>,
    edges: Vec<(String, usize)>,
}

#[derive(Default)]
struct Node {
    /// Every case must fit, in the best of its ways.
    cases: Vec<Vec<Way>>,
    parents: Vec<usize>,
    /// Of the worst gap here or below. `None` if there is none.
    severity: Option<Severity>,
    /// In the end: the gaps of the best ways, and those of their edges that lead to more.
    outcome: Way,
}

pub(super) struct Graph<'a> {
    pub(super) fitter: Fitter<'a>,
    nodes: Vec<Node>,
    indexes: HashMap<(AllOf, AllOf), usize>,
    unexplored: Vec<(usize, AllOf, AllOf)>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(fitter: Fitter<'a>) -> Self {
        Self { fitter, nodes: Vec::new(), indexes: HashMap::new(), unexplored: Vec::new() }
    }

    /// Each gap between two schemas, with the shortest path to it.
    pub(super) fn gaps(&mut self, ours: &[SchemaId], theirs: &[SchemaId]) -> Vec<(String, Gap)> {
        let settled = self.nodes.len();
        let root = self.node(ours, theirs);
        self.explore();
        self.spread(settled);
        for index in settled..self.nodes.len() {
            self.settle(index);
        }
        self.collect(root)
    }

    fn node(&mut self, ours: &[SchemaId], theirs: &[SchemaId]) -> usize {
        let key = (self.fitter.ours.key(ours), self.fitter.theirs.key(theirs));
        *self.indexes.entry(key).or_insert_with_key(|(ours, theirs)| {
            self.unexplored.push((self.nodes.len(), ours.clone(), theirs.clone()));
            self.nodes.push(Node::default());
            self.nodes.len() - 1
        })
    }

    fn explore(&mut self) {
        while let Some((index, ours, theirs)) = self.unexplored.pop() {
            for fits in self.fitter.cases(&ours, &theirs) {
                let ways = fits.into_iter().map(|fit| self.link(index, fit)).collect();
                self.nodes[index].cases.push(ways);
            }
        }
    }

    fn link(&mut self, parent: usize, fit: Fit) -> Way {
        let edges = fit.pairs.into_iter().map(|(step, ours, theirs)| {
            let child = self.node(&ours, &theirs);
            self.nodes[child].parents.push(parent);
            (step, child)
        });
        Way { gaps: fit.gaps, edges: edges.collect() }
    }

    /// The nodes before `first` lead to none of the later ones, so they cannot change.
    fn spread(&mut self, first: usize) {
        let mut stale: BTreeSet<_> = (first..self.nodes.len()).collect();
        while let Some(index) = stale.pop_last() {
            let best = |ways: &Vec<Way>| ways.iter().map(|way| self.severity(way)).min().flatten();
            let severity = self.nodes[index].cases.iter().filter_map(best).max();
            let node = &mut self.nodes[index];
            if severity > node.severity {
                node.severity = severity;
                stale.extend(&node.parents);
            }
        }
    }

    fn severities(&self, way: &Way) -> impl Iterator<Item = Severity> {
        let here = way.gaps.iter().map(|(_, gap)| gap.severity(self.fitter.view));
        here.chain(way.edges.iter().filter_map(|&(_, child)| self.nodes[child].severity))
    }

    fn severity(&self, way: &Way) -> Option<Severity> {
        self.severities(way).max()
    }

    fn settle(&mut self, index: usize) {
        let mut outcome = Way::default();
        let badness = |way: &Way| (self.severity(way), self.severities(way).count());
        for ways in &self.nodes[index].cases {
            let Some(best) = ways.iter().min_by_key(|way| badness(way)) else { continue };
            let leads_to_gap =
                |(_, child): &&(String, usize)| self.nodes[*child].severity.is_some();
            outcome.gaps.extend_from_slice(&best.gaps);
            outcome.edges.extend(best.edges.iter().filter(leads_to_gap).cloned());
        }
        self.nodes[index] =
            Node { outcome, severity: self.nodes[index].severity, ..Node::default() };
    }

    fn collect(&self, root: usize) -> Vec<(String, Gap)> {
        // A node, the step to it, and the visit that it was reached from.
        let mut visits = vec![(root, "", None)];
        let (mut seen, mut gaps, mut at) = (HashSet::from([root]), Vec::new(), 0);
        while let Some(&(index, ..)) = visits.get(at) {
            let outcome = &self.nodes[index].outcome;
            for (step, gap) in &outcome.gaps {
                let trail = std::iter::successors(Some(at), |&at| visits[at].2);
                let mut steps: Vec<_> = trail.map(|at| visits[at].1).collect();
                steps.reverse();
                gaps.push((steps.concat() + step, gap.clone()));
            }
            let unseen = outcome.edges.iter().filter(|(_, child)| seen.insert(*child));
            visits.extend(unseen.map(|(step, child)| (*child, step.as_str(), Some(at))));
            at += 1;
        }
        gaps
    }
}
