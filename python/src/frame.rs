//! A frame as a dictionary of arrays.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wetout::front::{FrontChain, Fronts};
use wetout::{Frame, Particle, Side};

use crate::arrays::{Bytes, of_floats, of_indices};

/// Whether a chain is closed, its control points, its line, and the face that it is in.
type Chain<'py> = (bool, Bytes<'py>, Bytes<'py>, Option<&'static str>);

pub fn to_dict<'py>(py: Python<'py>, frame: &Frame) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    dict.set_item("time", frame.time)?;
    dict.set_item("filled_fraction", frame.filled_fraction)?;
    dict.set_item("scalars", scalars(py, frame)?)?;
    dict.set_item("dry_spot", of_indices(py, frame.dry_spot.iter().map(|&spot| spot as usize))?)?;
    dict.set_item("velocity", of_floats(py, frame.velocity.as_flattened())?)?;
    dict.set_item("particles", particles(py, &frame.particles)?)?;

    let Fronts { chains, sawtooth, iso_age, volume, .. } = &frame.fronts;
    let chains = chains.iter().map(|front| chain(py, front));
    let iso_age = iso_age.iter().map(|line| Ok((line.age, chain(py, &line.chain)?)));
    dict.set_item("chains", chains.collect::<PyResult<Vec<_>>>()?)?;
    dict.set_item("iso_age", iso_age.collect::<PyResult<Vec<_>>>()?)?;
    dict.set_item("sawtooth", of_indices(py, sawtooth.as_flattened().iter().copied())?)?;
    dict.set_item("volume", volume)?;
    Ok(dict)
}

/// The fields that are one number for each node or triangle. Those that the case lacks are `None`.
fn scalars<'py>(py: Python<'py>, frame: &Frame) -> PyResult<Bound<'py, PyDict>> {
    let fields = [
        ("pressure", Some(&frame.pressure)),
        ("fill_fraction", Some(&frame.fill_fraction)),
        ("arrival_time", Some(&frame.arrival_time)),
        ("arrival_time_top", frame.arrival_time_top.as_ref()),
        ("arrival_time_bottom", frame.arrival_time_bottom.as_ref()),
        ("age", Some(&frame.age)),
        ("injection_time", Some(&frame.injection_time)),
        ("viscosity", frame.viscosity.as_ref()),
        ("cure", frame.cure.as_ref()),
        ("temperature", frame.temperature.as_ref()),
        ("peak_temperature", frame.peak_temperature.as_ref()),
        ("thickness", Some(&frame.thickness)),
        ("fibre_fraction", Some(&frame.fibre_fraction)),
    ];
    let dict = PyDict::new(py);
    for (name, values) in fields {
        dict.set_item(name, values.map(|values| of_floats(py, values)).transpose()?)?;
    }
    Ok(dict)
}

/// Their positions, ages and gates.
fn particles<'py>(py: Python<'py>, all: &[Particle]) -> PyResult<[Bytes<'py>; 3]> {
    let positions = Vec::from_iter(all.iter().flat_map(|particle| particle.position));
    let ages = Vec::from_iter(all.iter().map(|particle| particle.age));
    let gates = all.iter().map(|particle| particle.gate);
    Ok([of_floats(py, &positions)?, of_floats(py, &ages)?, of_indices(py, gates)?])
}

fn chain<'py>(py: Python<'py>, chain: &FrontChain) -> PyResult<Chain<'py>> {
    let curves = of_floats(py, chain.curves.as_flattened().as_flattened())?;
    let side = chain.side.map(|side| match side {
        Side::Bottom => "bottom",
        Side::Top => "top",
    });
    Ok((chain.closed, curves, of_floats(py, chain.line.as_flattened())?, side))
}
