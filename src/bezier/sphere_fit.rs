//! The smoothest cubics on the sphere through or near some points, by the Gauss-Newton method.

use glam::{DQuat, DVec3};

use super::band::Band;
use super::quadrature::gauss;
use super::sphere::{de_casteljau, directions, exp, log};
use super::{Chain, Curve, Error, SphereChain};

/// The points of the rule along each cubic. In a plane, two would be exact.
const RULE_POINTS: u32 = 6;
/// The step in the parameter over which acceleration is measured. Rounding then leaves 10⁻¹¹ in it.
const TICK: f64 = 1.0 / 128.0;
/// The step in an unknown over which its effect is measured, which leaves 10⁻⁷ in that.
const NUDGE: f64 = 1e-4;
/// A gain of less than this, for each unit of acceleration, may be rounding.
const SETTLED: f64 = 1e-10;
/// Close points take two or three steps, and points a quarter turn apart some tens.
const MOST_STEPS: usize = 500;
/// A step that must be halved more often than this leads nowhere.
const MOST_HALVINGS: i32 = 30;

impl SphereChain {
    /// The C¹ cubics that are at point k at parameter k, and have the least integral of squared
    /// acceleration along the sphere. It takes two or more points, none opposite the next.
    pub fn through(points: &[[f64; 3]]) -> Result<Self, Error> {
        Fit::new(points, None)?.solve()
    }

    /// As [`through`](Self::through), but the chain may miss the points: `weight` times the sum of
    /// its squared misses, in radians, is added to what is minimised. A small weight gives a great
    /// circle.
    pub fn near(points: &[[f64; 3]], weight: f64) -> Result<Self, Error> {
        Error::unless_positive("the weight", weight)?;
        Fit::new(points, Some(weight))?.solve()
    }
}

/// Where two cubics meet, and their velocity there.
#[derive(Clone, Copy)]
struct Joint {
    point: DVec3,
    velocity: DVec3,
}

impl Joint {
    /// Two unknowns change the velocity. Two more, if there are any, move the point.
    fn changed(self, unknowns: &[f64]) -> Self {
        let (x, y) = self.point.any_orthonormal_pair();
        let vector =
            |k: usize| unknowns.get(k..k + 2).map_or(DVec3::ZERO, |by| by[0] * x + by[1] * y);
        let turn = DQuat::from_scaled_axis(self.point.cross(vector(2)));
        Self {
            point: (turn * self.point).normalize(),
            velocity: turn * (self.velocity + vector(0)),
        }
    }

    /// The control points of the cubic from here to the next joint.
    fn cubic(self, next: Self) -> [DVec3; 4] {
        let handle = |joint: Self, way: f64| exp(joint.point, way / 3.0 * joint.velocity);
        [self.point, handle(self, 1.0), handle(next, -1.0), next.point]
    }
}

struct Fit {
    points: Vec<DVec3>,
    /// With none, the joints stay at the points.
    weight: Option<f64>,
    rule: Vec<(f64, f64)>,
}

impl Fit {
    fn new(points: &[[f64; 3]], weight: Option<f64>) -> Result<Self, Error> {
        Error::unless_enough(2, points.len())?;
        Ok(Self { points: directions(points)?, weight, rule: gauss(RULE_POINTS).collect() })
    }

    fn unknowns_per_joint(&self) -> usize {
        if self.weight.is_some() { 4 } else { 2 }
    }

    fn solve(&self) -> Result<SphereChain, Error> {
        let last = self.points.len() - 1;
        let mut joints = Vec::from_iter(self.points.iter().enumerate().map(|(k, &point)| {
            let (before, after) = (k.saturating_sub(1), last.min(k + 1));
            let across = log(point, self.points[after]) - log(point, self.points[before]);
            Joint { point, velocity: across / (after - before) as f64 }
        }));
        for _ in 0..MOST_STEPS {
            let (cost, (step, gain)) = (self.cost(&joints), self.step(&joints, 0.0)?);
            if gain <= SETTLED * (cost + (last as f64 * cost).sqrt()) {
                let cubics =
                    joints.array_windows().map(|&[from, to]| from.cubic(to).map(Into::into));
                let cubics = cubics.map(Curve::new).collect::<Result<Vec<_>, _>>()?;
                return SphereChain::new(&Chain::open(cubics)?);
            }
            // The model promises twice the gain, times the part, for a short step.
            let attempt = |part: f64| {
                let is_enough = |joints: &Vec<Joint>| self.cost(joints) < cost - 0.5 * part * gain;
                let moved = self.stepped(&joints, &step, part);
                if is_enough(&moved) { Some(moved) } else { self.relaxed(&moved).filter(is_enough) }
            };
            let mut parts = (0..MOST_HALVINGS).map(|halvings| 0.5_f64.powi(halvings));
            joints = parts.find_map(attempt).ok_or(Error::Unconverged)?;
        }
        Err(Error::Unconverged)
    }

    fn stepped(&self, joints: &[Joint], step: &[[f64; 1]], part: f64) -> Vec<Joint> {
        let step = Vec::from_iter(step.iter().map(|[change]| part * change));
        let changes = step.chunks_exact(self.unknowns_per_joint());
        joints.iter().zip(changes).map(|(joint, by)| joint.changed(by)).collect()
    }

    /// Under a small weight the whole chain turns almost freely, but a straight step that way also
    /// bends it. A damped step takes the bends out, and leaves the turn.
    fn relaxed(&self, joints: &[Joint]) -> Option<Vec<Joint>> {
        let (step, _) = self.step(joints, self.weight?.sqrt()).ok()?;
        Some(self.stepped(joints, &step, 1.0))
    }

    /// The vectors whose squares add up to one cubic's share of the cost.
    fn residuals(&self, cubic: usize, [from, to]: [Joint; 2]) -> Vec<DVec3> {
        let controls = from.cubic(to);
        let accelerations = self.rule.iter().map(|&(u, weight)| {
            let [before, at, after] =
                [-TICK, 0.0, TICK].map(|dt| de_casteljau(&mut { controls }, u + dt));
            (log(at, before) + log(at, after)) * weight.sqrt() / (TICK * TICK)
        });
        // Each cubic answers for the miss at its end, and the first for that at its start too.
        let misses = [(from, cubic), (to, cubic + 1)].into_iter().skip(cubic.min(1));
        let misses = misses
            .filter_map(|(joint, k)| Some(self.weight?.sqrt() * log(self.points[k], joint.point)));
        accelerations.chain(misses).collect()
    }

    fn cost(&self, joints: &[Joint]) -> f64 {
        let residuals =
            joints.array_windows().enumerate().map(|(k, &ends)| self.residuals(k, ends));
        residuals.map(|residuals| dot(&residuals, &residuals)).sum()
    }

    /// The change of each unknown that is best if the residuals are linear, and what it then gains.
    fn step(&self, joints: &[Joint], damping: f64) -> Result<(Vec<[f64; 1]>, f64), Error> {
        let width = self.unknowns_per_joint();
        let (mut step, mut entries) = (vec![[0.0]; width * joints.len()], Vec::new());
        for (cubic, &ends) in joints.array_windows::<2>().enumerate() {
            let effects = Vec::from_iter((0..2 * width).map(|unknown| {
                let [ahead, behind] = [NUDGE, -NUDGE].map(|nudge| {
                    let (mut ends, mut change) = (ends, [0.0; 4]);
                    change[unknown % width] = nudge;
                    ends[unknown / width] = ends[unknown / width].changed(&change);
                    self.residuals(cubic, ends)
                });
                Vec::from_iter(ahead.iter().zip(behind).map(|(&a, b)| (a - b) / (2.0 * NUDGE)))
            }));
            let (residuals, first) = (self.residuals(cubic, ends), width * cubic);
            for (row, effect) in (first..).zip(&effects) {
                step[row][0] -= dot(effect, &residuals);
                entries.extend(
                    (first..=row).zip(&effects).map(|(k, other)| (row, k, dot(effect, other))),
                );
            }
        }
        let (matrix, _) = Band::factor(step.len(), |add| {
            entries.iter().for_each(|&(row, column, value)| add(row, column, value));
            (0..step.len()).for_each(|row| add(row, row, damping));
        })?;
        let gain = matrix.solve(&mut step);
        Ok((step, gain))
    }
}

fn dot(a: &[DVec3], b: &[DVec3]) -> f64 {
    a.iter().zip(b).map(|(a, &b)| a.dot(b)).sum()
}
