//! Whether the numbers on a file's nodes can be supports, to judge by the numbers themselves.

use std::ops::Range;

use crate::trees::tree::Tree;

/// What numbers are, if not supports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoSupports {
    /// GeneRax writes each branch length again as `B=`.
    Lengths,
    NodeNumbers,
    Zeros,
    /// ETE writes a 1 where it has no support. Alone, that does no harm and may be a posterior; among
    /// percentages it would silence the tree.
    Ones,
}

impl NoSupports {
    const ALL: [Self; 4] = [Self::Lengths, Self::NodeNumbers, Self::Zeros, Self::Ones];

    /// How many telling numbers it takes: in one file among others, and in a whole data set. One of
    /// thousands of small files may show a pattern by chance.
    fn enough(self) -> [u32; 2] {
        match self {
            Self::Lengths => [5, 2],
            Self::NodeNumbers => [12, 5],
            Self::Zeros => [20, 5],
            Self::Ones => [20, 20],
        }
    }
}

/// For each of [`NoSupports::ALL`]: how many of a tree's numbers speak for it, and how many against.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signs([[u32; 2]; 4]);

impl Signs {
    /// `tree` is as it was written.
    pub fn of(tree: &Tree) -> Self {
        let mut numbers: Vec<_> = tree.support.iter().copied().enumerate().collect();
        numbers.retain(|(_, number)| !number.is_nan());
        let mut signs = Self::default();
        let mut count = |kind: NoSupports, fits: bool, by: usize| {
            signs.0[kind as usize][usize::from(!fits)] += by as u32;
        };
        for &(node, number) in numbers.iter().filter(|(node, _)| *node > 0) {
            let length = tree.length(node);
            let is_length = |length: f32| (number - length).abs() <= 0.01 * length + 1e-4;
            // A round number may be both a length and a support.
            if !length.is_some_and(is_length) || number.fract() != 0.0 {
                count(NoSupports::Lengths, length.is_some_and(is_length), 1);
            }
            // An edge of no length rightly has no support.
            if number != 0.0 || length.is_none_or(|length| length > 1e-5) {
                count(NoSupports::Zeros, number == 0.0, 1);
            }
            count(NoSupports::Ones, number == 1.0, 1);
        }
        // Fewer are too often in order by chance.
        if numbers.len() >= 4 {
            count(NoSupports::NodeNumbers, are_node_numbers(tree, &numbers), numbers.len());
        }
        signs
    }

    fn sum<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        all.fold(Self::default(), |mut sum, signs| {
            let pairs = sum.0.as_flattened_mut().iter_mut().zip(signs.0.as_flattened());
            pairs.for_each(|(sum, more)| *sum = sum.saturating_add(*more));
            sum
        })
    }

    fn fit(&self, kind: NoSupports) -> bool {
        let [fitting, against] = self.0[kind as usize];
        // A placeholder never varies. The other patterns survive a little editing.
        let is_placeholder = matches!(kind, NoSupports::Zeros | NoSupports::Ones);
        against <= if is_placeholder { 0 } else { fitting / 10 }
    }

    fn verdict(&self, level: usize) -> Option<NoSupports> {
        let is_shown = |kind: &NoSupports| self.0[*kind as usize][0] >= kind.enough()[level];
        NoSupports::ALL.into_iter().filter(is_shown).find(|&kind| self.fit(kind))
    }
}

/// Distinct whole numbers, no further apart than the tree has nodes: consecutive, or in the order of
/// a walk over the tree.
fn are_node_numbers(tree: &Tree, numbers: &[(usize, f32)]) -> bool {
    // Supports nearly always repeat, which spares the rest.
    if numbers.windows(2).any(|pair| pair[0].1 == pair[1].1) {
        return false;
    }
    let values = || numbers.iter().map(|pair| pair.1);
    let (least, most) = (values().fold(f32::MAX, f32::min), values().fold(f32::MIN, f32::max));
    let (count, span) = (numbers.len(), (most - least) as usize);
    let may_be_bootstraps = most == 100.0 && count < 10;
    if span >= tree.n_nodes() || may_be_bootstraps || values().any(|value| value.fract() != 0.0) {
        return false;
    }
    let mut sorted = numbers.to_vec();
    sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
    let ends = tree.ends();
    let in_order = |place: &dyn Fn(usize) -> (u32, usize)| {
        sorted.is_sorted_by_key(|pair| place(pair.0))
            || sorted.iter().rev().is_sorted_by_key(|pair| place(pair.0))
    };
    sorted.windows(2).all(|pair| pair[0].1 < pair[1].1)
        && (span <= count
            || in_order(&|node| (0, node))
            || in_order(&|node| (ends[node], usize::MAX - node)))
}

/// For each file, as a run of trees, what its numbers are if they cannot be supports.
pub fn judge(signs: &[Signs], files: &[Range<usize>]) -> Vec<Option<NoSupports>> {
    let of_all = Signs::sum(signs.iter()).verdict(1);
    let of_file = |file: &Range<usize>| {
        let of_file = Signs::sum(signs[file.clone()].iter());
        of_file.verdict(0).or(of_all.filter(|&kind| of_file.fit(kind)))
    };
    files.iter().map(of_file).collect()
}

/// Whether the lengths are the 1s that ETE and toytree put where there are none. Rooting such a tree anew
/// halves one edge, and unrooting joins the two of its root.
pub fn has_filler_lengths(tree: &Tree, was_rooted: bool) -> bool {
    let lengths = tree.length.get(1..).unwrap_or_default();
    if lengths.iter().any(|length| ![0.5, 1.0, 2.0].contains(length)) {
        return false;
    }
    let mut others =
        Vec::from_iter(lengths.iter().copied().filter(|&length| length != 1.0).take(4));
    others.sort_by(f32::total_cmp);
    let fits =
        matches!(others[..], [] | [0.5, 0.5] | [0.5, 0.5, 2.0]) || (was_rooted && others == [2.0]);
    // Few edges could be so by chance, or by hand.
    fits && lengths.len() > 2 * others.len() + 2
}
