//! Tells whether a study, its case or its mesh has changed. No release may alter these digests.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use toml::Value;

use super::Sweep;
use crate::Result;
use crate::case::log::Log;

/// SHA-256 digests of what decides the rows. Comments and layout in TOML don't count.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Fingerprints {
    pub study: String,
    pub case: String,
    pub mesh: String,
}

impl Fingerprints {
    pub fn new(sweep: &Sweep) -> Result<Self> {
        let hex = |hash: Sha256| hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        let mut study = Sha256::new();
        for number in
            [sweep.file.seed, sweep.runs as u64, u64::from(sweep.file.maps == Some(false))]
        {
            study.update(number.to_le_bytes());
        }
        // The order of the varied keys is that of the runs and the columns.
        sweep.axes.iter().for_each(|axis| digest(&mut study, &axis.key.as_str().into()));
        digest(&mut study, &sweep.file.vary.clone().into());
        let mut case = Sha256::new();
        digest(&mut case, sweep.case.document.value());
        for path in log_files(sweep) {
            case.update(Sha256::digest(crate::text::read_bytes(&path)?));
        }
        let mut mesh = Sha256::new();
        for path in mesh_files(sweep) {
            mesh.update(Sha256::digest(crate::text::read_bytes(&path)?));
        }
        Ok(Self { study: hex(study), case: hex(case), mesh: hex(mesh) })
    }
}

/// Every file that some run's mesh is read from.
fn mesh_files(sweep: &Sweep) -> Vec<PathBuf> {
    let varied =
        sweep.axes.iter().filter(|axis| ["mesh", "mesh.file"].contains(&axis.key.as_str()));
    let names = varied
        .flat_map(|axis| &axis.typed)
        .filter_map(|value| value.get("file").unwrap_or(value).as_str());
    let others = names
        .map(|name| sweep.case.folder.join(name.replace('\\', "/")))
        .filter(|path| path.is_file());
    let with_includes =
        others.flat_map(|path| crate::Mesh::read(&path).map_or(vec![path], |mesh| mesh.files));
    sweep.base.mesh.files.iter().cloned().chain(with_includes).collect()
}

/// Every log that some run takes a schedule from. They count as part of the case.
fn log_files(sweep: &Sweep) -> Vec<PathBuf> {
    fn gather<'a>(value: &'a Value, names: &mut BTreeSet<&'a str>) {
        match value {
            Value::Array(list) => list.iter().for_each(|item| gather(item, names)),
            Value::Table(table) if table.contains_key("column") => {
                names.extend(table.get("file").and_then(Value::as_str));
            }
            Value::Table(table) => table.values().for_each(|item| gather(item, names)),
            _ => {}
        }
    }
    let mut names = BTreeSet::new();
    gather(sweep.case.document.value(), &mut names);
    for axis in &sweep.axes {
        let is_log = axis.key.ends_with(".file") && axis.key != "mesh.file";
        for value in &axis.typed {
            names.extend(value.as_str().filter(|_| is_log));
            gather(value, &mut names);
        }
    }
    let paths = names.into_iter().map(|name| Log::path(&sweep.case.folder, name));
    paths.filter(|path| path.is_file()).collect()
}

/// Hashes a value with its tables sorted, its numbers as `f64`, and each length before its items.
fn digest(hash: &mut Sha256, value: &Value) {
    let mut start = |tag: u8, word: u64| {
        hash.update([tag]);
        hash.update(word.to_le_bytes());
    };
    match value {
        Value::Integer(number) => start(b'n', (*number as f64).to_bits()),
        Value::Float(number) => start(b'n', number.to_bits()),
        Value::Boolean(flag) => start(b'b', u64::from(*flag)),
        Value::Datetime(time) => digest(hash, &time.to_string().into()),
        Value::String(text) => {
            start(b's', text.len() as u64);
            hash.update(text);
        }
        Value::Array(list) => {
            start(b'l', list.len() as u64);
            list.iter().for_each(|item| digest(hash, item));
        }
        Value::Table(table) => {
            start(b't', table.len() as u64);
            for (key, item) in table.iter().collect::<std::collections::BTreeMap<_, _>>() {
                digest(hash, &key.as_str().into());
                digest(hash, item);
            }
        }
    }
}
