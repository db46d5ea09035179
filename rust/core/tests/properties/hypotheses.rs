use mulrf_core::assess::hypotheses::{intruders, questions};
use mulrf_core::{NONE, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

fn sides(tree: &Tree) -> Vec<u64> {
    oracle::clusters(tree, |_, label| 1 << label)
}

fn has_pairing(tree: &Tree, [a, b, c, d]: [u32; 4]) -> bool {
    let (pair, other) = (1 << a | 1 << b, 1 << c | 1 << d);
    sides(tree).iter().any(|side| [pair, other].contains(&(side & (pair | other))))
}

fn contradicts(tree: &Tree, inside: u64, outside: u64) -> bool {
    let divides = |side: u64, set: u64| ![0, set].contains(&(side & set));
    sides(tree).iter().any(|&side| divides(side, inside) && divides(side, outside))
}

#[test]
fn the_best_tree_and_the_hypothesis_differ_on_every_quartet_that_is_tested() {
    for_seeds(300, |rng| {
        let n = rng.usize(4..11);
        let mut best = random::species_tree(n, false, rng);
        random::add_lengths(&mut best, rng);
        let hypothesis = random::species_tree(rng.usize(4..=n), true, rng);
        let (asked, all) = (questions::about(&hypothesis, &best), sides(&hypothesis)[0]);
        let has_conflict =
            sides(&hypothesis).iter().any(|&side| contradicts(&best, side, all ^ side));
        assert_eq!(asked.iter().any(|question| question.n_tests > 0), has_conflict);
        for question in asked {
            for _ in 0..20 {
                let four = question.parts.each_ref().map(|part| part[rng.usize(..part.len())].0);
                assert!(has_pairing(&hypothesis, four));
                assert_eq!(has_pairing(&best, four), !has_conflict);
            }
        }
    });
}

#[test]
fn the_intruders_are_the_fewest_that_mend_a_clade() {
    for_seeds(300, |rng| {
        let n = rng.usize(5..10);
        let (tree, all) = (random::species_tree(n, true, rng), (1u64 << n) - 1);
        let clade = rng.u64(1..all);
        let found = intruders::of_clade(&tree, false, |species| Some(clade >> species & 1 == 1));
        let mends = |gone: u64| !contradicts(&tree, clade & !gone, all & !clade & !gone);
        assert!(mends(found.iter().map(|species| 1 << species).sum()));
        // What is left of the clade has two members, or none.
        let fair = (0..=all).filter(|&gone| mends(gone) && (clade & !gone).count_ones() != 1);
        let fewest = fair.map(u64::count_ones).min().unwrap_or(NONE);
        assert!(clade.count_ones() == 1 || found.len() == fewest as usize);
    });
}

#[test]
fn without_its_intruders_a_tree_contradicts_no_split_of_another() {
    for_seeds(300, |rng| {
        let n = rng.usize(5..12);
        let [tree, other] = [n, rng.usize(4..=n)].map(|n| random::species_tree(n, true, rng));
        let gone: u64 = intruders::of_tree(&tree, &other).iter().map(|species| 1 << species).sum();
        let kept = sides(&other)[0] & !gone;
        assert!(sides(&other).iter().all(|side| !contradicts(&tree, side & kept, kept & !side)));
    });
}
