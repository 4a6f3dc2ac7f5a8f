//! The checks and the errors that every table of a case shares.

use crate::InputError;
use crate::case::document::entry_key;
use crate::case::file::{Either, Entry, Place, Principal};
use crate::case::model::Schedule;
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::Permeability;
use crate::case::words::figure;

pub(super) type Checked<T> = Result<T, InputError>;

/// Builds each entry of a list, whose names must differ.
pub(super) fn each<E: Entry, T>(
    entries: &[E],
    mut build: impl FnMut(&E, String) -> Checked<T>,
) -> Checked<Vec<T>> {
    let mut names = rustc_hash::FxHashSet::default();
    let mut one = |index, entry: &E| {
        let name = entry.name(index);
        if name.trim().is_empty() {
            return Err(InputError::new("the name is empty", "give a name, or leave the key out")
                .at("name"));
        }
        if !names.insert(name.clone()) {
            let cause = format!("two of the {}s are called \"{name}\"", E::LIST);
            return Err(InputError::new(cause, "give each its own name"));
        }
        build(entry, name)
    };
    let built = entries
        .iter()
        .enumerate()
        .map(|(index, entry)| one(index, entry).map_err(within(entry_key(E::LIST, index))));
    built.collect()
}

/// Puts an error's key, if it has one, under `table`.
pub(super) fn within(table: impl Into<String>) -> impl FnOnce(InputError) -> InputError {
    move |mut error| {
        // An error in another file has a place of its own.
        if error.file.is_some() {
            return error;
        }
        let table = table.into();
        error.place = Some(error.place.map_or(table.clone(), |key| format!("{table}.{key}")));
        error
    }
}

/// An entry's place, if it gives one.
pub(super) fn optional_place(entry: &impl Entry) -> Checked<Option<Place<'_>>> {
    match entry.places()[..] {
        [first, second, ..] => Err(both(first.key(), second.key())),
        ref places => Ok(places.first().copied()),
    }
}

pub(super) fn place<E: Entry>(entry: &E) -> Checked<Place<'_>> {
    let missing = || {
        InputError::new(format!("the {} has no place", E::LIST), "give it a group, at, box or path")
    };
    optional_place(entry)?.ok_or_else(missing)
}

/// The error for two keys that exclude each other.
pub(super) fn both(first: &str, second: &str) -> InputError {
    InputError::new(format!("both {first} and {second} are given"), "keep one of them").at(second)
}

/// The error for a key that is needed and absent.
pub(super) fn missing(key: &str, example: &str) -> InputError {
    InputError::new(format!("\"{key}\" is missing"), format!("add {example}"))
}

/// A table from rows whose first column, the `argument`, must rise.
pub(super) fn table(argument: &str, rows: impl Iterator<Item = [f64; 2]>) -> Checked<Schedule> {
    let knots: Vec<[f64; 2]> = rows.collect();
    if knots.is_empty() {
        return Err(InputError::new(
            "the table is empty",
            format!("give rows of [{argument}, value]"),
        ));
    }
    match knots.windows(2).position(|pair| pair[1][0] <= pair[0][0]) {
        None => Ok(Schedule { knots }),
        Some(row) => {
            let [before, after] = [row, row + 1].map(|row| figure(knots[row][0]));
            Err(InputError::new(
                format!(
                    "the table is out of order: {argument} {after} in row {} follows {before}",
                    row + 2
                ),
                format!("each row's {argument} must be greater than the one before"),
            ))
        }
    }
}

/// A permeability along each of the two material axes.
pub(super) fn principal(given: &Principal<Quantity<Permeability>>) -> [f64; 2] {
    match given {
        Either::Plain(value) => [value.si; 2],
        Either::Compound(values) => values.map(|value| value.si),
    }
}
