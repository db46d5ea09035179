//! Trees as read, and what the package asks of their labels.

use mulrf_core::read::annotation::Part;
use mulrf_core::read::node_numbers::{self, NoSupports, Signs};
use mulrf_core::read::{self, Label, Notes, annotation, map_groups, repeated_genes};
use mulrf_core::{NONE, Stage, Tree};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyList, PyString};

use crate::read::Parsed;
use crate::record::record;
use crate::roster::{LeafNames, Roster};
use crate::species_rule::{MapGroups, SpeciesRule};
use crate::trees::Shape;
use crate::workers::Workers;

record!(Labels<'a> { names: Vec<&'a str>, tags: Vec<Option<&'a str>>, are_species: Vec<bool> });
record!(Unread<'a> { names: Vec<&'a str>, n_labels: usize, n_leaves: usize, first_tree: usize });
record!(Census { leaves: Vec<u32>, trees: Vec<u32>, first_tree: Vec<u32>, last_tree: Vec<u32> });
record!(Repeats { n_families: usize, trees: Vec<(usize, usize)> });
record!(CompoundLabels { tree: usize, n_parts: usize, may_be_concordance: bool });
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

impl Forest {
    /// Lends the trees to work on the threads.
    fn change<T: Send + 'static>(
        &mut self,
        py: Python,
        workers: &Workers,
        work: impl FnOnce(&mut read::Forest) -> T + Send + 'static,
    ) -> PyResult<T> {
        let mut forest = std::mem::take(&mut self.0);
        let done = workers.run_stage(py, Stage::Reading, move |_| (work(&mut forest), forest))?;
        self.0 = done.1;
        Ok(done.0)
    }
}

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

    fn add_tree(&mut self, flat: FlatTree, part: Part, roster: Option<&Roster>) -> PyResult<()> {
        let (mut label_parts, mut gene_sample) = (0, repeated_genes::GeneSample::default());
        let (mut met, mut individuals) = (read::Labels::default(), Vec::new());
        let FlatTree { parents, names, supports, tags, lengths, name, weight } = flat;
        let (mut tree, mut has_orthofinder_nodes) = (Tree::with_capacity(parents.len()), false);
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
                let tag = tags.as_ref().and_then(|tags| tags[node].as_deref());
                let named = Label::new(name, tag.filter(|tag| !tag.is_empty()));
                gene_sample.add(named);
                individuals.extend(roster.map(|roster| roster.0.meet(named, &mut met)));
                label = self.0.labels.number(named);
            } else {
                let given = supports.as_ref().and_then(|supports| supports[node]);
                let in_label = text.and_then(|text| annotation::support_in_label(text, part));
                label_parts = label_parts.max(in_label.and(text).map_or(0, annotation::n_parts));
                has_orthofinder_nodes |= text.is_some_and(annotation::is_orthofinder_node);
                let support = in_label.or(given);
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
        roster.inspect(|roster| roster.0.enrol(&met, [&mut individuals].into_iter()));
        self.0.trees.push(tree.unrooted());
        self.0.notes.push(Notes {
            name,
            weight,
            root_split: tree.root_split(),
            signs: Signs::of(&tree),
            has_orthofinder_nodes,
            label_parts,
            gene_sample,
            individuals,
            ..Notes::default()
        });
        Ok(())
    }

    #[getter]
    fn n_labels(&self) -> usize {
        self.0.labels.count()
    }

    fn take_leaf_names(&mut self, roster: &Roster) -> Option<LeafNames> {
        let notes = self.0.notes.iter_mut();
        let leaves = notes.map(|notes| std::mem::take(&mut notes.individuals)).collect();
        (!roster.0.is_given_up()).then(|| LeafNames { leaves, names: roster.0.names() })
    }

    fn leaf_names_by_label(&self, names: Vec<String>) -> LeafNames {
        let leaves = self.0.trees.iter().map(|tree| tree.leaf_labels().collect()).collect();
        LeafNames { leaves, names: names.into_iter().map(String::into_boxed_str).collect() }
    }

    fn first_without_individual(&self) -> Option<usize> {
        self.0.trees.iter().zip(&self.0.notes).position(|(tree, notes)| {
            notes.individuals.contains(&NONE)
                || (notes.individuals.is_empty() && tree.n_nodes() > 0)
        })
    }

    fn count_distinct_labels(&self, py: Python) -> usize {
        py.detach(|| self.0.labels.count_distinct(|_| true))
    }

    fn count_leaves(&self) -> usize {
        self.0.trees.iter().map(|tree| tree.leaf_labels().count()).sum()
    }

    fn labels(&self) -> Labels<'_> {
        let labels = || self.0.labels.iter();
        let (names, tags) = labels().map(|label| (label.name, label.tag)).unzip();
        Labels { names, tags, are_species: labels().map(|label| label.is_species).collect() }
    }

    fn lost_genes(&self) -> Vec<(u32, &str)> {
        let lost = (0..).zip(self.0.labels.iter()).filter(|(_, label)| label.is_lost_gene());
        lost.map(|(number, label)| (number, label.name)).collect()
    }

    fn untagged(&self, most: usize) -> Vec<&str> {
        self.0
            .labels
            .iter()
            .filter(|label| label.tag.is_none())
            .take(most)
            .map(|l| l.name)
            .collect()
    }

    fn unread(&self, py: Python, most: usize) -> Unread<'_> {
        let (labels, is_unread) = (&self.0.labels, |label: Label| !label.is_species);
        let count = |tree: &Tree| tree.leaf_labels().filter(|&l| is_unread(labels.get(l))).count();
        py.detach(|| Unread {
            names: labels
                .iter()
                .filter(|&label| is_unread(label))
                .take(most)
                .map(|l| l.name)
                .collect(),
            n_labels: labels.count_distinct(is_unread),
            n_leaves: self.0.trees.iter().map(count).sum(),
            first_tree: self.0.trees.iter().position(|tree| count(tree) > 0).unwrap_or(0),
        })
    }

    fn sample(&self, step: usize) -> Self {
        Self(self.0.sample((0..self.0.trees.len()).step_by(step)))
    }

    fn keep_gene_names(&mut self, py: Python, workers: &Workers) -> PyResult<()> {
        self.change(py, workers, read::Forest::keep_gene_names)
    }

    fn apply(&mut self, py: Python, workers: &Workers, rule: &SpeciesRule) -> PyResult<()> {
        let rule = rule.0.clone();
        self.change(py, workers, move |forest| forest.apply(&rule))
    }

    fn apply_function(
        &mut self,
        py: Python,
        workers: &Workers,
        rule: &Bound<PyAny>,
    ) -> PyResult<()> {
        let mut labels = read::Labels::default();
        let number = |label: Label| {
            let found = (!label.is_species).then(|| rule.call1((label.name,))).transpose()?;
            let species: Option<PyBackedStr> = found.map_or(Ok(None), |found| found.extract())?;
            let species = species.as_deref().filter(|name| !name.is_empty() && *name != label.name);
            Ok(labels.number(species.map_or(label, Label::species)))
        };
        let numbers: Vec<u32> = self.0.labels.iter().map(number).collect::<PyResult<_>>()?;
        self.change(py, workers, move |forest| forest.replace_labels(labels, &numbers))
    }

    fn group_by_map(
        &mut self,
        py: Python,
        workers: &Workers,
        text: PyBackedStr,
        is_by_column: bool,
    ) -> PyResult<MapGroups> {
        self.change(py, workers, move |forest| {
            let found = map_groups::group(&forest.labels, &text, is_by_column);
            MapGroups::new(found, &forest.labels)
        })
    }

    fn name_groups(
        &mut self,
        py: Python,
        workers: &Workers,
        groups: &mut MapGroups,
        species: Vec<String>,
    ) -> PyResult<()> {
        let group_of = std::mem::take(&mut groups.group_of);
        self.change(py, workers, move |forest| forest.name_groups(&group_of, &species))
    }

    fn census(&self, py: Python) -> Census {
        let read::Census { leaves, trees, first_tree, last_tree } = py.detach(|| self.0.census());
        Census { leaves, trees, first_tree, last_tree }
    }

    fn drop_labels(&mut self, py: Python, workers: &Workers, labels: Vec<u32>) -> PyResult<()> {
        self.change(py, workers, move |forest| forest.drop_labels(&labels))
    }

    fn drop_individuals(
        &mut self,
        py: Python,
        workers: &Workers,
        numbers: Vec<u32>,
    ) -> PyResult<()> {
        self.change(py, workers, move |forest| forest.drop_individuals(&numbers))
    }

    fn n_with_orthofinder_nodes(&self) -> usize {
        self.0.notes.iter().filter(|notes| notes.has_orthofinder_nodes).count()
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
        let ones_matter =
            verdicts.contains(&Some(NoSupports::Ones)) && values.any(|&value| value > 1.0);
        let matters = |kind: &NoSupports| *kind != NoSupports::Ones || ones_matter;
        let told = |(kind, file): (Option<_>, _)| {
            kind.filter(matters).filter(|_| has_numbers(file)).map(name)
        };
        verdicts.into_iter().zip(&files).map(told).collect()
    }

    fn drop_filler_lengths(&mut self) -> Vec<usize> {
        let (trees, notes) = (self.0.trees.iter_mut().enumerate(), &self.0.notes);
        let filled = trees.filter(|(number, tree)| {
            node_numbers::has_filler_lengths(tree, notes[*number].root_split.is_some())
        });
        let drop_them = |(number, tree): (usize, &mut Tree)| {
            tree.length.clear();
            number
        };
        filled.map(drop_them).collect()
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
        let samples: Vec<_> = self.0.notes.iter().map(|notes| &notes.gene_sample).collect();
        let found = py.detach(|| repeated_genes::repeats(&samples, &unit))?;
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
