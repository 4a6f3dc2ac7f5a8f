//! The case that a search starts from, and the one that it leaves.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Value;

use crate::case::document::{Document, read_value};
use crate::case::log::Log;
use crate::case::model::MAX_LAYERS;
use crate::output::folder::{stream_whole, write_whole};
use crate::{Case, InputError, Model, Result, text};

/// A winner is checked with its edges halved unless that gives more triangles than this in all
/// its levels, which would take many minutes and gigabytes.
const MOST_TRIANGLES: usize = 1_000_000;

/// The tables in which a case may hold a search of its own.
const TABLES: [&str; 3] = ["unknown", "measured", "search"];

/// Reads a file that names its case, or else the search's own tables in a case.
pub(crate) fn own_tables<T: DeserializeOwned>(document: &Document) -> Result<T, InputError> {
    let mut table = document.value().as_table().cloned().unwrap_or_default();
    if document.has("mesh") {
        table.retain(|key, _| TABLES.contains(&key));
    }
    read_value(&table.into(), "")
}

/// The name of a file, without its extension.
pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The case that the search in `document` names at `key`, or else the one that it is part of.
pub(crate) fn open_case(document: &Document, name: Option<&str>, key: &str) -> Result<Case> {
    let file = document.file.as_deref().unwrap_or(Path::new(""));
    let refuse = |cause: String, fix: String| document.blame(InputError::new(cause, fix).at(key));
    let Some(name) = name else {
        if document.has("mesh") {
            return Case::open(file);
        }
        let fix = "name its file on the first line, as in case = \"panel.toml\"";
        return Err(refuse("there is no case".into(), fix.into()).into());
    };
    let path = file.with_file_name(name.replace('\\', "/"));
    if !path.is_file() {
        let fix = "check its name; a relative path starts from this file's folder";
        let fix = text::suggestion(&path).unwrap_or(fix.into());
        return Err(refuse(format!("the case {} does not exist", path.display()), fix).into());
    }
    Case::open(path)
}

/// The case with its edges and any layers halved, unless that is too large to run as a check.
pub(crate) fn finer(case: &Case, model: &Model) -> Result<Option<Case>> {
    if 4 * model.mesh.triangle_count() * (2 * model.levels() - 1) > MOST_TRIANGLES {
        return Ok(None);
    }
    let mut finer = case.with_edges_halved(1)?;
    if let Some(layering) = &model.layering {
        finer.set("mesh.layers", (2 * layering.layers).min(MAX_LAYERS))?;
    }
    Ok(Some(finer))
}

/// Writes a case that runs from wherever it is put, without the search that it came from.
pub(crate) fn save_case(case: &Case, path: &Path) -> Result<()> {
    let mut table = case.document.value().as_table().cloned().unwrap_or_default();
    table.retain(|key, _| !TABLES.contains(&key));
    let mut root = Value::Table(table);
    anchor(&mut root, &case.folder);
    let text = toml::to_string(&root).expect("a table that was read as TOML can be written as it");
    let note = if case.mesh.is_some() {
        "# Its mesh was held in memory: give one as mesh.file.\n"
    } else {
        ""
    };
    write_whole(path, (note.to_owned() + &with_exponents(&text)).as_bytes())
}

/// Writes the small numbers in some TOML as people do: `2e-10`, and not with nine zeros.
fn with_exponents(text: &str) -> String {
    let line = |line: &str| {
        if line.contains(['"', '\'']) {
            return line.to_owned();
        }
        let word = |word: &str| {
            let digits = word.trim_end_matches([' ', ',', ']', '\n']);
            match digits.parse::<f64>() {
                Ok(number) if digits.starts_with("0.0000") => {
                    word.replace(digits, &format!("{number:e}"))
                }
                _ => word.to_owned(),
            }
        };
        line.split_inclusive([' ', '[']).map(word).collect()
    };
    text.split_inclusive('\n').map(line).collect()
}

/// Makes the path of every mesh and log absolute.
fn anchor(value: &mut Value, folder: &Path) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(|item| anchor(item, folder)),
        Value::Table(table) => {
            if let Some(Value::String(name)) = table.get_mut("file") {
                let path = Log::path(folder, name);
                *name = path.canonicalize().unwrap_or(path).to_string_lossy().into_owned();
            }
            table.iter_mut().for_each(|(_, item)| anchor(item, folder));
        }
        _ => {}
    }
}

pub(crate) fn save_json(result: &impl Serialize, path: &Path) -> Result<()> {
    stream_whole(path, |file| {
        serde_json::to_writer_pretty(&mut *file, result)?;
        file.write_all(b"\n")
    })
}
