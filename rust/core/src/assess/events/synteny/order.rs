//! One species' genes in the order of its chromosomes: from its annotation, or else from their names.

use super::genes::{Gene, GeneNames};
use crate::read::gene_places::GenePlaces;
use crate::trees::tree::NONE;

/// If a name stands for more genes than this on average, the labels are not the genes' own.
const MOST_GENES_A_NAME: f64 = 1.1;
/// In a whole genome the median step between the genes' numbers is at most this many of the smallest.
/// The families that are too small for a tree make it two.
const MOST_STEPS: u64 = 3;
const STEPS_TO_TRY: usize = 2000;

#[derive(Debug, Default)]
pub struct Order {
    /// For each gene, its locus, or `NONE`. Neighbours of one family are one locus: they are isoforms,
    /// parts of a split gene, or a tandem array.
    pub locus_of: Vec<u32>,
    /// For each locus, its family's tree.
    pub trees: Vec<u32>,
    /// The first locus and the name of each chromosome or scaffold.
    pub sequences: Vec<(u32, String)>,
    /// Otherwise the sequences are guessed from the names, and serve only for drawing.
    pub is_annotated: bool,
    /// Otherwise the families are a sample.
    pub is_whole: bool,
}

/// The runs of digits and of other characters.
fn parts(name: &str) -> impl Iterator<Item = &[u8]> {
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
}

/// Its bytes are in the order in which g9 comes before g10: a number is its length, and then its digits.
fn add_natural_key(name: &str, key: &mut Vec<u8>) {
    for part in parts(name) {
        let zeros = part.iter().take_while(|&&byte| byte == b'0').count();
        if part[0].is_ascii_digit() {
            key.push((part.len() - zeros).min(31) as u8);
        }
        key.extend_from_slice(&part[zeros..]);
    }
}

/// The first part in which two names differ: its place, and the step from one number to the other.
fn first_difference(a: &str, b: &str) -> Option<(usize, u64)> {
    let (place, (a, b)) = parts(a).zip(parts(b)).enumerate().find(|(_, (a, b))| a != b)?;
    let number = |part| std::str::from_utf8(part).ok()?.parse::<u64>().ok();
    Some((place, number(b)?.abs_diff(number(a)?)))
}

impl Order {
    /// From the genes in order, each with the name of its sequence.
    fn new<'a>(genes: &[Gene], sorted: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let mut order = Self { locus_of: vec![NONE; genes.len()], ..Self::default() };
        for (gene, sequence) in sorted {
            let is_new = order.sequences.last().is_none_or(|last| last.1 != sequence);
            if is_new {
                order.sequences.push((order.trees.len() as u32, sequence.into()));
            }
            if is_new || order.trees.last() != Some(&genes[gene].tree) {
                order.trees.push(genes[gene].tree);
            }
            order.locus_of[gene] = order.trees.len() as u32 - 1;
        }
        order
    }

    pub fn from_places(genes: &[Gene], names: GeneNames, places: &GenePlaces) -> Self {
        let mut keys = vec![Vec::new(); places.sequences.len()];
        places.sequences.iter().zip(&mut keys).for_each(|(name, key)| add_natural_key(name, key));
        let placed = |(number, gene)| Some((places.find(names.of(gene))?, number));
        let mut sorted = Vec::from_iter(genes.iter().enumerate().filter_map(placed));
        sorted.sort_unstable_by_key(|&(at, number)| (&keys[at.sequence as usize], at, number));
        let named =
            sorted.iter().map(|&(at, gene)| (gene, &*places.sequences[at.sequence as usize]));
        // Over half of an annotation's genes may be for RNA, or have no relatives.
        let is_whole = MOST_STEPS as usize * sorted.len() >= places.genes.len();
        Self { is_annotated: true, is_whole, ..Self::new(genes, named) }
    }

    /// `None` if the names recur.
    pub fn from_names(genes: &[Gene], names: GeneNames) -> Option<Self> {
        let names = Vec::from_iter(genes.iter().map(|gene| names.of(gene)));
        let (mut keys, mut ends) = (Vec::new(), vec![0]);
        // The species' name is in every one, and orders nothing.
        let first = names.first()?;
        let shared = names.iter().fold(parts(first).next()?, |shared, name| {
            let length = || shared.iter().zip(name.bytes()).take_while(|(a, b)| **a == *b).count();
            if name.as_bytes().starts_with(shared) { shared } else { &shared[..length()] }
        });
        let skipped = if shared.first().is_some_and(u8::is_ascii_digit) { 0 } else { shared.len() };
        for name in &names {
            add_natural_key(name.get(skipped..).unwrap_or(name), &mut keys);
            ends.push(keys.len());
        }
        let mut sorted = Vec::from_iter(ends.windows(2).map(|end| &keys[end[0]..end[1]]).zip(0..));
        sorted.sort_unstable();
        if genes.len() as f64
            > MOST_GENES_A_NAME * sorted.chunk_by(|a, b| a.0 == b.0).count() as f64
        {
            return None;
        }
        let sorted = Vec::from_iter(sorted.into_iter().map(|(_, gene)| (gene, names[gene])));
        let neighbours = sorted.windows(2).step_by(sorted.len().div_ceil(STEPS_TO_TRY).max(1));
        let neighbours = neighbours.filter(|pair| genes[pair[0].0].tree != genes[pair[1].0].tree);
        let mut steps =
            Vec::from_iter(neighbours.filter_map(|two| first_difference(two[0].1, two[1].1)));
        steps.sort_unstable();
        // The gene's number is the part that changes most often. What precedes it names the sequence.
        let steps = steps.chunk_by(|a, b| a.0 == b.0).max_by_key(|run| run.len())?;
        let is_whole = steps[steps.len() / 2].1 <= MOST_STEPS * steps[steps.len() / 10].1;
        let mut stem = "";
        let with_stem = sorted.iter().map(|&(gene, name)| {
            if !(stem.ends_with(|c: char| !c.is_ascii_digit()) && name.starts_with(stem)) {
                stem = &name[..parts(name).take(steps[0].0).map(<[u8]>::len).sum()];
            }
            (gene, stem)
        });
        Some(Self { is_whole, ..Self::new(genes, with_stem) })
    }

    pub fn n_loci(&self) -> usize {
        self.trees.len()
    }

    /// Those with a hundredth of the loci or more. A run of shorter ones has no name.
    pub fn long_sequences(&self) -> Vec<(u32, String)> {
        let ends = self.sequences.iter().skip(1).map(|next| next.0).chain([self.n_loci() as u32]);
        let named = |((start, name), end): (&(u32, String), u32)| {
            let is_long = 100 * (end - start) as usize >= self.n_loci();
            (*start, if is_long { name.clone() } else { String::new() })
        };
        let mut sequences = Vec::from_iter(self.sequences.iter().zip(ends).map(named));
        sequences.dedup_by(|a, b| a.1 == b.1);
        sequences
    }

    /// For each locus, a number that it shares with those that can be in one block with it.
    pub fn molecules(&self) -> Vec<u32> {
        let mut molecules = vec![0; self.n_loci()];
        let starts = self.sequences.iter().filter(|_| self.is_annotated);
        starts.for_each(|&(start, _)| molecules[start as usize] = start);
        (1..molecules.len()).for_each(|at| molecules[at] = molecules[at].max(molecules[at - 1]));
        molecules
    }
}
