//! The branches of a wide count, in panels that each take one walk up a subtree.
//!
//! Most species lie in the largest part of each branch of a panel. The walk takes those by the clade, so
//! only the others need a seat.

use std::ops::Range;

use super::lanes::LANES;
use crate::trees::rooted::RootedTree;

/// For each of the four parts, the lanes in which a tip belongs to it. The largest part is the last.
#[derive(Clone, Copy, Default)]
pub struct Seat(pub [u8; 4]);

impl Seat {
    pub const IN_THE_LARGEST: Self = Self([0, 0, 0, u8::MAX]);

    /// Moves it out of the largest part.
    fn take(&mut self, part: usize, lane: usize) {
        self.0[3] &= !(1 << lane);
        self.0[part] |= 1 << lane;
    }
}

pub struct Panel {
    /// One for each lane.
    pub branches: Vec<usize>,
    /// Of a subtree's root, if a duplication is there: in the part that lies above the branch.
    pub root: Seat,
}

pub struct Panels {
    pub panels: Vec<Panel>,
    /// For each species, the panels in which it has a seat.
    pub seats: Vec<Vec<(u32, Seat)>>,
}

/// The nodes of each part around a branch, as two runs.
fn parts(tree: &RootedTree, branch: usize) -> [[Range<usize>; 2]; 4] {
    let (([a, b, c], d), none) = (tree.around(branch), || 0..0);
    let last = match (d, tree.clade(tree.parent(branch))) {
        (Some(d), _) => [tree.clade(d), none()],
        (None, within) => [0..within.start, within.end..tree.n_nodes()],
    };
    [[tree.clade(a), none()], [tree.clade(b), none()], [tree.clade(c), none()], last]
}

fn n_species([first, second]: &[Range<usize>; 2]) -> usize {
    (first.len() + second.len()).div_ceil(2)
}

/// The species in all but the largest part around an internal branch.
pub fn n_seated(tree: &RootedTree, branch: usize) -> usize {
    let sizes = parts(tree, branch).map(|part| n_species(&part));
    sizes.iter().sum::<usize>() - sizes.iter().max().unwrap_or(&0)
}

impl Panels {
    /// The `branches` are internal. Those that follow each other should be near, as in the nodes' order.
    pub fn new(tree: &RootedTree, branches: &[usize]) -> Self {
        let mut seats: Vec<Vec<(u32, Seat)>> = vec![Vec::new(); tree.n_nodes().div_ceil(2)];
        let mut panels = Vec::new();
        for (number, of_panel) in (0..).zip(branches.chunks(LANES)) {
            let mut panel = Panel { branches: of_panel.to_vec(), root: Seat::default() };
            for (lane, &branch) in of_panel.iter().enumerate() {
                let parts = parts(tree, branch);
                let largest = (0..4).max_by_key(|&part| n_species(&parts[part])).unwrap_or(3);
                // This exchange of the parts leaves each pairing as it is.
                let place = |part: usize| part ^ largest ^ 3;
                for (part, runs) in parts.into_iter().enumerate().filter(|part| part.0 != largest) {
                    for leaf in runs.into_iter().flatten().filter(|&v| tree.tree.is_leaf(v)) {
                        let seats = &mut seats[tree.tree.label[leaf] as usize];
                        if seats.last().is_none_or(|seat| seat.0 != number) {
                            seats.push((number, Seat::IN_THE_LARGEST));
                        }
                        seats.last_mut().expect("it has a seat").1.take(place(part), lane);
                    }
                }
                panel.root.0[place(3)] |= u8::from(tree.around(branch).1.is_none()) << lane;
            }
            panels.push(panel);
        }
        Self { panels, seats }
    }
}
