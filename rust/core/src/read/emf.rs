//! Ensembl's EMF: records of `SEQ` lines that give each gene's species, then `DATA` and a tree.

use std::sync::Arc;

use super::error::{Fault, ParseError};
use super::lexer::{Cursor, lines, statements};
use super::statement::{MAX_TREES, Statement, Translation};

pub fn is_emf(text: &str) -> bool {
    let mut content = lines(text).map(|line| &text[line]).filter(|line| !line.starts_with('#'));
    let is_sequence = |line: &str| line.starts_with("SEQ ") || line.starts_with("SEQ\t");
    content.next().is_some_and(is_sequence)
        && content.find(|line| !is_sequence(line)) == Some("DATA")
}

pub fn tree_statements(text: &str) -> Result<Vec<Statement<'_>>, ParseError> {
    let (mut trees, mut table, mut tree_end) = (Vec::new(), Translation::default(), 0);
    let fault = |at, fault, tree| Err(ParseError { tree, ..ParseError::at(at, fault) });
    for line in lines(text) {
        let mut words = text[line.clone()].split_whitespace();
        match words.next() {
            _ if line.start < tree_end || trees.len() > MAX_TREES => {}
            Some("SEQ") => {
                // The species, the protein, four fields for its place, and the gene.
                let (species, protein, gene) = (words.next(), words.next(), words.nth(4));
                let ids = [protein, gene].into_iter().filter_map(|id| id.zip(species));
                ids.for_each(|(id, species)| table.add_gene(id, species));
            }
            Some("DATA") => {
                let length = statements(&text[line.end..], false).next().map_or(0, |tree| tree.end);
                tree_end = line.end + length + 1;
                let cursor = Cursor::new(text, line.end..line.end + length);
                if !cursor.rest().trim_start().starts_with('(') {
                    return fault(line.start, Fault::NoTreeInRecord, trees.len());
                }
                let translation = Some(Arc::new(std::mem::take(&mut table)));
                trees.push(Statement { translation, ..Statement::bare(cursor) });
            }
            Some(word) if word == "//" || word.starts_with('#') => {}
            _ => return fault(line.start, Fault::BeforeTree, trees.len()),
        }
    }
    if !table.species.is_empty() {
        return fault(text.len(), Fault::NoTreeInRecord, trees.len());
    }
    Ok(trees)
}
