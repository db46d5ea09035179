//! Rules that take a leaf's species from its name, quickly enough for millions.
//!
//! They answer only for names in printable ASCII. The package decides the rest, and words the errors.

use foldhash::HashMap;
use regex::bytes::{CaptureLocations, Regex, RegexBuilder};

use super::labels::Label;

/// The fields from `first` to `last`, counted from 1; with `first` 0, the last field. A space and an
/// underscore are one character to the separator.
#[derive(Clone, Debug)]
pub struct Fields {
    pub first: usize,
    pub last: usize,
    pub separator: String,
}

impl Fields {
    #[inline]
    pub fn of<'a>(&self, name: &'a str) -> Option<&'a str> {
        fields(name, self.first, self.last, &self.separator)
    }
}

#[derive(Clone, Debug)]
pub enum SpeciesRule {
    Fields(Fields),
    /// One group of the pattern's first match.
    Pattern {
        pattern: Regex,
        group: usize,
        found: CaptureLocations,
    },
    /// The exact name, or else its longest prefix. An entry may have no species.
    Table {
        names: HashMap<String, Option<String>>,
        prefix_lengths: Vec<usize>,
    },
    Tag,
}

fn is_plain(name: &str) -> bool {
    name.bytes().fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte))
}

fn fields<'a>(name: &'a str, first: usize, last: usize, separator: &str) -> Option<&'a str> {
    let (bytes, separator) = (name.as_bytes(), separator.as_bytes());
    let alike = |(&a, &b): (&u8, &u8)| a == b || matches!([a, b], [b' ' | b'_', b' ' | b'_']);
    let (mut field, mut start, mut at) = (1, 0, 0);
    while at + separator.len() <= bytes.len() {
        if !bytes[at..].iter().zip(separator).all(alike) {
            at += 1;
            continue;
        }
        if field == last {
            return Some(&name[start..at]);
        }
        (field, at) = (field + 1, at + separator.len());
        if field <= first || first == 0 {
            start = at;
        }
    }
    (field >= last).then(|| &name[start..])
}

impl SpeciesRule {
    /// `None` unless the pattern can be compiled, and has that group.
    pub fn pattern(pattern: &str, group: usize) -> Option<Self> {
        let pattern = RegexBuilder::new(pattern).unicode(false).build().ok()?;
        let found = pattern.capture_locations();
        (group < found.len()).then_some(Self::Pattern { pattern, group, found })
    }

    /// A name that ends in `*` is a prefix.
    pub fn table(entries: impl Iterator<Item = (String, Option<String>)>) -> Self {
        let names: HashMap<_, _> = entries.collect();
        let prefixes = names.keys().filter_map(|name| name.strip_suffix('*'));
        let mut prefix_lengths: Vec<usize> = prefixes.map(str::len).collect();
        prefix_lengths.sort_unstable_by(|a, b| b.cmp(a));
        prefix_lengths.dedup();
        Self::Table { names, prefix_lengths }
    }

    /// The label as it is to be kept: its species, if the rule gives one that is not the whole name.
    #[inline]
    pub fn apply<'a>(&'a mut self, label: Label<'a>) -> Label<'a> {
        let name = label.name;
        let species = match self {
            _ if label.is_species || label.is_lost_gene() => None,
            Self::Tag => {
                return label
                    .tag
                    .map_or(label, |tag| Label { tag: label.tag, ..Label::species(tag) });
            }
            _ if !is_plain(name) => None,
            Self::Fields(fields) => fields.of(name),
            // The package tries several spellings of a name with spaces.
            _ if name.contains(' ') => None,
            Self::Pattern { pattern, group, found } => pattern
                .captures_read(found, name.as_bytes())
                .and_then(|_| found.get(*group))
                .map(|(start, end)| &name[start..end]),
            Self::Table { names, prefix_lengths } => {
                let by_prefix = |&length: &usize| names.get(&[name.get(..length)?, "*"].concat());
                let entry = names.get(name).or_else(|| prefix_lengths.iter().find_map(by_prefix));
                entry.and_then(Option::as_deref)
            }
        };
        species.filter(|found| !found.is_empty() && *found != name).map_or(label, Label::species)
    }
}
