//! What follows for single genes from a family's history: orthogroups, orthologs, and marks on its tree.

use super::lineages::Lineage;
use super::species::Species;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree};

/// A family's lineages, each before the one that it came from.
#[derive(Clone, Debug, Default)]
pub struct Descent {
    pub lineages: Vec<Lineage>,
}

/// The genes that one ancestral gene left, for each ancestor from `youngest` up to `oldest`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orthogroup {
    /// In the order of [`Descent::genes`].
    pub genes: [u32; 2],
    pub youngest: u32,
    pub oldest: u32,
}

impl Descent {
    /// For each lineage, where its genes start in an order that keeps every lineage's together.
    fn starts(&self) -> Vec<u32> {
        let n_lineages = self.lineages.len();
        let (mut starts, mut next) = (vec![0; n_lineages], vec![0; n_lineages + 1]);
        for (at, lineage) in self.lineages.iter().enumerate().rev() {
            let parent = n_lineages.min(lineage.parent as usize);
            (starts[at], next[at]) = (next[parent], next[parent]);
            next[parent] += lineage.n_genes;
        }
        starts
    }

    /// Their leaves.
    pub fn genes(&self) -> Vec<u32> {
        let genes = self.starts().into_iter().zip(&self.lineages).filter(|at| at.1.n_genes == 1);
        let mut genes = Vec::from_iter(genes.map(|(start, gene)| (start, gene.leaf)));
        genes.sort_unstable();
        genes.into_iter().map(|gene| gene.1).collect()
    }

    /// Of two genes or more. A family is a group of the ancestors before its gain too, as in OrthoFinder.
    pub fn orthogroups(&self, species: &Species) -> Vec<Orthogroup> {
        let group = |(start, lineage): (u32, &Lineage)| {
            let (place, above) = (lineage.place, |node: u32| species.tree.parent[node as usize]);
            let youngest = if lineage.is_duplication { above(place) } else { place };
            let oldest = match self.lineages.get(lineage.parent as usize) {
                None => 0,
                Some(parent) if parent.is_duplication => parent.place,
                Some(parent) => {
                    species.children(parent.place).find(|&c| species.contains(c, place))?
                }
            };
            let is_one = lineage.n_genes > 1 && youngest != NONE && youngest >= oldest;
            is_one.then_some(Orthogroup {
                genes: [start, start + lineage.n_genes],
                youngest,
                oldest,
            })
        };
        let mut groups =
            Vec::from_iter(self.starts().into_iter().zip(&self.lineages).filter_map(group));
        groups.sort_unstable_by_key(|group| group.genes);
        groups
    }

    /// Parts the genes at some `leaves`, which are in order. At each duplication, the copy with fewer of them
    /// left is cut off as a group of its own.
    pub fn ortholog_groups(&self, leaves: &[u32]) -> Vec<Vec<u32>> {
        let counts =
            |lineage: &Lineage| lineage.n_genes == 1 && leaves.binary_search(&lineage.leaf).is_ok();
        let n_lineages = self.lineages.len();
        let (mut sizes, mut kept) = (vec![0; n_lineages], vec![0; n_lineages]);
        for (at, lineage) in self.lineages.iter().enumerate() {
            sizes[at] += u32::from(counts(lineage));
            let parent = lineage.parent as usize;
            match self.lineages.get(parent).map(|above| above.is_duplication) {
                Some(false) => sizes[parent] += sizes[at],
                Some(true) if sizes[at] > sizes[parent] => {
                    (sizes[parent], kept[parent]) = (sizes[at], at)
                }
                _ => {}
            }
        }
        let (mut group_of, mut groups) = (vec![0; n_lineages], Vec::<Vec<u32>>::new());
        for (at, lineage) in self.lineages.iter().enumerate().rev() {
            let parent = lineage.parent as usize;
            group_of[at] = match self.lineages.get(parent) {
                Some(above) if !above.is_duplication || kept[parent] == at => group_of[parent],
                _ => {
                    groups.push(Vec::new());
                    groups.len() - 1
                }
            };
            groups[group_of[at]].extend(counts(lineage).then_some(lineage.leaf));
        }
        groups
    }

    /// The duplication that parts two lineages, if one does.
    fn parting(&self, mut a: u32, mut b: u32) -> Option<u32> {
        while a != b {
            (a, b) = (self.lineages.get(a.min(b) as usize)?.parent, a.max(b));
        }
        self.lineages.get(a as usize)?.is_duplication.then_some(a)
    }

    /// For each node of the family's `rooted` tree, whose labels are the leaves, whether it stands for a
    /// duplication. Each goes to the free node that parts most of the same copies, or else to any whose
    /// sides share a species.
    pub fn marks(&self, rooted: &Tree) -> Vec<bool> {
        let (ancestors, node_of) = (Ancestors::new(&rooted.parent), rooted.leaf_nodes());
        let genes = (0..).zip(&self.lineages).filter(|at| at.1.n_genes == 1);
        let mut copies =
            Vec::from_iter(genes.map(|(at, gene)| (gene.place, node_of[gene.leaf as usize], at)));
        copies.sort_unstable();
        let pairs = copies.windows(2).filter(|two| two[0].0 == two[1].0);
        let mut votes = Vec::from_iter(
            pairs.map(|two| (ancestors.lca(two[0].1, two[1].1), self.parting(two[0].2, two[1].2))),
        );
        votes.sort_unstable();
        let mut matches = Vec::from_iter(votes.chunk_by(|a, b| a == b));
        matches.sort_by_key(|run| (run[0].1.is_none(), std::cmp::Reverse(run.len())));
        let (mut marks, mut is_placed) =
            (vec![false; rooted.n_nodes()], vec![false; self.lineages.len()]);
        let mut n_left = self.lineages.iter().filter(|lineage| lineage.is_duplication).count();
        for must_match in [true, false] {
            for &(node, duplication) in matches.iter().map(|run| &run[0]) {
                let is_match = duplication.is_some_and(|at| !is_placed[at as usize]);
                if n_left > 0 && !marks[node as usize] && (is_match || !must_match) {
                    duplication.inspect(|&at| is_placed[at as usize] = true);
                    (marks[node as usize], n_left) = (true, n_left - 1);
                }
            }
        }
        marks
    }
}
