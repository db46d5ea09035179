//! Trees in a table, one a row: after a name, or in any column, with or without a header.

use std::ops::Range;

use super::error::{Fault, ParseError};
use super::lexer::{Cursor, lines, statements};
use super::statement::{MAX_TREES, Statement};

const DELIMITERS: [char; 4] = ['\t', ',', ';', '"'];

/// Where the first whole tree of a row lies, without its semicolon.
fn tree_in(row: &str) -> Option<Range<usize>> {
    let (mut from, mut tab) = (0, 0);
    loop {
        let mut start = from + row[from..].find('(')?;
        if tab <= start {
            tab = row[start..].find('\t').map_or(row.len(), |at| start + at);
        }
        let whole_cell = &row[start..tab];
        let cell = &whole_cell[statements(whole_cell, false).next()?];
        let count = |mark| memchr::memchr_iter(mark, cell.as_bytes()).count();
        // Only a tab shows where a tree without a semicolon ends.
        let ended = cell.len() < whole_cell.len() || row[..start].ends_with('\t');
        if ended && count(b',') > 0 && count(b'(') == count(b')') {
            let end = start + cell.len();
            // Comments just before the tree belong to it.
            while row[..start].trim_end_matches(' ').ends_with(']') {
                start = row[..start].rfind('[')?;
            }
            return Some(start..end);
        }
        from = start + cell.len();
    }
}

fn rows(text: &str) -> impl Iterator<Item = Range<usize>> + '_ {
    lines(text).filter(|line| !text[line.clone()].starts_with('#'))
}

/// The text on both sides of a row's tree.
fn around<'a>(row: &'a str, tree: &Range<usize>) -> [&'a str; 2] {
    [&row[..tree.start], row[tree.end..].strip_prefix(';').unwrap_or(&row[tree.end..])]
}

pub fn is_table(text: &str) -> bool {
    let is_row = |row: &str| {
        tree_in(row).is_some_and(|tree| match around(row, &tree) {
            ["", after] => {
                after.starts_with(['\t', ',']) && !after.contains(['(', '[']) && after.len() > 1
            }
            // A line of prose may hold a tree too, but is not a name and a tree.
            [before, after] => {
                let is_name = before.split_whitespace().count() == 1
                    && !before.contains(['(', ')', ':', '/']);
                (before.ends_with(DELIMITERS) || (is_name && before.ends_with(' ')))
                    && !before.starts_with(['(', '[', '<'])
                    && (after.is_empty() || after.starts_with(DELIMITERS))
            }
        })
    };
    let mut first = rows(text).map(|row| &text[row]);
    first
        .next()
        .is_some_and(|row| is_row(row) || (is_header(row) && first.next().is_some_and(is_row)))
}

fn is_header(row: &str) -> bool {
    !row.contains(['(', ')', '[']) && !row.ends_with(';')
}

pub fn tree_statements(text: &str) -> Result<Vec<Statement<'_>>, ParseError> {
    let mut trees = Vec::new();
    for (number, line) in rows(text).enumerate().take(MAX_TREES + 2) {
        let row = &text[line.clone()];
        let fault =
            |at, fault| ParseError { tree: trees.len(), ..ParseError::at(line.start + at, fault) };
        if number == 0 && is_header(row) {
            continue;
        }
        let tree = tree_in(row).ok_or_else(|| fault(0, Fault::RowWithoutTree))?;
        let [before, after] = around(row, &tree);
        if tree_in(after).is_some() {
            return Err(fault(tree.end, Fault::RowOfTwoTrees));
        }
        let mut cells = [before, after].into_iter().flat_map(|cells| cells.split(DELIMITERS));
        let name = cells.find(|cell| !cell.trim().is_empty()).map(|cell| cell.trim().to_string());
        let cursor = Cursor::new(text, line.start + tree.start..line.start + tree.end);
        trees.push(Statement { name, ..Statement::bare(cursor) });
    }
    Ok(trees)
}
