//! Where each tree of a Newick file lies, among what programs and people write between trees.

use std::ops::Range;

use super::lexer::{Cursor, statements};
use super::newick::tree_name;

/// PHYLIP and PAML put the number of trees, or of species and trees, on a line before them.
fn is_count_line(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.by_ref().take(2).all(|word| word.parse::<u32>().is_ok()) && words.next().is_none()
}

/// Where the next tree starts, past the lines of `#` comments and of counts from `at` on.
pub fn past_preamble(text: &str, at: usize) -> usize {
    let mut cursor = Cursor::new(text, at..text.len());
    // Counts are a header only if a tree follows.
    let mut past_comments = None;
    loop {
        cursor.skip_separators();
        let rest = cursor.rest();
        if !rest.starts_with(|c: char| c == '#' || c.is_ascii_digit()) {
            return past_comments.filter(|_| !rest.starts_with(['(', '['])).unwrap_or(cursor.at);
        }
        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
        if is_count_line(line) {
            past_comments.get_or_insert(cursor.at);
        } else if !line.starts_with('#') {
            return past_comments.unwrap_or(cursor.at);
        }
        cursor.at += line.len();
    }
}

/// The end of the line from `start`, if that is a whole tree with no semicolon and another tree follows.
fn end_of_bare_tree(text: &str, start: usize) -> Option<usize> {
    let rest = &text.as_bytes()[start..];
    let length = memchr::memchr3(b'\n', b'\r', b';', rest).filter(|&at| rest[at] != b';')?;
    let count = |mark| memchr::memchr_iter(mark, &rest[..length]).count();
    let is_whole = count(b'(') > 0 && count(b'(') == count(b')') && count(b'[') == count(b']');
    let mut next =
        Cursor::new(text, is_whole.then(|| past_preamble(text, start + length))?..text.len());
    next.skip_comments().ok()?;
    // A quoted name can hold anything, so a line with one that is still open goes on.
    let is_closed = count(b'\'') % 2 == 0
        || !rest[..length].windows(2).any(|pair| matches!(pair, b"('" | b",'"));
    (is_closed && (matches!(next.peek(), Some(b'(') | None) || tree_name(&mut next).is_some()))
        .then_some(start + length)
}

/// The stretches that semicolons end, or the ends of lines that hold a whole tree.
pub fn tree_ranges(text: &str) -> impl Iterator<Item = Range<usize>> + '_ {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = past_preamble(text, next?);
        let by_semicolon = || Some(start + statements(&text[start..], false).next()?.end);
        let end = end_of_bare_tree(text, start).or_else(by_semicolon)?;
        next = (end < text.len()).then_some(end + 1);
        Some(start..end)
    })
}
