//! Finds the point of least cost: a coarse look at the whole space, then a descent from the best.
//!
//! It needs no slopes, since a dry spot comes or goes at once.

use std::hash::Hash;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// How many points of the coarse look start a descent.
const STARTS: usize = 3;

/// A descent that finds nothing better looks again within this part of the distance.
const SHRINK: f64 = 0.6;

/// Where a search may look.
pub(super) trait Space: Sync {
    type Point: Clone + Ord + Hash + Send + Sync;

    /// Points from all over, and about how far apart they are.
    fn spread(&self) -> (Vec<Self::Point>, f64);

    /// A few points within `radius` of `centre`, and whether no nearer ones are worth a try.
    fn around(&self, centre: &Self::Point, radius: f64) -> (Vec<Self::Point>, bool);
}

/// How bad a point is. The first field decides, and the second breaks a tie.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Cost {
    /// How far the mould is from filling well: zero if it does.
    pub shortfall: f64,
    pub value: f64,
}

pub(super) struct Search<'a, S: Space, F> {
    space: &'a S,
    cost: F,
    known: FxHashMap<S::Point, Option<Cost>>,
    /// The most points to try.
    budget: usize,
    /// Whether the budget has run out.
    pub is_cut_short: bool,
}

impl<'a, S: Space, F: Fn(&S::Point) -> Option<Cost> + Sync> Search<'a, S, F> {
    /// `cost` is `None` at a point that won't do.
    pub fn new(space: &'a S, budget: usize, cost: F) -> Self {
        Self { space, cost, known: FxHashMap::default(), budget, is_cut_short: false }
    }

    /// How many points have been tried.
    pub fn trials(&self) -> usize {
        self.known.len()
    }

    /// All the points that were tried and will do, the best first. `progress` hears the fraction
    /// done after each batch of them.
    pub fn run(&mut self, mut progress: impl FnMut(f64)) -> Vec<(S::Point, Cost)> {
        let (spread, spacing) = self.space.spread();
        for (index, start) in self.ranked(spread).into_iter().take(STARTS).enumerate() {
            self.descend(start, spacing, || progress((1 + index) as f64 / (1 + STARTS) as f64));
        }
        self.ranked(self.known.keys().cloned().collect())
    }

    /// Moves to the best of a few points within `radius`, and shrinks that when none is better.
    fn descend(&mut self, mut here: (S::Point, Cost), mut radius: f64, mut report: impl FnMut()) {
        while !self.is_cut_short {
            report();
            let (tried, is_last) = self.space.around(&here.0, radius);
            match self.ranked(tried).into_iter().next() {
                Some(best) if best.1 < here.1 => here = best,
                _ if is_last => return,
                _ => radius *= SHRINK,
            }
        }
    }

    /// Those of `points` that will do, the cheapest first.
    fn ranked(&mut self, points: Vec<S::Point>) -> Vec<(S::Point, Cost)> {
        let points: indexmap::IndexSet<S::Point> = points.into_iter().collect();
        let mut new: Vec<_> = points.iter().filter(|&p| !self.known.contains_key(p)).collect();
        let room = self.budget - self.known.len();
        self.is_cut_short |= new.len() > room;
        new.truncate(room);
        let costs: Vec<_> =
            new.par_iter().with_max_len(1).map(|point| (self.cost)(point)).collect();
        self.known.extend(new.into_iter().cloned().zip(costs));
        let with_cost = |point: S::Point| (*self.known.get(&point)?).map(|cost| (point, cost));
        let mut ranked: Vec<_> = points.into_iter().filter_map(with_cost).collect();
        ranked.sort_by(|(p, a), (q, b)| {
            a.shortfall.total_cmp(&b.shortfall).then(a.value.total_cmp(&b.value)).then(p.cmp(q))
        });
        ranked
    }
}
