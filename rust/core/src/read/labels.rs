//! The leaves' labels. There may be millions, so they share one buffer.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

/// Twice the most species. More labels than this are genes, which hardly recur, so later ones are
/// not looked up, and may be listed more than once.
const MOST_INDEXED: usize = 100_000;

/// Many short texts, by number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn clear(&mut self) {
        self.joined.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    #[inline]
    pub fn get(&self, number: usize) -> &str {
        &self.joined[number.checked_sub(1).map_or(0, |last| self.ends[last])..self.ends[number]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|number| self.get(number))
    }
}

impl<'a> FromIterator<&'a str> for Texts {
    fn from_iter<I: IntoIterator<Item = &'a str>>(texts: I) -> Self {
        let mut all = Self::default();
        texts.into_iter().for_each(|text| all.push(text));
        all
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label<'a> {
    pub name: &'a str,
    /// The annotation that may give its species.
    pub tag: Option<&'a str>,
    /// Whether `name` is a species that has taken the place of its genes' names.
    pub is_species: bool,
}

impl<'a> Label<'a> {
    pub fn new(name: &'a str, tag: Option<&'a str>) -> Self {
        Self { name, tag, is_species: false }
    }

    pub fn species(name: &'a str) -> Self {
        Self { name, tag: None, is_species: true }
    }

    /// Notung draws each loss that it infers as a leaf.
    pub fn is_lost_gene(self) -> bool {
        self.name.ends_with("*LOST")
    }

    #[inline]
    pub fn fingerprint(self) -> u64 {
        match self.tag {
            None => FixedState::default().hash_one(self.name),
            Some(tag) => FixedState::default().hash_one((self.name, tag)),
        }
    }
}

/// Labels, numbered in order of first appearance.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// Each name, followed by its tag.
    texts: Texts,
    /// For each label, the length of its tag, and whether it is a species.
    kinds: Vec<(u32, bool)>,
    index: HashTable<(u32, u32)>,
}

impl Labels {
    pub fn count(&self) -> usize {
        self.kinds.len()
    }

    #[inline]
    pub fn get(&self, number: u32) -> Label<'_> {
        let (text, (tag_length, is_species)) =
            (self.texts.get(number as usize), self.kinds[number as usize]);
        let (name, tag) = text.split_at(text.len() - tag_length as usize);
        Label { name, tag: (tag_length > 0).then_some(tag), is_species }
    }

    pub fn iter(&self) -> impl Iterator<Item = Label<'_>> {
        (0..self.count() as u32).map(|number| self.get(number))
    }

    #[inline]
    pub fn number(&mut self, label: Label) -> u32 {
        let (next, tag) = (self.count() as u32, label.tag.unwrap_or_default());
        if self.count() < MOST_INDEXED {
            // The table takes its place from a hash's low bits, and a check from its high ones.
            let (short, spread) =
                (label.fingerprint() as u32, |h: u32| u64::from(h) << 32 | u64::from(h));
            let is_same = |&(hash, number): &(u32, u32)| hash == short && self.get(number) == label;
            if let Some(&(_, known)) = self.index.find(spread(short), is_same) {
                return known;
            }
            self.index.insert_unique(spread(short), (short, next), |entry| spread(entry.0));
        }
        self.texts.joined.push_str(label.name);
        self.texts.push(tag);
        self.kinds.push((tag.len() as u32, label.is_species));
        next
    }

    /// For each of the `others`, its number here.
    pub fn adopt(&mut self, others: Self) -> Vec<u32> {
        others.iter().map(|label| self.number(label)).collect()
    }

    /// How many of those that are `wanted` differ.
    pub fn count_distinct(&self, wanted: impl Fn(Label) -> bool) -> usize {
        let mut fingerprints: Vec<u64> =
            self.iter().filter(|&label| wanted(label)).map(Label::fingerprint).collect();
        fingerprints.sort_unstable();
        fingerprints.dedup();
        fingerprints.len()
    }
}
