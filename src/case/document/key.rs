//! Dotted keys, in which an entry of a list is picked by its name or its position from 1.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::InputError;
use crate::case::words::unknown;

/// No key of a case is a quarter as deep, and tables nested without end would overflow the stack.
const MAX_DEPTH: usize = 32;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Step {
    Key(String),
    Index(usize),
}

/// The key of a list's entry, which no name can shadow.
pub(crate) fn entry_key(list: &str, index: usize) -> String {
    format!("{list}.#{}", index + 1)
}

/// The way to `key`. Keys of tables need not exist yet; entries of lists must.
pub(super) fn resolve(root: &Value, key: &str) -> Result<Vec<Step>, InputError> {
    let (mut steps, mut value, mut rest) = (Vec::new(), Some(root), key.trim());
    loop {
        let (step, after) = match value {
            Some(Value::Array(entries)) => pick_entry(entries, rest)?,
            Some(Value::Table(table)) => pick_key(table, rest)?,
            None => pick_key(&Table::new(), rest)?,
            Some(single) => {
                let cause = format!(
                    "{} is the single value {single}, with no part \"{rest}\"",
                    spell(root, &steps)
                );
                return Err(InputError::new(cause, "set the whole value"));
            }
        };
        value = value.and_then(|value| follow(value, &step));
        steps.push(step);
        match after.strip_prefix('.') {
            Some(_) if steps.len() == MAX_DEPTH => {
                let cause = format!("the key has more than {MAX_DEPTH} parts");
                return Err(InputError::new(cause, "write it like resin.viscosity"));
            }
            Some(after) => rest = after,
            None => return Ok(steps),
        }
    }
}

/// The key that a user would type for `steps`.
pub(super) fn spell(root: &Value, steps: &[Step]) -> String {
    let mut value = Some(root);
    let words = steps.iter().map(|step| {
        let entries = value.and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        value = value.and_then(|value| follow(value, step));
        match step {
            Step::Key(name) => name.clone(),
            Step::Index(index) => {
                let name = value.and_then(name_of);
                let unique = entries.iter().filter(|entry| name_of(entry) == name).count() == 1;
                name.filter(|_| unique).unwrap_or_else(|| (index + 1).to_string())
            }
        }
    });
    words.collect::<Vec<_>>().join(".")
}

/// Puts `new` at the end of resolved `steps`, making tables on the way.
pub(super) fn assign(
    root: &mut Value,
    steps: &[Step],
    new: Value,
    displaced: impl Fn(&str) -> Vec<&'static str>,
) {
    let mut value = root;
    for (depth, step) in steps.iter().enumerate() {
        let name = name_of(value);
        value = match (value, step) {
            (Value::Array(entries), Step::Index(index)) => &mut entries[*index],
            (Value::Table(table), Step::Key(key)) => {
                if depth + 1 == steps.len() {
                    let rivals = displaced(key);
                    // An entry keeps its name when it loses the group that gave it.
                    if let Some(name) = name.filter(|_| key == "group" || rivals.contains(&"group"))
                    {
                        table.insert("name".into(), name.into());
                    }
                    table.retain(|key, _| !rivals.contains(&key));
                }
                table.entry(key).or_insert_with(|| Table::new().into())
            }
            _ => return,
        };
    }
    *value = new;
}

/// The value at the end of resolved `steps`, if there is one.
pub(super) fn find<'a>(root: &'a Value, steps: &[Step]) -> Option<&'a Value> {
    steps.iter().try_fold(root, follow)
}

/// Takes away the value at the end of resolved `steps`, and says whether there was one.
pub(super) fn remove(root: &mut Value, steps: &[Step]) -> bool {
    let Some((last, way)) = steps.split_last() else { return false };
    let parent = way.iter().try_fold(root, |value, step| match step {
        Step::Key(name) => value.get_mut(name),
        Step::Index(index) => value.get_mut(*index),
    });
    match (parent, last) {
        (Some(Value::Table(table)), Step::Key(name)) => table.remove(name).is_some(),
        (Some(Value::Array(entries)), Step::Index(index)) => {
            entries.remove(*index);
            true
        }
        _ => false,
    }
}

fn follow<'a>(value: &'a Value, step: &Step) -> Option<&'a Value> {
    match step {
        Step::Key(name) => value.get(name),
        Step::Index(index) => value.get(*index),
    }
}

fn name_of(entry: &Value) -> Option<String> {
    match entry.get("name").or_else(|| entry.get("group"))? {
        Value::String(name) => Some(name.clone()),
        other => Some(other.to_string()),
    }
}

/// What follows `name` in `key`, if `key` starts with it, quoted or not. Names may hold dots.
fn after<'a>(key: &'a str, name: &str) -> Option<&'a str> {
    let quoted = |quote| key.strip_prefix(quote)?.strip_prefix(name)?.strip_prefix(quote);
    let rest = key.strip_prefix(name).or_else(|| quoted('"')).or_else(|| quoted('\''))?;
    (rest.is_empty() || rest.starts_with('.')).then_some(rest)
}

fn first_word(key: &str) -> (&str, &str) {
    key.split_at(key.find('.').unwrap_or(key.len()))
}

fn pick_key<'a>(table: &Table, key: &'a str) -> Result<(Step, &'a str), InputError> {
    let known = table.keys().filter_map(|name| Some((name.as_str(), after(key, name)?)));
    match known.min_by_key(|(_, rest)| rest.len()).unwrap_or_else(|| first_word(key)) {
        ("", _) => {
            Err(InputError::new("part of the key is empty", "write it like resin.viscosity"))
        }
        (name, rest) => Ok((Step::Key(name.to_owned()), rest)),
    }
}

fn pick_entry<'a>(entries: &[Value], key: &'a str) -> Result<(Step, &'a str), InputError> {
    let (word, rest) = first_word(key);
    let by_position = |word: &str| {
        let axis = ["x", "y", "z"]
            .iter()
            .position(|axis| *axis == word && !entries.iter().any(Value::is_table));
        let index = axis.or_else(|| word.parse::<usize>().ok()?.checked_sub(1))?;
        (index < entries.len()).then_some((index, rest))
    };
    let names: Vec<String> = (entries.iter().enumerate())
        .map(|(index, entry)| name_of(entry).unwrap_or_else(|| (index + 1).to_string()))
        .collect();
    // Of two zones with one name, the later is the one that counts.
    let named =
        names.iter().enumerate().rev().filter_map(|(index, name)| Some((index, after(key, name)?)));
    (word.strip_prefix('#').and_then(by_position))
        .or_else(|| named.min_by_key(|(_, rest)| rest.len()))
        .or_else(|| by_position(word))
        .map(|(index, rest)| (Step::Index(index), rest))
        .ok_or_else(|| {
            let mut error = unknown("entry", word, names.iter().map(String::as_str));
            if let ("", [Value::Table(_), ..]) = (rest, entries) {
                error.fix +=
                    &format!("; the entry comes before its key, as in {}.{word}", names[0]);
            }
            error
        })
}
