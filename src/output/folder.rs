//! The files in the results' folder: their names, and how each is written whole or not at all.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use crate::{Error, Result};

pub(super) const SUMMARY: &str = "summary.json";
pub(super) const HISTORY: &str = "history.csv";
pub(super) const FRONTS: &str = "fronts.json";
pub(super) const SCENE: &str = "paraview_scene.py";
pub(super) const PORTS: &str = "ports.vtu";
pub(crate) const REPORT: &str = "report.html";

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::writing(path)(error)),
        _ => Ok(()),
    }
}

/// Writes a file that is either whole or absent, whatever interrupts it.
pub(crate) fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    stream_whole(path, |file| file.write_all(contents))
}

/// As [`write_whole`], for contents that are made as they are written.
pub(crate) fn stream_whole(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut name = std::ffi::OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    // Shards on several machines share a folder, and may share a process id too.
    name.push(format!(".{:016x}.part", RandomState::new().hash_one(std::process::id())));
    let partial = path.with_file_name(name);
    let write = || -> io::Result<()> {
        let mut file = BufWriter::with_capacity(1 << 18, fs::File::create(&partial)?);
        contents(&mut file)?;
        file.flush()?;
        drop(file);
        fs::rename(&partial, path)
    };
    write().map_err(|error| {
        let _ = fs::remove_file(&partial);
        Error::writing(path)(error)
    })
}
