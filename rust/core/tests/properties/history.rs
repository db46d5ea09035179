use mulrf_core::Tree;
use mulrf_core::assess::history::family::history;
use mulrf_core::assess::history::lineages::Kind;
use mulrf_core::assess::history::polytomy::Resolver;
use mulrf_core::assess::history::species::{Costs, Species};
use mulrf_core::assess::history::totals::Totals;
use mulrf_core::reduce::cut::Cut;
use mulrf_core::reduce::evidence::{Lengths, Trust};

use crate::random::{self, for_seeds};

const DUPLICATION: f32 = 2.0;

fn copies_at(family: &Tree, species: &Species, node: usize) -> usize {
    family.leaf_labels().filter(|&label| species.node_of[label as usize] as usize == node).count()
}

/// By trying every number of copies at every node below, given those that enter the branch.
fn least_cost(family: &Tree, species: &Species, node: usize, entering: usize) -> f32 {
    let change = |to: usize| match to > entering {
        true if entering == 0 => f32::INFINITY,
        true => (to - entering) as f32 * DUPLICATION,
        false => (entering - to) as f32,
    };
    if species.tree.is_leaf(node) {
        return change(copies_at(family, species, node));
    }
    let below = |to: usize| -> f32 {
        let lower = species.children(node as u32);
        lower.map(|child| least_cost(family, species, child as usize, to)).sum()
    };
    let most = (0..species.n_nodes()).map(|leaf| copies_at(family, species, leaf)).max();
    (0..=most.unwrap()).map(|to| change(to) + below(to)).fold(f32::INFINITY, f32::min)
}

fn random_species(n: usize, rng: &mut fastrand::Rng) -> Species {
    Species::new(random::rooted_tree(&Vec::from_iter(0..n as u32), rng.bool(), rng))
}

#[test]
fn with_no_edge_to_believe_the_history_is_the_cheapest_for_the_numbers_of_copies() {
    for_seeds(300, |rng| {
        let n = rng.usize(2..6);
        let (species, family) = (random_species(n, rng), random::family(n, true, rng).unrooted());
        let costs = Costs::new(&species, DUPLICATION, vec![1.0; species.n_nodes()], f32::INFINITY);
        let voter = (Lengths::of(&family), None);
        let mut resolver = Resolver::new(&species, &costs);
        let events = history(voter, (Trust::default(), false), &species, &mut resolver).events;
        let count = |kind| events.iter().filter(|event| event.kind == kind).count() as f32;
        let Some(gain) = events.iter().find(|event| event.kind == Kind::Gain) else { return };
        let cost = DUPLICATION * count(Kind::Duplication) + count(Kind::Loss);
        assert_eq!(cost, least_cost(&family, &species, gain.node as usize, 1));
    });
}

#[test]
fn the_events_lead_to_the_genes_that_each_species_has() {
    for_seeds(2000, |rng| {
        let n = rng.usize(2..14);
        let (species, family) = (random_species(n, rng), random::family(n, true, rng).unrooted());
        let loss = (0..species.n_nodes()).map(|node| match species.tree.is_leaf(node) {
            true => 0.2 + 0.8 * rng.f32(),
            false => 1.0,
        });
        let (loss, has_transfers) = (loss.collect(), rng.bool());
        let transfer = if has_transfers { 2.5 } else { f32::INFINITY };
        let costs = Costs::new(&species, DUPLICATION, loss, transfer);
        let voter = (Lengths::of(&family), Cut::root_of(Lengths::of(&family)));
        let mut resolver = Resolver::new(&species, &costs);
        let found = history(voter, (Trust::default(), has_transfers), &species, &mut resolver);
        let totals = Totals::new(&[found.events], &species);
        for leaf in (0..species.n_nodes()).filter(|&node| species.tree.is_leaf(node)) {
            assert_eq!(totals.genes[leaf] as usize, copies_at(&family, &species, leaf));
        }
    });
}
