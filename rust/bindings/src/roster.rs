//! The leaves' own names, gathered as the trees are read.

use std::collections::HashMap;
use std::sync::Arc;

use mulrf_core::read::{Fields, roster};
use pyo3::prelude::*;

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Roster(pub Arc<roster::Roster>);

#[pymethods]
impl Roster {
    #[new]
    fn new(field: Option<(usize, usize, String)>, is_given: bool, needs_tag: bool) -> Self {
        let field = field.map(|(first, last, separator)| Fields { first, last, separator });
        Self(Arc::new(roster::Roster::new(field, is_given, needs_tag)))
    }

    fn names(&self) -> Vec<String> {
        let names = (!self.0.is_given_up()).then(|| self.0.names());
        names.into_iter().flatten().map(String::from).collect()
    }
}

#[pyclass(module = "mulrf_plugin._core")]
pub struct LeafNames {
    pub leaves: Vec<Vec<u32>>,
    pub names: Vec<Box<str>>,
}

#[pymethods]
impl LeafNames {
    fn __len__(&self) -> usize {
        self.names.len()
    }

    fn names(&self) -> Vec<&str> {
        self.names.iter().map(AsRef::as_ref).collect()
    }

    fn rename(&mut self, renamed: HashMap<String, String>) {
        for name in &mut self.names {
            if let Some(new) = renamed.get(name.as_ref()) {
                *name = new.as_str().into();
            }
        }
    }
}
