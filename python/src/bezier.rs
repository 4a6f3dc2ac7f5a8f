//! Bézier chains and their deformation. A chain of fewer than three dimensions is padded with zeros.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use wetout::bezier::{self, Curve, End, Error, Layout};

use crate::arrays::{Bytes, floats, of_floats, rows};
use crate::errors::OrRaise;

#[pyclass(frozen, module = "wetout._native")]
pub struct Chain(bezier::Chain<3>);

fn joined<const D: usize>(
    curves: impl Iterator<Item = Vec<[f64; D]>>,
    closed: bool,
) -> Result<bezier::Chain<D>, Error> {
    let curves = curves.map(Curve::new).collect::<Result<Vec<_>, _>>()?;
    if closed { bezier::Chain::closed(curves) } else { bezier::Chain::open(curves) }
}

/// The chain in another number of dimensions: coordinates are dropped, or are zero.
fn resized<const FROM: usize, const TO: usize>(
    chain: &bezier::Chain<FROM>,
) -> Result<bezier::Chain<TO>, Error> {
    let point = |point: &[f64; FROM]| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0));
    joined(chain.curves().map(|controls| controls.iter().map(point).collect()), chain.is_closed())
}

#[pymethods]
impl Chain {
    #[staticmethod]
    fn join(py: Python, curves: Vec<PyBackedBytes>, closed: bool) -> PyResult<Self> {
        joined(curves.iter().map(|controls| rows(floats(controls))), closed).map(Self).or_raise(py)
    }

    fn is_closed(&self) -> bool {
        self.0.is_closed()
    }

    fn curves<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bytes<'py>>> {
        self.0.curves().map(|controls| of_floats(py, controls.as_flattened())).collect()
    }

    fn points<'py>(&self, py: Python<'py>, parameters: &[u8]) -> PyResult<Bytes<'py>> {
        let points = floats(parameters).into_iter().flat_map(|t| self.0.point(t));
        of_floats(py, &Vec::from_iter(points))
    }

    fn derivatives<'py>(&self, py: Python<'py>, parameters: &[u8]) -> PyResult<Bytes<'py>> {
        let derivatives = floats(parameters).into_iter().flat_map(|t| self.0.derivative(t));
        of_floats(py, &Vec::from_iter(derivatives))
    }

    fn area(&self, py: Python) -> PyResult<f64> {
        Ok(resized::<3, 2>(&self.0).or_raise(py)?.area())
    }
}

#[pyclass(frozen, module = "wetout._native")]
pub struct Deformer(bezier::Deformer);

#[pymethods]
impl Deformer {
    /// Each of the `calls` is a method of `Layout`, a parameter and a weight. An end's parameter is
    /// 0 for the start.
    #[staticmethod]
    fn factor(py: Python, chain: &Chain, calls: Vec<(String, f64, f64)>) -> PyResult<Self> {
        let call = |layout: Layout, (method, at, weight): (String, f64, f64)| {
            let end = if at == 0.0 { End::Start } else { End::Finish };
            match &*method {
                "hard" => layout.hard(at),
                "soft" => layout.soft(at, weight),
                "corner" => layout.corner(at as usize),
                "keep_derivative" => layout.keep_derivative(end),
                "prescribe_derivative" => layout.prescribe_derivative(end),
                _ => unreachable!("the package makes no other call"),
            }
        };
        let factor = || calls.into_iter().fold(Layout::new(&chain.0), call).factor();
        py.detach(factor).map(Self).or_raise(py)
    }

    fn deform(&self, py: Python, chain: &Chain, goals: &[u8]) -> PyResult<Chain> {
        self.0.deform(&chain.0, &rows(floats(goals))).map(Chain).or_raise(py)
    }

    fn enclose(&self, py: Python, chain: &Chain, area: f64) -> PyResult<Chain> {
        let enclosing = resized(&chain.0).and_then(|plane| self.0.enclose(&plane, area));
        enclosing.and_then(|plane| resized(&plane)).map(Chain).or_raise(py)
    }
}
