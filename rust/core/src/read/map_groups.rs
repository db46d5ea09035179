//! A large map from genes to species, cut down to the few lines that decide it.
//!
//! Genes that a map lists in the same words are of one species, whatever the map's form. So they are
//! put in one group here, and the package need only read what the map says of one gene of each.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use hashbrown::HashTable;
use rayon::prelude::*;

use super::labels::Labels;
use super::lexer::lines;
use crate::trees::tree::NONE;

const CHUNK_BYTES: usize = 1 << 20;
/// These are always kept, since a header may be among them.
const FIRST_LINES: usize = 12;
/// A column with more values than there can be species holds identifiers.
const MOST_SPECIES: usize = 50_000;
/// The context of a gene that must be read for itself.
const UNCLEAR: u64 = 0;

fn words(line: &str) -> impl Iterator<Item = Range<usize>> + '_ {
    let ends_word =
        |byte: u8| matches!(byte, b'\t' | b' ' | b',' | b';' | b':' | b'"' | b'\'' | b'<' | b'>');
    let (bytes, mut at) = (line.as_bytes(), 0);
    std::iter::from_fn(move || {
        let start = at + bytes[at..].iter().position(|&byte| !ends_word(byte))?;
        at = bytes[start..]
            .iter()
            .position(|&byte| ends_word(byte))
            .map_or(bytes.len(), |n| start + n);
        Some(start..at)
    })
}

/// Whether every form of map takes the name as it stands.
fn is_plain(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.|@/+-".contains(&byte))
}

/// Finds a label by its name.
struct Index<'a> {
    labels: &'a Labels,
    numbers: HashTable<u32>,
    /// For each label, the first of its name.
    firsts: Vec<u32>,
}

impl<'a> Index<'a> {
    fn new(labels: &'a Labels) -> Self {
        let hash = |number: &u32| FixedState::default().hash_one(labels.get(*number).name);
        let mut numbers = HashTable::with_capacity(labels.count());
        let first = |number: u32| {
            let is_same = |other: &u32| labels.get(*other).name == labels.get(number).name;
            *numbers.entry(hash(&number), is_same, hash).or_insert(number).get()
        };
        let firsts = (0..labels.count() as u32).map(first).collect();
        Self { labels, numbers, firsts }
    }

    fn find(&self, name: &str) -> Option<u32> {
        let hash = FixedState::default().hash_one(name);
        self.numbers.find(hash, |&number| self.labels.get(number).name == name).copied()
    }
}

/// A table of three or more columns, of which some say nothing of the species.
struct WideTable {
    delimiter: char,
    holds_identifiers: Vec<bool>,
}

impl WideTable {
    fn of(text: &str) -> Option<Self> {
        let typical = &text[lines(text).nth(FIRST_LINES)?];
        let delimiter = ['\t', ';', ','].into_iter().find(|&mark| typical.contains(mark))?;
        let width =
            Some(typical.split(delimiter).count()).filter(|width| (3..100).contains(width))?;
        let mut values = vec![HashSet::default(); width];
        for line in lines(text).take(2 * MOST_SPECIES) {
            values
                .iter_mut()
                .zip(text[line].split(delimiter))
                .for_each(|(seen, cell)| _ = seen.insert(cell));
        }
        Some(Self {
            delimiter,
            holds_identifiers: values.iter().map(|seen| seen.len() > MOST_SPECIES).collect(),
        })
    }

    /// `None` if the line has another number of cells.
    fn context(&self, before: &str, after: &str) -> Option<u64> {
        let mut hasher = FixedState::default().build_hasher();
        let at_column = before.matches(self.delimiter).count();
        let cells = before
            .split(self.delimiter)
            .zip(0..)
            .chain(after.split(self.delimiter).zip(at_column..));
        let mut width = 0;
        for (cell, column) in cells {
            width = column + 1;
            (
                column,
                (column == at_column || !*self.holds_identifiers.get(column)?).then_some(cell),
            )
                .hash(&mut hasher);
        }
        (width == self.holds_identifiers.len()).then(|| hasher.finish())
    }
}

/// A label that a line names, and a hash of what the line says of it.
struct Mention {
    label: u32,
    line_start: u32,
    context: u64,
}

struct Reader<'a> {
    text: &'a str,
    index: Index<'a>,
    wide: Option<WideTable>,
    is_by_column: bool,
}

impl Reader<'_> {
    /// Whether a line with these genes lists many of one species, after a colon or in a column.
    fn lists(&self, line: &str, genes: &[(u32, Range<usize>)]) -> bool {
        let before = || line[..genes[0].1.start].contains(':') && line.matches(':').count() == 1;
        self.is_by_column || (genes.len() > 1 && before())
    }

    /// Whether each gene is a whole item of the list, with no comment or quote that could hide it.
    fn is_plain_list(&self, line: &str, genes: &[(u32, Range<usize>)]) -> bool {
        let is_item = |(_, word): &(u32, Range<usize>)| {
            let (before, after) = (&line[..word.start], &line[word.end..]);
            if self.is_by_column {
                (before.is_empty() || before.ends_with('\t') || before.ends_with(", "))
                    && (after.is_empty() || after.starts_with('\t') || after.starts_with(", "))
            } else {
                let after = after.trim_start_matches(' ');
                before.trim_end_matches(' ').ends_with([':', ',', ';', '\t'])
                    && (after.is_empty() || after.starts_with([',', ';', '\t']))
            }
        };
        !line.contains(['#', '"', '\'', '<']) && genes.iter().all(is_item)
    }

    /// From where a line's text starts, back over the tabs of a table's empty first cells.
    fn with_empty_cells(&self, start: usize) -> usize {
        if self.is_by_column {
            self.text[..start].trim_end_matches(['\t', ' ']).len()
        } else {
            start
        }
    }

    /// The labels that the line may write with spaces for underscores.
    fn respelled<'b>(&'b self, line: &'b str) -> impl Iterator<Item = u32> + 'b {
        let spaced = if line.contains(' ') { line } else { "" };
        let cells = spaced.split(['\t', ',', ';', ':', '"', '\'', '<', '>', '#']).map(str::trim);
        // Or a space parts the gene from its species, on either side.
        let names = cells.flat_map(|cell| {
            [
                Some(cell),
                cell.rsplit_once(' ').map(|halves| halves.0),
                cell.split_once(' ').map(|halves| halves.1),
            ]
        });
        names
            .flatten()
            .filter(|name| name.contains(' '))
            .filter_map(|name| self.index.find(&name.replace(' ', "_")))
    }

    fn genes_in(&self, line: &str, genes: &mut Vec<(u32, Range<usize>)>) {
        genes.clear();
        genes.extend(
            words(line).filter_map(|word| Some((self.index.find(&line[word.clone()])?, word))),
        );
    }

    /// The mentions in some whole lines, and the starts of the lines that may name other genes.
    fn read(&self, chunk: Range<usize>) -> (Vec<Mention>, Vec<u32>) {
        let (mut mentions, mut spare, mut genes) = (Vec::new(), Vec::new(), Vec::new());
        let hash = FixedState::default();
        for range in lines(&self.text[chunk.clone()]) {
            let start = self.with_empty_cells(chunk.start + range.start);
            let (line_start, line) = (start as u32, &self.text[start..chunk.start + range.end]);
            self.genes_in(line, &mut genes);
            let lists = self.lists(line, &genes);
            spare.extend((lists || genes.is_empty()).then_some(line_start));
            let respelled = self.respelled(line);
            mentions.extend(respelled.map(|label| Mention { label, line_start, context: UNCLEAR }));
            let heading = line.split(':').next().filter(|_| lists && !self.is_by_column);
            let is_plain_list = lists && self.is_plain_list(line, &genes);
            let (mut column, mut counted_to) = (0, 0);
            for (label, word) in &genes {
                let (before, after) = (&line[..word.start], &line[word.end..]);
                column +=
                    before[std::mem::replace(&mut counted_to, word.start)..].matches('\t').count();
                let context = if !is_plain(&line[word.clone()]) || (lists && !is_plain_list) {
                    UNCLEAR
                } else if self.is_by_column {
                    hash.hash_one(column)
                } else if lists {
                    hash.hash_one(heading)
                } else if genes.len() == 1 {
                    let in_table =
                        self.wide.as_ref().and_then(|table| table.context(before, after));
                    in_table.unwrap_or_else(|| hash.hash_one((before, after)))
                } else {
                    UNCLEAR
                };
                mentions.push(Mention { label: *label, line_start, context });
            }
        }
        (mentions, spare)
    }

    fn chunks(&self) -> Vec<Range<usize>> {
        let bytes = self.text.as_bytes();
        let end = |start: usize| {
            let least = bytes.len().min(start + CHUNK_BYTES);
            memchr::memchr2(b'\n', b'\r', &bytes[least..]).map_or(bytes.len(), |more| least + more)
        };
        let next = |last: &Range<usize>| (last.end < bytes.len()).then(|| last.end..end(last.end));
        std::iter::successors(Some(0..end(0)), next).collect()
    }

    /// Those lines, in order. A list keeps only the genes that are `wanted`, and other words.
    fn excerpt(&self, mut starts: Vec<u32>, wanted: impl Fn(u32) -> bool) -> String {
        starts.extend(
            lines(self.text).take(FIRST_LINES).map(|line| self.with_empty_cells(line.start) as u32),
        );
        starts.sort_unstable();
        starts.dedup();
        let (mut excerpt, mut genes) = (String::new(), Vec::new());
        for rest in starts.into_iter().map(|start| &self.text[start as usize..]) {
            let line =
                &rest[..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
            self.genes_in(line, &mut genes);
            let (lists, mut at) = (self.lists(line, &genes) && self.is_plain_list(line, &genes), 0);
            for (_, word) in genes.iter().filter(|(label, _)| lists && !wanted(*label)) {
                excerpt.push_str(&line[at..word.start]);
                at = line.len() - line[word.end..].trim_start_matches([',', ' ']).len();
                if at == word.end {
                    // It ended its list, and so takes the comma before it along.
                    excerpt.truncate(excerpt.trim_end_matches([',', ' ']).len());
                }
            }
            excerpt.extend([&line[at..], "\n"]);
        }
        excerpt
    }
}

pub struct MapGroups {
    /// For each label its group, or `NONE` if the map does not name it, or not in one clear way.
    pub group_of: Vec<u32>,
    /// One label of each group.
    pub examples: Vec<u32>,
    /// What the map says of the examples, and of the labels in no group.
    pub excerpt: String,
}

/// `is_by_column` says that the map has a column of genes for each species, between tabs.
pub fn group(labels: &Labels, text: &str, is_by_column: bool) -> MapGroups {
    let wide = || WideTable::of(text).filter(|_| !is_by_column);
    let (index, wide) = rayon::join(|| Index::new(labels), wide);
    let reader = Reader { text, index, wide, is_by_column };
    let (mentions, spare): (Vec<_>, Vec<_>) =
        reader.chunks().into_par_iter().map(|chunk| reader.read(chunk)).unzip();

    let (mut contexts, mut is_named) = (vec![UNCLEAR; labels.count()], vec![false; labels.count()]);
    for Mention { label, context, .. } in mentions.iter().flatten() {
        let (known, was_named) = (
            &mut contexts[*label as usize],
            std::mem::replace(&mut is_named[*label as usize], true),
        );
        *known = if was_named && known != context { UNCLEAR } else { *context };
    }
    let (mut groups, mut examples, mut kept) = (HashMap::default(), Vec::new(), Vec::new());
    for &Mention { label, line_start, context } in mentions.iter().flatten() {
        let is_example = !groups.contains_key(&context);
        if (is_example || context != UNCLEAR) && contexts[label as usize] == UNCLEAR {
            kept.push(line_start);
        } else if is_example {
            groups.insert(context, examples.len() as u32);
            examples.push(label);
            kept.push(line_start);
        }
    }
    let group = |&first: &u32| groups.get(&contexts[first as usize]).copied().unwrap_or(NONE);
    let group_of: Vec<u32> = reader.index.firsts.par_iter().map(group).collect();
    // A label in no group may be named by a prefix, or in another spelling, on any other line.
    let has_others = group_of.contains(&NONE);
    kept.extend(spare.iter().flatten().filter(|_| has_others));
    let wanted = |label: u32| {
        examples.get(group_of[label as usize] as usize).is_none_or(|&example| example == label)
    };
    let excerpt = reader.excerpt(kept, wanted);
    MapGroups { group_of, examples, excerpt }
}
