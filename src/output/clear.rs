//! Makes way for a run's results. A run replaces its own files, and touches no others.

use std::fs;
use std::path::Path;

use super::folder::{FRONTS, HISTORY, PORTS, REPORT, SCENE, SUMMARY, remove};
use super::series::Subject;
use crate::{Error, Result};

/// Makes the folder, and removes an earlier run's results. The summary goes first, since its
/// presence says that the rest is complete.
pub(super) fn clear(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    for name in [SUMMARY, HISTORY, FRONTS, REPORT, SCENE, PORTS] {
        remove(&folder.join(name))?;
    }
    for series in Subject::ALL.map(Subject::series) {
        remove(&series.index(folder))?;
        let frames = folder.join(series.0);
        let Ok(entries) = fs::read_dir(&frames) else { continue };
        let own: Vec<_> =
            entries.flatten().filter(|e| series.owns(&e.file_name().to_string_lossy())).collect();
        own.iter().try_for_each(|entry| remove(&entry.path()))?;
        if !own.is_empty() {
            // This fails, as it should, if the user keeps something there.
            let _ = fs::remove_dir(frames);
        }
    }
    Ok(())
}
