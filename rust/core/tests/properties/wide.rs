//! The wide count and the tree of paths, against listing every quartet and every pair.

use mulrf_core::reduce::evidence::SupportScale;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::{Count, Voters};
use mulrf_core::search::start::paths::path_tree;
use mulrf_core::trees::rooted::RootedTree;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::quartets::{PERCENT, Slow, SlowSubtree, varied_families};
use crate::random::{self, for_seeds};

/// The `present` species that lie beyond `node` as seen from `from`, with the forks passed.
fn beyond(tree: &Tree, present: u64, from: usize, node: usize) -> Vec<(i32, u32)> {
    if tree.is_leaf(node) {
        return Vec::from_iter(
            (present >> tree.label[node] & 1 == 1).then_some((0, tree.label[node])),
        );
    }
    let touches = |&v: &usize| tree.parent[v] as usize == node || tree.parent[node] as usize == v;
    let onward = (0..tree.n_nodes()).filter(touches).filter(|&next| next != from);
    let sides: Vec<_> = onward.map(|next| beyond(tree, present, node, next)).collect();
    let is_fork = sides.iter().filter(|side| !side.is_empty()).count() > 1;
    sides
        .concat()
        .into_iter()
        .map(|(forks, species)| (forks + i32::from(is_fork), species))
        .collect()
}

fn part(
    slow: &Slow,
    subtree: &SlowSubtree,
    tree: &Tree,
    [from, node]: [usize; 2],
) -> Vec<(usize, f64)> {
    let present = subtree.leaves.iter().fold(0, |all, &leaf| all | 1 << slow.tree.label[leaf]);
    let mut species = beyond(tree, present, from, node);
    species.sort_unstable();
    let farthest = species.get(15).map_or(i32::MAX, |entry| entry.0);
    let tips = |&(forks, label): &(i32, u32)| {
        let leaves = subtree.leaves.iter().filter(move |&&leaf| slow.tree.label[leaf] == label);
        let weight = 0.7f64.powi(forks) / leaves.clone().count() as f64;
        leaves.map(move |&leaf| (leaf, weight))
    };
    species.iter().filter(|entry| entry.0 <= farthest).flat_map(tips).collect()
}

fn slow_votes(slow: &Slow, subtree: &SlowSubtree, species: &RootedTree, branch: usize) -> [f64; 3] {
    let (([a, b, c], d), upper) = (species.around(branch), species.parent(branch));
    let down = |node: usize| [species.parent(node), node];
    let ways = [down(a), down(b), down(c), d.map_or_else(|| [upper, species.parent(upper)], down)];
    let mut parts = ways.map(|way| part(slow, subtree, &species.tree, way));
    let total = |part: &Vec<(usize, f64)>| part.iter().map(|tip| tip.1).sum::<f64>();
    if subtree.rooted_at_duplication && d.is_none() {
        let others = if parts[3].is_empty() { 1.0 } else { total(&parts[3]) };
        parts[3].push((subtree.root, others / 4.0));
    }
    let (mut votes, say) = ([0.0; 3], parts.iter().map(total).product::<f64>().powf(-0.75));
    let pairs = |first: usize| {
        parts[first]
            .iter()
            .flat_map(|x| parts[first + 1].iter().map(move |y| (x.0, y.0, x.1 * y.1)))
            .collect::<Vec<_>>()
    };
    for (a, b, near) in pairs(0) {
        for (c, d, far) in pairs(2) {
            for (vote, quartet) in votes.iter_mut().zip([[a, b, c, d], [a, c, b, d], [a, d, b, c]])
            {
                let (doubt, outer) = slow.doubt_and_outer(quartet).unwrap_or((1.0, 0.0));
                *vote += say * near * far * (1.0 - doubt) * (-outer / 16.0).exp();
            }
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
            // Each edge's evidence is rounded to a step of about 0.002.
            let (found, close) =
                (found[branch].votes, |a: f64, b: f64| (a - b).abs() < 0.01 * (1.0 + b));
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
