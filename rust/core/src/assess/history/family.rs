//! One gene tree's history, from the edges that can be believed.

use super::lineages::{Event, History, Kind};
use super::polytomy::Resolver;
use super::species::Species;
use super::transfers;
use crate::reduce::evidence::{Edges, Lengths, Trust};
use crate::trees::range_min::CompactAncestors;
use crate::trees::tree::{NONE, Tree};

/// The [`Edges::evidence`] of a support of 0.9.
const WELL_SUPPORTED: f64 = 1.66;

/// What lies below a node of the gene tree, apart from what arrived by transfer.
#[derive(Clone, Copy, Default)]
struct Below {
    span: u32,
    n_species: u32,
    /// The species that two of its children have.
    shared: u32,
}

impl Below {
    /// Its two sides share a third of their species.
    fn is_clear_duplication(&self) -> bool {
        self.shared > 0 && 3 * self.shared >= self.n_species
    }
}

fn survey(
    gene: &Tree,
    ancestors: &CompactAncestors,
    donors: &[u32],
    species: &Species,
) -> Vec<Below> {
    let (mut below, mut arrival) =
        (vec![Below { span: NONE, ..Below::default() }; gene.n_nodes()], vec![0; gene.n_nodes()]);
    let mut copies = Vec::with_capacity(gene.n_nodes());
    for node in 1..gene.n_nodes() {
        arrival[node] =
            if donors[node] == NONE { arrival[gene.parent[node] as usize] } else { node as u32 };
        if let Some(&span) = species.node_of.get(gene.label[node] as usize) {
            below[node] = Below { span, n_species: 1, ..Below::default() };
            copies.push((u64::from(arrival[node]) << 32 | u64::from(span), node as u32));
        }
    }
    copies.sort_unstable();
    for two in copies.windows(2).filter(|two| two[0].0 == two[1].0) {
        below[ancestors.lca(two[0].1, two[1].1) as usize].shared += 1;
    }
    for node in (0..gene.n_nodes()).rev() {
        below[node].n_species -= below[node].shared;
        if node > 0 && donors[node] == NONE {
            let (lower, upper) = (below[node], &mut below[gene.parent[node] as usize]);
            upper.span = species.joined(upper.span, lower.span);
            upper.n_species += lower.n_species;
        }
    }
    below
}

/// `tree` is unrooted, and its root goes above the node `root`. The lineages' leaves are its nodes.
pub fn history(
    (lengths, root): (Lengths, Option<u32>),
    (trust, has_transfers): (Trust, bool),
    species: &Species,
    resolver: &mut Resolver,
) -> History {
    let (tree, mut history) = (lengths.tree, History::default());
    if tree.n_nodes() < 2 {
        let place = tree.leaf_labels().map(|label| species.node_of[label as usize]).next();
        place.inspect(|&place| _ = history.add_gene(place, 0));
        history.events.extend(place.map(|place| Event::new(place, Kind::Gain)));
        return history;
    }
    let (gene, old_edges) = tree.traced_rerooted_topology(root.unwrap_or(1) as usize);
    let (edges, ancestors) = (Edges::new(lengths, trust), CompactAncestors::new(&gene.parent));
    let is_sure = |node: usize| {
        let old = old_edges[node].node as usize;
        node > 0
            && root.is_some()
            && (tree.is_leaf(old)
                || edges.evidence(old).is_some_and(|found| found >= WELL_SUPPORTED))
    };
    let donors = match has_transfers && root.is_some() {
        true => transfers::donors(&gene, species),
        false => vec![NONE; gene.n_nodes()],
    };
    let below = survey(&gene, &ancestors, &donors, species);
    let is_believed = |node: usize| {
        let (here, above) = (below[node], below[gene.parent[node] as usize]);
        here.span != NONE
            && (here.is_clear_duplication() || above.is_clear_duplication())
            && 2 * here.n_species >= species.sizes[here.span as usize]
            && is_sure(node)
    };
    // The lineages that wait for their polytomy, each with the node that it is at.
    let (mut waiting, mut lineages, end) = (Vec::<(u32, u32)>::new(), Vec::new(), gene.ends());
    for node in (0..gene.n_nodes()).rev() {
        if gene.is_leaf(node) {
            waiting.push((node as u32, history.add_gene(below[node].span, node as u32)));
        }
        let has_arrived = node == 0 || donors[node] != NONE;
        if !has_arrived && (gene.is_leaf(node) || !is_believed(node)) {
            continue;
        }
        lineages.clear();
        lineages
            .extend(std::iter::from_fn(|| waiting.pop_if(|at| at.0 < end[node])).map(|at| at.1));
        let ancestor = resolver.resolve(&lineages, &mut history, &ancestors);
        let place = history.lineages[ancestor as usize].place;
        if node == 0 {
            history.events.push(Event::new(place, Kind::Gain));
        } else if has_arrived {
            let (parent, donor) = (gene.parent[node] as usize, donors[node]);
            let is_shown = is_sure(parent)
                && parent > 0
                && below[parent].span == donor
                && !species.contains(donor, place)
                && !species.contains(place, donor);
            history.events.push(Event {
                node: place,
                kind: Kind::Transfer,
                donor: if is_shown { donor } else { NONE },
            });
        } else {
            waiting.push((node as u32, ancestor));
        }
    }
    history
        .lineages
        .iter_mut()
        .for_each(|lineage| lineage.leaf = old_edges[lineage.leaf as usize].node);
    history.events.sort_unstable();
    history
}
