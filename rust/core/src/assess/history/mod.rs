//! The history of the gene families: gains, duplications, transfers and losses on every branch.
//!
//! The manual: `docs/history.md#the-method`.

pub mod completeness;
pub mod descent;
pub mod family;
pub mod lineages;
pub mod polytomy;
pub mod species;
pub mod totals;
pub mod transfers;

use rayon::prelude::*;

use super::outliers::expectation::Expectation;
use crate::reduce::cut::Cuts;
use crate::reduce::evidence::{Lengths, Trust};
use crate::reduce::families::Families;
use crate::trees::tree::Tree;
use descent::Descent;
use lineages::{Event, History};
use polytomy::Resolver;
use species::{Costs, Species};

/// In losses. Duplications are the rarer, and a second arrival must be cheaper than three losses.
const DUPLICATION: f32 = 2.0;
const TRANSFER: f32 = 2.5;
/// The genomes' completeness is first estimated from this many families.
const FAMILIES_FOR_COSTS: usize = 2000;
/// A gene's absence costs a whole loss in a genome that misses at most this share of its genes.
const USUAL_LOSSES: f64 = 0.03;

/// One tree of each family.
pub struct Genes<'a> {
    /// Each with its root, unless it has no edge to believe.
    pub families: Vec<(Lengths<'a>, Option<u32>)>,
    pub trust: Trust,
    pub has_transfers: bool,
}

impl<'a> Genes<'a> {
    /// The `chosen` trees, and then families that have no tree, as stars. A tree of no weight has no history.
    pub fn new(
        (families, cuts): (&'a Families, &Cuts),
        chosen: &[usize],
        stars: &'a [Tree],
        trust: Trust,
        expectation: Option<&Expectation>,
    ) -> Self {
        static NO_TREE: Tree =
            Tree { parent: Vec::new(), label: Vec::new(), support: Vec::new(), length: Vec::new() };
        let tree_of = |number: usize| {
            if families.weights[number] > 0.0 { &families.trees[number] } else { &NO_TREE }
        };
        let with_tree = chosen.iter().map(|&number| {
            let cut = &cuts.families[number];
            (Lengths { tree: tree_of(number), mean: cut.mean_length }, cut.root)
        });
        let without = stars.iter().map(|tree| (Lengths { tree, mean: None }, None));
        let has_transfers =
            transfers::are_common(chosen.iter().map(|&tree| tree_of(tree)), cuts, expectation);
        Self { families: with_tree.chain(without).collect(), trust, has_transfers }
    }

    /// Of every `step`th family. `missed` has a share for each node.
    fn histories(
        &self,
        step: usize,
        species: &Species,
        missed: &[f64],
    ) -> (Vec<Vec<Event>>, Vec<Descent>) {
        let loss = missed.iter().map(|&share| (share.ln() / USUAL_LOSSES.ln()).min(1.0) as f32);
        let transfer = if self.has_transfers { TRANSFER } else { f32::INFINITY };
        let costs = Costs::new(species, DUPLICATION, loss.collect(), transfer);
        let of_family = |resolver: &mut Resolver, &family| {
            family::history(family, (self.trust, self.has_transfers), species, resolver)
        };
        let histories = self
            .families
            .par_iter()
            .step_by(step)
            .map_init(|| Resolver::new(species, &costs), of_family);
        histories.map(|History { events, lineages }| (events, Descent { lineages })).unzip()
    }
}

pub struct Histories {
    /// For each family.
    pub events: Vec<Vec<Event>>,
    pub descents: Vec<Descent>,
    /// Loci that were chosen for having one copy cannot show that a gene is gone.
    pub are_single_copy: bool,
    /// For each node.
    pub knows_completeness: Vec<bool>,
}

pub fn reconstruct(genes: &mut Genes, species: &Species) -> Histories {
    let are_single_copy = genes.families.par_iter().all(|family| family.0.tree.is_single_copy());
    genes.has_transfers &= !are_single_copy;
    let step = genes.families.len().div_ceil(FAMILIES_FOR_COSTS).max(1);
    let or_none = |shares: &[Option<f64>]| Vec::from_iter(shares.iter().map(|s| s.unwrap_or(0.0)));
    let (events, descents) = genes.histories(step, species, &vec![0.0; species.n_nodes()]);
    let missed = or_none(&completeness::missed_shares(&events, &descents, species));
    let (mut events, descents) = genes.histories(1, species, &missed);
    let missed = completeness::missed_shares(&events, &descents, species);
    if are_single_copy {
        events =
            descents.iter().map(|descent| completeness::all_missed(descent, species)).collect();
    } else {
        completeness::mark_missed(&mut events, &or_none(&missed), species);
    }
    let is_known =
        |node: usize| missed[node].is_some() || (are_single_copy && species.tree.is_leaf(node));
    let knows_completeness = (0..species.n_nodes()).map(is_known).collect();
    Histories { events, descents, are_single_copy, knows_completeness }
}
