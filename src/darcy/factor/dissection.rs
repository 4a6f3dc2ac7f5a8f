//! Nested dissection: a tree of cuts through the mesh.
//!
//! Each cut is a block of nodes that parts two smaller trees. Eliminating those first keeps a
//! Cholesky factor sparse, whichever nodes are unknowns.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::DVec3;

use crate::mesh::Lists;

/// The most nodes that are left uncut.
const LEAF: usize = 48;
/// The number of blocks in a tree from which its halves are worth a thread each.
pub(super) const WORTH_THREADS: usize = 255;

/// The blocks are numbered with a tree's two halves first, then its cut. So are the nodes, by
/// their *rank*. Gates keep their numbers, and count as one more block above all the others.
#[derive(Debug)]
pub(crate) struct Dissection {
    /// The node of each rank.
    pub(super) nodes: Vec<u32>,
    pub(super) ranks: Vec<u32>,
    /// Each rank's `[neighbouring rank, link]`.
    pub(super) neighbours: Lists<[u32; 2]>,
    /// The block of each node.
    pub(super) blocks: Vec<u32>,
    /// The lower block of each link's two nodes. The other lies above it.
    pub(super) link_blocks: Vec<u32>,
    /// The block above each one.
    pub(super) parents: Vec<usize>,
    starts: Vec<usize>,
}

/// The nodes and links that are dissected.
#[derive(Clone, Copy)]
pub(crate) struct Graph<'a> {
    /// Where each mesh node is.
    pub positions: &'a [DVec3],
    /// Each mesh node's `[neighbour, link]`, with the links to gates left out.
    pub neighbours: &'a Lists<[u32; 2]>,
    pub links: &'a [[usize; 2]],
    /// The number of nodes, gates included.
    pub full_size: usize,
}

#[derive(Clone, Copy)]
struct Point {
    node: u32,
    position: [f32; 3],
    /// How far its neighbours lie from it, along each axis.
    reach: [f32; 3],
}

/// What the cuts share.
struct Knife<'a> {
    neighbours: &'a Lists<[u32; 2]>,
    positions: Vec<[f32; 3]>,
    /// Whether each node is in a cut already.
    taken: Vec<AtomicBool>,
}

impl Dissection {
    pub fn new(graph: Graph) -> Self {
        let (size, full_size) = (graph.positions.len(), graph.full_size);
        let knife = Knife::new(graph);
        let mut points: Vec<Point> = (0..size).map(|node| knife.point(node)).collect();
        let mut sizes = vec![0; 2 * size.div_ceil(LEAF).next_power_of_two() - 1];
        knife.dissect(&mut points, &mut sizes);
        let mut parents = vec![sizes.len(); sizes.len()];
        adopt(&mut parents, 0);
        sizes.push(full_size - size);

        let gates = size as u32..full_size as u32;
        let nodes: Vec<u32> = points.iter().map(|point| point.node).chain(gates).collect();
        let (mut ranks, mut blocks, mut starts) = (vec![0; full_size], vec![0; full_size], vec![0]);
        for (block, size) in sizes.into_iter().enumerate() {
            starts.push(starts[block] + size);
            for (rank, &node) in (starts[block]..).zip(&nodes[starts[block]..][..size]) {
                (ranks[node as usize], blocks[node as usize]) = (rank as u32, block as u32);
            }
        }
        let both_ways = graph.links.iter().zip(0..).flat_map(|(ends, link)| {
            let [a, b] = ends.map(|node| ranks[node]);
            [(a as usize, [b, link]), (b as usize, [a, link])]
        });
        let neighbours = Lists::group(full_size, both_ways);
        let link_blocks = graph.links.iter().map(|&[a, b]| blocks[a].min(blocks[b])).collect();
        Self { nodes, ranks, neighbours, blocks, link_blocks, parents, starts }
    }

    /// The ranks in a block.
    #[inline]
    pub(super) fn ranks_in(&self, block: usize) -> Range<usize> {
        self.starts[block]..self.starts[block + 1]
    }
}

/// Parts what a tree has for each block into its two halves' and its cut's.
pub(super) fn split<T>(tree: &mut [T]) -> (&mut [T], &mut [T], &mut T) {
    let (left, rest) = tree.split_at_mut(tree.len() / 2);
    let (right, cut) = rest.split_at_mut(left.len());
    (left, right, &mut cut[0])
}

/// Sets the parents within a tree whose first block is `first`.
fn adopt(parents: &mut [usize], first: usize) {
    let cut = first + parents.len() - 1;
    let (left, right, _) = split(parents);
    for (index, half) in [left, right].into_iter().enumerate().filter(|(_, h)| !h.is_empty()) {
        half[half.len() - 1] = cut;
        adopt(half, first + index * half.len());
    }
}

impl<'a> Knife<'a> {
    fn new(graph: Graph<'a>) -> Self {
        let nodes = graph.positions;
        let position = |&point: &DVec3| (point - nodes[0]).as_vec3().to_array();
        let taken = nodes.iter().map(|_| AtomicBool::new(false)).collect();
        Self {
            neighbours: graph.neighbours,
            positions: nodes.iter().map(position).collect(),
            taken,
        }
    }

    fn around(&self, node: usize) -> impl Iterator<Item = usize> {
        self.neighbours[node].iter().map(|&[other, _]| other as usize)
    }

    fn point(&self, node: usize) -> Point {
        let (position, mut reach) = (self.positions[node], [0.0_f32; 3]);
        for other in self.around(node) {
            let gaps = [0, 1, 2].map(|axis| (self.positions[other][axis] - position[axis]).abs());
            reach = [0, 1, 2].map(|axis| reach[axis].max(gaps[axis]));
        }
        Point { node: node as u32, position, reach }
    }

    /// Puts `points` in order of rank, and sets the `sizes` of their tree's blocks.
    fn dissect(&self, points: &mut [Point], sizes: &mut [usize]) {
        let (left_sizes, right_sizes, size) = split(sizes);
        *size = points.len();
        if left_sizes.is_empty() || points.is_empty() {
            return;
        }
        let [left, right] = self.cut(points);
        *size -= left + right;
        let (left, right) = points[..left + right].split_at_mut(left);
        if 2 * left_sizes.len() + 1 >= WORTH_THREADS {
            rayon::join(|| self.dissect(left, left_sizes), || self.dissect(right, right_sizes));
        } else {
            self.dissect(left, left_sizes);
            self.dissect(right, right_sizes);
        }
    }

    /// Orders `points` as two halves that no link joins, then the cut. Returns the halves' sizes.
    fn cut(&self, points: &mut [Point]) -> [usize; 2] {
        let (axis, middle) = (best_axis(points), points.len() / 2);
        let key = |position: [f32; 3], node: u32| sortable(position[axis]) << 32 | i64::from(node);
        points.select_nth_unstable_by_key(middle, |point| key(point.position, point.node));
        let Point { node, position, .. } = points[middle];
        let is_right =
            |other: usize| key(self.positions[other], other as u32) >= key(position, node);
        let [left, right] =
            [(0..middle, false), (middle..points.len(), true)].map(|(half, side)| {
                let faces = |other| is_right(other) != side && !self.taken[other].load(Relaxed);
                let borders = |&index: &usize| {
                    let point = &points[index];
                    (point.position[axis] - position[axis]).abs() <= point.reach[axis]
                        && self.around(point.node as usize).any(faces)
                };
                half.filter(borders).collect::<Vec<usize>>()
            });
        let from_left = left.len() < right.len();
        let (cut, end) = if from_left { (left, middle) } else { (right, points.len()) };
        for (count, &index) in cut.iter().rev().enumerate() {
            self.taken[points[index].node as usize].store(true, Relaxed);
            points.swap(index, end - 1 - count);
        }
        points[end - cut.len()..].rotate_left(cut.len());
        let left = if from_left { middle - cut.len() } else { middle };
        // Along the cut, so that the part of it which a smaller block touches is one run of ranks.
        let (halves, cut) = points.split_at_mut(points.len() - cut.len());
        let along = best_axis(cut);
        cut.sort_unstable_by_key(|point| (sortable(point.position[along]), point.node));
        [left, halves.len() - left]
    }
}

/// The axis along which there are the most layers of nodes, so that a cut across it is short.
fn best_axis(points: &[Point]) -> usize {
    let (mut low, mut high, mut reach) = ([f32::MAX; 3], [f32::MIN; 3], [f32::MIN_POSITIVE; 3]);
    for point in points.iter().step_by(points.len() / 128 + 1) {
        for axis in 0..3 {
            low[axis] = low[axis].min(point.position[axis]);
            high[axis] = high[axis].max(point.position[axis]);
            reach[axis] += point.reach[axis];
        }
    }
    let layers = |axis: usize| (high[axis] - low[axis]) / reach[axis];
    (1..3).fold(0, |best, axis| if layers(axis) > layers(best) { axis } else { best })
}

/// An integer that sorts as `value` does.
#[inline]
fn sortable(value: f32) -> i64 {
    let bits = value.to_bits() as i32;
    i64::from(if bits < 0 { bits ^ i32::MAX } else { bits })
}
