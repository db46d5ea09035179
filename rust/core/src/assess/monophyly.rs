//! How often the individuals of each species form a clade.

use crate::reduce::subtrees::{Depth, Subtree};
use crate::search::quartets::tally::{FamilySums, add, summed};
use crate::search::quartets::votes::Voters;
use crate::search::quartets::weigh::MrcaDepths;

/// Whether an edge of the unrooted subtree has the tips from `first` to `last` on one side.
fn is_side(subtree: &Subtree, depths: &MrcaDepths, first: usize, last: usize) -> bool {
    let parting = |at: usize| subtree.tips.get(at).filter(|_| at > 1).map(|tip| tip.mrca_depth);
    let outer = parting(first).max(parting(last + 1)).unwrap_or(Depth::default());
    first == last || depths.of(first as u16, last as u16).evidence() > outer.evidence()
}

/// Each species that has two tips or more, and as many of others, and whether an edge parts the two.
fn verdicts(subtree: &Subtree, depths: &MrcaDepths) -> Vec<(usize, bool)> {
    let n_tips = subtree.tips.len() - 1;
    let mut tips: Vec<(u16, usize)> =
        (1..=n_tips).map(|at| (subtree.tips[at].species, at)).collect();
    tips.sort_unstable();
    let verdict = |of_species: &[(u16, usize)]| {
        let (first, last) = (of_species[0].1, of_species[of_species.len() - 1].1);
        // The root may lie among the species' tips. Then the others are a clade.
        let before = (1..).zip(of_species).take_while(|&(place, tip)| tip.1 == place).count();
        let after = (0..)
            .zip(of_species.iter().rev())
            .take_while(|&(place, tip)| tip.1 == n_tips - place)
            .count();
        let is_clade = (last - first + 1 == of_species.len()
            && is_side(subtree, depths, first, last))
            || (before + after == of_species.len()
                && is_side(subtree, depths, before + 1, n_tips - after));
        (usize::from(of_species[0].0), is_clade)
    };
    let by_species = tips.chunk_by(|a, b| a.0 == b.0);
    by_species
        .filter(|of_species| of_species.len() > 1 && of_species.len() + 1 < n_tips)
        .map(verdict)
        .collect()
}

/// For each species, the share of the families that could show it; `None` if there is none. A family's
/// subtrees share its weight.
pub fn monophyly(n_species: usize, voters: &Voters) -> Vec<Option<f64>> {
    let start = || (vec![[0.0; 2]; n_species], FamilySums::new(n_species));
    let runs = voters.in_runs(n_species, start, |(totals, sums), indexed, number| {
        for (_, family, weight) in voters.trees_of(number) {
            for subtree in family.subtrees.iter().filter(|subtree| subtree.repeats_species()) {
                indexed.mrca_depths.load(subtree);
                for (species, is_clade) in verdicts(subtree, &indexed.mrca_depths) {
                    sums.add(species, [f64::from(is_clade), 1.0], 1.0);
                }
            }
            sums.take().for_each(|(species, counts)| {
                add(&mut totals[species], counts, weight / counts[1])
            });
        }
    });
    let totals = summed(runs.into_iter().map(|run| run.0), n_species);
    totals.into_iter().map(|[clades, all]| (all > 0.0).then(|| clades / all)).collect()
}
