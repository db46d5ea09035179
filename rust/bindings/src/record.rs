//! Results with named fields.

/// Declares a struct that reaches Python as a `SimpleNamespace`. Unlike a class's getters, that
/// converts each list once, and it pickles.
macro_rules! record {
    ($name:ident $(<$life:lifetime>)? { $($field:ident: $kind:ty),* $(,)? }) => {
        pub struct $name $(<$life>)? { $(pub $field: $kind),* }

        impl<'py $(, $life)?> IntoPyObject<'py> for $name $(<$life>)? {
            type Target = PyAny;
            type Output = Bound<'py, PyAny>;
            type Error = PyErr;

            fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
                let record = crate::record::empty(py)?;
                $(record.setattr(pyo3::intern!(py, stringify!($field)), self.$field)?;)*
                Ok(record)
            }
        }
    };
}
pub(crate) use record;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

pub fn empty(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    static NAMESPACE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    NAMESPACE.import(py, "types", "SimpleNamespace")?.call0()
}
