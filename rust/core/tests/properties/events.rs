//! The counts behind hybrids and doublings, against walks over each gene tree's clades.

use fastrand::Rng;
use mulrf_core::assess::concordance_factors;
use mulrf_core::assess::events::bursts::too_few_twice;
use mulrf_core::assess::events::lineages::{
    Duplicated, copies_by_times, duplicated, youngest_branch,
};
use mulrf_core::assess::events::pruned::Unpruned;
use mulrf_core::assess::events::recipient::{Paths, PathsByDirection};
use mulrf_core::assess::events::resample::{ByGroup, Resample, hold_mostly};
use mulrf_core::assess::events::walk::Subject;
use mulrf_core::assess::events::whole_families::{WholeFamily, WholeTree};
use mulrf_core::reduce::evidence::{Edges, Lengths, Trust};
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::trees::rooted::RootedTree;
use mulrf_core::{Control, NONE, Tree};

use crate::oracle::{self, assert_close};
use crate::quartets::{PERCENT, Slow, varied_families};
use crate::random::{self, for_seeds};

/// A binary family, rooted anywhere, as the tests read it and as a plain tree.
fn whole_tree(species: &RootedTree, most_leaves: usize, rng: &mut Rng) -> (WholeTree, Tree) {
    let n = species.tree.leaf_labels().count() as u32;
    let labels: Vec<u32> = (0..rng.usize(4..most_leaves)).map(|_| rng.u32(..n)).collect();
    let gene = random::rooted_tree(&labels, false, rng).unrooted();
    let (root, edges) =
        (rng.usize(1..gene.n_nodes()), Edges::new(Lengths::of(&gene), Trust::default()));
    (WholeTree::new(root, &edges, 1.0, &species.tree.leaf_nodes()), gene.rerooted(root))
}

/// For each node, the species that both its children have.
fn shared_species(gene: &Tree) -> Vec<u64> {
    let below = oracle::clusters(gene, |_, label| 1 << label);
    let children =
        |node| (1..gene.n_nodes()).filter(move |&child| gene.parent[child] as usize == node);
    let shared = |node| children(node).map(|child| below[child]).reduce(|a, b| a & b).unwrap_or(0);
    (0..gene.n_nodes()).map(shared).collect()
}

fn ancestors(tree: &Tree, node: usize) -> impl Iterator<Item = usize> {
    let parent = |&node: &usize| (tree.parent[node] != NONE).then(|| tree.parent[node] as usize);
    std::iter::successors(Some(node), parent)
}

fn mrca(tree: &Tree, a: usize, b: usize) -> usize {
    ancestors(tree, a).find(|&node| ancestors(tree, b).any(|other| other == node)).unwrap()
}

#[test]
fn duplications_are_counted_by_the_lineages_that_enter_a_branch() {
    for_seeds(600, |rng| {
        let species = random::rooted_species_tree(rng.usize(3..9), rng);
        let (whole, gene) = whole_tree(&species, 30, rng);
        let (clades, shared) =
            (oracle::clusters(&species.tree, |_, label| 1 << label), shared_species(&gene));
        let place =
            |node: usize| (0..clades.len()).rfind(|&at| clades[at] & shared[node] == shared[node]);
        let all: Vec<usize> = (0..gene.n_nodes()).filter(|&node| shared[node] != 0).collect();
        let is_below = |lower, upper| lower != upper && mrca(&gene, lower, upper) == upper;

        let mut expected = Vec::new();
        for (branch, &clade) in clades.iter().enumerate() {
            let there = || all.iter().copied().filter(|&node| place(node) == Some(branch));
            let first: Vec<_> =
                there().filter(|&node| !there().any(|other| is_below(node, other))).collect();
            let times = |node: usize| {
                let within = || there().filter(|&next| next == node || is_below(next, node));
                (0..64)
                    .map(|species| {
                        within().filter(|&next| shared[next] >> species & 1 == 1).count()
                    })
                    .max()
            };
            let at_least =
                |least| first.iter().filter(|&&node| times(node) >= Some(least)).count() as f64;
            let older =
                all.iter().filter(|&&node| shared[node] & clade != 0 && shared[node] & !clade != 0);
            let lineages = (1 + older.count()).max(first.len()) as f64;
            expected.extend((!first.is_empty()).then(|| Duplicated {
                node: branch as u32,
                once_or_more: first.len() as f64 / lineages,
                twice_or_more: at_least(2) / lineages,
                thrice_or_more: at_least(3) / lineages,
                unchanged: 0.0,
            }));
        }
        let places: Vec<u32> =
            whole.duplications.iter().map(|found| youngest_branch(found, &species)).collect();
        assert_eq!(duplicated(&whole, &places, None, &species), expected);
        for lineage in expected {
            assert_eq!(
                duplicated(&whole, &places, Some(lineage.node as usize), &species),
                [lineage]
            );
        }
    });
}

#[test]
fn each_copy_of_an_older_duplication_is_counted_by_the_younger_ones_below_it() {
    for_seeds(600, |rng| {
        let species = random::rooted_species_tree(rng.usize(3..6), rng);
        let (whole, gene) = whole_tree(&species, 30, rng);
        let (older, younger): (Vec<_>, Vec<_>) =
            whole.duplications.iter().partition(|_| rng.bool());
        let shared = shared_species(&gene);
        let is_within = |lower: u32, upper: usize| mrca(&gene, lower as usize, upper) == upper;

        let mut expected = [0.0; 3];
        for copy in 1..gene.n_nodes() {
            let top = gene.parent[copy] as usize;
            let older_within: Vec<_> =
                older.iter().filter(|other| is_within(other.node, top)).collect();
            if matches!(older_within[..], [only] if only.node as usize == top) {
                let times = |species: u32| {
                    let within = younger.iter().filter(|other| is_within(other.node, copy));
                    within
                        .filter(|other| {
                            (shared[other.node as usize] & shared[top]) >> species & 1 == 1
                        })
                        .count()
                };
                if let Some(count) = expected.get_mut((0..6).map(times).max().unwrap()) {
                    *count += 1.0;
                }
            }
        }
        assert_eq!(copies_by_times(&whole, &older, &younger), expected);
    });
}

#[test]
fn the_shortening_is_the_mean_sign_over_all_pairs() {
    for_seeds(200, |rng| {
        let quartet = |place: usize| Paths {
            place,
            weight: 0.1 + rng.f64(),
            direction: place % 3,
            lengths: [f32::from(rng.u8(0..6)); 6],
            rate: 1.0,
        };
        let quartets = Vec::from_iter((0..30).map(quartet));
        let going =
            |direction| quartets.iter().filter(move |quartet| quartet.direction == direction);
        let (mut sum, mut weight) = (0.0, 0.0);
        for (back, onward) in going(0).flat_map(|back| going(2).map(move |onward| (back, onward))) {
            let sign = f64::from(back.lengths[0].total_cmp(&onward.lengths[0]) as i8);
            sum += back.weight * onward.weight * sign;
            weight += back.weight * onward.weight;
        }
        let paths = PathsByDirection::new(quartets.iter().copied());
        assert_close(paths.shortening(0, 1, &Resample::ALL), sum / weight);
    });
}

#[test]
fn sums_by_group_are_those_of_the_resampled_families() {
    for_seeds(20, |rng| {
        let values = Vec::from_iter((0..rng.usize(1..200)).map(|_| rng.f64()));
        let mut sums = ByGroup::<[f64; 1]>::default();
        values.iter().enumerate().for_each(|(family, value)| sums.of(family)[0] += value);
        hold_mostly(|drawn| {
            let each = values.iter().enumerate().map(|(family, value)| drawn.times(family) * value);
            assert_close(sums.total(drawn)[0], each.sum());
            Vec::new()
        });
    });
}

#[test]
fn a_call_holds_unless_it_rests_on_one_group_of_families() {
    let weight = |drawn: &Resample, n: usize| (0..n).map(|place| drawn.times(place)).sum::<f64>();
    let holds = hold_mostly(|drawn| vec![weight(drawn, 16) >= 12.0, weight(drawn, 1) >= 2.0]);
    assert_eq!(holds, [true, false]);
}

#[test]
fn each_copy_goes_the_way_of_its_quartet_with_the_nearest_orthologs() {
    for_seeds(3000, |rng| {
        // With four species, one stands for each direction.
        let species = random::rooted_species_tree(4, rng);
        let (whole, gene) = whole_tree(&species, 11, rng);
        let unpruned = Unpruned::new(&species);
        let subject = Subject::new(species.node_of(0) as usize, unpruned.without([].into_iter()));
        let Some(fork) =
            subject.home().into_iter().flatten().find_map(|way| subject.rest.fork_after(way).ok())
        else {
            return;
        };
        let others = [fork.back, fork.onward[0], fork.onward[1]]
            .map(|step| species.tree.label[subject.rest.draw(step, rng)[0] as usize]);

        let (shared, leaves) =
            (shared_species(&gene), oracle::clusters(&gene, |number, _| 1 << number));
        let copies = |label| {
            (0..gene.n_nodes())
                .zip(&gene.label)
                .filter(move |leaf| *leaf.1 == label)
                .map(|leaf| leaf.0)
        };
        let mut loci = std::collections::BTreeMap::<usize, [bool; 3]>::new();
        for member in copies(0) {
            let nearest = |label| copies(label).max_by_key(|&leaf| mrca(&gene, member, leaf));
            let is_tied = |label| {
                let depth = nearest(label).map(|leaf| mrca(&gene, member, leaf));
                copies(label).filter(|&leaf| Some(mrca(&gene, member, leaf)) == depth).count() > 1
            };
            if others.into_iter().any(is_tied) {
                return;
            }
            let [Some(a), Some(b), Some(c)] = others.map(nearest) else { continue };
            let pairs = [(member, a), (member, b), (member, c), (b, c), (a, c), (a, b)]
                .map(|(x, y)| mrca(&gene, x, y));
            if pairs.iter().all(|&node| shared[node] & !1 == 0) {
                let four = leaves[member] | leaves[a] | leaves[b] | leaves[c];
                let is_split = |pair: u64| {
                    leaves.iter().any(|side| [pair, four ^ pair].contains(&(side & four)))
                };
                let way =
                    [a, b, c].iter().position(|&leaf| is_split(leaves[member] | leaves[leaf]));
                loci.entry(*pairs[3..].iter().max().unwrap()).or_default()[way.unwrap()] = true;
            }
        }
        let vote = subject.question(fork).vote(
            &WholeFamily { number: 0, trees: vec![whole] },
            1,
            &mut Vec::new(),
        );
        let share = |has: &dyn Fn(&[bool; 3]) -> bool| {
            loci.values().filter(|ways| has(ways)).count() as f64 / loci.len().max(1) as f64
        };
        (0..3).for_each(|k| assert_close(vote.toward[k], share(&|ways| ways[k])));
        (0..2).for_each(|k| assert_close(vote.paired[k], share(&|ways| ways[0] && ways[k + 1])));
    });
}

#[test]
fn a_familys_subtrees_share_its_vote_on_four_species() {
    for_seeds(200, |rng| {
        let n = rng.usize(4..9);
        let families = varied_families(n, rng);
        let (cut, control) = (CutFamilies::new(&families, PERCENT, None), Control::default());
        let quartets = concordance_factors::quartets(n as u32, 100, 0);
        assert_eq!(quartets.len(), n * (n - 1) * (n - 2) * (n - 3) / 24);
        let mut expected = vec![[0.0; 3]; quartets.len()];
        for (slow, weight) in Slow::all(&families, None).iter().zip(&cut.weights) {
            for (four, votes) in quartets.iter().zip(&mut expected) {
                let mut counts = [0.0; 3];
                for subtree in &slow.subtrees {
                    let choices =
                        four.iter().fold(vec![vec![]], |begun: Vec<Vec<usize>>, &species| {
                            let chosen =
                                subtree.leaves.iter().filter(|&&v| slow.tree.label[v] == species);
                            chosen
                                .take(2)
                                .flat_map(|&v| begun.iter().map(move |b| [&b[..], &[v]].concat()))
                                .collect()
                        });
                    for leaves in &choices {
                        let splits =
                            oracle::species_splits(&slow.tree.restricted(|v| leaves.contains(&v)));
                        let all: u64 = four.iter().map(|species| 1 << species).sum();
                        let has =
                            |k: usize| splits.contains(&(all ^ (1 << four[0] | 1 << four[k + 1])));
                        (0..3).for_each(|k| counts[k] += f64::from(has(k)) / choices.len() as f64);
                    }
                }
                (0..3).for_each(|k| {
                    votes[k] += weight * counts[k] / counts.iter().sum::<f64>().max(1.0)
                });
            }
        }
        let found =
            concordance_factors::count(&quartets, n, &Voters::new(&cut, Samples::NONE, &control));
        for (row, votes) in found.iter().zip(expected) {
            (0..3).for_each(|k| assert_close(row.votes[k], votes[k]));
        }
    });
}

#[test]
fn too_many_quartets_are_sampled_by_the_seed() {
    let [first, again, other] = [1, 1, 2].map(|seed| concordance_factors::quartets(30, 500, seed));
    assert!(first == again && first != other && first.len() == 500);
    assert!(
        first.is_sorted_by(|a, b| a < b)
            && first.iter().all(|four| four.is_sorted_by(|a, b| a < b))
    );
}

#[test]
fn the_test_of_second_duplications_matches_a_search_along_its_bound() {
    for_seeds(200, |rng| {
        let counts @ [never, once, twice] = [900, 400, 100].map(|most| f64::from(rng.u32(1..most)));
        let total: f64 = counts.iter().sum();
        // On the bound, the three are in the proportions of a Poisson distribution.
        let misfit = |rate: f64| {
            let shares = [1.0, rate, rate * rate / 2.0];
            let fitted = shares.map(|share| total * share / shares.iter().sum::<f64>());
            2.0 * (0..3).map(|k| counts[k] * (counts[k] / fitted[k]).ln()).sum::<f64>()
        };
        let least = (-6000..4000)
            .map(|step| misfit((f64::from(step) / 1e3).exp()))
            .fold(f64::MAX, f64::min);
        let expected = least.max(0.0).sqrt() * (once * once - 2.0 * never * twice).signum();
        assert!((too_few_twice(counts) - expected).abs() < 0.02, "{counts:?}");
    });
}
