//! Trees in a table, one a row: after a name, or in any column, with or without a title and header.

use std::ops::Range;

use super::error::{Fault, ParseError};
use super::lexer::{Cursor, lines, statements};
use super::statement::{MAX_TREES, Statement};

const DELIMITERS: [char; 4] = ['\t', ',', ';', '"'];
const TREE_WORDS: [&str; 4] = ["tree", "newick", "nwk", "topology"];
const MOST_TITLE_ROWS: usize = 5;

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
    let is_blank = |row: &str| row.chars().all(|c| c == ' ' || DELIMITERS.contains(&c));
    lines(text)
        .filter(move |line| !(text[line.clone()].starts_with('#') || is_blank(&text[line.clone()])))
}

/// The text on both sides of a row's tree.
fn around<'a>(row: &'a str, tree: &Range<usize>) -> [&'a str; 2] {
    [&row[..tree.start], row[tree.end..].strip_prefix(';').unwrap_or(&row[tree.end..])]
}

/// Whether a row has a tree among other cells, or in quotes.
fn is_row(row: &str) -> bool {
    tree_in(row).is_some_and(|tree| match around(row, &tree) {
        ["", after] => {
            after.starts_with(['\t', ',']) && !after.contains(['(', '[']) && after.len() > 1
        }
        // A line of prose may hold a tree too, but is not a name and a tree.
        [before, after] => {
            let is_name =
                before.split_whitespace().count() == 1 && !before.contains(['(', ')', ':', '/']);
            (before.trim_end_matches(' ').ends_with(DELIMITERS)
                || (is_name && before.ends_with(' ')))
                && !before.starts_with(['(', '[', '<'])
                && (after.is_empty() || after.trim_start_matches(' ').starts_with(DELIMITERS))
        }
    })
}

fn is_header(row: &str) -> bool {
    !row.contains(['(', ')', '[']) && !row.ends_with(';')
}

/// How many rows of title and header come before the trees; `None` if this is no table of trees.
///
/// A row that lost its tree must not pass for either. So a title has one cell, and a header under a
/// title, or over a lone column, says that the column is of trees.
fn rows_before_trees(text: &str) -> Option<usize> {
    let first: Vec<&str> = rows(text).take(MOST_TITLE_ROWS + 2).map(|row| &text[row]).collect();
    let count = first.iter().position(|row| tree_in(row).is_some())?;
    let (row, Some((header, titles))) = (first[count], first[..count].split_last()) else {
        return is_row(first[0]).then_some(0);
    };
    let cells = around(row, &tree_in(row)?);
    let delimiter = ['\t', ';', ','].into_iter().find(|&d| cells.iter().any(|c| c.contains(d)));
    let n_cells = |row: &str| match delimiter {
        Some(delimiter) => row.split(delimiter).filter(|cell| !cell.trim().is_empty()).count(),
        None => 1,
    };
    let is_title = |row: &&str| {
        !row.starts_with(['(', '['])
            && (n_cells(row) == 1 || (row.starts_with('"') && row.matches('"').count() == 2))
    };
    let names_trees = header.len() <= 40 * n_cells(header)
        && TREE_WORDS.iter().any(|w| header.to_lowercase().contains(w));
    let is_lone_column = cells.iter().all(|cell| cell.trim().is_empty());
    let fits = if is_lone_column {
        names_trees
    } else {
        is_row(row) && (titles.is_empty() || names_trees || n_cells(header) > 1)
    };
    (fits && is_header(header) && titles.iter().all(is_title)).then_some(count)
}

pub fn is_table(text: &str) -> bool {
    let mut first = rows(text).map(|row| &text[row]);
    let is_tree_column =
        |cell: &str| TREE_WORDS.iter().any(|w| cell.trim().eq_ignore_ascii_case(w));
    // Under such a header, the parser says which row lacks its tree.
    let is_declared =
        first.next().is_some_and(|row| is_header(row) && row.split(DELIMITERS).any(is_tree_column))
            && first.take(MOST_TITLE_ROWS).any(|row| tree_in(row).is_some());
    is_declared || rows_before_trees(text).is_some()
}

pub fn tree_statements(text: &str) -> Result<Vec<Statement<'_>>, ParseError> {
    let mut trees = Vec::new();
    let has_header = || rows(text).next().is_some_and(|row| is_header(&text[row]));
    let skipped = rows_before_trees(text).unwrap_or_else(|| usize::from(has_header()));
    for line in rows(text).skip(skipped).take(MAX_TREES + 1) {
        let row = &text[line.clone()];
        let fault =
            |at, fault| ParseError { tree: trees.len(), ..ParseError::at(line.start + at, fault) };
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
