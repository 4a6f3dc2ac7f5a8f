//! The mesh that tests and benchmarks fill.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A rectangle in the xy plane with a corner at the origin, as triangles.
pub struct Plate {
    pub nodes: Vec<[f64; 3]>,
    pub triangles: Vec<[usize; 3]>,
    cells: [usize; 2],
    size: [f64; 2],
}

impl Plate {
    /// A grid of `cells`, each cut along the same diagonal.
    pub fn new(size: [f64; 2], cells: [usize; 2]) -> Self {
        let [nx, ny] = cells;
        let grid = |nx, ny| (0..ny).flat_map(move |j| (0..nx).map(move |i| (i, j)));
        let at = |(i, j)| [size[0] * i as f64 / nx as f64, size[1] * j as f64 / ny as f64, 0.0];
        let halves = |(i, j)| {
            let (low, high) = (j * (nx + 1) + i, (j + 1) * (nx + 1) + i);
            [[low, low + 1, high + 1], [low, high + 1, high]]
        };
        let (nodes, triangles) = (grid(nx + 1, ny + 1).map(at), grid(nx, ny).flat_map(halves));
        Self { nodes: nodes.collect(), triangles: triangles.collect(), cells, size }
    }

    /// Moves each node by up to a fifth of a cell, but not off its side, and cuts each cell along
    /// its shorter diagonal.
    pub fn jittered(mut self, seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        for (index, node) in self.nodes.iter_mut().enumerate() {
            let place = [index % (self.cells[0] + 1), index / (self.cells[0] + 1)];
            for axis in (0..2).filter(|&axis| (1..self.cells[axis]).contains(&place[axis])) {
                let cell = self.size[axis] / self.cells[axis] as f64;
                node[axis] += cell * random.random_range(-0.2..0.2);
            }
        }
        let nodes = &self.nodes;
        let length =
            |a: usize, b: usize| (nodes[a][0] - nodes[b][0]).hypot(nodes[a][1] - nodes[b][1]);
        for cell in self.triangles.chunks_mut(2) {
            let ([a, b, c], d) = (cell[0], cell[1][2]);
            if length(b, d) < length(a, c) {
                cell.copy_from_slice(&[[a, b, d], [b, c, d]]);
            }
        }
        self
    }

    /// The name of each side, and its lines.
    pub fn edges(&self) -> [(&'static str, Vec<[usize; 2]>); 4] {
        let [nx, ny] = self.cells;
        let row = |first: usize, step: usize, count: usize| {
            (0..count).map(|k| [first + k * step, first + (k + 1) * step]).collect()
        };
        [
            ("left_edge", row(0, nx + 1, ny)),
            ("right_edge", row(nx, nx + 1, ny)),
            ("bottom_edge", row(0, 1, nx)),
            ("top_edge", row(ny * (nx + 1), 1, nx)),
        ]
    }

    /// A Gmsh 2.2 file with the groups `left_edge`, `right_edge`, `bottom_edge`, `top_edge` and
    /// `preform`.
    pub fn gmsh(&self) -> String {
        let mut names = String::from("2 5 \"preform\"\n");
        let mut elements = Vec::new();
        for (tag, (name, lines)) in (1..).zip(self.edges()) {
            writeln!(names, "1 {tag} \"{name}\"").unwrap();
            elements
                .extend(lines.iter().map(|[a, b]| format!("1 2 {tag} {tag} {} {}", a + 1, b + 1)));
        }
        let triangle = |[a, b, c]: &[usize; 3]| format!("2 2 5 1 {} {} {}", a + 1, b + 1, c + 1);
        elements.extend(self.triangles.iter().map(triangle));
        let nodes: Vec<_> = self.nodes.iter().map(|[x, y, z]| format!("{x} {y} {z}")).collect();
        let section = |name: &str, rows: &[String]| {
            let numbered: String =
                (1..).zip(rows).map(|(id, row)| format!("{id} {row}\n")).collect();
            format!("${name}\n{}\n{numbered}$End{name}\n", rows.len())
        };
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n5\n{names}$EndPhysicalNames\n{}{}",
            section("Nodes", &nodes),
            section("Elements", &elements)
        )
    }

    /// Writes [`Plate::gmsh`] to `plate.msh` in a folder.
    pub fn write(&self, folder: &Path) -> PathBuf {
        let path = folder.join("plate.msh");
        std::fs::write(&path, self.gmsh()).unwrap();
        path
    }
}
