//! An order of the species that follows from where the gene trees have them, and not from their names.
//!
//! Each label gets a hash of all the trees as they look from its leaves. Labels that this cannot tell
//! apart go by their lengths. Only those that the data treat exactly alike keep their given order.

use rayon::prelude::*;

use crate::trees::tree::{Tree, scrambled};

/// A round tells labels apart by their neighbours' hashes from the last. One is nearly always enough.
const MOST_ROUNDS: usize = 4;

/// Gives `visit` each leaf, with a hash of the tree as seen from there. `sums` is a buffer.
#[inline(always)]
fn look_from_leaves(
    tree: &Tree,
    keys: &[u64],
    sums: &mut Vec<u64>,
    mut visit: impl FnMut(usize, u64),
) {
    sums.clear();
    sums.extend(tree.label.iter().map(|&label| keys.get(label as usize).copied().unwrap_or(0)));
    for node in (1..tree.n_nodes()).rev() {
        let parent = tree.parent[node] as usize;
        sums[parent] = sums[parent].wrapping_add(scrambled(sums[node]));
    }
    for node in 1..tree.n_nodes() {
        let beyond = sums[tree.parent[node] as usize].wrapping_sub(scrambled(sums[node]));
        sums[node] = sums[node].wrapping_add(scrambled(beyond));
        if tree.is_leaf(node) {
            visit(node, sums[node]);
        }
    }
}

fn refined(trees: &[&Tree], keys: &[u64]) -> Vec<u64> {
    let of_run = |run: &[&Tree]| {
        let (mut found, mut sums) = (vec![0u64; keys.len()], Vec::new());
        for tree in run {
            look_from_leaves(tree, keys, &mut sums, |leaf, view| {
                let sum = &mut found[tree.label[leaf] as usize];
                *sum = sum.wrapping_add(view);
            });
        }
        found
    };
    let added =
        |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| a.wrapping_add(b)).collect();
    trees
        .par_chunks(trees.len().div_ceil(8).max(1))
        .map(of_run)
        .reduce(|| vec![0; keys.len()], added)
}

/// For each label, its terminal lengths, each times a number that follows from its place.
fn tip_lengths(trees: &[&Tree], keys: &[u64]) -> Vec<f64> {
    let (mut found, mut sums) = (vec![0.0; keys.len()], Vec::new());
    for tree in trees {
        look_from_leaves(tree, keys, &mut sums, |leaf, view| {
            let length = f64::from(tree.length(leaf).unwrap_or(0.0));
            found[tree.label[leaf] as usize] += length * f64::from((view >> 40) as u32);
        });
    }
    found
}

fn n_distinct(keys: &[u64]) -> usize {
    keys.iter().collect::<foldhash::HashSet<_>>().len()
}

/// The species in order, and the labels, of which each belongs to one of `n_species`.
pub fn by_content(trees: &[&Tree], species_of: &[u32], n_species: usize) -> (Vec<u32>, Vec<u32>) {
    let (mut keys, mut species_keys) = (vec![1; species_of.len()], vec![0u64; n_species]);
    for _ in 0..MOST_ROUNDS {
        let (before, own_keys) = (n_distinct(&keys), refined(trees, &keys));
        species_keys.fill(0);
        for (&species, &key) in species_of.iter().zip(&own_keys) {
            let sum = &mut species_keys[species as usize];
            *sum = sum.wrapping_add(scrambled(key));
        }
        let with_species = |(&species, key): (&u32, u64)| species_keys[species as usize] ^ key;
        keys = species_of.iter().zip(own_keys).map(with_species).collect();
        if [before, keys.len()].contains(&n_distinct(&keys)) {
            break;
        }
    }
    let lengths = tip_lengths(if n_distinct(&keys) < keys.len() { trees } else { &[] }, &keys);
    let mut species_lengths = vec![0.0; n_species];
    species_of
        .iter()
        .zip(&lengths)
        .for_each(|(&label, length)| species_lengths[label as usize] += length);
    let compare = |keys: &[u64], lengths: &[f64], a: u32, b: u32| {
        let (a, b) = (a as usize, b as usize);
        keys[a].cmp(&keys[b]).then(lengths[a].total_cmp(&lengths[b]))
    };
    let by_species =
        |a: &u32, b: &u32| compare(&species_keys, &species_lengths, *a, *b).then(a.cmp(b));
    let (mut species, mut labels) =
        (Vec::from_iter(0..n_species as u32), Vec::from_iter(0..keys.len() as u32));
    species.sort_by(by_species);
    labels.sort_by(|&a, &b| {
        by_species(&species_of[a as usize], &species_of[b as usize])
            .then(compare(&keys, &lengths, a, b))
    });
    (species, labels)
}
