//! A sweep on disk: `sweep.json` says which study it is, and `parts/` holds its finished runs.
//!
//! A part is a fixed block of runs, so its contents don't depend on who ran it. It is one line of
//! JSON with the rows, then the tallies of the maps. A part that isn't whole counts as missing.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Sweep;
use super::fingerprint::Fingerprints;
use super::maps::Maps;
use super::row::Row;
use crate::output::folder::{REPORT, remove, stream_whole};
use crate::{Error, InputError, Result};

/// The format of the manifest and the parts. [`migrate`](super::migrate) takes up earlier ones.
const FORMAT: u32 = 2;
const MANIFEST: &str = "sweep.json";
const PARTS: &str = "parts";
pub(super) const TABLE: &str = "results.csv";
pub(super) const MAPS: &str = "maps.vtu";

#[derive(Debug, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    runs: usize,
    runs_per_part: usize,
    fingerprints: Fingerprints,
}

#[derive(Serialize, Deserialize)]
struct Head {
    format: u32,
    fingerprints: Fingerprints,
    rows: Vec<Row>,
}

pub(super) struct Store {
    pub folder: PathBuf,
    manifest: Manifest,
    /// Whether the folder has this very manifest.
    is_stored: bool,
    /// How many nodes the maps have.
    pub nodes: usize,
}

impl Store {
    /// The sweep's store in `folder`, which must hold no other's. Writes nothing.
    pub fn find(sweep: &Sweep, folder: &Path) -> Result<Self> {
        // Parts are small enough that a kill costs little, and few enough for any file system.
        let runs_per_part = sweep.runs.div_ceil(256).min(256);
        let wanted = Manifest {
            format: FORMAT,
            runs: sweep.runs,
            runs_per_part,
            fingerprints: fingerprints(sweep)?,
        };
        let path = folder.join(MANIFEST);
        let stored = std::fs::read(&path)
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Manifest>(&bytes).ok());
        let is_stored = stored.as_ref().is_some_and(|stored| stored.format == FORMAT);
        let manifest = match stored {
            Some(stored) => stored.if_it_is(&wanted).map_err(|error| error.in_file(&path))?,
            // Each part names its study too, so a lost manifest mixes nothing.
            None => wanted,
        };
        let nodes = if sweep.file.maps == Some(false) { 0 } else { sweep.base.mesh.node_count() };
        Ok(Self { folder: folder.to_owned(), manifest, is_stored, nodes })
    }

    /// As [`find`](Self::find), and makes it ready for parts.
    pub fn open(sweep: &Sweep, folder: &Path) -> Result<Self> {
        let store = Self::find(sweep, folder)?;
        let parts = folder.join(PARTS);
        std::fs::create_dir_all(&parts).map_err(Error::writing(&parts))?;
        if !store.is_stored {
            stream_whole(&folder.join(MANIFEST), |file| {
                Ok(serde_json::to_writer_pretty(file, &store.manifest)?)
            })?;
        }
        Ok(store)
    }

    pub fn parts(&self) -> usize {
        self.manifest.runs.div_ceil(self.manifest.runs_per_part)
    }

    pub fn runs_of(&self, part: usize) -> Range<usize> {
        let size = self.manifest.runs_per_part;
        part * size..self.manifest.runs.min((part + 1) * size)
    }

    fn path_of(&self, part: usize) -> PathBuf {
        self.folder.join(PARTS).join(format!("{part:06}.part"))
    }

    pub fn write(
        &self,
        part: usize,
        rows: Vec<Row>,
        tallies: impl IntoIterator<Item = u8>,
    ) -> Result<()> {
        let head = Head { format: FORMAT, fingerprints: self.manifest.fingerprints.clone(), rows };
        stream_whole(&self.path_of(part), |file| {
            serde_json::to_writer(&mut *file, &head)?;
            file.write_all(&std::iter::once(b'\n').chain(tallies).collect::<Vec<u8>>())
        })
    }

    pub fn remove(&self, part: usize) -> Result<()> {
        remove(&self.path_of(part))
    }

    /// A part's rows and tallies, if it is whole, of this sweep and of the present format.
    pub fn read(&self, part: usize) -> Option<(Vec<Row>, Vec<u8>)> {
        self.read_format(part, FORMAT)
    }

    /// As [`Self::read`], for a part of the given format.
    pub fn read_format(&self, part: usize, format: u32) -> Option<(Vec<Row>, Vec<u8>)> {
        let mut bytes = std::fs::read(self.path_of(part)).ok()?;
        let tallies = bytes.split_off(bytes.iter().position(|&byte| byte == b'\n')? + 1);
        let head: Head = serde_json::from_slice(&bytes).ok()?;
        let is_ours = head.format == format && head.fingerprints == self.manifest.fingerprints;
        let is_whole = head.rows.iter().map(|row| row.run).eq(self.runs_of(part))
            && tallies.len() == self.nodes * Maps::NODE_BYTES;
        (is_ours && is_whole).then_some((head.rows, tallies))
    }
}

/// The sweep's fingerprints. A mesh that the case holds is in no file, so its own digest is added.
fn fingerprints(sweep: &Sweep) -> Result<Fingerprints> {
    let mut fingerprints = Fingerprints::new(sweep)?;
    if let Some(mesh) = &sweep.case.mesh {
        let digest = Sha256::digest(mesh.to_bytes());
        fingerprints.mesh.extend(digest.iter().map(|byte| format!("{byte:02x}")));
    }
    Ok(fingerprints)
}

/// Removes the merged results from `folder`, the table first.
pub(super) fn remove_results(folder: &Path) -> Result<()> {
    [TABLE, REPORT, MAPS].iter().try_for_each(|name| remove(&folder.join(name)))
}

/// Removes the files of any sweep from `folder`, and no others.
pub(super) fn discard(folder: &Path) -> Result<()> {
    remove_results(folder)?;
    let parts = std::fs::read_dir(folder.join(PARTS))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let is_numbered = |path: &PathBuf| {
        path.file_stem().is_some_and(|stem| stem.to_string_lossy().parse::<usize>().is_ok())
    };
    let mut parts =
        parts.filter(|path| path.extension().is_some_and(|end| end == "part") && is_numbered(path));
    parts.try_for_each(|path| remove(&path))?;
    remove(&folder.join(MANIFEST))
}

impl Manifest {
    fn if_it_is(self, wanted: &Self) -> Result<Self, InputError> {
        let (old, new) = (&self.fingerprints, &wanted.fingerprints);
        let cause = if self.format > FORMAT {
            "a later release of wetout wrote this sweep"
        } else if old.study != new.study
            || self.runs != wanted.runs
            || !(1..=self.runs).contains(&self.runs_per_part)
        {
            "the study has changed since these runs were made"
        } else if old.case != new.case {
            "the case has changed since these runs were made"
        } else if old.mesh != new.mesh {
            "the mesh has changed since these runs were made"
        } else {
            return Ok(Self { format: FORMAT, ..self });
        };
        Err(InputError::new(
            cause,
            "give another folder with --out, or discard these runs with --restart",
        ))
    }
}
