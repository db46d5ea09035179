//! One family's history: its events, and its genes joined as the events have them.

use crate::trees::tree::NONE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Gain,
    Duplication,
    Transfer,
    Loss,
    /// A gene that the genome probably has, and its annotation lacks.
    Missed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event {
    /// At the end of its branch.
    pub node: u32,
    pub kind: Kind,
    /// Of a transfer, if the gene tree shows it; else `NONE`.
    pub donor: u32,
}

impl Event {
    pub fn new(node: u32, kind: Kind) -> Self {
        Self { node, kind, donor: NONE }
    }
}

/// A gene, or the ancestor of two lineages.
#[derive(Clone, Copy, Debug)]
pub struct Lineage {
    /// The node of the species tree at which it splits, or at the end of whose branch.
    pub place: u32,
    pub is_duplication: bool,
    /// The lineage that it came from, which is a later one. `NONE` after a gain or a transfer.
    pub parent: u32,
    /// The leaf of the gene tree that it is, or that stands for it.
    pub leaf: u32,
    pub n_genes: u32,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    /// In order.
    pub events: Vec<Event>,
    pub lineages: Vec<Lineage>,
}

impl History {
    pub fn add_gene(&mut self, place: u32, leaf: u32) -> u32 {
        self.lineages.push(Lineage {
            place,
            is_duplication: false,
            parent: NONE,
            leaf,
            n_genes: 1,
        });
        self.lineages.len() as u32 - 1
    }

    pub fn join(&mut self, two: [u32; 2], place: u32, is_duplication: bool) -> u32 {
        let (parent, [a, b]) =
            (self.lineages.len() as u32, two.map(|at| self.lineages[at as usize]));
        two.iter().for_each(|&at| self.lineages[at as usize].parent = parent);
        let (leaf, n_genes) =
            (if a.n_genes >= b.n_genes { a.leaf } else { b.leaf }, a.n_genes + b.n_genes);
        self.lineages.push(Lineage { place, is_duplication, parent: NONE, leaf, n_genes });
        self.events.extend(is_duplication.then_some(Event::new(place, Kind::Duplication)));
        parent
    }
}
