//! The wide count and the tree of paths, against listing every quartet and every pair.

use std::collections::BTreeSet;

use mulrf_core::reduce::evidence::SupportScale;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::{Count, Voters};
use mulrf_core::search::start::paths::path_tree;
use mulrf_core::trees::rooted::RootedTree;
use mulrf_core::{Control, Families};

use crate::oracle;
use crate::quartets::{PERCENT, Slow, SlowSubtree, varied_families};
use crate::random::{self, for_seeds};

/// An edge of a subtree, with the nodes at its ends. Those that edges without evidence join are one.
struct Edge {
    ends: [usize; 2],
    length: f64,
    doubt: f64,
    /// The tips below it.
    tips: BTreeSet<usize>,
}

/// Stands for a subtree's root among the tips.
const ROOT: usize = usize::MAX;

fn edges_of(slow: &Slow, subtree: &SlowSubtree) -> Vec<Edge> {
    let (root, parent) = (subtree.root, |node: usize| slow.tree.parent[node] as usize);
    let tips_below = |node: usize| -> BTreeSet<usize> {
        let is_below = |&leaf: &usize| slow.path(leaf, root).contains(&node) || node == root;
        subtree.leaves.iter().copied().filter(is_below).collect()
    };
    // The path up to where further tips join, if any do.
    let rise = |node: usize| {
        let mut path = vec![node];
        while let above = parent(path[path.len() - 1])
            && above != root
            && tips_below(above) == tips_below(node)
        {
            path.push(above);
        }
        path
    };
    let has_edge = |&node: &usize| {
        let (tips, mut children) = (tips_below(node), node + 1..slow.tree.n_nodes());
        node != root
            && !tips.is_empty()
            && (tips.len() < subtree.leaves.len() || subtree.rooted_at_duplication)
            && !children.any(|child| parent(child) == node && tips_below(child) == tips)
    };
    let mut one_with = Vec::from_iter(0..slow.tree.n_nodes());
    let mut edges = Vec::new();
    for node in (0..slow.tree.n_nodes()).filter(has_edge) {
        let path = rise(node);
        let above = one_with[parent(path[path.len() - 1])];
        let doubts = || path.iter().filter_map(|&edge| slow.doubt[edge]);
        // Each edge's evidence is rounded to a step of about 0.002.
        if !slow.tree.is_leaf(node) && doubts().all(|doubt| -doubt.ln() < 1.0 / 1024.0) {
            one_with[node] = above;
        } else {
            let length = path.iter().map(|&edge| slow.length[edge]).sum();
            let (doubt, tips) = (doubts().product(), tips_below(node));
            edges.push(Edge { ends: [node, above], length, doubt, tips });
        }
    }
    let to_root = Edge { ends: [ROOT, root], length: 0.0, doubt: 1.0, tips: [ROOT].into() };
    edges.extend(subtree.rooted_at_duplication.then_some(to_root));
    edges
}

/// What ab|cd counts.
fn worth(edges: &[Edge], ways: &[[f64; 2]], quartet: [usize; 4]) -> f64 {
    let (mut weight, mut doubt) = (if quartet.contains(&ROOT) { 0.5 } else { 1.0 }, 1.0);
    for (edge, ways) in edges.iter().zip(ways) {
        let forks = ways.iter().filter(|&&ways| ways > 1.0);
        let [a, b, c, d] = quartet.map(|tip| edge.tips.contains(&tip));
        if a != b || c != d {
            weight *= (-edge.length / 32.0).exp();
            weight *= forks.map(|ways| 1.2 / ways).product::<f64>().sqrt();
        } else if a != c {
            weight *= 0.8f64.powi(forks.count() as i32).sqrt();
            doubt *= edge.doubt;
        }
    }
    weight * (1.0 - doubt)
}

fn slow_votes(slow: &Slow, subtree: &SlowSubtree, species: &RootedTree, branch: usize) -> [f64; 3] {
    let edges = edges_of(slow, subtree);
    let onward = |end| edges.iter().filter(|edge| edge.ends.contains(&end)).count() as f64 - 1.0;
    let ways = Vec::from_iter(edges.iter().map(|edge| edge.ends.map(onward)));
    let (three, fourth) = species.around(branch);
    let mut parts = [const { Vec::new() }; 4];
    for &leaf in &subtree.leaves {
        let node = species.node_of(slow.tree.label[leaf]) as usize;
        parts[three.iter().position(|&top| species.contains(top, node)).unwrap_or(3)].push(leaf);
    }
    parts[3].extend((subtree.rooted_at_duplication && fourth.is_none()).then_some(ROOT));
    let pairs = |first: usize| {
        let second = &parts[first + 1];
        parts[first].iter().flat_map(move |&x| second.iter().map(move |&y| (x, y)))
    };
    let mut votes = [0.0; 3];
    for ((a, b), (c, d)) in pairs(0).flat_map(|near| pairs(2).map(move |far| (near, far))) {
        for (vote, quartet) in votes.iter_mut().zip([[a, b, c, d], [a, c, b, d], [a, d, b, c]]) {
            *vote += worth(&edges, &ways, quartet);
        }
    }
    votes
}

#[test]
fn wide_votes_match_listing_every_quartet() {
    let voted = std::cell::Cell::new(0);
    for_seeds(120, |rng| {
        let n = if rng.u8(..10) == 0 { 26 } else { rng.usize(4..14) };
        let (species, families) = (random::rooted_species_tree(n, rng), varied_families(n, rng));
        let min_support = (rng.u8(..4) == 0).then_some(40.0);
        let (cut, control) =
            (CutFamilies::new(&families, PERCENT, min_support), Control::default());
        let found =
            Voters::new(&cut, Samples::NONE, &control).tallies(&species, Count::Wide, |_| true);
        let slow = Slow::all(&families, min_support);
        for branch in (0..species.n_nodes()).filter(|&node| species.is_internal_branch(node)) {
            let mut expected = [0.0; 3];
            for (slow, weight) in slow.iter().zip(&cut.weights) {
                for subtree in &slow.subtrees {
                    let votes = slow_votes(slow, subtree, &species, branch);
                    (0..3).for_each(|k| expected[k] += weight * votes[k]);
                }
            }
            voted.set(voted.get() + usize::from(expected != [0.0; 3]));
            let (found, close) =
                (found[branch].votes, |a: f64, b: f64| (a - b).abs() < 0.01 * (0.1 + b));
            assert!((0..3).all(|k| close(found[k], expected[k])), "{found:?} is not {expected:?}");
        }
    });
    assert!(voted.get() > 300);
}

#[test]
fn edges_without_evidence_cast_no_wide_vote_however_many_there_are() {
    for_seeds(20, |rng| {
        let species = random::rooted_species_tree(60, rng);
        let mut gene = species.tree.unrooted();
        (1..gene.n_nodes()).for_each(|node| gene.set_support(node, 0.0));
        let families = Families { n_species: 60, trees: vec![gene], weights: vec![1.0] };
        let (cut, control) = (CutFamilies::new(&families, PERCENT, None), Control::default());
        let found =
            Voters::new(&cut, Samples::NONE, &control).tallies(&species, Count::Wide, |_| true);
        assert!(found.iter().all(|tally| tally.total() == 0.0));
    });
}

#[test]
fn the_paths_of_one_tree_give_that_tree_whatever_its_lengths() {
    for_seeds(200, |rng| {
        let n = rng.usize(4..40);
        let mut gene = random::species_tree(n, false, rng);
        (1..gene.n_nodes()).for_each(|node| gene.set_length(node, 0.1 + rng.f32()));
        let copies = [3, 20][rng.usize(..2)];
        let families = Families {
            n_species: n,
            trees: vec![gene.clone(); copies],
            weights: vec![1.0; copies],
        };
        let (cut, control) =
            (CutFamilies::new(&families, SupportScale::default(), None), Control::default());
        let found = path_tree(n, &Voters::new(&cut, Samples::NONE, &control), rng).unwrap();
        assert!(oracle::displays(&found.tree.to_tree(), &gene));
        assert_eq!(found.is_rough, copies < 20);
    });
}
