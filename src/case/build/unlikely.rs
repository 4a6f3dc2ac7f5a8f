//! Finds the quantities of a case that lie outside the usual range of their kind.

use crate::case::file::{
    After, ArrayName, Bagged, CaseFile, Either, Entry, Fabric, HoseTable, Logged, Moment,
};
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::{Kind, Time};

/// A warning for each key with an unlikely value.
pub(super) fn values(file: &CaseFile) -> Vec<String> {
    let mut warnings = Vec::new();
    macro_rules! check {
        ($name:expr, $table:expr, $($key:ident),+) => {
            $(warnings.extend($table.$key.warning().map(|why| format!("{}.{}: {why}", $name, stringify!($key))));)+
        };
    }
    check!("resin", file.resin, viscosity, density, temperature, specific_heat, reaction_heat);
    if let Some(law) = &file.resin.arrhenius {
        check!("resin.arrhenius", law, e, reference_temperature);
    }
    if let Some(heat) = &file.heat {
        check!("heat", heat, conductivity, fibre_density, fibre_specific_heat, preform_temperature);
    }
    if let Some(kinetics) = &file.resin.kamal_sourour {
        check!("resin.kamal_sourour", kinetics, e1, e2);
    }
    check!("cavity", file.cavity, pressure, ambient, gravity, temperature);
    for (name, fabric) in &file.fabric {
        let key = format!("fabric.{name}");
        check!(
            key,
            fabric,
            permeability,
            through_permeability,
            thickness,
            areal_weight,
            fibre_density
        );
        // A core has hardly any pores.
        if !fabric.core {
            check!(key, fabric, porosity, fibre_fraction);
        }
    }
    for (key, zone) in keyed(&file.zone) {
        check!(key, zone, permeability, porosity, fibre_fraction, thickness, flow_medium, bagged);
        check!(key, zone, through_permeability, mould_temperature, preform_temperature);
        check!(key, zone, conductivity, fibre_density, fibre_specific_heat);
    }
    for (key, gate) in keyed(&file.gate) {
        check!(key, gate, diameter, pressure, flow_rate, max_pressure, hose, open, close);
    }
    for (key, vent) in keyed(&file.vent) {
        check!(key, vent, diameter, pressure, hose, open, close);
    }
    for (key, runner) in keyed(&file.runner) {
        check!(key, runner, diameter, width, height);
    }
    warnings
}

fn keyed<E: Entry>(entries: &[E]) -> impl Iterator<Item = (String, &E)> {
    entries
        .iter()
        .enumerate()
        .map(|(index, entry)| (format!("{}.{}", E::LIST, entry.name(index)), entry))
}

/// A value that may hold an unlikely quantity.
trait MayBeUnlikely {
    fn warning(&self) -> Option<String> {
        None
    }
}

impl MayBeUnlikely for ArrayName {}

impl MayBeUnlikely for String {}

impl MayBeUnlikely for Logged {}

impl MayBeUnlikely for Moment {}

impl MayBeUnlikely for After {
    fn warning(&self) -> Option<String> {
        self.volume.warning()
    }
}

impl<K: Kind> MayBeUnlikely for Quantity<K> {
    fn warning(&self) -> Option<String> {
        self.why_unlikely()
    }
}

impl<T: MayBeUnlikely> MayBeUnlikely for Option<T> {
    fn warning(&self) -> Option<String> {
        self.as_ref()?.warning()
    }
}

impl<T: MayBeUnlikely> MayBeUnlikely for [T; 2] {
    fn warning(&self) -> Option<String> {
        self.iter().find_map(T::warning)
    }
}

impl<K: Kind> MayBeUnlikely for Vec<Quantity<K>> {
    fn warning(&self) -> Option<String> {
        self.iter().find_map(Quantity::why_unlikely)
    }
}

/// A table may well run to extremes, as a viscosity does near gel: it is unlikely only if
/// every row is.
impl<K: Kind> MayBeUnlikely for Vec<(Quantity<Time>, Quantity<K>)> {
    fn warning(&self) -> Option<String> {
        let warnings: Option<Vec<_>> =
            self.iter().filter(|row| row.1.si != 0.0).map(|row| row.1.why_unlikely()).collect();
        warnings?.into_iter().next()
    }
}

impl<A: MayBeUnlikely, B: MayBeUnlikely, const TABLE: bool> MayBeUnlikely for Either<A, B, TABLE> {
    fn warning(&self) -> Option<String> {
        match self {
            Self::Plain(value) => value.warning(),
            Self::Compound(value) => value.warning(),
        }
    }
}

impl MayBeUnlikely for Fabric {
    fn warning(&self) -> Option<String> {
        self.permeability.warning().or_else(|| self.thickness.warning())
    }
}

impl MayBeUnlikely for Bagged {
    fn warning(&self) -> Option<String> {
        let weight = || self.areal_weight.warning().or_else(|| self.fibre_density.warning());
        let kozeny = self.kozeny.warning().or_else(|| self.through_kozeny.warning());
        kozeny.or_else(|| self.solid_thickness.warning()).or_else(weight)
    }
}

impl MayBeUnlikely for HoseTable {
    fn warning(&self) -> Option<String> {
        self.length.warning().or_else(|| self.diameter.warning())
    }
}
