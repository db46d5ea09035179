use mulrf_core::assess::measure::{Measures, Wanted, measure};
use mulrf_core::assess::observe::observe;
use mulrf_core::assess::posterior::{Votes, credence, posteriors, shared_error};
use mulrf_core::assess::quantiles::Quantiles;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::trees::rooted::RootedTree;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::quartets::{PERCENT, Slow, SlowSubtree, varied_families};
use crate::random::{self, for_seeds};

#[test]
fn posteriors_match_a_fine_sum_over_the_whole_range() {
    for_seeds(60, |rng| {
        let scale = [0.01, 0.3, 4.0, 60.0, 3000.0][rng.usize(..5)];
        let spread = [1.0, 0.05][rng.usize(..2)];
        let counts = [(); 3].map(|()| scale * (1.0 - spread * rng.f64()));
        let total: f64 = counts.iter().sum();
        let logs = counts.map(|votes| -> Vec<f64> {
            let shares = (0..20_000).map(|i| 1.0 / 3.0 + (f64::from(i) + 0.5) / 30_000.0);
            shares.map(|p| votes * p.ln() + (total - votes) * ((1.0 - p) / 2.0).ln()).collect()
        });
        let top = logs.iter().flatten().copied().fold(f64::MIN, f64::max);
        let sums = logs.map(|logs| logs.iter().map(|log| (log - top).exp()).sum::<f64>());
        let found = posteriors(counts.map(|count| count / total), [(1.0, total)]);
        assert!((0..3).all(|k| (found[k] - sums[k] / sums.iter().sum::<f64>()).abs() < 1e-3));
    });
    // One gene: the mean share is 2/3 if it shows the truth, and 1/6 for each other pairing.
    assert!((posteriors([1.0, 0.0, 0.0], [(1.0, 1.0)])[0] - 2.0 / 3.0).abs() < 1e-4);
}

/// The mean path from a species to where its two neighbouring clades split.
fn slow_pendant(slow: &Slow, subtree: &SlowSubtree, species: &RootedTree, leaf: usize) -> f64 {
    let group = |from, node| slow.group(subtree, &species.tree, [from, node], false);
    let (parent, sibling) = (species.parent(leaf), species.sibling(leaf));
    let [first, second] = match parent {
        0 => species.children(sibling).map(|child| group(sibling, child)),
        _ => [group(parent, sibling), group(parent, species.parent(parent))],
    };
    let mut sum = 0.0;
    for (a, wa) in group(parent, leaf) {
        for (&(b, wb), &(c, wc)) in first.iter().flat_map(|b| second.iter().map(move |c| (b, c))) {
            sum += wa * wb * wc * (slow.distance(a, b) + slow.distance(a, c) - slow.distance(b, c))
                / 2.0;
        }
    }
    sum
}

#[test]
fn spans_and_plain_votes_match_walking_every_quartet() {
    for_seeds(300, |rng| {
        let n = rng.usize(4..14);
        let (species, mut families) =
            (random::rooted_species_tree(n, rng), varied_families(n, rng));
        random::add_lengths(&mut families.trees[0], rng);
        let (cut, slow) =
            (CutFamilies::new(&families, PERCENT, None), Slow::all(&families, None).remove(0));
        if cut.families.is_empty() {
            return;
        }
        let control = &Control::default();
        let voters = Voters {
            families: &cut.families[..1],
            weights: &[1.0],
            ..Voters::new(&cut, Samples::NONE, control)
        };
        let found = observe(&species, &voters, true, &vec![true; species.n_nodes()]);
        let mut paths = vec![[0.0; 3]; species.n_nodes()];
        let (mut plain, mut short) = (paths.clone(), paths.clone());
        let mut voting = vec![0.0f64; species.n_nodes()];
        for subtree in slow.subtrees.iter().filter(|subtree| slow.n_species(subtree) >= 3) {
            for node in 1..species.n_nodes() {
                if species.tree.is_leaf(node) {
                    paths[species.branch(node)][0] += slow_pendant(&slow, subtree, &species, node);
                } else if species.is_internal_branch(node) {
                    let quartets =
                        slow.quartets(subtree, &species, node, subtree.rooted_at_duplication);
                    voting[node] += f64::from(u8::from(!quartets.is_empty()));
                    for (pairings, weight) in quartets {
                        for (k, quartet @ [a, b, c, d]) in pairings.into_iter().enumerate() {
                            let outer = slow.distance(a, b) + slow.distance(c, d);
                            short[node][k] += weight * slow.worth(quartet).unwrap_or(0.0)
                                / (1.0 + outer)
                                * (slow.n_species(subtree) as f64).powf(0.25);
                        }
                        for (k, middle) in
                            pairings.map(|quartet| slow.middle(quartet)).iter().enumerate()
                        {
                            paths[node][k] +=
                                weight * middle.iter().map(|&e| slow.length[e]).sum::<f64>();
                            plain[node][k] += if middle.is_empty() { 0.0 } else { weight };
                        }
                    }
                }
            }
        }
        let close = |a: f64, b: f64| (a - b).abs() < 1e-3 * (1.0 + b);
        for (node, expected) in paths.iter().enumerate() {
            let mut spans = found.lengths.iter().flat_map(|tree| &tree.measures);
            let span =
                spans.find(|span| span.branch as usize == node).map_or([0.0; 3], |span| span.paths);
            assert!((0..3).all(|k| close(span[k].into(), expected[k])), "{span:?} {expected:?}");
            assert!((0..3).all(|k| close(
                found.plain[node].votes[k],
                plain[node][k] / voting[node].max(1.0)
            )));
            assert!((0..3).all(|k| close(found.weighted[node].votes[3 + k], short[node][k])));
        }
    });
}

fn measured(species: &Tree, families: &Families) -> Measures {
    let wanted = Wanted { lengths: true, root: true, ..Wanted::default() };
    let cut = CutFamilies::new(families, PERCENT, None);
    let given = Vec::from_iter(0..families.n_species as u32);
    measure(
        (species, &given),
        families,
        &Voters::new(&cut, Samples::NONE, &Control::default()),
        wanted,
    )
}

#[test]
fn copies_of_one_tree_at_their_own_rates_give_back_its_proportions() {
    for_seeds(200, |rng| {
        let n = rng.usize(3..25);
        let mut species = random::species_tree(n, rng.bool(), rng);
        (1..species.n_nodes()).for_each(|node| species.set_length(node, 0.005 + rng.f32().powi(3)));
        let gene = |_| {
            let (mut gene, rate) = (species.clone(), 0.01 + 5.0 * rng.f32());
            gene.length.iter_mut().for_each(|length| *length *= rate);
            gene
        };
        let families =
            Families { n_species: n, trees: (0..5).map(gene).collect(), weights: vec![1.0; 5] };
        let found = measured(&species, &families).edges;
        let ratio = |node: usize| found[node].length.unwrap() / f64::from(species.length[node]);
        assert!((1..found.len()).all(|node| (ratio(node) / ratio(1) - 1.0).abs() < 1e-4));
    });
}

#[test]
fn any_families_give_finite_measures_and_pairings_that_fit_the_tree() {
    for_seeds(500, |rng| {
        let n = rng.usize(3..16);
        let species = random::species_tree(n, true, rng);
        let found = measured(&species, &varied_families(n, rng)).edges;
        let roots: f64 = found.iter().map(|measure| measure.root_probability).sum();
        assert!(roots > 0.0 && roots < 1.0 + 1e-9);
        for (measure, below) in found.iter().zip(oracle::clusters(&species, |_, label| 1 << label))
        {
            assert!(measure.length.is_none_or(|length| length.is_finite() && length >= 0.0));
            assert!((0.0..=1.0).contains(&measure.root_share));
            let Some(quartets) = measure.quartets else { continue };
            oracle::assert_close(quartets.shares.iter().sum(), 1.0);
            // Beside a rare species, the rest is the chance that it belongs elsewhere.
            assert!((0.0..1.0 + 1e-9).contains(&quartets.posteriors.iter().sum::<f64>()));
            assert!((0.0..=1.0).contains(&quartets.attraction));
            assert!(
                quartets.coalescent_length.is_none_or(|length| length.is_finite() && length >= 0.0)
            );
            let [a, b, c, d] = quartets.species.map(|species| below >> species & 1);
            assert!(a == b && c == d && a != c);
        }
    });
}

/// `count` families of one vote each for every pairing, whose outer paths weigh `short`.
fn add_genes(votes: &mut Votes, counts: [usize; 3], short: f64) {
    for (pairing, count) in counts.into_iter().enumerate() {
        let mut family = [0.0; 6];
        (family[pairing], family[3 + pairing]) = (1.0, short);
        (0..count).for_each(|_| votes.add_family(family));
    }
}

fn genes(counts: [usize; 3]) -> Votes {
    let mut votes = Votes::default();
    add_genes(&mut votes, counts, 1.0);
    votes
}

#[test]
fn shared_error_is_the_imbalance_beyond_chance() {
    let genes = |counts| genes(counts).part(0);
    assert_eq!(shared_error(&[genes([5000, 2500, 2500]), genes([50, 27, 23])]), 0.0);
    // The lesser shares differ by 0.04 and add up to a half; chance explains 1 ÷ 10,000.
    let found = shared_error(&[genes([2300, 5000, 2700])]);
    assert!((found - (0.04f64.powi(2) / 0.5 - 1e-4)).abs() < 1e-9, "{found}");
    assert_eq!(shared_error(&[genes([6000, 4000, 0])]), 0.02);
}

#[test]
fn no_number_of_genes_outweighs_shared_error() {
    let posterior = |times: usize, error| {
        let votes = genes([36, 32, 32].map(|n| n * times));
        credence(&votes.part(0), &votes, error).unwrap().posteriors[0]
    };
    assert!(posterior(100, 0.0) > 0.999);
    assert!(posterior(100, 0.002) < 0.9 && posterior(5000, 0.002) < 0.9);
}

#[test]
fn a_lead_that_only_long_quartets_give_is_lowered() {
    let judged = |long, short| {
        let mut votes = Votes::default();
        add_genes(&mut votes, long, 0.1);
        add_genes(&mut votes, short, 1.0);
        credence(&votes.part(0), &votes, 0.0).unwrap()
    };
    let attracted = judged([800, 100, 100], [300, 400, 300]);
    assert!(attracted.posteriors[0] < 0.5 && attracted.attraction > 0.5);
    let faded = judged([300, 400, 300], [800, 100, 100]);
    assert!(faded.posteriors[0] > 0.99 && faded.attraction == 0.0);
}

#[test]
fn a_weight_counts_in_a_quantile_as_copies_do() {
    let weighted = Quantiles::new([(3.0, 1.0), (1.0, 1.0), (9.0, 6.0)].into_iter());
    assert_eq!([0.0, 0.125, 0.9].map(|share| weighted.at(share)), [1.0, 2.0, 9.0]);
    assert_eq!(Quantiles::new((0..5).map(|x| (f64::from(x), 2.0))).at(0.5), 2.0);
}

#[test]
fn near_pairs_match_measuring_every_path() {
    for_seeds(200, |rng| {
        let n = rng.usize(3..15);
        let mut species = random::species_tree(n, false, rng);
        (1..species.n_nodes()).for_each(|node| species.set_length(node, 0.01 + rng.f32()));
        let families =
            Families { n_species: n, trees: vec![species.clone(); 10], weights: vec![1.0; 10] };
        let slow = Slow::all(&families, None).remove(0);
        let leaf = |label: u32| slow.tree.label.iter().position(|&other| other == label).unwrap();
        let path = |a, b| slow.distance(leaf(a), leaf(b)) * slow.mean_length.unwrap();
        let found = measured(&species, &families).near_pairs;
        for a in 0..n as u32 {
            let others = (0..n as u32).filter(|&b| b != a);
            let b = others.min_by(|&x, &y| path(a, x).total_cmp(&path(a, y))).unwrap();
            let pairs: Vec<_> =
                found.iter().filter(|pair| [[a, b], [b, a]].contains(&pair.species)).collect();
            assert_eq!(pairs.len(), 1);
            assert!((pairs[0].tree_path - path(a, b)).abs() < 1e-3);
            assert!((pairs[0].gene_path - path(a, b)).abs() < 1e-3);
        }
    });
}
