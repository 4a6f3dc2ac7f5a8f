//! VTK files: one `.vtu` for each frame, and a `.pvd` that lists them.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use crate::Result;

/// Points, cells of one kind, and fields on them. They are streamed out, with no copy.
pub(crate) struct Grid<'a> {
    /// The numbers of points and of cells.
    counts: [usize; 2],
    points: Array<'a>,
    cells: [Array<'a>; 3],
    point_data: Vec<Array<'a>>,
    cell_data: Vec<Array<'a>>,
}

/// Writes one `DataArray`.
type Array<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// What a point or a cell may have.
pub(crate) trait Value: Copy {
    /// VTK's name for its components' type.
    const KIND: &str;
    const COMPONENTS: usize = 1;

    /// Fills as many `bytes` as it is long, little end first.
    fn put(self, bytes: &mut [u8]);
}

macro_rules! scalars {
    ($($number:ty: $kind:literal),*) => {$(
        impl Value for $number {
            const KIND: &str = $kind;

            fn put(self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}
scalars!(f64: "Float64", i32: "Int32", u32: "UInt32", u8: "UInt8");

impl Value for [f64; 3] {
    const KIND: &str = f64::KIND;
    const COMPONENTS: usize = 3;

    fn put(self, bytes: &mut [u8]) {
        bytes.copy_from_slice(self.map(f64::to_le_bytes).as_flattened());
    }
}

impl<'a> Grid<'a> {
    /// Each cell has `N` points: it is a vertex, a line or a triangle.
    pub fn new<const N: usize>(
        points: impl ExactSizeIterator<Item = [f64; 3]> + 'a,
        cells: impl AsRef<[[usize; N]]> + 'a,
    ) -> Self {
        let (count, vtk_type) = (cells.as_ref().len(), [1_u8, 3, 5][N - 1]);
        let corner = move |index: usize| cells.as_ref().as_flattened()[index] as i32;
        Self {
            counts: [points.len(), count],
            points: array("Points", points),
            cells: [
                array("connectivity", (0..N * count).map(corner)),
                array("offsets", (0..count).map(|cell| (N * (cell + 1)) as i32)),
                array("types", std::iter::repeat_n(vtk_type, count)),
            ],
            point_data: Vec::new(),
            cell_data: Vec::new(),
        }
    }

    pub fn on_points(
        mut self,
        name: &'static str,
        values: impl ExactSizeIterator<Item: Value> + 'a,
    ) -> Self {
        self.point_data.push(array(name, values));
        self
    }

    pub fn on_cells(
        mut self,
        name: &'static str,
        values: impl ExactSizeIterator<Item: Value> + 'a,
    ) -> Self {
        self.cell_data.push(array(name, values));
        self
    }

    pub fn write(self, path: &Path) -> Result<()> {
        let [points, cells] = self.counts;
        let sections = [
            ("PointData", self.point_data),
            ("CellData", self.cell_data),
            ("Points", vec![self.points]),
            ("Cells", self.cells.into()),
        ];
        super::folder::stream_whole(path, |file| {
            writeln!(
                file,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" \
                 byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n\
                 <Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">"
            )?;
            for (tag, arrays) in sections {
                writeln!(file, "<{tag}>")?;
                arrays.into_iter().try_for_each(|array| array(file))?;
                writeln!(file, "</{tag}>")?;
            }
            writeln!(file, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
        })
    }
}

/// In base 64, since NaN survives only in binary.
fn array<'a, V: Value>(
    name: &'static str,
    mut values: impl ExactSizeIterator<Item = V> + 'a,
) -> Array<'a> {
    Box::new(move |file| {
        write!(file, "<DataArray type=\"{}\" Name=\"{name}\" format=\"binary\"", V::KIND)?;
        if V::COMPONENTS > 1 {
            write!(file, " NumberOfComponents=\"{}\"", V::COMPONENTS)?;
        }
        write!(file, ">")?;
        let (mut encoder, size) = (EncoderWriter::new(file, &STANDARD), size_of::<V>());
        encoder.write_all(&((values.len() * size) as u64).to_le_bytes())?;
        let mut buffer = vec![0; 768 * size];
        while values.len() > 0 {
            let bytes = &mut buffer[..values.len().min(768) * size];
            bytes.chunks_exact_mut(size).zip(&mut values).for_each(|(at, value)| value.put(at));
            encoder.write_all(bytes)?;
        }
        writeln!(encoder.finish()?, "</DataArray>")
    })
}

/// A time series: `NAME.pvd`, with its frames in the folder `NAME`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Series(pub &'static str);

impl Series {
    pub fn index(self, folder: &Path) -> PathBuf {
        folder.join(format!("{}.pvd", self.0))
    }

    /// A frame's file, from the results' folder.
    pub fn frame(self, number: usize) -> String {
        format!("{0}/{0}_{number:04}.vtu", self.0)
    }

    /// Whether a file in the series' folder is one of its frames.
    pub fn owns(self, name: &str) -> bool {
        let number =
            name.strip_suffix(".vtu").and_then(|stem| stem.rsplit('_').next()?.parse().ok());
        number.is_some_and(|number| self.frame(number) == format!("{}/{name}", self.0))
    }

    pub fn write_index(self, folder: &Path, times: &[f64]) -> Result<()> {
        let mut text = String::from(
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n",
        );
        for (number, time) in times.iter().enumerate() {
            let _ = writeln!(
                text,
                "    <DataSet timestep=\"{time:?}\" part=\"0\" file=\"{}\"/>",
                self.frame(number)
            );
        }
        text.push_str("  </Collection>\n</VTKFile>\n");
        super::folder::write_whole(&self.index(folder), text.as_bytes())
    }
}
