use mulrf_core::read::Forest;
use mulrf_core::search::refine::{quartet_shares, refine};
use mulrf_core::trees::resolve::Resolved;
use mulrf_core::{Control, Criterion, Families, Gene, Problem};

use crate::oracle;
use crate::random::{self, for_seeds};

#[test]
fn quartet_shares_match_listing_every_quartet() {
    for_seeds(500, |rng| {
        let n = rng.usize(4..14);
        let tree = random::species_tree(n, true, rng);
        let weights: Vec<_> = (0..n).map(|species| (species % 4, 0.1 + rng.f64())).collect();
        let sides = oracle::species_splits(&tree);
        let (mut expected, mut total) = ([0.0; 3], 0.0);
        for code in 0..4usize.pow(4) {
            let quartet: [usize; 4] = std::array::from_fn(|i| 4 * (code >> (2 * i) & 3) + i);
            if quartet.iter().any(|&species| species >= n) {
                continue;
            }
            let weight: f64 = quartet.iter().map(|&species| weights[species].1).product();
            let all: u64 = quartet.iter().map(|species| 1 << species).sum();
            total += weight;
            for (share, partner) in expected.iter_mut().zip(&quartet[1..]) {
                let pair = 1 << quartet[0] | 1 << partner;
                if sides.iter().any(|side| side & all == pair || side & all == all ^ pair) {
                    *share += weight;
                }
            }
        }
        let found = quartet_shares(&Gene::of_single_copy(&tree, n), &weights).unwrap();
        (0..3).for_each(|k| oracle::assert_close(found[k], expected[k] / total));
    });
}

#[test]
fn quartets_decide_a_branch_that_misplaced_species_silence() {
    // Every gene puts a with b, but each has one species astray, so none has the split itself.
    let text = "(((a1,(a2,a3)),(c1,(c2,c3))),((b1,(b2,b3)),(d1,(d2,d3))));
                (((a1,(a2,a3)),(b1,(b2,b3))),((c1,(c2,c3)),(d1,(d2,d3))));
                (((a1,a2),(b1,(b2,b3))),((c1,(c2,c3)),(d1,(d2,(d3,a3)))));
                (((a1,(a2,a3)),(b1,b2)),((c1,(c2,(c3,b3))),(d1,(d2,d3))));";
    let trees = Forest::from_newick(text).unwrap().trees;
    let families = Families { n_species: 12, trees: trees[2..].to_vec(), weights: vec![1.0; 2] };
    let problem = Problem::new(&families, Criterion::default());
    let start = Resolved::arbitrarily(&trees[0]).tree;
    let refined = refine(start, &problem.plain_profile(), &Control::default());
    assert_eq!(oracle::species_splits(&refined.to_tree()), oracle::species_splits(&trees[1]));
}

#[test]
fn refinement_keeps_constraints() {
    for_seeds(400, |rng| {
        let n = rng.usize(5..20);
        let problem =
            Problem::new(&random::families(n, rng.usize(1..6), rng), Criterion::default());
        let start = random::species_tree(n, false, rng);
        let constraint = start
            .restricted(|node| !start.label[node].is_multiple_of(5))
            .contracted(|n| n % 3 == 0);
        let gene = Gene::of_single_copy(&constraint, n);
        let profile = problem.profile(|_| 1, Some(&gene));
        let refined = refine(Resolved::arbitrarily(&start).tree, &profile, &Control::default());
        assert!(oracle::displays(&refined.to_tree(), &constraint));
    });
}
