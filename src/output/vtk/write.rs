//! Writes a grid through vtkio.

use std::io;
use std::path::Path;

use vtkio::model::{
    Attribute, Attributes, ByteOrder, Cells, DataArray, ElementType, UnstructuredGridPiece,
    Version, VertexNumbers, Vtk,
};
use vtkio::xml::VTKFile;

use super::array::Array;
use super::grid::Grid;
use crate::output::folder::write_whole;
use crate::{Error, Result};

impl Grid<'_> {
    /// Writes the grid as a `.vtu` file. It must have a cell, or vtkio leaves out counts that VTK needs.
    pub fn write(self, path: &Path) -> Result<()> {
        // vtkio's own way to a file drops the error of its last write, so it only makes the text.
        let text = VTKFile::try_from(self.into_model())
            .map_err(|error| Error::writing(path)(io::Error::other(error.to_string())))?
            .to_string();
        write_whole(path, text.as_bytes())
    }

    fn into_model(mut self) -> Vtk {
        let cells = Cells {
            cell_verts: VertexNumbers::XML {
                connectivity: self.connectivity.iter().map(|&point| point as u64).collect(),
                offsets: self.offsets().map(|offset| offset as u64).collect(),
            },
            types: vec![self.cell_type; self.cell_count()],
        };
        let shown = self.default_array();
        let [point, cell] = [self.point_data, self.cell_data]
            .map(|arrays| arrays.into_iter().map(|array| attribute(array, shown)).collect());
        let points = self.points.values.take_buffer();
        Vtk {
            version: Version::new_xml(1, 0),
            title: String::new(),
            byte_order: ByteOrder::LittleEndian,
            data: UnstructuredGridPiece { points, cells, data: Attributes { point, cell } }.into(),
            file_path: None,
        }
    }
}

fn attribute(mut array: Array, shown: Option<&str>) -> Attribute {
    let elem = match Some(array.name) == shown {
        true => ElementType::Scalars { num_comp: array.components, lookup_table: None },
        false => ElementType::Generic(array.components),
    };
    Attribute::DataArray(DataArray {
        name: array.name.into(),
        elem,
        data: array.values.take_buffer(),
    })
}
