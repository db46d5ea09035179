//! The events of all the families, summed on each branch.

use super::lineages::{Event, Kind};
use super::species::Species;

pub struct Totals {
    /// For each node, by [`Kind`].
    pub events: Vec<[u64; 5]>,
    /// At each node, with those that were missed.
    pub genes: Vec<u64>,
}

impl Totals {
    pub fn new(families: &[Vec<Event>], species: &Species) -> Self {
        let (mut events, mut genes) = (vec![[0; 5]; species.n_nodes()], vec![0; species.n_nodes()]);
        families
            .iter()
            .flatten()
            .for_each(|event| events[event.node as usize][event.kind as usize] += 1);
        for (node, &[gains, duplications, transfers, losses, _]) in events.iter().enumerate() {
            let entering = genes.get(species.tree.parent[node] as usize).copied().unwrap_or(0);
            genes[node] = entering + gains + duplications + transfers - losses;
        }
        Self { events, genes }
    }

    /// Of the genes that entered the branch.
    pub fn share_lost(&self, node: usize, species: &Species) -> f64 {
        let entering = self.genes.get(species.tree.parent[node] as usize).copied().unwrap_or(0);
        self.events[node][Kind::Loss as usize] as f64 / entering.max(1) as f64
    }
}
