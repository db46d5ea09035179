//! Reading: bytes in, parsed trees out.

use std::borrow::Cow;

use mulrf_core::read::annotation::Part;
use mulrf_core::read::text::{self, Decoded};
use mulrf_core::read::{self, Format, Keep, Reading, annotation};
use mulrf_core::{Control, Stage};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rayon::prelude::*;

use crate::record::record;
use crate::roster::Roster;
use crate::species_rule::SpeciesRule;
use crate::workers::Workers;

record!(Text<'a> { text: Cow<'a, str>, guessed_encoding: bool });

#[pyclass(module = "mulrf_plugin._core")]
#[derive(Default)]
pub struct Parsed {
    pub forest: read::Forest,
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

fn parse_one(bytes: &[u8], reading: Reading, limit: u64, control: &Control) -> Parsed {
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
            match read::Forest::parse(&text, format, reading, control) {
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

#[derive(FromPyObject)]
pub struct WhatToRead {
    tag: String,
    keep: String,
    part: Part,
    rule: Option<Py<SpeciesRule>>,
    keeps_names: bool,
    roster: Option<Py<Roster>>,
}

#[pyfunction]
pub fn parse(
    py: Python,
    workers: &Workers,
    contents: Vec<PyBackedBytes>,
    what: WhatToRead,
    limit: u64,
) -> PyResult<Vec<Parsed>> {
    let keep = match what.keep.as_str() {
        "details" => Keep::Details,
        "lengths" => Keep::Lengths,
        _ => Keep::Supports,
    };
    let (WhatToRead { tag, part, .. }, rule) =
        (&what, what.rule.as_ref().map(|rule| rule.get().0.clone()));
    let (tag, part, keeps_names) = (tag.clone(), *part, what.keeps_names);
    let roster = what.roster.as_ref().map(|roster| roster.get().0.clone());
    let control = Control::default();
    // The package counts the files, where there are several.
    if contents.len() == 1 {
        control.enter(Stage::Reading);
    }
    workers.run_watched(py, control, None, move |control| {
        let (rule, roster) = (rule.as_ref(), roster.as_deref());
        let reading = Reading { tag_key: &tag, keep, part, rule, keeps_names, roster };
        contents.par_iter().map(|bytes| parse_one(bytes, reading, limit, control)).collect()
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
pub fn comment_support(comment: &str, part: annotation::Part) -> PyResult<Option<f32>> {
    let unread =
        |text: &str| PyValueError::new_err(read::Fault::UnreadSupport(text.into()).to_string());
    annotation::support_in_comment(comment, part).map_err(unread)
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
