//! Which of the genes that a genome lacks were lost, and which its annotation only missed.
//!
//! Families differ in how readily they lose genes, but an annotation misses genes of all alike. So the misses
//! show in the *steady* families, which have few other losses.

use super::descent::Descent;
use super::lineages::{Event, Kind};
use super::species::Species;
use super::totals::Totals;

/// Steady families are taken to lose genes at most at this share of the usual rate.
const MOST_STEADY_RATE: f64 = 0.5;

fn n_changes(events: &[Event]) -> usize {
    events.iter().filter(|event| event.kind != Kind::Gain).count()
}

/// For each node, the steady families that lack it, and all that its parent has. A family is steady for a
/// branch if it is in one copy in half of the tree, and has few losses on the other branches.
fn steady_losses(families: &[Vec<Event>], species: &Species) -> Vec<[f64; 2]> {
    let is_plain = |event: &Event| match event.kind {
        Kind::Gain => 2 * species.sizes[event.node as usize] >= species.sizes[0],
        kind => kind == Kind::Loss,
    };
    let mut plain = Vec::from_iter(
        families.iter().filter(|events| !events.is_empty() && events.iter().all(is_plain)),
    );
    plain.sort_by_key(|events| events.len());
    let few = plain.get(plain.len() / 2).map_or(0, |events| events.len());
    let (mut changes, mut counts) =
        (vec![0.0; species.n_nodes()], vec![[0.0; 2]; species.n_nodes()]);
    for events in plain.into_iter().take_while(|events| events.len() <= few + 1) {
        for event in events {
            let (node, is_loss) = (event.node as usize, event.kind == Kind::Loss);
            counts[node][0] += f64::from(is_loss);
            match events.len() <= few {
                true => changes[node] += if is_loss { -1.0 } else { 1.0 },
                false => counts[node][1] += f64::from(is_loss),
            }
        }
    }
    for node in 1..species.n_nodes() {
        let above = changes[species.tree.parent[node] as usize];
        changes[node] += above;
        counts[node][1] += above;
    }
    counts
}

/// For each node, the share of its genes that were missed; 0 unless it is a species.
///
/// A species lacks m + l of all genes and m + r l of the steady ones. The inner branches, which have no m,
/// show r.
pub fn missed_shares(families: &[Vec<Event>], species: &Species) -> Vec<f64> {
    let (totals, steady) = (Totals::new(families, species), steady_losses(families, species));
    let nodes = || 0..species.n_nodes();
    let absent = Vec::from_iter(nodes().map(|node| totals.share_lost(node, species)));
    let inner = || nodes().filter(|&node| !species.tree.is_leaf(node));
    let usual: f64 = inner().map(|node| steady[node][1] * absent[node]).sum();
    let rate = (inner().map(|node| steady[node][0]).sum::<f64>() / usual).min(MOST_STEADY_RATE);
    let missed = |node: usize| {
        let [lacking, all] = steady[node];
        let is_sure = lacking - 2.0 * lacking.sqrt() > rate * absent[node] * all;
        let share = (lacking / all - rate * absent[node]) / (1.0 - rate);
        if species.tree.is_leaf(node) && is_sure { share.min(absent[node]) } else { 0.0 }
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
