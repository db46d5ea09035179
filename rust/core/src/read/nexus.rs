//! Finds the trees of a NEXUS file, and the tables that translate their leaves.

use std::borrow::Cow;
use std::sync::Arc;

use super::error::{Fault, ParseError};
use super::lexer::{Cursor, Stops, statements};
use super::statement::{MAX_TREES, Statement, Translation};

const WORD: Stops = Stops::new(b"[],;= ");

fn translate_table<'a>(cursor: &mut Cursor<'a>) -> Result<Translation<'a>, ParseError> {
    let mut table = Translation { explicit: true, ..Translation::default() };
    loop {
        let (key, name) = (word(cursor)?, word(cursor)?);
        if key.is_empty() && cursor.peek().is_none() {
            return Ok(table);
        }
        cursor.skip_comments()?;
        if name.is_empty() || !(cursor.eat(b',') || cursor.peek().is_none()) {
            return Err(cursor.error(Fault::TranslateTable));
        }
        if table.names.insert(key.clone(), name.clone()).is_some_and(|other| other != name) {
            return Err(cursor.error(Fault::TranslatedTwice(key.into())));
        }
    }
}

fn word<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>, ParseError> {
    cursor.skip_comments()?;
    let rest = cursor.rest();
    if let Some(length) =
        rest.strip_prefix('"').and_then(|inner| inner.find('"')).filter(|&n| n > 0)
    {
        cursor.at += length + 2;
        return Ok(rest[1..=length].into());
    }
    cursor.token(&WORD)
}

/// The words up to the next punctuation.
fn words<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Cow<'a, str>>, ParseError> {
    let next = || word(cursor).map(|word| (!word.is_empty()).then_some(word)).transpose();
    std::iter::from_fn(next).collect()
}

/// The `key` or `key = value` pairs of a command, with the keys in lower case.
fn settings<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<(String, Cow<'a, str>)>, ParseError> {
    let mut found = Vec::new();
    while let key = word(cursor)?
        && !key.is_empty()
    {
        cursor.skip_comments()?;
        let value = if cursor.eat(b'=') { word(cursor)? } else { "".into() };
        found.push((key.to_ascii_lowercase(), value));
    }
    Ok(found)
}

/// How the rows of a character matrix are laid out.
#[derive(Default)]
struct Matrix {
    n_taxa: usize,
    /// Unless the rows are interleaved or have states of several letters: then a row is a line.
    n_characters: Option<usize>,
}

impl Matrix {
    fn taxa<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Vec<Cow<'a, str>>, ParseError> {
        let mut taxa = Vec::new();
        while taxa.len() < self.n_taxa
            && let name = word(cursor)?
            && !name.is_empty()
        {
            taxa.push(name);
            let (mut left, mut in_set) = (self.n_characters.unwrap_or(usize::MAX), false);
            while left > 0
                && let Some(next) = cursor.rest().chars().next()
            {
                match next {
                    '\n' | '\r' if self.n_characters.is_none() => break,
                    '[' => _ = cursor.comment()?,
                    _ => {
                        cursor.at += next.len_utf8();
                        in_set =
                            matches!(next, '(' | '{') || (in_set && !matches!(next, ')' | '}'));
                        left -= usize::from(!in_set && !next.is_whitespace());
                    }
                }
            }
        }
        Ok(taxa)
    }
}

#[derive(Default)]
struct Reader<'a> {
    block: String,
    title: String,
    matrix: Matrix,
    /// Whether a matrix in this block names the taxa itself.
    new_taxa: bool,
    /// Each set of taxa so far, by its block's title.
    taxa: Vec<(String, Arc<Translation<'a>>)>,
    translation: Arc<Translation<'a>>,
    trees: Vec<Statement<'a>>,
}

impl<'a> Reader<'a> {
    fn add_taxa(&mut self, names: &[Cow<'a, str>]) {
        self.taxa.push((self.title.clone(), Translation::of_taxa(names).into()));
        self.new_taxa = false;
    }

    fn describe_matrix(&mut self, cursor: &mut Cursor<'a>) -> Result<(), ParseError> {
        for (key, value) in settings(cursor)? {
            match (key.as_str(), value.to_ascii_lowercase().as_str()) {
                ("ntax", count) => self.matrix.n_taxa = count.parse().unwrap_or(0),
                ("nchar", count) => self.matrix.n_characters = count.parse().ok(),
                ("newtaxa", _) => self.new_taxa = true,
                ("interleave" | "tokens", "" | "yes") | ("datatype", "continuous") => {
                    self.matrix.n_characters = None
                }
                ("transpose" | "nolabels", "" | "yes") => self.matrix.n_taxa = 0,
                _ => {}
            }
        }
        Ok(())
    }

    fn link(&mut self, cursor: &mut Cursor<'a>) -> Result<(), ParseError> {
        let start = *cursor;
        for (_, title) in settings(cursor)?.into_iter().filter(|setting| setting.0 == "taxa") {
            match self.taxa.iter().rfind(|taxa| taxa.0 == title_key(&title)) {
                Some((_, taxa)) if !self.translation.explicit => self.translation = taxa.clone(),
                // With one set of taxa, or a table of its own, no doubt is left.
                None if self.taxa.len() > 1 => {
                    return Err(start.error(Fault::UnknownTaxa(title.into())));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn tree(&mut self, mut cursor: Cursor<'a>) -> Result<(), ParseError> {
        let (mut name, mut comments) = (Vec::new(), Vec::new());
        loop {
            while let Some(comment) = cursor.comment()? {
                comments.push(comment);
            }
            match word(&mut cursor)? {
                part if part.is_empty() => break,
                part => name.push(part),
            }
        }
        if !cursor.eat(b'=') {
            return Err(cursor.error(Fault::NoTreeAssignment));
        }
        let name = Some(name.join(" ").trim_start_matches(['*', ' ']).to_string());
        // MrBayes writes its consensus twice, the second time without the probabilities.
        let is_consensus = name
            .as_deref()
            .is_some_and(|name| ["con_50_majrule", "con_all_compat"].contains(&name));
        let is_repeat = self.trees.last().is_some_and(|last| {
            last.name == name
                && last.translation.as_ref().is_some_and(|t| Arc::ptr_eq(t, &self.translation))
        });
        if !(is_consensus && is_repeat) {
            self.trees.push(Statement {
                cursor,
                name,
                translation: Some(self.translation.clone()),
                comments,
            });
        }
        Ok(())
    }

    fn command(&mut self, mut cursor: Cursor<'a>) -> Result<(), ParseError> {
        cursor.skip_separators();
        let start = cursor;
        let mut command = word(&mut cursor)?.to_ascii_lowercase();
        if command == "#nexus" {
            command = word(&mut cursor)?.to_ascii_lowercase();
        }
        match (self.block.as_str(), command.as_str()) {
            (_, "begin") => {
                self.block = word(&mut cursor)?.to_ascii_lowercase();
                cursor.skip_comments()?;
                if cursor.peek().is_some() {
                    return Err(cursor.error(Fault::UnendedBegin));
                }
                (self.title, self.matrix) = Default::default();
                self.new_taxa = self.block == "data" || self.taxa.is_empty();
                self.translation = self.taxa.last().map(|taxa| taxa.1.clone()).unwrap_or_default();
            }
            (_, "title") => self.title = title_key(&words(&mut cursor)?.join(" ")),
            ("taxa" | "data" | "characters" | "unaligned" | "distances", "taxlabels") => {
                self.add_taxa(&words(&mut cursor)?)
            }
            ("data" | "characters", "dimensions" | "format") => {
                self.describe_matrix(&mut cursor)?
            }
            ("data" | "characters", "matrix") if self.new_taxa && self.matrix.n_taxa > 0 => {
                let names = self.matrix.taxa(&mut cursor)?;
                self.add_taxa(&names);
                self.read_on(cursor, start, false)?;
            }
            ("trees", "link") => self.link(&mut cursor)?,
            ("trees", "translate") => self.translation = translate_table(&mut cursor)?.into(),
            (_, "tree" | "utree") => self.tree(cursor)?,
            _ => self.read_on(cursor, start, command.starts_with('('))?,
        }
        Ok(())
    }

    /// Other commands are read too, since a mistake in one could hide trees.
    fn read_on(
        &self,
        mut cursor: Cursor<'a>,
        start: Cursor<'a>,
        mut is_tree: bool,
    ) -> Result<(), ParseError> {
        while let Some(next) = cursor.rest().chars().next() {
            let before = cursor.at;
            is_tree |= word(&mut cursor)?.starts_with('(');
            cursor.at = cursor.at.max(before + next.len_utf8());
        }
        if is_tree && self.block == "trees" {
            return Err(start.error(Fault::NoTreeAssignment));
        }
        Ok(())
    }
}

fn title_key(title: &str) -> String {
    title.to_lowercase().replace(' ', "_")
}

/// A file copied from a web page has no-break spaces between its words, which would hide whole
/// commands. In any other file, those are parts of names.
pub fn with_plain_spaces(text: Cow<str>) -> Cow<str> {
    let follows_begin =
        |at: usize| text.as_bytes()[at.saturating_sub(5)..at].eq_ignore_ascii_case(b"begin");
    match text.match_indices('\u{a0}').any(|(at, _)| follows_begin(at)) {
        true => text.replace('\u{a0}', " ").into(),
        false => text,
    }
}

pub fn tree_statements(text: &str) -> Result<Vec<Statement<'_>>, ParseError> {
    let mut reader = Reader::default();
    for statement in statements(text, true) {
        let found = reader.command(Cursor::new(text, statement));
        found.map_err(|error| ParseError { tree: reader.trees.len(), ..error })?;
        if reader.trees.len() > MAX_TREES {
            break;
        }
    }
    Ok(reader.trees)
}
