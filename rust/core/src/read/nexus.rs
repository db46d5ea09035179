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
    cursor.token(&WORD)
}

/// The words up to the next punctuation.
fn words<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Cow<'a, str>>, ParseError> {
    let next = || word(cursor).map(|word| (!word.is_empty()).then_some(word)).transpose();
    std::iter::from_fn(next).collect()
}

#[derive(Default)]
struct Reader<'a> {
    block: String,
    taxa: Vec<Cow<'a, str>>,
    translation: Arc<Translation<'a>>,
    trees: Vec<Statement<'a>>,
}

impl<'a> Reader<'a> {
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
                self.translation = Translation::of_taxa(&self.taxa).into();
            }
            ("taxa", "taxlabels") => self.taxa = words(&mut cursor)?,
            ("trees", "translate") => self.translation = translate_table(&mut cursor)?.into(),
            (_, "tree" | "utree") => {
                let name = words(&mut cursor)?.join(" ").trim_start_matches(['*', ' ']).to_string();
                if !cursor.eat(b'=') {
                    return Err(cursor.error(Fault::NoTreeAssignment));
                }
                let translation = Some(self.translation.clone());
                self.trees.push(Statement { cursor, name: Some(name), translation });
            }
            // Other commands are read too, since a mistake in one could hide trees.
            _ => {
                let mut is_tree = command.starts_with('(');
                while let Some(next) = cursor.rest().chars().next() {
                    let before = cursor.at;
                    is_tree |= word(&mut cursor)?.starts_with('(');
                    cursor.at = cursor.at.max(before + next.len_utf8());
                }
                if is_tree && self.block == "trees" {
                    return Err(start.error(Fault::NoTreeAssignment));
                }
            }
        }
        Ok(())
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
