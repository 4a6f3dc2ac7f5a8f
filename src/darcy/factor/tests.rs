//! The factor against dense elimination, and against one that is made afresh.

use faer::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Factor, Role};
use crate::Case;
use crate::darcy::Network;

const GROUPS: usize = 3;

/// A plate whose gate is a node of its own.
fn plate(size: f64) -> Network {
    let text = format!(
        "mesh = {{ rectangle = [1, 0.5], size = {size} }}\nresin.viscosity = 0.1\n\
         [[zone]]\npermeability = 1e-10\nporosity = 0.5\nthickness = 5e-3\n\
         [[gate]]\nat = [0.3, 0.2]\ndiameter = 0.01\npressure = '1 barg'\n"
    );
    Network::new(&Case::from_toml(&text, ".").unwrap().model().unwrap())
}

struct System<'a> {
    network: &'a Network,
    links: Vec<f64>,
    roles: Vec<Role>,
    storage: Vec<f64>,
    excess: Vec<f64>,
}

impl<'a> System<'a> {
    /// Conductances over four decades, with most nodes free.
    fn random(network: &'a Network, random: &mut ChaCha8Rng) -> Self {
        let role = |node: usize| match random.random_range(0..30) {
            _ if node >= network.size() => Role::Shared(0),
            group @ 0..GROUPS => Role::Shared(group),
            GROUPS => Role::Held,
            _ => Role::Free,
        };
        let roles: Vec<Role> = (0..network.full_size()).map(role).collect();
        let mut draw = |count: usize| Vec::from_iter((0..count).map(|_| random.random::<f64>()));
        let links = draw(network.links.len()).iter().map(|x| 1e4_f64.powf(*x)).collect();
        let storage = draw(roles.len()).iter().map(|x| (x - 0.8).max(0.0)).collect();
        Self { network, links, storage, excess: draw(roles.len()), roles }
    }

    fn update(&self, factor: &mut Factor) {
        let (role, storage) = (|node: usize| self.roles[node], |node: usize| self.storage[node]);
        factor.update(self.network, &self.links, role, GROUPS, storage).unwrap();
    }

    fn factor(&self) -> Factor {
        let mut factor = Factor::new(self.network);
        self.update(&mut factor);
        factor
    }

    fn solve(&self, factor: &Factor) -> Vec<f64> {
        let mut pressure = vec![0.0; self.roles.len()];
        factor.correct(&mut pressure, &self.excess);
        pressure
    }

    /// A node's row in [`Self::dense`]: the groups come first.
    fn row(&self, node: usize) -> Option<usize> {
        match self.roles[node] {
            Role::Held => None,
            Role::Free => Some(GROUPS + node),
            Role::Shared(group) => Some(group),
        }
    }

    /// The whole matrix, with ones on the diagonal in the rows that no node has.
    fn dense(&self) -> Mat<f64> {
        let size = GROUPS + self.roles.len();
        let is_spare = |i: usize| (0..self.roles.len()).all(|node| self.row(node) != Some(i));
        let mut matrix = Mat::from_fn(size, size, |i, j| f64::from(i == j && is_spare(i)));
        let mut add = |a: usize, b: usize, value: f64| {
            if let (Some(i), Some(j)) = (self.row(a), self.row(b)) {
                matrix[(i, j)] += value;
            }
        };
        for (&[a, b], &g) in self.network.links.iter().zip(&self.links) {
            for (a, b, value) in [(a, a, g), (b, b, g), (a, b, -g), (b, a, -g)] {
                add(a, b, value);
            }
        }
        self.storage.iter().enumerate().for_each(|(node, &storage)| add(node, node, storage));
        matrix
    }
}

#[test]
fn pressures_are_those_of_a_dense_solve() {
    for (seed, size) in [0.2, 0.08, 0.035].into_iter().enumerate() {
        let network = plate(size);
        let system = System::random(&network, &mut ChaCha8Rng::seed_from_u64(seed as u64));
        let matrix = system.dense();
        let mut sources = Col::<f64>::zeros(matrix.nrows());
        for (node, excess) in system.excess.iter().enumerate() {
            system.row(node).into_iter().for_each(|row| sources[row] += excess);
        }
        let expected = matrix.partial_piv_lu().solve(&sources);
        for (node, pressure) in system.solve(&system.factor()).into_iter().enumerate() {
            let expected = system.row(node).map_or(0.0, |row| expected[row]);
            assert!((pressure - expected).abs() <= 1e-9 * expected, "{pressure} for {expected}");
        }
    }
}

#[test]
fn a_solve_by_halves_balances_every_node_and_every_group() {
    let network = plate(0.006);
    let system = System::random(&network, &mut ChaCha8Rng::seed_from_u64(7));
    let factor = system.factor();
    assert!(factor.tree.len() / 2 >= super::WORTH_A_THREAD);
    let (pressure, mut left) = (system.solve(&factor), vec![0.0; GROUPS + system.roles.len()]);
    for (node, row) in (0..pressure.len()).filter_map(|node| Some((node, system.row(node)?))) {
        let stored = system.storage[node] * pressure[node];
        left[row] += factor.inflow(node, &pressure) + system.excess[node] - stored;
    }
    assert!(left.iter().all(|flow| flow.abs() < 1e-8));
}

#[test]
fn condensing_leaves_the_schur_complement() {
    let network = plate(0.05);
    let mut system = System::random(&network, &mut ChaCha8Rng::seed_from_u64(3));
    system.storage.fill(0.0);
    let mut joined = Mat::<f64>::zeros(GROUPS, GROUPS);
    let join = |a: usize, b: usize, g: f64| joined[(a.max(b), a.min(b))] += g;
    Factor::condense(&network, &system.links, |node| system.roles[node], join).unwrap();

    let matrix = system.dense();
    let (groups, across, back, free) = matrix.split_at(GROUPS, GROUPS);
    let schur = groups - across * free.partial_piv_lu().solve(back);
    for pair in [(1, 0), (2, 0), (2, 1)] {
        assert!((joined[pair] / -schur[pair] - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_factor_that_follows_changes_is_the_one_made_afresh() {
    let (network, random) = (plate(0.01), &mut ChaCha8Rng::seed_from_u64(4));
    let mut system = System::random(&network, random);
    let mut factor = system.factor();
    for round in 0..24 {
        // A front that goes to and fro, through blocks that have let go of what they left.
        let reach = 0.5 - 0.45 * (0.4 * f64::from(round)).cos();
        let role = |node: usize| match network.surface.nodes[node].x {
            0.0 => Role::Shared(1),
            x if x < reach => Role::Free,
            x if x > 0.99 => Role::Shared(2),
            _ => Role::Held,
        };
        (0..network.size()).for_each(|node| system.roles[node] = role(node));
        system.links[random.random_range(0..network.links.len())] *= 2.0;
        system.storage[random.random_range(0..network.size())] += 1.0;
        system.update(&mut factor);
        for node in (0..5).map(|_| random.random_range(0..network.size())) {
            if let Role::Free | Role::Held = system.roles[node] {
                system.roles[node] = if factor.is_free(node) { Role::Held } else { Role::Free };
                factor.set_free(node, system.roles[node] == Role::Free);
            }
        }
        factor.refresh().unwrap();
        assert!(system.solve(&factor) == system.solve(&system.factor()), "round {round}");
    }
}

#[test]
fn a_solve_for_some_nodes_agrees_with_that_for_all() {
    let (network, random) = (plate(0.02), &mut ChaCha8Rng::seed_from_u64(5));
    let mut system = System::random(&network, random);
    let sources = Vec::from_iter((0..network.full_size()).step_by(211).map(|node| (node, 1.0)));
    system.excess.fill(0.0);
    sources.iter().for_each(|&(node, excess)| system.excess[node] = excess);
    let (factor, wanted) = (system.factor(), Vec::from_iter((5..network.size()).step_by(97)));
    let (all, mut some) = (system.solve(&factor), vec![0.0; network.full_size()]);
    factor.correct_some(&mut some, &sources, &wanted);
    for (node, &pressure) in some.iter().enumerate() {
        assert_eq!(pressure, if wanted.contains(&node) { all[node] } else { 0.0 });
    }
}

#[test]
fn a_part_that_touches_nothing_held_still_passes_its_flow() {
    let network = plate(0.05);
    let mut system = System::random(&network, &mut ChaCha8Rng::seed_from_u64(6));
    system.roles[..network.size()].fill(Role::Free);
    system.storage.fill(0.0);
    system.excess.fill(0.0);
    (system.excess[0], system.excess[network.size() / 2]) = (1.0, -1.0);
    let factor = system.factor();
    let pressure = system.solve(&factor);
    for (node, excess) in system.excess.iter().enumerate() {
        assert!((factor.inflow(node, &pressure) + excess).abs() < 1e-9);
    }
}
