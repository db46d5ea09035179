use std::io::Write;

use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};
use mulrf_core::read::text::{TextError, decode};
use mulrf_core::read::{Forest, Format, Keep, Reading};
use mulrf_core::{Control, NONE, Tree};

use crate::random::{self, for_seeds};

const NAMES: [&str; 10] = ["a", "007", "7", "it's", "b c", "(x,y);", "[z]", "é|中#", "'q'", "end"];

fn quoted(name: &str) -> String {
    format!("'{}'", name.replace('\'', "''"))
}

fn noise(rng: &mut Rng) -> &'static str {
    ["", "", "", " ", "\r\n", "\r", "[it's; a (comment)]", "[nested [one]]"][rng.usize(..8)]
}

fn write(tree: &Tree, node: usize, name: &impl Fn(u32) -> String, rng: &mut Rng) -> String {
    let mut text = noise(rng).to_string();
    if tree.is_leaf(node) {
        text += &name(tree.label[node]);
    } else {
        let children = (1..tree.n_nodes()).filter(|&child| tree.parent[child] as usize == node);
        let children: Vec<_> = children.map(|child| write(tree, child, name, rng)).collect();
        text += &format!("({})", children.join(","));
    }
    text += &match (tree.support(node), rng.u8(..4)) {
        (Some(value), 0) => format!("12.5/{value}"),
        (Some(value), 1) => format!(":0.1[{value}]"),
        (Some(value), 2) => format!("n3[&&NHX:D=N:B={value}]"),
        (Some(value), _) => format!("{value}:1e-3"),
        (None, 0) => ":0.25".into(),
        (None, _) => String::new(),
    };
    text + noise(rng)
}

fn check_round_trip(text: &str, format: Format, trees: &[Tree]) {
    assert_eq!(Format::of(text), format, "{text}");
    let forest =
        Forest::parse(text, format, Reading::keeping(Keep::Details), &Control::default()).unwrap();
    assert_eq!(forest.trees.len(), trees.len());
    for ((found, notes), expected) in forest.trees.iter().zip(&forest.notes).zip(trees) {
        assert_eq!(found.parent, expected.parent);
        let names = found.leaf_labels().map(|label| forest.labels.get(label).name);
        assert!(names.eq(expected.leaf_labels().map(|label| NAMES[label as usize])));
        assert!((0..found.n_nodes()).all(|node| found.support(node) == expected.support(node)));
        assert_eq!(notes.weight, Some(0.25));
    }
}

#[test]
fn newick_round_trips() {
    for_seeds(1000, |rng| {
        let trees: Vec<_> = (0..3).map(|_| random::family(NAMES.len(), true, rng)).collect();
        let name = |label: u32| match NAMES[label as usize] {
            name if name.starts_with(['(', '[', '\'']) || trees[0].n_nodes() == 1 => quoted(name),
            name => name.into(),
        };
        let written: Vec<_> =
            trees.iter().map(|t| format!("[&W 1/4]{}", write(t, 0, &name, rng))).collect();
        let text =
            written.join([";", ";\n//\n", ";\r\n\r\n"][rng.usize(..3)]) + [";", ""][rng.usize(..2)];
        check_round_trip(&text, Format::Newick, &trees);
    });
}

#[test]
fn nexus_round_trips() {
    for_seeds(500, |rng| {
        let trees: Vec<_> = (0..3).map(|_| random::family(NAMES.len(), true, rng)).collect();
        let pairs =
            NAMES.iter().enumerate().map(|(key, name)| format!("{} {}", key + 100, quoted(name)));
        let mut text = format!(
            "#nexus\nbegin data; matrix 'x;y' ACGT; end;{}BEGIN Trees; Translate {};",
            noise(rng),
            pairs.collect::<Vec<_>>().join(",\n")
        );
        for tree in &trees {
            let newick = write(tree, 0, &|label| (label + 100).to_string(), rng);
            text += &format!("\nTREE * 'my tree' [p = 1] = [&WEIGHT=0.25] {newick};");
        }
        check_round_trip(&(text + "END;"), Format::Nexus, &trees);
    });
}

#[test]
fn errors_name_the_tree_the_place_and_the_cause() {
    for (text, expected) in [
        ("(a,b);\n(a,(b,c);", "tree 2, line 2, column 1: unbalanced parentheses: 1 '(' not closed"),
        ("(a,b));", "tree 1, line 1, column 6: unbalanced parentheses"),
        ("(é,,b);", "tree 1, line 1, column 4: a leaf has no name"),
        ("\r(a,b)(c,d)", "tree 1, line 2, column 6: unexpected '(' after the end of the tree"),
        ("(a,\r\n'b);", "tree 1, line 2, column 1: a quoted label is never closed"),
        ("(a,b[x);", "tree 1, line 1, column 5: a comment is never closed"),
        ("(a:x,b);", "tree 1, line 1, column 4: the branch length \"x\" is not a number"),
        ("(a,b);\nDone.", "tree 2, line 2, column 1: this is no tree"),
        ("#NEXUS begin trees\ntree t=(a,b);", "tree 1, line 2, column 1: a BEGIN command runs on"),
        (
            "#NEXUS begin trees; tree t=(a,b);\ntre u=(a,b);",
            "tree 2, line 2, column 1: this is not a whole TREE",
        ),
        ("(a\nb,c);", "tree 1, line 2, column 1: unexpected 'b'"),
        ("(a:0,1,b:0,25);", "tree 1, line 1, column 1: branch lengths seem to have decimal commas"),
        ("[&W -1](a,b);", "tree 1, line 1, column 8: the tree weight \"-1\""),
        (
            "#NEXUS begin trees; translate 1 a; tree t=(1,2);",
            "tree 1, line 1, column 46: the TRANSLATE table has no leaf \"2\"",
        ),
    ] {
        let found = Forest::parse(
            text,
            Format::of(text),
            Reading::keeping(Keep::Supports),
            &Control::default(),
        )
        .unwrap_err()
        .describe(text);
        assert!(found.starts_with(expected), "{text:?} gave {found:?}");
    }
}

#[test]
fn a_line_that_holds_a_whole_tree_needs_no_semicolon() {
    assert_eq!(Forest::from_newick("(a,b)\r(c,\nd)").unwrap().trees.len(), 2);
}

#[test]
fn depth_is_no_limit() {
    let depth = 200_000;
    let forest = Forest::from_newick(&("(a,".repeat(depth) + "b" + &")".repeat(depth))).unwrap();
    assert_eq!(forest.trees[0].label.iter().filter(|&&label| label != NONE).count(), depth + 1);
}

#[test]
fn gzip_is_read_whole_or_refused() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&b"(a,b);".repeat(1000)).unwrap();
    let member = encoder.finish().unwrap();
    assert_eq!(decode(&member.repeat(2), 12_000).unwrap().text.len(), 12_000);
    assert_eq!(decode(&member.repeat(2), 11_999).err(), Some(TextError::TooLarge));
    let cut = &member[..member.len() - 3];
    assert!(matches!(decode(cut, 12_000), Err(TextError::BrokenGzip(_))));
}
