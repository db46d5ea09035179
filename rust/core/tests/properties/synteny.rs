use mulrf_core::assess::events::synteny::chains::{Pair, best_chains, blocks};
use mulrf_core::assess::events::synteny::order::Order;
use mulrf_core::read::gene_places::GenePlaces;

use crate::random::for_seeds;

fn scattered(n_loci: u32, n_pairs: usize, rng: &mut fastrand::Rng) -> (Order, Vec<Pair>) {
    let pair =
        |_| Pair { loci: [rng.u32(..n_loci / 2), rng.u32(n_loci / 2..n_loci)], genes: [0; 2] };
    let mut pairs = Vec::from_iter((0..n_pairs).map(pair));
    pairs.sort_by_key(|pair| pair.loci);
    (Order { trees: (0..n_loci).collect(), ..Order::default() }, pairs)
}

#[test]
fn the_best_chains_are_those_of_trying_every_earlier_pair() {
    for_seeds(60, |rng| {
        let ((order, pairs), is_inverted) = (scattered(1200, 300, rng), rng.bool());
        let density = pairs.len() as f64 / (1200.0 * 1200.0 / 2.0);
        let step = |loci: i64| (1.0 / 8.0 * (7.0_f64 / 8.0).powi(loci as i32 - 1)).ln();
        let mut scores: Vec<f64> = Vec::new();
        for (pair, found) in pairs.iter().zip(best_chains(&pairs, &order, is_inverted)) {
            let extended = pairs.iter().zip(&scores).filter_map(|(before, score)| {
                let [along, across] =
                    [0, 1].map(|side| i64::from(pair.loci[side]) - i64::from(before.loci[side]));
                let across = if is_inverted { -across } else { across };
                let follows = (1..=32).contains(&along) && (1..=32).contains(&across);
                follows.then(|| score + step(along) + step(across) - density.ln())
            });
            let best = extended.fold(0.0, f64::max);
            assert!((best - f64::from(found.0)).abs() < 1e-3);
            scores.push(best);
        }
    });
}

#[test]
fn scattered_pairs_seldom_make_a_block() {
    let with_a_block = (0..200).filter(|&seed| {
        let (order, pairs) = scattered(10_000, 3000, &mut fastrand::Rng::with_seed(seed));
        !blocks(&pairs, &order).is_empty()
    });
    assert!(with_a_block.count() <= 8);
}

#[test]
fn no_text_makes_the_reader_of_annotations_panic() {
    let pieces =
        ["\t", "\t", "\t1", "\n", "\r", "gene", "ID=", "Parent=", ";", "é", "%", ",", "#", " "];
    for_seeds(3000, |rng| {
        let start = if rng.bool() { "c\t.\tgene\t1\t2\t.\t+\t.\t" } else { "" };
        let rest = (0..rng.usize(..40)).map(|_| pieces[rng.usize(..pieces.len())]);
        let text = String::from_iter(std::iter::once(start).chain(rest));
        if let Err(bad) = GenePlaces::read(&text) {
            assert!((1..=text.len()).contains(&bad.number));
        }
    });
}
