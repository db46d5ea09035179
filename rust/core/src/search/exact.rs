//! A proven optimum for few species, by dynamic programming over sets of species.
//!
//! Let f(X, Z) be the weight of the splits with one side inside X and the other inside Z. A node
//! that divides the species into X, Y and Z earns f(X ∪ Y, Z) − f(X, Z) − f(Y, Z), summed over the
//! three choices of Z, and a tree's nodes earn twice its displayed weight.

use rayon::prelude::*;

use crate::control::Control;
use crate::reduce::profile::Profile;
use crate::trees::binary::BinaryTree;
use crate::trees::resolve::Builder;

/// The table of f has 3^n entries of 8 bytes: 330 MiB at 16 species.
pub const MAX_SPECIES: usize = 16;

/// f, indexed in base 3: a species' digit is 1 if it is in X and 2 if it is in Z.
struct Table {
    weights: Vec<i64>,
    ternary: Vec<usize>,
}

impl Table {
    fn new(profile: &Profile, control: &Control) -> Option<Self> {
        let n = profile.n_species as u32;
        let mut ternary = vec![0; 1 << n];
        for set in 1..ternary.len() {
            ternary[set] = 3 * ternary[set >> 1] + (set & 1);
        }
        let mut weights = vec![0; 3usize.pow(n)];
        for entry in profile.all() {
            let (gene, mut below) = (entry.gene, vec![0; entry.gene.nodes.len()]);
            gene.leaves.iter().for_each(|leaf| below[leaf.parent as usize] |= 1 << leaf.species);
            (1..below.len()).rev().for_each(|v| below[gene.nodes[v].parent as usize] |= below[v]);
            for (&side, node) in below.iter().zip(&gene.nodes).skip(1) {
                let (a, b) = (ternary[side], ternary[side ^ below[0]]);
                weights[a + 2 * b] += entry.weight * i64::from(node.level);
                weights[b + 2 * a] += entry.weight * i64::from(node.level);
            }
        }
        for stride in (0..n).map(|species| 3usize.pow(species)) {
            if control.should_stop() {
                return None;
            }
            weights.par_chunks_mut(3 * stride).for_each(|digits| {
                let (absent, present) = digits.split_at_mut(stride);
                for side in present.chunks_mut(stride) {
                    side.iter_mut().zip(&*absent).for_each(|(sum, without)| *sum += without);
                }
            });
        }
        Some(Self { weights, ternary })
    }

    fn f(&self, x: usize, z: usize) -> i64 {
        self.weights[self.ternary[x] + 2 * self.ternary[z]]
    }
}

/// A tree of greatest displayed weight, unless stopped first.
pub fn optimum(profile: &Profile, control: &Control) -> Option<BinaryTree> {
    let n = profile.n_species;
    let table = Table::new(profile, control)?;
    let all = (1usize << n) - 1;
    let across: Vec<i64> = (0..=all).map(|set| table.f(set, all ^ set)).collect();
    // For each set without the last species: the most its subtree can earn, and its first part.
    let mut best = vec![(0, 0); 1 << (n - 1)];
    for size in 2..n as u32 {
        if control.should_stop() {
            return None;
        }
        let solve = |set: usize| {
            let (z, rest) = (all ^ set, set & (set - 1));
            let parts =
                std::iter::successors(Some(rest), |&x| Some((x - 1) & rest).filter(|&x| x > 0));
            let earned = parts.map(|x| {
                let y = set ^ x;
                let within = table.f(x, y) + table.f(x, z) + table.f(y, z);
                (best[x].0 + best[y].0 + across[x] + across[y] + across[z] - 2 * within, x)
            });
            (set, earned.max().unwrap_or_default())
        };
        let sets = (0..best.len()).into_par_iter().filter(|set| set.count_ones() == size);
        let solved: Vec<_> = sets.map(solve).collect();
        solved.into_iter().for_each(|(set, solution)| best[set] = solution);
    }

    let mut builder = Builder::new(n);
    let mut pending = vec![(all >> 1, n as u32 - 1)];
    while let Some((set, above)) = pending.pop() {
        match set.count_ones() {
            0 => {}
            1 => builder.edges.push((above, set.trailing_zeros())),
            _ => {
                let vertex = builder.vertex();
                builder.edges.push((above, vertex));
                pending.extend([(best[set].1, vertex), (set ^ best[set].1, vertex)]);
            }
        }
    }
    Some(builder.finish())
}
