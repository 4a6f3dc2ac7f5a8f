//! Streams the grids of a series to their files.
//!
//! vtkio holds each array several times over as it writes, takes 64 bits for each index, and would
//! compress the same mesh again for every frame. A series is most of what a run writes.

use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use flate2::write::ZlibEncoder;

use super::array::Array;
use super::grid::Grid;
use super::runs;
use crate::output::folder::stream_whole;
use crate::{Error, Result};

/// How many bytes are encoded at a time. They stay in the cache, and are a whole number of values
/// of every type, and of groups of base 64.
const BLOCK: usize = 3 << 16;

/// How hard to look for what an array repeats.
#[derive(Clone, Copy)]
enum Search {
    /// Only for runs of one value, which costs next to nothing.
    Runs,
    /// For any pattern. That pays for indices, and for what is encoded once and written often.
    Patterns,
}

/// Writes one grid after another as `.vtu` files.
pub(crate) struct Stream {
    encoder: Encoder,
    is_compressed: bool,
    /// Whether all the grids have the same points and cells.
    is_fixed: bool,
    /// The points and cells of the latest grid, as they stand in its file.
    geometry: Vec<u8>,
}

impl Stream {
    pub fn new(is_compressed: bool, is_fixed: bool) -> Self {
        Self { encoder: Encoder::default(), is_compressed, is_fixed, geometry: Vec::new() }
    }

    /// Writes the same data as [`Grid::write`] does, in less time, memory and room.
    pub fn write(&mut self, mut grid: Grid, path: &Path) -> Result<()> {
        // Not every reader takes a compressed array that has no block.
        self.encoder.is_compressed = self.is_compressed && grid.cell_count() > 0;
        if !self.is_fixed || self.geometry.is_empty() {
            self.encode_geometry(&mut grid).map_err(Error::writing(path))?;
        }
        let (points, cells, shown) = (grid.point_count, grid.cell_count(), grid.default_array());
        let compressor =
            if self.encoder.is_compressed { " compressor=\"vtkZLibDataCompressor\"" } else { "" };
        stream_whole(path, |file| {
            writeln!(
                file,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" \
                 byte_order=\"LittleEndian\" header_type=\"UInt64\"{compressor}>\n\
                 <UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">"
            )?;
            for (tag, arrays) in [("PointData", grid.point_data), ("CellData", grid.cell_data)] {
                match arrays.iter().find(|array| Some(array.name) == shown) {
                    Some(array) => writeln!(file, "<{tag} Scalars=\"{}\">", array.name)?,
                    None => writeln!(file, "<{tag}>")?,
                }
                for mut array in arrays {
                    self.encoder.write(&mut array, Search::Runs, file)?;
                }
                writeln!(file, "</{tag}>")?;
            }
            file.write_all(&self.geometry)?;
            writeln!(file, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
        })
    }

    fn encode_geometry(&mut self, grid: &mut Grid) -> io::Result<()> {
        let text = &mut self.geometry;
        text.clear();
        writeln!(text, "<Points>")?;
        let search = if self.is_fixed { Search::Patterns } else { Search::Runs };
        self.encoder.write(&mut grid.points, search, text)?;
        writeln!(text, "</Points>\n<Cells>")?;
        for mut array in [
            Array::new("connectivity", grid.connectivity.iter().map(|&point| point as i32)),
            Array::new("offsets", grid.offsets().map(|offset| offset as i32)),
            Array::new("types", std::iter::repeat_n(grid.cell_type as u8, grid.cell_count())),
        ] {
            self.encoder.write(&mut array, Search::Patterns, text)?;
        }
        writeln!(text, "</Cells>")
    }
}

/// Turns arrays into text. It keeps its buffers from one to the next.
#[derive(Default)]
struct Encoder {
    is_compressed: bool,
    block: Vec<u8>,
    /// An array's blocks as they are stored, one after another.
    stored: Vec<u8>,
    text: Vec<u8>,
}

impl Encoder {
    fn write(&mut self, array: &mut Array, search: Search, file: &mut dyn Write) -> io::Result<()> {
        let Array { name, kind, components, .. } = array;
        write!(file, "<DataArray type=\"{kind}\" Name=\"{name}\" format=\"binary\"")?;
        if *components > 1 {
            write!(file, " NumberOfComponents=\"{components}\"")?;
        }
        write!(file, ">")?;
        self.stored.clear();
        if self.is_compressed {
            let header = self.compress(array, search)?;
            let header = Vec::from_iter(header.iter().flat_map(|&n| (n as u64).to_le_bytes()));
            write_base64(&header, &mut self.text, file)?;
        } else {
            self.stored.extend((array.length as u64).to_le_bytes());
            self.stored.resize(self.stored.len() + array.length, 0);
            array.values.take_bytes(&mut self.stored[size_of::<u64>()..]);
        }
        write_base64(&self.stored, &mut self.text, file)?;
        writeln!(file, "</DataArray>")
    }

    /// Stores each block of an array as a zlib stream, and gives VTK's header for them: their
    /// number, the length of a whole one and of the last, and each one's stored length.
    fn compress(&mut self, array: &mut Array, search: Search) -> io::Result<Vec<usize>> {
        // VTK also takes 0 for the length of a last block that is whole, but vtkio doesn't.
        let blocks = array.length.div_ceil(BLOCK);
        let mut header = vec![blocks, BLOCK, array.length - BLOCK * blocks.saturating_sub(1)];
        self.block.resize(BLOCK, 0);
        for start in (0..array.length).step_by(BLOCK) {
            let block = &mut self.block[..BLOCK.min(array.length - start)];
            array.values.take_bytes(block);
            let before = self.stored.len();
            match search {
                Search::Runs => runs::compress(block, array.value_length, &mut self.stored),
                Search::Patterns => {
                    let mut zlib = ZlibEncoder::new(&mut self.stored, flate2::Compression::fast());
                    zlib.write_all(block)?;
                    zlib.finish()?;
                }
            }
            header.push(self.stored.len() - before);
        }
        Ok(header)
    }
}

fn write_base64(bytes: &[u8], text: &mut Vec<u8>, file: &mut dyn Write) -> io::Result<()> {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    let engine = base64::engine::Simd::standard(base64::engine::general_purpose::PAD);
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let engine = base64::engine::general_purpose::STANDARD;
    text.resize(BLOCK / 3 * 4, 0);
    for block in bytes.chunks(BLOCK) {
        let length = engine.encode_slice(block, text).map_err(io::Error::other)?;
        file.write_all(&text[..length])?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A strip of triangles.
    fn grid(points: i32) -> Grid<'static> {
        let cells = Vec::from_iter((0..points as usize - 2).map(|k| [k, k + 1, k + 2]));
        Grid::new((0..points).map(|k| [f64::from(k), f64::from(k % 2), 0.5]), cells)
            .on_points("age", (0..points).map(|k| f64::from(k - 3).sqrt()))
            .on_points("spot", 0..points as u32)
            .on_cells("velocity", (2..points).map(|k| [1.0, -2.0, f64::from(k / 100)]))
            .on_cells("zone", -5..points - 7)
    }

    #[test]
    fn both_writers_give_the_same_grid() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["streamed.vtu", "written.vtu"].map(|name| folder.path().join(name));
        Stream::new(false, false).write(grid(10_000), &paths[0]).unwrap();
        grid(10_000).write(&paths[1]).unwrap();
        // They are compared as text, in which NaN equals itself.
        let [streamed, written] =
            paths.map(|path| format!("{:?}", vtkio::Vtk::import(path).unwrap().data));
        assert!(streamed.contains("[NaN, NaN, NaN, 0.0, 1.0, "));
        assert!(streamed.contains("name: \"age\", elem: Scalars"));
        assert_eq!(streamed, written);
    }

    #[test]
    fn compression_loses_nothing_whether_or_not_the_last_block_is_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("grid.vtu");
        for points in [10, BLOCK as i32 / 24, 10_000] {
            let [plain, compressed] = [false, true].map(|is_compressed| {
                let mut stream = Stream::new(is_compressed, true);
                // The second file has the points and cells that were kept from the first.
                (0..2).for_each(|_| stream.write(grid(points), &path).unwrap());
                let mesh = crate::Mesh::read(&path).unwrap();
                assert_eq!(mesh.node_count(), points as usize);
                (Vec::from_iter(mesh.nodes()), mesh.triangles().to_vec(), mesh.cell_arrays)
            });
            assert!(plain == compressed && plain.2.contains_key("velocity"));
        }
    }
}
