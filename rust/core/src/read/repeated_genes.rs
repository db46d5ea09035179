//! Trees that hold the same genes as an earlier one, and so are no further evidence.

use foldhash::HashMap;

use super::labels::Label;

/// Enough to tell whether most of a tree's genes have been seen.
const SAMPLE: usize = 16;

/// The least fingerprints of a tree's labels: a random sample, and the same one for the same genes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GeneSample(Vec<u64>);

impl GeneSample {
    #[inline]
    pub fn add(&mut self, label: Label) {
        let print = label.fingerprint();
        if self.0.get(SAMPLE - 1).is_none_or(|&greatest| print < greatest)
            && !label.is_lost_gene()
            && let Err(place) = self.0.binary_search(&print)
        {
            self.0.truncate(SAMPLE - 1);
            self.0.reserve_exact(SAMPLE - self.0.len());
            self.0.insert(place, print);
        }
    }
}

pub struct Repeats {
    pub n_families: usize,
    /// Each tree that repeats a family of another `unit`, with that family's first tree.
    pub trees: Vec<(usize, usize)>,
}

/// `unit` gives, for each tree, the first of the trees that already count as one with it. `None` if the
/// labels are not those of genes, which belong to one family each.
pub fn repeats(samples: &[&GeneSample], unit: &[usize]) -> Option<Repeats> {
    // For each gene: its first tree, its trees, and whether they are of several families.
    let mut genes = HashMap::<u64, (u32, u32, bool)>::default();
    let (mut family, mut firsts) = (Vec::<usize>::with_capacity(unit.len()), Vec::new());
    for (number, GeneSample(sample)) in samples.iter().enumerate() {
        firsts.clear();
        firsts.extend(
            sample.iter().map(|&gene| genes.entry(gene).or_insert((number as u32, 0, false)).0),
        );
        firsts.sort_unstable();
        // An earlier tree is at the median only if most of the genes have been seen.
        let first = firsts.get(firsts.len() / 2).and_then(|&first| family.get(first as usize));
        family.push(first.copied().unwrap_or(number));
        for gene in sample {
            genes.entry(*gene).and_modify(|(first, trees, is_shared)| {
                *trees += 1;
                *is_shared |= family[*first as usize] != family[number];
            });
        }
    }
    let n_sampled: usize = samples.iter().map(|sample| sample.0.len()).sum();
    let n_shared: usize = genes.values().filter(|gene| gene.2).map(|gene| gene.1 as usize).sum();
    let n_families = family.iter().enumerate().filter(|(tree, first)| tree == *first).count();
    let trees = family.into_iter().enumerate().filter(|&(tree, first)| unit[tree] != unit[first]);
    (n_families >= 3 && 10 * n_shared <= n_sampled)
        .then(|| Repeats { n_families, trees: trees.collect() })
}
