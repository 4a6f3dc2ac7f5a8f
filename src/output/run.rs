//! Runs a model, and writes its results.

use std::ops::ControlFlow;
use std::path::Path;

use super::clear::clear;
use super::folder::{self, FRONTS, HISTORY, REPORT, SUMMARY};
use super::page::Report;
use super::scene;
use super::series::Subject;
use super::tables::{self, FrontsFile};
use super::vtk::Stream;
use crate::case::model::{Compression, Frames};
use crate::{Error, Frame, Model, Result, Simulation, Summary};

/// Runs a model to its end, and writes the results into `folder`.
///
/// An earlier run's results there are replaced, and other files are left alone. `summary.json` is
/// written last, so its presence means that the rest is complete. `progress` is given the filled
/// fraction now and then, and may break the run off.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let model = wetout::Case::open("cases/insert.toml")?.model()?;
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path();
/// let summary = wetout::run(&model, folder, |_| ControlFlow::Continue(()))?;
/// assert_eq!(summary.status, wetout::Status::Filled);
/// assert!(folder.join("mould.pvd").exists());
/// # Ok::<(), wetout::Error>(())
/// ```
///
/// # Errors
/// If a file cannot be written, a step will not converge, or the run is broken off. The frames up
/// to then are kept, and there is no summary.
pub fn run(
    model: &Model,
    folder: impl AsRef<Path>,
    mut progress: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<Summary> {
    let folder = folder.as_ref();
    let mut simulation = Simulation::new(model)?;
    clear(folder)?;
    let mut report_progress = |simulation: &Simulation| match progress(simulation.filled_fraction())
    {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => {
            Err(Error::Failed(format!("the run was broken off at {} s", simulation.time())))
        }
    };
    let mut report = None;
    if model.frames == Frames::None {
        while !simulation.is_over() {
            simulation.proceed(f64::INFINITY)?;
            report_progress(&simulation)?;
        }
    } else {
        let mut writer = FrameWriter::new(model, folder)?;
        let ran = writer.follow(&mut simulation, report_progress);
        let closed = writer.close(&simulation);
        report = Some(ran.and(closed)?);
    }
    let summary = simulation.summary()?;
    if let Some(report) = report {
        // The page grows with the frames, so it is made in the memory that the run gives up.
        report.write(&folder.join(REPORT), &summary, &simulation.into_history())?;
    }
    let path = folder.join(SUMMARY);
    let json =
        serde_json::to_vec_pretty(&summary).map_err(|error| Error::writing(&path)(error.into()))?;
    folder::write_whole(&path, &[&json[..], b"\n"].concat())?;
    Ok(summary)
}

/// Writes the files that have something of every frame.
struct FrameWriter<'a> {
    model: &'a Model,
    folder: &'a Path,
    streams: Vec<(Subject, Stream)>,
    fronts: FrontsFile,
    report: Report<'a>,
    times: Vec<f64>,
}

impl<'a> FrameWriter<'a> {
    fn new(model: &'a Model, folder: &'a Path) -> Result<Self> {
        let is_compressed = model.storage.compression != Compression::None;
        let mut streams = Vec::new();
        for subject in Subject::of(model) {
            let frames = folder.join(subject.series().0);
            std::fs::create_dir_all(&frames).map_err(Error::writing(&frames))?;
            streams.push((subject, Stream::new(is_compressed, subject.is_fixed())));
        }
        Ok(Self {
            model,
            folder,
            streams,
            fronts: FrontsFile::create(folder.join(FRONTS))?,
            report: Report::new(model),
            times: Vec::new(),
        })
    }

    /// Runs to the end, writing each frame while the next is worked out.
    fn follow(
        &mut self,
        simulation: &mut Simulation,
        mut progress: impl FnMut(&Simulation) -> Result<()>,
    ) -> Result<()> {
        let mut frame = simulation.next_frame()?;
        while let Some(last) = frame {
            progress(simulation)?;
            let (next, written) = rayon::join(|| simulation.next_frame(), || self.add(last));
            written?;
            frame = next?;
        }
        Ok(())
    }

    fn add(&mut self, frame: Frame) -> Result<()> {
        for (subject, stream) in &mut self.streams {
            let Some(grid) = subject.grid(self.model, &frame) else { continue };
            stream.write(grid, &self.folder.join(subject.series().frame(self.times.len())))?;
        }
        self.fronts.add(&frame)?;
        self.report.add(&frame);
        self.times.push(frame.time);
        Ok(())
    }

    /// Ends every file but the report, which waits for the summary.
    fn close(self, simulation: &Simulation) -> Result<Report<'a>> {
        for (subject, _) in &self.streams {
            subject.series().write_index(self.folder, &self.times)?;
        }
        scene::write_ports(self.model, self.folder)?;
        scene::write(self.folder)?;
        self.fronts.close()?;
        tables::write_history(&self.folder.join(HISTORY), self.model, simulation.history())?;
        Ok(self.report)
    }
}
