//! The `[unknown]` table: which keys a search may change, from where, and within what bounds.

use std::ops::Range;

use serde::{Deserialize, Serialize, Serializer};
use toml::{Table, Value};

use super::nature::Nature;
use crate::case::document::read_value;
use crate::case::is_coordinate;
use crate::case::quantity::any_quantity;
use crate::case::words::figure;
use crate::error::Checked;
use crate::{Case, InputError, Model, Result};

/// An entry of the table, as it is typed.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    /// The default is the case's own value.
    start: Option<Value>,
    min: Option<Value>,
    max: Option<Value>,
    /// Other keys that take the same value.
    #[serde(default)]
    also: Vec<String>,
}

/// One unknown key, which holds a number or a list of them.
#[derive(Debug)]
pub(crate) struct Unknown {
    pub key: String,
    also: Vec<String>,
    /// A value of the right shape.
    shape: Value,
    /// Where its numbers lie among the variables.
    pub variables: Range<usize>,
}

/// One number of an unknown. Its values are bare, as a case would have them.
#[derive(Debug, Clone)]
pub(crate) struct Variable {
    /// The key of this very number.
    pub name: String,
    pub start: f64,
    pub min: f64,
    pub max: f64,
    /// Whether it is positive, and so changes by factors.
    pub is_log: bool,
    /// If it does not, a change that is as large as a factor of e would be.
    span: f64,
    /// The name of its unit, and the size of that in SI.
    unit: (String, f64),
    /// For a coordinate, the part's extent along its axis.
    pub extent: Option<[f64; 2]>,
}

impl Variable {
    /// Its value at a distance `x` from the start.
    pub fn at(&self, x: f64) -> f64 {
        let value = if self.is_log { self.start * x.exp() } else { self.start + self.span * x };
        // Twelve figures hide the rounding of the line above, so that a bound reads as it was typed.
        format!("{value:.11e}").parse().unwrap_or(value).clamp(self.min, self.max)
    }

    /// The distance of a value from the start.
    pub fn distance(&self, value: f64) -> f64 {
        if self.is_log { (value / self.start).ln() } else { (value - self.start) / self.span }
    }

    /// The distances of its bounds, which may be infinite.
    pub fn bounds(&self) -> [f64; 2] {
        [self.min, self.max].map(|bound| self.distance(bound))
    }

    /// How fast its value changes with the distance.
    pub fn slope(&self, x: f64) -> f64 {
        if self.is_log { self.at(x) } else { self.span }
    }

    pub fn is_angle(&self) -> bool {
        self.unit.0 == "deg"
    }

    pub fn in_si(&self, value: f64) -> f64 {
        value * self.unit.1
    }

    /// A value in words. Small lengths are in millimetres.
    pub fn say(&self, value: f64) -> String {
        match self.unit.0.as_str() {
            "m" if self.is_log && self.start < 0.1 => format!("{} mm", figure(1e3 * value)),
            unit => format!("{} {unit}", figure(value + 0.0)).trim_end().to_owned(),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Unknowns {
    pub list: Vec<Unknown>,
    pub variables: Vec<Variable>,
}

impl Unknowns {
    /// Reads the table against the first of the `cases` that has each key. A time has no scale of
    /// its own, and takes that of the process, `duration`.
    pub fn read(table: &Table, cases: &[(&Case, &Model)], duration: f64) -> Checked<Self> {
        let mut unknowns = Self::default();
        for (key, given) in entries(table, "") {
            let place = format!("unknown.{key}");
            let entry = match given {
                Value::Table(_) => read_value(given, &place)?,
                start => Entry { start: Some(start.clone()), ..Entry::default() },
            };
            let (case, model) =
                *cases.iter().find(|(case, _)| has(case, &key)).unwrap_or(&cases[0]);
            unknowns.add(key, entry, case, model, duration).map_err(|error| InputError {
                file: None,
                place: Some(place),
                ..error
            })?;
        }
        Ok(unknowns)
    }

    fn add(
        &mut self,
        key: String,
        entry: Entry,
        case: &Case,
        model: &Model,
        duration: f64,
    ) -> Checked<()> {
        accept(case, &key, None)?;
        self.check_is_new(&key, case)?;
        let is_numeric = |value: &&Value| leaves(value).iter().all(|v| any_quantity(v).is_some());
        let own = case.document.get(&key).filter(is_numeric);
        let shape = entry.start.as_ref().or(own).or(entry.min.as_ref()).ok_or_else(|| {
            let fix = "give it one, as in { start = 3e-10 }";
            InputError::new("this has no start, and the case has no number there", fix)
        })?;
        for key in entry.also.iter().chain([&key]) {
            accept(case, key, Some(shape))?;
        }
        let scale = if is_coordinate(&key) { model.mesh_unit.1 } else { 1.0 };
        let numbers = |value: &Value| -> Checked<Vec<f64>> {
            leaves(value).into_iter().map(|leaf| bare(leaf, scale, model)).collect()
        };
        let starts = numbers(shape)?;
        let bound = |given: &Option<Value>, default: f64| match given.as_ref().map(numbers) {
            None => Ok(vec![default; starts.len()]),
            Some(Ok(one)) if one.len() == 1 => Ok(vec![one[0]; starts.len()]),
            Some(Ok(list)) if list.len() != starts.len() => Err(InputError::new(
                format!("a bound has {} numbers, and the start has {}", list.len(), starts.len()),
                "give start, min and max the same form",
            )),
            Some(list) => list,
        };
        let (mins, maxes) =
            (bound(&entry.min, f64::NEG_INFINITY)?, bound(&entry.max, f64::INFINITY)?);
        let first = self.variables.len();
        for (index, name) in names(shape, &key).into_iter().enumerate() {
            let with = |number: Value| {
                let mut leaves: Vec<Value> = leaves(shape).into_iter().cloned().collect();
                leaves[index] = number;
                refilled(shape, &mut leaves.into_iter())
            };
            let nature = Nature::of(case, &key, with).ok_or_else(|| {
                let fix =
                    "only a quantity can be unknown; to try a few counts or names, use a sweep";
                InputError::new("this key cannot change by degrees", fix)
            })?;
            for bound in [&entry.min, &entry.max].into_iter().flatten() {
                let leaves = leaves(bound);
                let leaf = leaves[index.min(leaves.len() - 1)];
                // A positive quantity may well be bounded by zero.
                if bare(leaf, scale, model)? != 0.0 {
                    accept(case, &key, Some(&with(leaf.clone())))?;
                }
            }
            let bounds = [mins[index], maxes[index]];
            let is_typed = entry.start.is_some();
            let start = Start { value: starts[index], bounds, is_typed };
            self.variables.push(variable(name, start, nature, model, duration)?);
        }
        let variables = first..self.variables.len();
        if self.variables[first..].iter().all(|variable| variable.min == variable.max) {
            let fix = "give a min that is below the max, or set the key in the case";
            return Err(InputError::new("its bounds leave it no room", fix));
        }
        self.list.push(Unknown { key, also: entry.also, shape: shape.clone(), variables });
        Ok(())
    }

    /// Sees that no earlier unknown is this key by another spelling, or holds it.
    fn check_is_new(&self, key: &str, case: &Case) -> Checked<()> {
        let spelt = |key: &str| case.document.spell(key) + ".";
        let overlaps = |other: &&String| {
            spelt(key).starts_with(&spelt(other)) || spelt(other).starts_with(&spelt(key))
        };
        let mut earlier = self.list.iter().flat_map(|known| known.also.iter().chain([&known.key]));
        earlier.find(overlaps).map_or(Ok(()), |other| {
            Err(InputError::new(format!("this is unknown already, as {other}"), "keep one of them"))
        })
    }

    /// The keys that `case` has no entry for.
    pub fn absent_from(&self, case: &Case) -> Vec<&str> {
        self.list.iter().map(|unknown| &*unknown.key).filter(|key| !has(case, key)).collect()
    }

    /// The case with each variable at its distance in `x`, but for the keys that it `keeps` or has
    /// no entry for.
    pub fn apply(&self, case: &Case, x: &[f64], keeps: &[String]) -> Result<Case> {
        let mut changed = case.clone();
        for unknown in &self.list {
            let mut numbers = unknown.variables.clone().map(|k| self.variables[k].at(x[k]).into());
            let value = refilled(&unknown.shape, &mut numbers);
            for key in unknown.also.iter().chain([&unknown.key]) {
                if !keeps.contains(key) && has(case, key) {
                    changed.set_value(key, value.clone())?;
                }
            }
        }
        Ok(changed)
    }

    /// The variables at `x`, in words.
    pub fn say(&self, x: &[f64]) -> String {
        let say = |(variable, &x): (&Variable, _)| {
            format!("{} = {}", variable.name, variable.say(variable.at(x)))
        };
        self.variables.iter().zip(x).map(say).collect::<Vec<_>>().join(", ")
    }
}

/// Writes the numbers of an unknown: a list, unless there is one.
pub(crate) fn one_or_list<S: Serializer>(numbers: &[f64], to: S) -> Result<S::Ok, S::Error> {
    match numbers {
        [one] => one.serialize(to),
        list => list.serialize(to),
    }
}

struct Start {
    value: f64,
    bounds: [f64; 2],
    /// Whether it was given with its bounds. The case's own value is moved within them.
    is_typed: bool,
}

fn variable(
    name: String,
    start: Start,
    nature: Nature,
    model: &Model,
    duration: f64,
) -> Checked<Variable> {
    let least = if nature.is_signed { f64::NEG_INFINITY } else { 0.0 };
    let [min, max] = [start.bounds[0].max(least), start.bounds[1].min(nature.most)];
    if min > max || (max == 0.0 && !nature.takes_zero) {
        let cause = format!("min {} is not below max {}", figure(min), figure(max));
        return Err(InputError::new(cause, "swap them, or check their units"));
    }
    if start.is_typed && !(min..=max).contains(&start.value) {
        let cause = format!("the start, {}, is outside its bounds", figure(start.value));
        return Err(InputError::new(cause, "give one from min to max; a bare number is SI"));
    }
    let (start, [low, high]) = (start.value.clamp(min, max), model.mesh.surface.bounds());
    let is_coordinate = is_coordinate(&name);
    let unit = if is_coordinate { model.mesh_unit.clone() } else { (nature.unit.into(), 1.0) };
    let axis = ["x1", "y2", "z3"].iter().position(|axis| {
        name.rsplit('.').next().is_some_and(|last| last.len() == 1 && axis.contains(last))
    });
    let span = match nature.unit {
        _ if is_coordinate => low.distance(high) / unit.1 / 2.0,
        "deg" => 1_f64.to_degrees(),
        "s" => duration / 2.0,
        _ if (max - min).is_finite() && min < max => max - min,
        _ if start != 0.0 => start.abs(),
        _ => 1.0,
    };
    Ok(Variable {
        is_log: start > 0.0 && !nature.is_signed && !(nature.takes_zero && nature.unit == "s"),
        extent: axis
            .filter(|_| is_coordinate)
            .map(|axis| [low, high].map(|end| end[axis] / unit.1)),
        name,
        start,
        min,
        max,
        span,
        unit,
    })
}

/// The keys of the table and what each is given. Keys without quotes arrive as nested tables.
fn entries<'a>(table: &'a Table, prefix: &str) -> Vec<(String, &'a Value)> {
    let is_entry = |name: &str, inner: &Table| {
        let is_own = |key: &String| ["start", "min", "max", "also"].contains(&key.as_str());
        name.contains('.') || inner.is_empty() || inner.keys().any(is_own)
    };
    let expand = |(name, value): (&String, &'a Value)| match value {
        Value::Table(inner) if !is_entry(name, inner) => {
            entries(inner, &format!("{prefix}{name}."))
        }
        _ => vec![(format!("{prefix}{name}"), value)],
    };
    table.iter().flat_map(expand).collect()
}

/// Whether a case has the entry, or the fabric, that a key lies in.
fn has(case: &Case, key: &str) -> bool {
    let is_there = |(table, _)| case.document.get(table).is_some();
    let has_fabric = !key.starts_with("fabric.")
        || key.match_indices('.').skip(1).any(|(at, _)| is_there(key.split_at(at)));
    has_fabric && accept(case, key, None).is_ok()
}

/// Sees that the case can take `value` at `key`, or with no value, that it has a place for one.
fn accept(case: &Case, key: &str, value: Option<&Value>) -> Checked<()> {
    let mut case = case.clone();
    let set = case.set_value(key, value.cloned().unwrap_or(1.into()));
    match set.and_then(|()| value.map_or(Ok(()), |_| case.check_values())) {
        Err(crate::Error::Input(error)) => Err(error),
        _ => Ok(()),
    }
}

/// A quantity as a bare number, whose unit is `scale` in SI.
fn bare(value: &Value, scale: f64, model: &Model) -> Checked<f64> {
    match any_quantity(value).filter(|(number, _)| number.is_finite()) {
        Some((number, None)) => Ok(number),
        Some((si, Some(unit))) if unit.of_mass().is_none() => Ok(si / scale),
        Some((mass, _)) => model.resin.density.map(|density| mass / density).ok_or_else(|| {
            InputError::new(format!("{value} is by mass"), "add resin.density to the case")
        }),
        None => Err(InputError::new(
            format!("{value} is not a quantity"),
            "give a number, or a string with a known unit",
        )),
    }
}

/// The items of a list and of the lists in it, or else the value itself.
fn leaves(value: &Value) -> Vec<&Value> {
    match value.as_array().filter(|list| !list.is_empty()) {
        Some(list) => list.iter().flat_map(leaves).collect(),
        None => vec![value],
    }
}

/// The key of each of the [`leaves`].
fn names(value: &Value, key: &str) -> Vec<String> {
    match value.as_array().filter(|list| !list.is_empty()) {
        Some(list) => {
            list.iter().zip(1..).flat_map(|(item, n)| names(item, &format!("{key}.{n}"))).collect()
        }
        None => vec![key.to_owned()],
    }
}

/// A value of the same shape, with other [`leaves`].
fn refilled(shape: &Value, leaves: &mut dyn Iterator<Item = Value>) -> Value {
    match shape.as_array().filter(|list| !list.is_empty()) {
        Some(list) => Value::Array(list.iter().map(|item| refilled(item, leaves)).collect()),
        None => leaves.next().expect("there is a number for each leaf"),
    }
}
