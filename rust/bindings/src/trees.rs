//! Trees as Python sees them: two lists in preorder, with -1 for no parent and no label.

use mulrf_core::Tree;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyList;

use crate::record::record;

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Shape {
    pub tree: Tree,
    n_leaves: usize,
    /// The parents and the labels, each converted when it is first asked for.
    lists: [PyOnceLock<Py<PyList>>; 2],
}

impl From<Tree> for Shape {
    fn from(tree: Tree) -> Self {
        Self {
            n_leaves: tree.leaf_labels().count(),
            tree,
            lists: [PyOnceLock::new(), PyOnceLock::new()],
        }
    }
}

fn unsigned(values: Vec<i32>) -> Vec<u32> {
    values.into_iter().map(i32::cast_unsigned).collect()
}

fn listed(py: Python, list: &PyOnceLock<Py<PyList>>, values: &[u32]) -> PyResult<Py<PyList>> {
    let convert = || PyList::new(py, values.iter().map(|v| v.cast_signed())).map(Bound::unbind);
    Ok(list.get_or_try_init(py, convert)?.clone_ref(py))
}

#[pymethods]
impl Shape {
    #[new]
    fn new(parents: Vec<i32>, labels: Vec<i32>) -> Self {
        Tree { parent: unsigned(parents), label: unsigned(labels), ..Tree::default() }.into()
    }

    #[getter]
    fn parents(&self, py: Python) -> PyResult<Py<PyList>> {
        listed(py, &self.lists[0], &self.tree.parent)
    }

    #[getter]
    fn labels(&self, py: Python) -> PyResult<Py<PyList>> {
        listed(py, &self.lists[1], &self.tree.label)
    }

    #[getter]
    fn n_nodes(&self) -> usize {
        self.tree.n_nodes()
    }

    #[getter]
    fn n_leaves(&self) -> usize {
        self.n_leaves
    }

    fn is_leaf(&self, node: usize) -> bool {
        self.tree.is_leaf(node)
    }

    fn restricted(&self, new_labels: Vec<i32>) -> Self {
        let tree = &self.tree;
        let mut kept = tree.restricted(|node| new_labels[tree.label[node] as usize] >= 0);
        kept.relabel(&unsigned(new_labels));
        kept.into()
    }

    fn rerooted(&self, node: usize) -> Rerooted {
        let (rooted, edges) = self.tree.traced_rerooted(node);
        Rerooted { shape: rooted.into(), old_nodes: edges.iter().map(|edge| edge.node).collect() }
    }

    fn __getnewargs__(&self, py: Python) -> PyResult<(Py<PyList>, Py<PyList>)> {
        Ok((self.parents(py)?, self.labels(py)?))
    }
}

record!(Rerooted { shape: Shape, old_nodes: Vec<u32> });
