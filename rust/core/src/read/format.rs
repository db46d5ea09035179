//! Recognising a file's format by its content.

use super::lexer::{Cursor, Stops, statements};
use super::newick::tree_name;
use super::newick_file::past_preamble;
use super::{emf, table};

const WORD: Stops = Stops::new(b"()[],:; ");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Newick,
    Nexus,
    Emf,
    /// One tree a row, among other cells.
    Table,
    Xml,
    Alignment,
    Empty,
    Unknown,
}

impl Format {
    pub fn of(text: &str) -> Self {
        let mut cursor = Cursor::new(text, 0..text.len());
        loop {
            cursor.skip_separators();
            match cursor.comment() {
                Ok(Some(_)) => {}
                Ok(None) => break,
                // The parser says where the comment opens.
                Err(_) => return Self::Newick,
            }
        }
        let rest = cursor.rest();
        let starts =
            |mark: &str| rest.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
        let first_line = rest.split(['\n', '\r']).next().unwrap_or_default();
        let is_count = |word: &str| word.parse::<u32>().is_ok();
        if rest.is_empty() {
            Self::Empty
        } else if starts("#nexus") {
            Self::Nexus
        } else if starts("<") {
            Self::Xml
        } else if emf::is_emf(rest) {
            Self::Emf
        } else if table::is_table(rest) {
            Self::Table
        } else if starts_as_tree(text, cursor.at) || is_lone_leaf(rest) {
            Self::Newick
        } else if starts(">")
            || starts("clustal")
            || starts("# stockholm")
            || first_line.split_whitespace().map(is_count).eq([true, true])
        {
            Self::Alignment
        } else if first_line.contains("),") && first_line.trim_end().ends_with(';') {
            // A tree that lost its beginning is to be reported, not passed over.
            Self::Newick
        } else {
            Self::Unknown
        }
    }
}

fn starts_as_tree(text: &str, at: usize) -> bool {
    let mut cursor = Cursor::new(text, past_preamble(text, at)..text.len());
    cursor.skip_comments().is_ok() && (cursor.peek() == Some(b'(') || is_named_tree(cursor))
}

/// A line of a script may also start with a word and a parenthesis, but does not end as a tree does.
fn is_named_tree(mut cursor: Cursor) -> bool {
    let text = cursor.rest();
    let Some(name) = tree_name(&mut cursor) else { return false };
    let first = &text[statements(text, false).next().unwrap_or_default()];
    text[name.len()..].starts_with(':')
        || (first.len() < text.len() && first.contains(',') && !first.contains('"'))
}

/// A family of one gene, such as `a:0.1;`.
fn is_lone_leaf(text: &str) -> bool {
    let Some(first) = statements(text, false).next().filter(|first| first.end < text.len()) else {
        return false;
    };
    let mut cursor = Cursor::new(text, first);
    let named = cursor.token(&WORD).is_ok_and(|name| !name.is_empty());
    if cursor.skip_comments().is_ok() && cursor.eat(b':') {
        cursor.bare(&WORD);
    }
    named && cursor.skip_comments().is_ok() && cursor.peek().is_none()
}
