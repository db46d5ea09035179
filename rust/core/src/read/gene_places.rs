//! Where the genes lie on the chromosomes, from a GFF3 or a BED file.
//!
//! The manual: `docs/inputs.md#gene-order`.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use noodles_gff::record::attributes::field::Value;
use noodles_gff::{Line, Record};

use crate::trees::tree::{NONE, scrambled};

/// The attributes by which Ensembl, NCBI and Phytozome name genes, transcripts and proteins.
const NAMING: [&str; 7] =
    ["ID", "Name", "gene_id", "transcript_id", "protein_id", "locus_tag", "pacid"];
/// They put these before an ID, and a protein's file does not.
const KINDS: [&str; 9] =
    ["gene:", "transcript:", "CDS:", "mRNA:", "gene-", "rna-", "cds-", "protein:", "PAC:"];
/// Of a leaf's name, so that matching stays quick.
const MOST_WORDS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub sequence: u32,
    pub start: u64,
}

#[derive(Debug, Default)]
pub struct GenePlaces {
    pub sequences: Vec<String>,
    pub genes: Vec<Place>,
    /// The gene of each name, by the hash of its words; `NONE` if several have it.
    named: HashMap<u64, u32>,
    sequence_numbers: HashMap<String, u32>,
}

#[derive(Debug, PartialEq)]
pub struct BadLine {
    /// From 1.
    pub number: usize,
    pub cause: &'static str,
}

/// Programs replace the marks between words, so only the words are compared.
fn word_hashes(name: &str) -> impl Iterator<Item = u64> + '_ {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(|word| FixedState::default().hash_one(word))
}

fn with_word(hash: u64, word: u64) -> u64 {
    scrambled(hash) ^ word
}

fn is_data(line: &str) -> bool {
    let is_header = ["#", "track ", "browser "].iter().any(|start| line.starts_with(start));
    !(is_header || line.trim().is_empty())
}

fn is_gff(line: &str) -> bool {
    let fields = Vec::from_iter(line.split('\t'));
    fields.len() >= 8 && fields[1].parse::<u64>().and(fields[2].parse::<u64>()).is_err()
}

impl GenePlaces {
    pub fn read(text: &str) -> Result<Self, BadLine> {
        let mut places = Self::default();
        let is_gff = text.split(['\n', '\r']).find(|line| is_data(line)).is_some_and(is_gff);
        let ending = if text.contains('\n') { '\n' } else { '\r' };
        let lines = (1..).zip(text.split(ending).map(|line| line.trim_end_matches('\r')));
        let features =
            lines.take_while(|(_, line)| !(line.starts_with("##FASTA") || line.starts_with('>')));
        let (mut by_id, mut parsed) = (HashMap::default(), Line::default());
        for (number, line) in features.filter(|(_, line)| is_data(line)) {
            let added = match is_gff {
                true => places.add_gff(line, &mut parsed, &mut by_id),
                false => places.add_bed(line),
            };
            added.map_err(|cause| BadLine { number, cause })?;
        }
        Ok(places)
    }

    fn add_gene(&mut self, sequence: &str, start: u64) -> u32 {
        if !self.sequence_numbers.contains_key(sequence) {
            self.sequence_numbers.insert(sequence.into(), self.sequences.len() as u32);
            self.sequences.push(sequence.into());
        }
        self.genes.push(Place { sequence: self.sequence_numbers[sequence], start });
        self.genes.len() as u32 - 1
    }

    fn add_name(&mut self, name: &str, gene: u32) {
        let bare = KINDS.iter().find_map(|kind| name.strip_prefix(kind)).unwrap_or(name);
        let known = self.named.entry(word_hashes(bare).fold(0, with_word)).or_insert(gene);
        // Parts of one gene that do not name a parent lie on one sequence.
        let sequence = |gene: u32| self.genes.get(gene as usize).map(|place| place.sequence);
        if sequence(*known) != sequence(gene) {
            *known = NONE;
        }
    }

    /// MCScanX's own table has the name second, and is read too.
    fn add_bed(&mut self, line: &str) -> Result<(), &'static str> {
        let has_tabs = line.contains('\t');
        let fields = line.split(if has_tabs { '\t' } else { ' ' }).map(str::trim);
        let fields = Vec::from_iter(fields.filter(|field| !field.is_empty()).take(4));
        let [sequence, second, third, fourth] = fields[..] else {
            return Err("it has no sequence, start, end and name");
        };
        let (name, start) = match [second, third, fourth].map(|field| field.parse().ok()) {
            [Some(start), Some(_), _] => (fourth, start),
            [None, Some(start), Some(_)] => (second, start),
            _ => return Err("its start or its end is no whole number"),
        };
        let gene = self.add_gene(sequence, start);
        self.add_name(name, gene);
        Ok(())
    }

    fn add_gff(
        &mut self,
        text: &str,
        line: &mut Line,
        by_id: &mut HashMap<String, u32>,
    ) -> Result<(), &'static str> {
        const CUT_SHORT: &str = "it has fewer than nine columns";
        noodles_gff::io::Reader::new(text.trim_end().as_bytes())
            .read_line(line)
            .map_err(|_| CUT_SHORT)?;
        let record = line.as_record().and_then(Result::ok).ok_or(CUT_SHORT)?;
        let kind = record.ty().to_string().to_lowercase();
        let is_named = ["gene", "rna", "transcript", "cds", "gene_segment"];
        if !is_named.iter().any(|ending| kind.ends_with(ending)) {
            return Ok(());
        }
        let start = record.start().map_err(|_| "its start is no whole number")?.get() as u64;
        let (names, parent) = names_and_parent(&record)?;
        let known = parent.as_ref().and_then(|parent| by_id.get(parent)).copied();
        let sequence = record.reference_sequence_name().to_string();
        let gene = known.unwrap_or_else(|| self.add_gene(&sequence, start));
        // A parent may come after its child, or be left out.
        for name in names.into_iter().chain(parent.filter(|_| known.is_none())) {
            self.add_name(&name, gene);
            by_id.insert(name, gene);
        }
        Ok(())
    }

    /// The gene that the longest run of the leaf's words names.
    pub fn find(&self, leaf: &str) -> Option<Place> {
        let words = Vec::from_iter(word_hashes(leaf).take(MOST_WORDS));
        let runs = (1..=words.len()).rev().flat_map(|length| words.windows(length));
        let gene = |run: &[u64]| self.named.get(&run.iter().copied().fold(0, with_word));
        runs.filter_map(gene).find_map(|&gene| self.genes.get(gene as usize)).copied()
    }
}

fn names_and_parent(record: &Record) -> Result<(Vec<String>, Option<String>), &'static str> {
    let (mut names, mut parent) = (Vec::new(), None);
    for attribute in record.attributes().iter() {
        let (tag, value) = match attribute {
            Ok(attribute) => attribute,
            // A note with a raw semicolon comes after the names.
            Err(_) if !names.is_empty() || parent.is_some() => break,
            Err(_) => return Err("its attributes are not like ID=name, so it may be GTF"),
        };
        let first = || match &value {
            Value::String(text) => text.to_string(),
            Value::Array(texts) => texts.iter().next().unwrap_or_default().to_string(),
        };
        match tag.trim_ascii() {
            b"Parent" => parent = Some(first()),
            tag if NAMING.iter().any(|naming| naming.as_bytes() == tag) => names.push(first()),
            _ => {}
        }
    }
    Ok((names, parent))
}
