//! Arrays as bytes, which NumPy views without making an object for each number.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

pub type Bytes<'py> = Bound<'py, PyByteArray>;

/// The numbers as NumPy's `float64`.
pub fn of_floats<'py>(py: Python<'py>, numbers: &[f64]) -> PyResult<Bytes<'py>> {
    of_words(py, numbers.iter().map(|number| number.to_ne_bytes()))
}

/// The indices as NumPy's `int64`.
pub fn of_indices(
    py: Python<'_>,
    indices: impl ExactSizeIterator<Item = usize>,
) -> PyResult<Bytes<'_>> {
    of_words(py, indices.map(|index| (index as i64).to_ne_bytes()))
}

fn of_words(py: Python<'_>, words: impl ExactSizeIterator<Item = [u8; 8]>) -> PyResult<Bytes<'_>> {
    PyByteArray::new_with(py, 8 * words.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(words).for_each(|(place, word)| *place = word);
        Ok(())
    })
}

/// The numbers in an array of `float64`.
pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&word| f64::from_ne_bytes(word)).collect()
}

/// The indices in an array of `int64` that has none below zero.
pub fn indices(bytes: &[u8]) -> Vec<usize> {
    let index = |&word| usize::try_from(i64::from_ne_bytes(word)).unwrap_or(usize::MAX);
    bytes.as_chunks().0.iter().map(index).collect()
}

/// The numbers in rows of `N`.
pub fn rows<T: Copy, const N: usize>(numbers: Vec<T>) -> Vec<[T; N]> {
    numbers.as_chunks().0.to_vec()
}
