//! Other kinds of curve, each as the plain Bézier curves that it is.

use super::vector::{add_scaled, between};
use super::{Chain, Curve, Error};

impl<const D: usize> Chain<D> {
    /// The C¹ cubics that have each datum's point and derivative at a joint. If the last datum
    /// repeats the first, the chain is closed.
    ///
    /// ```
    /// use wetout::bezier::Chain;
    ///
    /// let step = Chain::hermite(&[[[0.0, 0.0], [1.0, 0.0]], [[1.0, 1.0], [1.0, 0.0]]])?;
    /// assert!((step.derivative(0.5)[1] - 1.5).abs() < 1e-15);
    /// # Ok::<(), wetout::bezier::Error>(())
    /// ```
    pub fn hermite(data: &[[[f64; D]; 2]]) -> Result<Self, Error> {
        Error::unless_enough(2, data.len())?;
        let handle =
            |[point, derivative]: [[f64; D]; 2], way: f64| add_scaled(point, way / 3.0, derivative);
        let cubics = data
            .array_windows()
            .map(|&[from, to]| Curve::new([from[0], handle(from, 1.0), handle(to, -1.0), to[0]]));
        Self::join(cubics.collect::<Result<Vec<_>, _>>()?, data.first() == data.last())
    }

    /// The uniform cubic B-spline of four or more control points, which is C². It has three curves
    /// fewer than points. If the last three points repeat the first three, the chain is closed.
    pub fn b_spline(controls: &[[f64; D]]) -> Result<Self, Error> {
        Self::beta_spline(controls, 1.0, 0.0)
    }

    /// The uniform Beta-spline, which is [`b_spline`](Self::b_spline) at bias 1 and tension 0.
    ///
    /// Its tangent and its curvature are continuous. Across a joint, the first derivative d₁ becomes
    /// bias × d₁, and the second becomes bias² × d₂ + tension × d₁. The bias is positive. The
    /// tension is not negative, and draws the chain to its control polygon.
    pub fn beta_spline(controls: &[[f64; D]], bias: f64, tension: f64) -> Result<Self, Error> {
        Error::unless_enough(4, controls.len())?;
        Error::unless_positive("the bias", bias)?;
        Error::unless_within("the tension", tension, 0.0..=f64::INFINITY)?;
        // A cubic's inner control points cut its leg of the polygon in the ratio γ : 1 : bias² γ.
        let gamma = 2.0 * (1.0 + bias) / (tension + 2.0 * bias * (1.0 + bias));
        let cuts = [gamma, gamma + 1.0].map(|cut| cut / (gamma + 1.0 + bias * bias * gamma));
        let legs = controls.array_windows().map(|&[from, to]| cuts.map(|at| between(from, to, at)));
        let joint = |arriving, leaving| between(arriving, leaving, 1.0 / (1.0 + bias));
        let legs = Vec::from_iter(legs);
        let cubics = legs.array_windows().map(|&[[_, before], [first, second], [after, _]]| {
            Curve::new([joint(before, first), first, second, joint(second, after)])
        });
        let is_closed = controls.ends_with(&controls[..3]);
        Self::join(cubics.collect::<Result<Vec<_>, _>>()?, is_closed)
    }
}

impl<const D: usize> Curve<D> {
    /// The curve with the same control points and the shape parameters a₁ to aₙ, where n is the
    /// degree. That is a plain curve of degree n + 1.
    ///
    /// Each aᵢ draws it along leg i of the control polygon, and 0 leaves it as it is. From
    /// i - n - 1 to i, which is all that is allowed, the curve stays in its controls' convex hull.
    ///
    /// ```
    /// let arch = wetout::bezier::Curve::new([[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]])?;
    /// assert_eq!(arch.with_shape(&[1.0, -1.0])?.point(0.5), [1.0, 1.5]);
    /// # Ok::<(), wetout::bezier::Error>(())
    /// ```
    pub fn with_shape(&self, parameters: &[f64]) -> Result<Self, Error> {
        let (old, n) = (self.controls(), (self.controls().len() - 1) as f64);
        Error::unless_within("the number of shape parameters", parameters.len() as f64, n..=n)?;
        let mut controls = vec![old[0]];
        for ((&[from, to], &a), i) in old.array_windows().zip(parameters).zip((1..).map(f64::from))
        {
            Error::unless_within("a shape parameter", a, i - n - 1.0..=i)?;
            controls.push(between(to, from, (i - a) / (n + 1.0)));
        }
        controls.extend(old.last());
        Self::new(controls)
    }

    /// The path of the fractional curve of an `order` v that is not negative. At t, that curve is
    /// this one at tᵛ⁺¹ / Γ(v + 2), so it stops short of the end. It is the result at tᵛ⁺¹.
    pub fn fractional(&self, order: f64) -> Result<Self, Error> {
        Error::unless_within("the order", order, 0.0..=f64::INFINITY)?;
        let end = libm::tgamma(order + 2.0).recip();
        // De Casteljau's algorithm, which leaves the first point of each of its rounds in place.
        let mut controls = self.controls().to_vec();
        for round in 1..controls.len() {
            for i in (round..controls.len()).rev() {
                controls[i] = between(controls[i - 1], controls[i], end);
            }
        }
        Self::new(controls)
    }
}
