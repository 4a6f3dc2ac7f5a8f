//! Values that a file gives for its elements.

use crate::error::InputError;

/// `components` numbers for each triangle. NaN stands where the file gives none.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CellArray {
    pub components: usize,
    pub values: Vec<f64>,
}

impl CellArray {
    /// Refuses an array from memory that is not a row of finite numbers for each triangle.
    pub fn check(&self, name: &str, triangles: usize) -> Result<(), InputError> {
        let refuse = |cause: String, fix: &str| {
            Err(InputError::new(cause, fix).at(format!("cell array {name:?}")))
        };
        let (count, components) = (self.values.len(), self.components);
        if components == 0 || !count.is_multiple_of(components) {
            let cause = format!("{count} numbers do not make rows of {components}");
            return refuse(cause, "give the same number of them, one or more, for each triangle");
        }
        if count / components != triangles {
            let rows = count / components;
            let cause = format!("it has {rows} rows, and the mesh has {triangles} triangles");
            return refuse(cause, "give one value, or one row, for each triangle");
        }
        let Some(bad) = self.values.iter().position(|value| !value.is_finite()) else {
            return Ok(());
        };
        let (value, triangle) = (self.values[bad], bad / components);
        refuse(format!("triangle {triangle} has {value}, which is not finite"), "give it a number")
    }

    /// The array that has this one's given rows.
    pub(super) fn select(&self, rows: impl Iterator<Item = usize>) -> Self {
        let row = |row: usize| &self.values[row * self.components..][..self.components];
        Self { components: self.components, values: rows.flat_map(row).copied().collect() }
    }
}
