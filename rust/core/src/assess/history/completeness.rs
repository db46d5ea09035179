//! Which of the genes that a genome lacks were lost, and which its annotation only missed.
//!
//! Families differ in how readily they lose genes, but an annotation misses genes of all alike. So the misses
//! show in the *steady* families, which nearly all the other species have, and most of them in one copy.

use std::ops::Range;

use rayon::prelude::*;

use super::descent::Descent;
use super::lineages::{Event, Kind};
use super::species::Species;
use super::totals::Totals;

/// A steady family is in this share of the other species, and in the quarter of those with most single copies.
const NEARLY_ALL: f64 = 0.8;
/// With fewer steady families, nothing is said of a genome.
const FEWEST_STEADY: f64 = 20.0;
/// They are taken to lose genes at most at this share of the usual rate.
const MOST_STEADY_RATE: f64 = 0.5;

fn n_changes(events: &[Event]) -> usize {
    events.iter().filter(|event| event.kind != Kind::Gain).count()
}

/// For each species, and each pair of sister species, the steady families that lack it, and all of them.
fn steady_absences(descents: &[Descent], species: &Species) -> Vec<[f64; 2]> {
    let n_species = species.sizes[0] as usize;
    let copies_of = |descent: &Descent| {
        let mut copies = vec![0u8; species.n_nodes()];
        for gene in descent.lineages.iter().filter(|lineage| lineage.n_genes == 1) {
            copies[gene.place as usize] = 2.min(copies[gene.place as usize] + 1);
        }
        let [single, present] =
            [1..2, 1..3].map(|n| copies.iter().filter(|&c| n.contains(c)).count());
        let is_wide = present as f64 + 2.0 >= NEARLY_ALL * n_species as f64;
        (is_wide && 2 * single > present).then_some((copies, single, present))
    };
    let wide: Vec<_> = descents.par_iter().filter_map(copies_of).collect();
    let of_clade = |node: usize| {
        let size = Some(species.sizes[node] as usize).filter(|&size| node > 0 && size <= 2)?;
        let judged = |(copies, single, present): &(Vec<u8>, usize, usize)| {
            let within = |n: Range<u8>| {
                copies[node..node + 2 * size - 1].iter().filter(|&c| n.contains(c)).count()
            };
            let is_wide = (present - within(1..3)) as f64 >= NEARLY_ALL * (n_species - size) as f64;
            is_wide.then(|| (single - within(1..2), within(1..3) == 0))
        };
        let mut families = Vec::from_iter(wide.iter().filter_map(judged));
        families.sort_unstable();
        let least = families.get(3 * families.len() / 4)?.0;
        families.retain(|family| family.0 >= least);
        Some([families.iter().filter(|family| family.1).count() as f64, families.len() as f64])
    };
    (0..species.n_nodes()).into_par_iter().map(|node| of_clade(node).unwrap_or_default()).collect()
}

/// For each species' node, the share of its genes that were missed, if that can be told.
///
/// A species lacks m + l of all genes and m + r l of the steady ones. Pairs of sisters, which hardly miss the
/// same gene, show r.
pub fn missed_shares(
    events: &[Vec<Event>],
    descents: &[Descent],
    species: &Species,
) -> Vec<Option<f64>> {
    let (totals, steady) = (Totals::new(events, species), steady_absences(descents, species));
    let nodes = || 0..species.n_nodes();
    let absent = Vec::from_iter(nodes().map(|node| totals.share_lost(node, species)));
    let pairs = || nodes().filter(|&node| species.sizes[node] == 2);
    let usual: f64 = pairs().map(|node| steady[node][1] * absent[node]).sum();
    let rate = (pairs().map(|node| steady[node][0]).sum::<f64>() / usual).min(MOST_STEADY_RATE);
    let missed = |node: usize| {
        let [lacking, all] = steady[node];
        let is_sure = lacking - 2.0 * lacking.sqrt() > rate * absent[node] * all;
        let share = (lacking / all - rate * absent[node]) / (1.0 - rate);
        let share = if is_sure { share.min(absent[node]) } else { 0.0 };
        (species.tree.is_leaf(node) && all >= FEWEST_STEADY).then_some(share)
    };
    nodes().map(missed).collect()
}

/// The events of a locus that every species has.
pub fn all_missed(descent: &Descent, species: &Species) -> Vec<Event> {
    let mut is_missed =
        Vec::from_iter((0..species.n_nodes()).map(|node| species.tree.is_leaf(node)));
    descent.lineages.iter().for_each(|lineage| is_missed[lineage.place as usize] = false);
    let missed = (0..).zip(is_missed).filter(|at| at.1).map(|at| Event::new(at.0, Kind::Missed));
    let events = std::iter::once(Event::new(0, Kind::Gain)).chain(missed);
    events.filter(|_| !descent.lineages.is_empty()).collect()
}

/// Turns as many losses into misses as the `shares` say, in the families with fewest other events.
pub fn mark_missed(families: &mut [Vec<Event>], shares: &[f64], species: &Species) {
    let totals = Totals::new(families, species);
    let entering = |node: usize| totals.genes[species.tree.parent[node] as usize];
    let quota = |node: usize| {
        if shares[node] > 0.0 { (shares[node] * entering(node) as f64).round() as usize } else { 0 }
    };
    let mut quotas = Vec::from_iter((0..species.n_nodes()).map(quota));
    let mut order = Vec::from_iter(0..families.len());
    order.sort_by_cached_key(|&family| n_changes(&families[family]));
    for &family in &order {
        for event in families[family].iter_mut().filter(|event| event.kind == Kind::Loss) {
            if let Some(left) = quotas[event.node as usize].checked_sub(1) {
                (quotas[event.node as usize], event.kind) = (left, Kind::Missed);
            }
        }
    }
    lift_gains(families, &order, shares, species);
}

/// A family seems younger than it is if the species that left first was missed.
fn lift_gains(families: &mut [Vec<Event>], order: &[usize], shares: &[f64], species: &Species) {
    let mut gained_at = vec![Vec::new(); species.n_nodes()];
    for &family in order {
        let gain = families[family].iter().find(|event| event.kind == Kind::Gain);
        gain.inspect(|gain| gained_at[gain.node as usize].push(family));
    }
    for parent in (0..species.n_nodes() as u32).rev() {
        let [a, b] = Vec::from_iter(species.children(parent))[..] else { continue };
        let n_seen = gained_at[parent as usize].len() as f64;
        for (node, poor) in [(a, b), (b, a)] {
            let (share, younger) = (shares[poor as usize], &mut gained_at[node as usize]);
            let n_lifted = ((n_seen * share / (1.0 - share)).round() as usize).min(younger.len());
            for family in Vec::from_iter(younger.drain(..n_lifted)) {
                families[family].retain(|event| event.kind != Kind::Gain);
                families[family]
                    .extend([Event::new(parent, Kind::Gain), Event::new(poor, Kind::Missed)]);
                families[family].sort_unstable();
                gained_at[parent as usize].push(family);
            }
        }
    }
}
