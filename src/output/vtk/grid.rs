//! What one `.vtu` file holds.

use std::borrow::Cow;

use vtkio::model::CellType;

use super::array::{Array, Value};

/// Points, cells of one kind, and fields on them.
pub(crate) struct Grid<'a> {
    pub(super) point_count: usize,
    pub(super) points: Array<'a>,
    pub(super) cell_type: CellType,
    /// How many points each cell has.
    pub(super) corners: usize,
    /// The points of one cell after another.
    pub(super) connectivity: Cow<'a, [usize]>,
    pub(super) point_data: Vec<Array<'a>>,
    pub(super) cell_data: Vec<Array<'a>>,
}

impl<'a> Grid<'a> {
    /// Each cell has `N` points: it is a vertex, a line, a triangle or a wedge.
    pub fn new<const N: usize, V: Value>(
        points: impl ExactSizeIterator<Item = [V; 3]> + 'a,
        cells: impl Into<Cow<'a, [[usize; N]]>>,
    ) -> Self {
        Self {
            point_count: points.len(),
            points: Array::new("Points", points),
            cell_type: match N {
                1 => CellType::Vertex,
                2 => CellType::Line,
                3 => CellType::Triangle,
                _ => CellType::Wedge,
            },
            corners: N,
            connectivity: match cells.into() {
                Cow::Borrowed(cells) => cells.as_flattened().into(),
                Cow::Owned(cells) => cells.into_flattened().into(),
            },
            point_data: Vec::new(),
            cell_data: Vec::new(),
        }
    }

    pub fn on_points(
        mut self,
        name: &'static str,
        values: impl ExactSizeIterator<Item: Value> + 'a,
    ) -> Self {
        debug_assert_eq!(values.len(), self.point_count, "{name}");
        self.point_data.push(Array::new(name, values));
        self
    }

    pub fn on_cells(
        mut self,
        name: &'static str,
        values: impl ExactSizeIterator<Item: Value> + 'a,
    ) -> Self {
        debug_assert_eq!(values.len(), self.cell_count(), "{name}");
        self.cell_data.push(Array::new(name, values));
        self
    }

    /// Drops the fields that are not `kept`.
    pub fn keeping(mut self, kept: impl Fn(&str) -> bool) -> Self {
        self.point_data.retain(|array| kept(array.name));
        self.cell_data.retain(|array| kept(array.name));
        self
    }

    /// The field that a viewer colours by at first: the first on points, or else on cells.
    pub(super) fn default_array(&self) -> Option<&'static str> {
        self.point_data.first().or(self.cell_data.first()).map(|array| array.name)
    }

    pub(super) fn cell_count(&self) -> usize {
        self.connectivity.len() / self.corners
    }

    /// Where each cell's points end in the connectivity.
    pub(super) fn offsets(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        let corners = self.corners;
        (0..self.cell_count()).map(move |cell| corners * (cell + 1))
    }
}
