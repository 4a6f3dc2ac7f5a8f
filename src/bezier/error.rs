//! Why a curve or a patch could not be made or deformed.

use std::ops::RangeInclusive;

/// Why a curve or a patch could not be made or deformed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A curve has fewer than two control points, or a chain has no curve.
    #[error("a curve needs at least two control points, and a chain at least one curve")]
    Empty,
    /// A curve does not start where the one before it ends.
    #[error("curve {curve} does not start where the curve before it ends")]
    #[non_exhaustive]
    Gap {
        /// The curve, from 0.
        curve: usize,
    },
    /// A coordinate is infinite or not a number.
    #[error("a coordinate is not a finite number")]
    NotFinite,
    /// A parameter, a weight, a degree or a time is not one that is allowed.
    #[error("{what} is {value}, but must be {allowed}")]
    #[non_exhaustive]
    OutOfRange {
        /// What the value is of.
        what: &'static str,
        /// The value.
        value: f64,
        /// What it may be.
        allowed: String,
    },
    /// The chain is not of the shape that the layout was made for.
    #[error("the chain's degrees or closure are not those of the layout; make a new layout")]
    WrongChain,
    /// The goals are not one for each target and prescribed derivative.
    #[error("the layout takes {expected} goals, but {given} were given")]
    #[non_exhaustive]
    WrongGoals {
        /// How many the layout takes.
        expected: usize,
        /// How many there were.
        given: usize,
    },
    /// No chain of these degrees meets all of the hard constraints.
    #[error(
        "the constraints near parameter {at} contradict each other; \
         make a target soft, mark a corner or raise a degree"
    )]
    #[non_exhaustive]
    Contradiction {
        /// The chain's parameter at a constraint that the others rule out.
        at: f64,
    },
    /// Rounding swamps the answer.
    #[error("the system is singular to rounding; use lower degrees or less extreme weights")]
    Singular,
    /// No deformation of the kind allowed gives the area asked for.
    #[error("the chain cannot be given this area; make some targets soft")]
    AreaOutOfReach,
    /// A curve has no normal where one is needed: it stands still, or runs straight in space.
    #[error("the curve has no normal at parameter {at}; try another degree")]
    #[non_exhaustive]
    NoNormal {
        /// The parameter.
        at: f64,
    },
    /// A surface has no normal where one is needed.
    #[error("the surface has no normal at the parameters {at:?}; try other degrees")]
    #[non_exhaustive]
    NoSurfaceNormal {
        /// The parameters.
        at: [f64; 2],
    },
    /// There are too few points, or too few rows of them.
    #[error("this takes at least {needed} points, and has {given}")]
    #[non_exhaustive]
    TooFewPoints {
        /// How many it takes.
        needed: usize,
        /// How many there were.
        given: usize,
    },
    /// No patch of these degrees meets all of its targets.
    #[error("target {target} contradicts the others; drop it or raise a degree")]
    #[non_exhaustive]
    TargetOutOfReach {
        /// A target that the others rule out, from 0.
        target: usize,
    },
    /// A point on the sphere is opposite the one before it, so no one great circle joins them.
    #[error("point {point} is opposite the point before it; put another between them")]
    #[non_exhaustive]
    Antipodal {
        /// The point, from 0.
        point: usize,
    },
    /// The search for a minimum did not end at one.
    #[error("no minimum was found; use a lower degree, tighter bounds or closer points")]
    Unconverged,
}

impl Error {
    /// Fails unless there are as many points as are `needed`.
    pub(super) fn unless_enough(needed: usize, given: usize) -> Result<(), Self> {
        if given >= needed { Ok(()) } else { Err(Self::TooFewPoints { needed, given }) }
    }

    /// Fails unless `value` is finite and in the `range`.
    pub(super) fn unless_within(
        what: &'static str,
        value: f64,
        range: RangeInclusive<f64>,
    ) -> Result<(), Self> {
        if range.contains(&value) && value.is_finite() {
            return Ok(());
        }
        let allowed = match range.into_inner() {
            (low, f64::INFINITY) => format!("finite and at least {low}"),
            (low, high) if low == high => low.to_string(),
            (low, high) => format!("from {low} to {high}"),
        };
        Err(Self::OutOfRange { what, value, allowed })
    }

    /// Fails unless `value` is positive and finite.
    pub(super) fn unless_positive(what: &'static str, value: f64) -> Result<(), Self> {
        if value > 0.0 && value.is_finite() {
            return Ok(());
        }
        Err(Self::OutOfRange { what, value, allowed: "positive and finite".to_owned() })
    }
}
