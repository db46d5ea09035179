//! Reading: bytes and flat trees in, labels out.

use std::borrow::Cow;

use mulrf_core::read::annotation::Part;
use mulrf_core::read::node_numbers::{self, NoSupports, Signs};
use mulrf_core::read::text::{self, Decoded};
use mulrf_core::read::{self, Format, Keep, Label, Notes, annotation, repeated_genes};
use mulrf_core::{NONE, Tree};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyList, PyString};
use rayon::prelude::*;

use crate::record::record;
use crate::trees::Shape;
use crate::workers::Workers;

record!(Labels<'a> { names: Vec<&'a str>, tags: Vec<Option<&'a str>> });
record!(Census { leaves: Vec<u32>, trees: Vec<u32>, first_tree: Vec<u32>, last_tree: Vec<u32> });
record!(Repeats { n_families: usize, trees: Vec<(usize, usize)> });
record!(CompoundLabels { tree: usize, n_parts: usize, may_be_concordance: bool });
record!(Text<'a> { text: Cow<'a, str>, guessed_encoding: bool });
record!(DetailedTree<'a> {
    shape: Shape,
    rooted: Option<bool>,
    names: Vec<Option<&'a str>>,
    lengths: Vec<Option<f64>>,
    supports: Vec<Option<f32>>,
    comments: Vec<&'a [String]>,
});

/// What is read of the package's `FlatTree`.
#[derive(FromPyObject)]
struct FlatTree<'py> {
    parents: Vec<i32>,
    names: Bound<'py, PyList>,
    supports: Option<Vec<Option<f32>>>,
    tags: Option<Vec<Option<String>>>,
    lengths: Option<Vec<Bound<'py, PyAny>>>,
    name: Option<String>,
    weight: Option<f64>,
}

#[pyclass(module = "mulrf_plugin._core")]
#[derive(Default)]
pub struct Forest(pub read::Forest);

#[pymethods]
impl Forest {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn __len__(&self) -> usize {
        self.0.trees.len()
    }

    fn add_parsed(&mut self, parsed: &mut Parsed) {
        self.0.append(std::mem::take(&mut parsed.forest));
    }

    fn add_tree(&mut self, flat: FlatTree, part: Part) -> PyResult<()> {
        let mut label_parts = 0;
        let FlatTree { parents, names, supports, tags, lengths, name, weight } = flat;
        let mut tree = Tree::with_capacity(parents.len());
        for (node, name) in names.iter().enumerate() {
            let text = name.cast::<PyString>().ok().map(|name| name.to_str()).transpose()?;
            let is_leaf = parents.get(node + 1) != Some(&(node as i32));
            if let Some(text) = text.filter(|text| annotation::is_hybrid(text, is_leaf)) {
                return Err(PyValueError::new_err(read::Fault::Network(text.into()).to_string()));
            }
            let mut label = NONE;
            if is_leaf {
                let name = text.filter(|text| !text.is_empty());
                let name = name.ok_or_else(|| PyValueError::new_err("a leaf has no name"))?;
                let tag = tags.as_ref().and_then(|tags| tags[node].clone());
                label = self.0.labels.number(Label { name: name.into(), tag });
            } else {
                let given = supports.as_ref().and_then(|supports| supports[node]);
                let in_label = text.and_then(|text| annotation::support_in_label(text, part));
                label_parts = label_parts.max(in_label.and(text).map_or(0, annotation::n_parts));
                let support = in_label.or(given.filter(|_| part.unwrap_or(0) == 0));
                support
                    .filter(|s| s.is_finite())
                    .into_iter()
                    .for_each(|s| tree.set_support(node, s));
            }
            if let Some(length) = lengths.as_ref().and_then(|lengths| lengths[node].extract().ok())
            {
                tree.set_length(node, length);
            }
            tree.push(parents[node].cast_unsigned(), label);
        }
        self.0.trees.push(tree.unrooted());
        self.0.notes.push(Notes {
            name,
            weight,
            root_split: tree.root_split(),
            signs: Signs::of(&tree),
            label_parts,
            ..Notes::default()
        });
        Ok(())
    }

    fn labels(&self) -> Labels<'_> {
        let labels = self.0.labels.in_order().into_iter();
        let (names, tags) = labels.map(|l| (l.name.as_str(), l.tag.as_deref())).unzip();
        Labels { names, tags }
    }

    fn census(&self, py: Python) -> Census {
        let read::Census { leaves, trees, first_tree, last_tree } = py.detach(|| self.0.census());
        Census { leaves, trees, first_tree, last_tree }
    }

    fn drop_labels(&mut self, py: Python, workers: &Workers, labels: Vec<u32>) -> PyResult<()> {
        let mut forest = std::mem::take(&mut self.0);
        self.0 = workers.run(py, move |_| {
            forest.drop_labels(&labels);
            forest
        })?;
        Ok(())
    }

    fn leaf_labels(&self, trees: Vec<usize>) -> Vec<Vec<u32>> {
        trees.into_iter().map(|tree| self.0.trees[tree].leaf_labels().collect()).collect()
    }

    fn judge_numbers(&self, starts: Vec<usize>, ends: Vec<usize>) -> Vec<Option<&'static str>> {
        let signs: Vec<_> = self.0.notes.iter().map(|notes| notes.signs).collect();
        let files: Vec<_> = starts.into_iter().zip(ends).map(|(start, end)| start..end).collect();
        let name = |kind| match kind {
            NoSupports::Lengths => "lengths",
            NoSupports::NodeNumbers => "node numbers",
            NoSupports::Zeros => "zeros",
            NoSupports::Ones => "ones",
        };
        let has_numbers = |file: &std::ops::Range<usize>| {
            self.0.trees[file.clone()].iter().flat_map(|tree| &tree.support).any(|x| !x.is_nan())
        };
        let verdicts = node_numbers::judge(&signs, &files);
        let kept = files.iter().zip(&verdicts).filter(|(_, verdict)| verdict.is_none());
        let mut values =
            kept.flat_map(|(file, _)| &self.0.trees[file.clone()]).flat_map(|tree| &tree.support);
        let has_percentages = values.any(|&value| value > 1.0);
        let matters = |kind: &NoSupports| *kind != NoSupports::Ones || has_percentages;
        let told = |(kind, file): (Option<_>, _)| {
            kind.filter(matters).filter(|_| has_numbers(file)).map(name)
        };
        verdicts.into_iter().zip(&files).map(told).collect()
    }

    fn drop_supports(&mut self, start: usize, end: usize) {
        self.0.trees[start..end].iter_mut().for_each(|tree| tree.support.clear());
        self.0.notes[start..end].iter_mut().for_each(|notes| notes.label_parts = 0);
    }

    fn compound_labels(&self) -> Option<CompoundLabels> {
        let compound =
            || self.0.notes.iter().enumerate().filter(|(_, notes)| notes.label_parts > 1);
        let (tree, notes) = compound().rev().max_by_key(|(_, notes)| notes.label_parts)?;
        // Bootstraps are whole, and probabilities at most 1.
        let mut values = compound().flat_map(|(tree, _)| &self.0.trees[tree].support);
        let may_be_concordance = values.any(|&value| value > 1.0 && value.fract() != 0.0);
        Some(CompoundLabels { tree, n_parts: notes.label_parts, may_be_concordance })
    }

    fn repeats(&self, py: Python, unit: Vec<usize>) -> Option<Repeats> {
        let found = py.detach(|| repeated_genes::repeats(&self.0, &unit))?;
        Some(Repeats { n_families: found.n_families, trees: found.trees })
    }

    fn names(&self) -> Vec<Option<&str>> {
        self.0.notes.iter().map(|notes| notes.name.as_deref()).collect()
    }

    fn weights(&self) -> Vec<Option<f64>> {
        self.0.notes.iter().map(|notes| notes.weight).collect()
    }

    fn detailed(&self, index: usize) -> DetailedTree<'_> {
        let (tree, notes) = (&self.0.trees[index], &self.0.notes[index]);
        let details = || notes.details.iter();
        DetailedTree {
            shape: tree.clone().into(),
            rooted: notes.rooted,
            names: details().map(|detail| detail.name.as_deref()).collect(),
            lengths: details().map(|detail| detail.length).collect(),
            supports: (0..tree.n_nodes()).map(|node| tree.support(node)).collect(),
            comments: details().map(|detail| detail.comments.as_slice()).collect(),
        }
    }
}

#[pyclass(module = "mulrf_plugin._core")]
#[derive(Default)]
pub struct Parsed {
    forest: read::Forest,
    #[pyo3(get)]
    format: &'static str,
    #[pyo3(get)]
    n_trees: usize,
    #[pyo3(get)]
    n_bytes: usize,
    #[pyo3(get)]
    guessed_encoding: bool,
    #[pyo3(get)]
    error: Option<String>,
    #[pyo3(get)]
    tolerated: Option<String>,
    #[pyo3(get)]
    text: String,
}

fn parse_one(bytes: &[u8], tag: &str, keep: Keep, part: Part, limit: u64) -> Parsed {
    let Decoded { mut text, guessed } = match text::decode(bytes, limit) {
        Ok(decoded) => decoded,
        Err(error) => {
            let format = match error {
                text::TextError::Packed(kind) => kind,
                text::TextError::Binary => "binary",
                _ => "damaged",
            };
            return Parsed { format, error: Some(error.to_string()), ..Parsed::default() };
        }
    };
    let format = Format::of(&text);
    if format == Format::Nexus {
        text = read::with_plain_spaces(text);
    }
    let mut parsed = Parsed { n_bytes: text.len(), guessed_encoding: guessed, ..Parsed::default() };
    parsed.format = match format {
        Format::Newick => "newick",
        Format::Nexus => "nexus",
        Format::Emf => "emf",
        Format::Table => "table",
        Format::Xml => "xml",
        Format::Alignment => "alignment",
        Format::Empty => "empty",
        Format::Unknown => "unknown",
    };
    match format {
        Format::Newick | Format::Nexus | Format::Emf | Format::Table => {
            match read::Forest::parse(&text, format, tag, keep, part) {
                Ok(forest) => {
                    let tolerated = forest.notes.iter().find_map(|notes| notes.tolerated.as_ref());
                    parsed.tolerated = tolerated.map(|fault| fault.describe(&text));
                    (parsed.n_trees, parsed.forest) = (forest.trees.len(), forest);
                }
                Err(error) => parsed.error = Some(error.describe(&text)),
            }
        }
        Format::Xml => parsed.text = text.into_owned(),
        _ => parsed.text = text.trim_start().chars().take(40).collect(),
    }
    parsed
}

#[pyfunction]
pub fn parse(
    py: Python,
    workers: &Workers,
    contents: Vec<PyBackedBytes>,
    tag: String,
    keep: &str,
    part: Part,
    limit: u64,
) -> PyResult<Vec<Parsed>> {
    let keep = match keep {
        "details" => Keep::Details,
        "lengths" => Keep::Lengths,
        _ => Keep::Supports,
    };
    workers.run(py, move |_| {
        contents.par_iter().map(|bytes| parse_one(bytes, &tag, keep, part, limit)).collect()
    })
}

#[pyfunction]
pub fn decode<'a>(py: Python, bytes: &'a [u8]) -> PyResult<Text<'a>> {
    let decoded = py.detach(|| text::decode(bytes, text::MAX_BYTES));
    decoded
        .map(|d| Text { text: d.text, guessed_encoding: d.guessed })
        .map_err(|error| PyValueError::new_err(error.to_string()))
}

#[pyfunction]
pub fn label_support(label: &str) -> Option<f32> {
    annotation::support_in_label(label, None)
}

#[pyfunction]
pub fn comment_support(comment: &str) -> PyResult<Option<f32>> {
    let unread =
        |text: &str| PyValueError::new_err(read::Fault::UnreadSupport(text.into()).to_string());
    annotation::support_in_comment(comment, None).map_err(unread)
}

#[pyfunction]
pub fn comment_tag<'a>(comment: &'a str, key: &str) -> Option<&'a str> {
    annotation::tag(comment, key)
}

#[pyfunction]
pub fn weight_text(comment: &str) -> Option<&str> {
    annotation::weight_text(comment)
}

#[pyfunction]
pub fn weight_value(text: &str) -> Option<f64> {
    annotation::parse_weight(text)
}
