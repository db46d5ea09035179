//! The private module `mulrf_plugin._core`. Its documentation is the stub, `_core.pyi`.

mod forest;
mod inference;
mod neighbors;
mod shape;
mod workers;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::forest::{
        Forest, Parsed, comment_support, comment_tag, decode, label_support, parse, weight_text,
        weight_value,
    };
    #[pymodule_export]
    use crate::inference::{Families, Problem, Task, mul_tree_distance, split_counts};
    #[pymodule_export]
    use crate::neighbors::Neighbors;
    #[pymodule_export]
    use crate::shape::{rerooted, restricted};
    #[pymodule_export]
    use crate::workers::Workers;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_SPECIES: usize = mulrf_core::MAX_SPECIES;
    #[pymodule_export]
    const MAX_EXACT_SPECIES: usize = mulrf_core::exact::MAX_SPECIES;
    #[pymodule_export]
    const MAX_BYTES: u64 = mulrf_core::read::text::MAX_BYTES;
    #[pymodule_export]
    const MAX_COMPARISON_WORK: u64 = mulrf_core::compare::MAX_WORK;
}
