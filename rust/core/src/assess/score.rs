//! The MulRF distance from each family to a species tree, binary or not.

use rayon::prelude::*;

use crate::reduce::problem::Problem;
use crate::reduce::restriction::Restriction;
use crate::trees::resolve::Resolved;
use crate::trees::tree::Tree;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Distance {
    /// Unweighted. With support weighting, splits count by how far their weights in the two
    /// trees differ, those of the species tree being 1.
    pub value: f64,
    /// Internal edges of the gene tree and the extended species tree: the greatest possible value.
    pub edges: u32,
}

/// `species_tree` must have each of the problem's species once.
///
/// ```
/// use mulrf_core::{Criterion, Families, Problem, assess::score::distances, read::Forest};
///
/// let forest = Forest::from_newick("((a,b),(c,d)); ((a,c),(b,(d,d)));").unwrap();
/// let trees = forest.trees.clone();
/// let families = Families { n_species: 4, trees, weights: vec![1.0; 2] };
/// let found = distances(&Problem::new(&families, Criterion::default()), &forest.trees[0]);
/// assert_eq!([found[0].value, found[1].value], [0.0, 2.0]);
/// ```
pub fn distances(problem: &Problem, species_tree: &Tree) -> Vec<Distance> {
    let resolved = Resolved::arbitrarily(&species_tree.unrooted());
    let fits: Vec<(i64, u32)> = (problem.genes.par_iter())
        .map_init(Restriction::default, |restriction, gene| {
            restriction.load(&resolved.tree, gene);
            let displayed = (restriction.splits().iter()).filter(|split| {
                restriction.displaying(split.side).is_some_and(|p| resolved.is_original(p))
            });
            let edges =
                restriction.internal_edges().filter(|&(_, path)| resolved.is_original(path));
            (displayed.map(|split| i64::from(split.level)).sum(), edges.count() as u32)
        })
        .collect();

    let full = i64::from(problem.full_level);
    let mut totals = vec![(0, 0); problem.n_families];
    for member in &problem.members {
        let (displayed, restricted) = fits.get(member.gene as usize).copied().unwrap_or_default();
        let extended = restricted + member.constant.stars;
        let (levels, edges) = &mut totals[member.family as usize];
        *levels += member.constant.levels + full * i64::from(extended) - 2 * displayed;
        *edges += member.constant.edges + extended;
    }
    let distance = |(levels, edges)| Distance { value: levels as f64 / full as f64, edges };
    totals.into_iter().map(distance).collect()
}
