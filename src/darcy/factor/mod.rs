//! A sparse Cholesky factor that follows the front.
//!
//! From one solve to the next, few nodes change their role. The factor is a tree of dense
//! [blocks](block), and only those on the way from a change to the root are made again. What comes
//! out is the same, bit for bit, as if all had been.

mod block;
mod dense;
mod dissection;
#[cfg(test)]
mod tests;

use std::iter::empty;
use std::ops::Range;
use std::sync::Arc;

use super::{Network, Singular};
use block::{Block, HELD};
pub(crate) use dense::NEGLIGIBLE;
pub(super) use dissection::{Dissection, Graph};
use dissection::{WORTH_THREADS, split};

/// How firmly a part that touches nothing held is tied to its present pressure, as a fraction of
/// one node's conductance. No resin passes that tie, since such a part has no net source.
const ANCHOR: f64 = 1e-6;

/// A substitution takes a thread for each half of the mesh if both have this many blocks to visit.
const WORTH_A_THREAD: usize = 200;

/// What is known of a node's pressure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is given.
    Held,
    /// It is an unknown. A gate cannot have this role.
    Free,
    /// It moves with the other nodes of the same number: a manifold, or a pocket of air.
    Shared(usize),
}

/// The Cholesky factor of the conductance matrix, plus storage, on the nodes that are not held.
#[derive(Debug)]
pub(crate) struct Factor {
    matrix: Matrix,
    tree: Vec<Branch>,
    /// The block of the shared unknowns, which are eliminated last.
    top: Block,
    factorisations: usize,
}

#[derive(Debug)]
struct Matrix {
    dissection: Arc<Dissection>,
    /// Each rank's unknown: the rank itself if it is free, and a number past all ranks if shared.
    unknowns: Vec<u32>,
    /// The ranks that share an unknown, and the number of such unknowns.
    members: Vec<usize>,
    shared: usize,
    /// The resin that each rank takes up, per unit of time and of pressure.
    storage: Vec<f64>,
    /// Each link's conductance, which is zero if it does not conduct.
    conductances: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
struct Branch {
    block: Block,
    /// Whether the block fits the matrix. If it does, so do those below it.
    is_current: bool,
    /// Whether all the nodes in and below it, and their neighbours, are free.
    is_soaked: bool,
}

impl Factor {
    /// The factor with every node held.
    pub fn new(network: &Network) -> Self {
        let dissection = network.dissection();
        let tree = vec![Branch::default(); dissection.parents.len()];
        let matrix = Matrix {
            dissection,
            unknowns: vec![HELD; network.full_size()],
            members: Vec::new(),
            shared: 0,
            storage: vec![0.0; network.full_size()],
            conductances: vec![0.0; network.links.len()],
        };
        Self { matrix, tree, top: Block::default(), factorisations: 0 }
    }

    /// How often it has been made the factor of another matrix.
    pub fn factorisations(&self) -> usize {
        self.factorisations
    }

    /// Makes it the factor of another matrix. `links` has every link's conductance. `shared` counts
    /// the numbers that [`Role::Shared`] may have. `storage` is each node's uptake of resin per unit
    /// of time and pressure.
    pub fn update(
        &mut self,
        network: &Network,
        links: &[f64],
        role: impl Fn(usize) -> Role,
        shared: usize,
        storage: impl Fn(usize) -> f64,
    ) -> Result<(), Singular> {
        self.set_matrix(network, links, role, storage);
        self.matrix.shared = shared;
        self.refresh()
    }

    /// Eliminates the free nodes, and returns the conductances that this leaves between the shared
    /// groups. A pair may come several times, to be added up.
    pub fn condense(
        network: &Network,
        links: &[f64],
        role: impl Fn(usize) -> Role,
        mut join: impl FnMut(usize, usize, f64),
    ) -> Result<(), Singular> {
        let mut factor = Self::new(network);
        factor.set_matrix(network, links, role, |_| 0.0);
        factor.matrix.refresh(&mut factor.tree, 0)?;
        let first = network.full_size();
        for (a, b, conductance) in factor.between_shared().filter(|link| link.1 != HELD) {
            join(a as usize - first, b as usize - first, conductance);
        }
        Ok(())
    }

    /// The flow out of each shared group for each pascal of its own pressure, with the others held.
    pub fn shared_conductances(&self) -> Vec<f64> {
        let (first, mut sums) = (self.matrix.unknowns.len(), vec![0.0; self.matrix.shared]);
        for (a, b, conductance) in self.between_shared() {
            for end in [a, b].into_iter().filter(|&end| end != HELD) {
                sums[end as usize - first] += conductance;
            }
        }
        sums
    }

    /// The conductances from each shared unknown to later ones and to what is held, once the free
    /// nodes have been eliminated.
    fn between_shared(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        let matrix = &self.matrix;
        let direct = matrix.members.iter().flat_map(move |&rank| {
            matrix.later(rank).map(move |(other, g)| (matrix.unknowns[rank], other, g))
        });
        self.tree[self.tree.len() - 1].block.left().chain(direct)
    }

    /// Makes a node free or held, as from the next [`Self::refresh`].
    pub fn set_free(&mut self, node: usize, is_free: bool) {
        let rank = self.matrix.dissection.ranks[node];
        self.set_unknown(rank as usize, if is_free { rank } else { HELD });
    }

    #[inline]
    fn unknown(&self, node: usize) -> u32 {
        self.matrix.unknowns[self.matrix.dissection.ranks[node] as usize]
    }

    #[inline]
    pub fn is_free(&self, node: usize) -> bool {
        (self.unknown(node) as usize) < self.matrix.unknowns.len()
    }

    pub fn is_held(&self, node: usize) -> bool {
        self.unknown(node) == HELD
    }

    /// A node's neighbours, gates included, each with the conductance to it.
    #[inline]
    pub fn around(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let Dissection { nodes, ranks, neighbours, .. } = &*self.matrix.dissection;
        neighbours[ranks[node] as usize].iter().map(|&[other, link]| {
            (nodes[other as usize] as usize, self.matrix.conductances[link as usize])
        })
    }

    /// The flow into a node, without gravity.
    #[inline]
    pub fn inflow(&self, node: usize, pressure: &[f64]) -> f64 {
        self.around(node).map(|(other, g)| g * (pressure[other] - pressure[node])).sum()
    }

    fn set_matrix(
        &mut self,
        network: &Network,
        links: &[f64],
        role: impl Fn(usize) -> Role,
        storage: impl Fn(usize) -> f64,
    ) {
        self.matrix.members.clear();
        let dissection = Arc::clone(&self.matrix.dissection);
        for (rank, node) in dissection.nodes.iter().map(|&node| node as usize).enumerate() {
            let unknown = match role(node) {
                Role::Held => HELD,
                Role::Free => rank as u32,
                Role::Shared(group) => {
                    self.matrix.members.push(rank);
                    (network.full_size() + group) as u32
                }
            };
            if self.matrix.unknowns[rank] != unknown {
                self.set_unknown(rank, unknown);
            }
            let storage = storage(node);
            let has_changed = std::mem::replace(&mut self.matrix.storage[rank], storage) != storage;
            if has_changed && unknown as usize == rank {
                outdate(&mut self.tree, &dissection, dissection.blocks[node]);
            }
        }
        let known = self.matrix.conductances.iter_mut().zip(&dissection.link_blocks);
        for ((old, &block), &new) in known.zip(links) {
            if std::mem::replace(old, new) != new {
                outdate(&mut self.tree, &dissection, block);
            }
        }
    }

    fn set_unknown(&mut self, rank: usize, unknown: u32) {
        let Matrix { dissection, unknowns, .. } = &mut self.matrix;
        unknowns[rank] = unknown;
        let around = dissection.neighbours[rank].iter().map(|&[other, _]| other as usize);
        for rank in around.filter(|&other| unknowns[other] as usize == other).chain([rank]) {
            outdate(&mut self.tree, dissection, dissection.blocks[dissection.nodes[rank] as usize]);
        }
    }

    /// Makes the blocks that have changed.
    pub fn refresh(&mut self) -> Result<(), Singular> {
        self.factorisations += 1;
        let (matrix, first) = (&self.matrix, self.matrix.unknowns.len());
        matrix.refresh(&mut self.tree, 0)?;
        let (mut links, mut totals) = (Vec::new(), vec![0.0; matrix.shared]);
        for &rank in &matrix.members {
            let group = matrix.unknowns[rank] as usize - first;
            links.extend(matrix.links(rank).map(|(other, g)| (group, other, g)));
            totals[group] += matrix.total(rank);
        }
        let groups = (first as u32..).take(matrix.shared).collect();
        let root = &self.tree[self.tree.len() - 1].block;
        self.top =
            Block::new(groups, &links, &[root], &|row| anchor(totals[row as usize - first]))?;
        Ok(())
    }

    /// Changes the unknown pressures so that each node's `excess` of inflow goes.
    pub fn correct(&self, pressure: &mut [f64], excess: &[f64]) {
        let Matrix { dissection, unknowns, shared, .. } = &self.matrix;
        let pairs = dissection.nodes.iter().zip(unknowns).filter(|&(_, &i)| i != HELD);
        let pairs = pairs.map(|(&node, &i)| (node as usize, i as usize));
        let mut change = vec![0.0; unknowns.len() + shared];
        pairs.clone().for_each(|(node, i)| change[i] += excess[node]);
        self.solve(&mut change, &vec![true; self.tree.len()], &vec![true; self.tree.len()]);
        pairs.for_each(|(node, i)| pressure[node] += change[i]);
    }

    /// As [`Self::correct`] for the nodes that are `wanted`, each named once. It is quick if they
    /// and the `excess` are in few blocks.
    pub fn correct_some(&self, pressure: &mut [f64], excess: &[(usize, f64)], wanted: &[usize]) {
        let Matrix { dissection, unknowns, shared, .. } = &self.matrix;
        let mut change = vec![0.0; unknowns.len() + shared];
        let [mut up, mut down] = [(); 2].map(|()| vec![false; self.tree.len()]);
        let mark = |marks: &mut [bool], node: usize| {
            let mut block = dissection.blocks[node] as usize;
            while marks.get_mut(block).is_some_and(|mark| !std::mem::replace(mark, true)) {
                block = dissection.parents[block];
            }
        };
        for &(node, excess) in excess.iter().filter(|(node, _)| !self.is_held(*node)) {
            change[self.unknown(node) as usize] += excess;
            mark(&mut up, node);
        }
        let wanted = wanted.iter().copied().filter(|&node| !self.is_held(node));
        wanted.clone().for_each(|node| mark(&mut down, node));
        self.solve(&mut change, &up, &down);
        wanted.for_each(|node| pressure[node] += change[self.unknown(node) as usize]);
    }

    /// Turns sources into pressures, by the blocks that are marked on the way `up` and `down`.
    fn solve(&self, values: &mut [f64], up: &[bool], down: &[bool]) {
        let (half, root) = (self.tree.len() / 2, self.tree.len() - 1);
        let visits = |first: usize| self.marked(down, first..first + half).count();
        if visits(0).min(visits(half)) < WORTH_A_THREAD {
            let [up, down] = [up, down].map(|marks| self.marked(marks, 0..root + 1));
            return block::substitute(up.chain([&self.top]), down.chain([&self.top]).rev(), values);
        }
        // The halves meet only in the rows above both, so the second works on a copy.
        let [second, above] =
            [half, root].map(|block| self.matrix.dissection.ranks_in(block).start);
        let mut copy = vec![0.0; values.len()];
        copy[second..above].copy_from_slice(&values[second..above]);
        rayon::join(
            || block::substitute(self.marked(up, 0..half), empty(), values),
            || block::substitute(self.marked(up, half..root), empty(), &mut copy),
        );
        values[above..].iter_mut().zip(&copy[above..]).for_each(|(sum, part)| *sum += part);
        let shared = [&self.tree[root].block, &self.top];
        block::substitute(shared.into_iter(), shared.into_iter().rev(), values);
        copy[above..].copy_from_slice(&values[above..]);
        rayon::join(
            || block::substitute(empty(), self.marked(down, 0..half).rev(), values),
            || block::substitute(empty(), self.marked(down, half..root).rev(), &mut copy),
        );
        values[second..above].copy_from_slice(&copy[second..above]);
    }

    fn marked(
        &self,
        marks: &[bool],
        among: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = &Block> {
        among.filter(|&block| marks[block]).map(|block| &self.tree[block].block)
    }
}

/// Notes that a block, and so those above it, must be made again.
#[inline]
fn outdate(tree: &mut [Branch], dissection: &Dissection, block: u32) {
    let mut block = block as usize;
    while tree.get_mut(block).is_some_and(|branch| std::mem::take(&mut branch.is_current)) {
        block = dissection.parents[block];
    }
}

fn anchor(conductance: f64) -> f64 {
    if conductance > 0.0 { ANCHOR * conductance } else { 1.0 }
}

impl Matrix {
    /// A rank's conductances to later unknowns, and to all that is held.
    #[inline(always)]
    fn later(&self, rank: usize) -> impl Iterator<Item = (u32, f64)> {
        let own = self.unknowns[rank];
        let around = self.dissection.neighbours[rank].iter();
        let all = around.map(|&[other, link]| (self.unknowns[other as usize], link as usize));
        let later = all.filter(move |&(other, _)| other > own);
        later.map(|(other, link)| (other, self.conductances[link])).filter(|link| link.1 != 0.0)
    }

    /// Those, and its storage as one more conductance to what is held.
    #[inline(always)]
    fn links(&self, rank: usize) -> impl Iterator<Item = (u32, f64)> {
        self.later(rank).chain([(HELD, self.storage[rank])])
    }

    /// The sum of a rank's conductances.
    fn total(&self, rank: usize) -> f64 {
        let around = self.dissection.neighbours[rank].iter();
        around.map(|&[_, link]| self.conductances[link as usize]).sum()
    }

    /// Makes the blocks of a tree that are not current. Its first block is number `first`.
    fn refresh(&self, tree: &mut [Branch], first: usize) -> Result<(), Singular> {
        let (number, is_large) = (first + tree.len() - 1, tree.len() >= WORTH_THREADS);
        let (left, right, own) = split(tree);
        if own.is_current && own.block.is_whole() {
            return Ok(());
        }
        let (Some(last), second) = (left.len().checked_sub(1), first + left.len()) else {
            *own = self.branch(number, &[], true)?;
            return Ok(());
        };
        if is_large && !left[last].is_current && !right[last].is_current {
            let (a, b) = rayon::join(|| self.refresh(left, first), || self.refresh(right, second));
            a.and(b)?;
        } else {
            self.refresh(left, first)?;
            self.refresh(right, second)?;
        }
        let (left, right) = (&mut left[last], &mut right[last]);
        *own =
            self.branch(number, &[&left.block, &right.block], left.is_soaked && right.is_soaked)?;
        // Far behind the front nothing changes, as a rule, or else everything does.
        if own.is_soaked {
            left.block.let_go();
            right.block.let_go();
        }
        Ok(())
    }

    fn branch(&self, number: usize, below: &[&Block], soaked: bool) -> Result<Branch, Singular> {
        let ranks = self.dissection.ranks_in(number);
        let mut pivots = Vec::with_capacity(ranks.len());
        let mut links = Vec::with_capacity(6 * ranks.len());
        let is_free = |&rank: &usize| self.unknowns[rank] as usize == rank;
        for rank in ranks.clone().filter(is_free) {
            self.links(rank).for_each(|(other, g)| links.push((pivots.len(), other, g)));
            pivots.push(rank as u32);
        }
        let around = |rank: usize| self.dissection.neighbours[rank].iter().map(|n| n[0] as usize);
        let is_soaked =
            soaked && pivots.len() == ranks.len() && ranks.flat_map(around).all(|n| is_free(&n));
        let block = Block::new(pivots, &links, below, &|row| anchor(self.total(row as usize)))?;
        Ok(Branch { block, is_current: true, is_soaked })
    }
}
