//! The `[mesh]` table: reads or generates the mesh, in metres.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use glam::DVec2;

use super::checks::{Checked, both, missing, within};
use super::schedules::LogCache;
use crate::case::file::{CaseFile, Either, Entry, MeshTable, Place, Point, Weld};
use crate::case::quantity::kinds::Length;
use crate::case::quantity::{Coordinate, unit_size};
use crate::mesh::{Border, Mesh, Plan, generate};
use crate::{InputError, Result, text};

/// The meshes that were loaded last, for cases that differ in little else. Clones share them.
#[derive(Debug, Default, Clone)]
pub(crate) struct MeshCache {
    recent: Recent,
    pinned: Option<Arc<Mesh>>,
    /// The mesh that the case holds, in place of a file or a shape.
    held: Option<Arc<Mesh>>,
    /// Whether it outlives a study, so that files may change beneath it.
    is_lasting: bool,
    logs: Arc<LogCache>,
}

type Recent = Arc<Mutex<Vec<Loaded>>>;

#[derive(Debug, Clone)]
struct Loaded {
    recipe: Arc<Recipe>,
    mesh: Arc<Mesh>,
    /// What its files held, if the cache is lasting.
    digest: Option<u64>,
}

/// All that decides a mesh. Lengths are in the mesh's unit.
#[derive(Debug, PartialEq)]
struct Recipe {
    source: Source,
    weld: Option<Option<f64>>,
    refine: usize,
    scale: f64,
}

#[derive(Debug, PartialEq)]
enum Source {
    File(PathBuf),
    Shape(Plan),
    Held(Held),
}

/// A mesh in memory, which equals only itself.
#[derive(Debug)]
struct Held(Arc<Mesh>);

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl MeshCache {
    const CAPACITY: usize = 4;

    /// A lasting cache keeps no larger mesh: it would tie up memory, and costs little beside a run.
    const MOST_LASTING_TRIANGLES: usize = 200_000;

    /// Gives every case this mesh, so that a generated one stays as it is while a gate moves.
    pub fn pinned(mesh: Arc<Mesh>) -> Self {
        Self { pinned: Some(mesh), ..Self::default() }
    }

    /// A cache whose meshes last as long as the process. It reads a file again once that changes.
    pub fn lasting() -> Self {
        static RECENT: LazyLock<Recent> = LazyLock::new(Recent::default);
        Self { recent: RECENT.clone(), is_lasting: true, ..Self::default() }
    }

    /// The same cache, for a case that may hold its own mesh.
    pub fn holding(&self, mesh: &Option<Arc<Mesh>>) -> Self {
        Self { held: mesh.clone(), ..self.clone() }
    }

    /// The logs that its cases have read. A lasting cache keeps none, since they may change.
    pub(super) fn logs(&self) -> Arc<LogCache> {
        if self.is_lasting { Arc::default() } else { self.logs.clone() }
    }

    /// The case's mesh, in metres.
    pub fn load(&self, file: &CaseFile, folder: &Path) -> Result<Arc<Mesh>> {
        match &self.pinned {
            Some(mesh) => Ok(mesh.clone()),
            None => self.follow(self.recipe(file, folder)?),
        }
    }

    /// The case's mesh in its own unit, refined so many times in place of `mesh.refine`.
    pub fn load_unscaled(
        &self,
        file: &CaseFile,
        folder: &Path,
        refine: usize,
    ) -> Result<Arc<Mesh>> {
        self.follow(Recipe { refine, scale: 1.0, ..self.recipe(file, folder)? })
    }

    fn recipe(&self, file: &CaseFile, folder: &Path) -> Checked<Recipe> {
        Recipe::new(file, folder, self.held.as_ref(), mesh_scale(&file.mesh)?)
            .map_err(within("mesh"))
    }

    fn follow(&self, recipe: Recipe) -> Result<Arc<Mesh>> {
        if let Recipe { source: Source::Held(held), weld: None, refine: 0, scale: 1.0 } = &recipe {
            return Ok(held.0.clone());
        }
        let meshes = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = meshes().iter().find(|known| *known.recipe == recipe).cloned();
        if let Some(known) = known.filter(|known| known.digest == self.digest(&known.mesh)) {
            return Ok(known.mesh);
        }
        let mesh = Arc::new(recipe.make()?);
        if !self.is_lasting || mesh.triangle_count() <= Self::MOST_LASTING_TRIANGLES {
            let digest = self.digest(&mesh);
            let mut meshes = meshes();
            meshes.truncate(Self::CAPACITY - 1);
            meshes.insert(0, Loaded { recipe: recipe.into(), mesh: mesh.clone(), digest });
        }
        Ok(mesh)
    }

    /// A hash of what the mesh's files hold now. Their dates can be too coarse to show a change.
    fn digest(&self, mesh: &Mesh) -> Option<u64> {
        self.is_lasting.then(|| {
            let mut hasher = DefaultHasher::new();
            mesh.files.iter().for_each(|file| std::fs::read(file).ok().hash(&mut hasher));
            hasher.finish()
        })
    }
}

/// The mesh's unit, in metres.
pub(crate) fn mesh_scale(mesh: &MeshTable) -> Checked<f64> {
    mesh.unit.as_deref().map_or(Ok(1.0), unit_size::<Length>).map_err(within("mesh.unit"))
}

impl Recipe {
    fn new(file: &CaseFile, folder: &Path, held: Option<&Arc<Mesh>>, scale: f64) -> Checked<Self> {
        let mesh = &file.mesh;
        let unit = MeshUnit(scale);
        let is_made = mesh.file.is_some() || held.is_some();
        let keys = [
            ("file", mesh.file.is_some()),
            ("rectangle", mesh.rectangle.is_some()),
            ("disc", mesh.disc.is_some()),
            ("outline", mesh.outline.is_some()),
            ("size", is_made && mesh.size.is_some()),
            ("holes", is_made && mesh.holes.is_some()),
        ];
        let given: Vec<&str> = keys.iter().filter(|key| key.1).map(|key| key.0).collect();
        let source = match (held, &given[..], &mesh.file) {
            (Some(held), [], _) => Source::Held(Held(held.clone())),
            (Some(_), [key, ..], _) => {
                let cause =
                    "the case holds a mesh of its own, which was given to it or has arrays on it";
                let fix = "use mesh.refine, or start from a case that has no such mesh";
                return Err(InputError::new(cause, fix).at(*key));
            }
            (None, [first, second, ..], _) => return Err(both(first, second)),
            (None, _, Some(name)) => Source::File(find(folder, name)?),
            (None, _, None) => Source::Shape(unit.plan(file)?),
        };
        let weld = match mesh.weld {
            None | Some(Weld::Coincident(false)) => None,
            Some(Weld::Coincident(true)) => Some(None),
            Some(Weld::Within(distance)) if distance.si == 0.0 => Some(Some(0.0)),
            Some(Weld::Within(distance)) => Some(Some(unit.length("weld", distance)?)),
        };
        Ok(Self { source, weld, refine: mesh.refine, scale })
    }

    fn make(&self) -> Result<Mesh> {
        let in_table = |key: &'static str| {
            move |mut error: InputError| {
                error.cause =
                    error.place.iter().map(|place| format!("{place}: ")).collect::<String>()
                        + &error.cause;
                InputError { place: Some(key.into()), ..error }
            }
        };
        let mut mesh = match &self.source {
            Source::File(path) => Mesh::read(path)?,
            Source::Shape(plan) => generate(plan).map_err(in_table("mesh"))?,
            Source::Held(Held(mesh)) => Mesh::clone(mesh),
        };
        if let Some(tolerance) = self.weld {
            mesh = mesh.welded(tolerance).map_err(in_table("mesh.weld"))?;
        }
        mesh = mesh.refined(self.refine).map_err(in_table("mesh.refine"))?;
        Ok(if self.scale == 1.0 { mesh } else { mesh.scaled(self.scale) })
    }
}

/// The path of the mesh file, which may have been written with Windows' backslashes.
fn find(folder: &Path, name: &str) -> Checked<PathBuf> {
    let found = [folder.join(name), folder.join(name.replace('\\', "/"))]
        .into_iter()
        .find(|path| path.exists());
    found.ok_or_else(|| {
        let cause =
            format!("the mesh {} does not exist: no such file", folder.join(name).display());
        let fix = "check its name; a relative path starts from the case file's folder";
        InputError::new(cause, text::suggestion(&folder.join(name)).unwrap_or(fix.into()))
            .at("file")
    })
}

/// The mesh's unit in metres, for putting a shape into that unit.
#[derive(Clone, Copy)]
struct MeshUnit(f64);

impl MeshUnit {
    /// About how many triangles a shape gets when no size is given.
    const TRIANGLES: f64 = 4000.0;

    fn length(self, key: &str, length: Coordinate) -> Checked<f64> {
        if length.si <= 0.0 {
            return Err(
                InputError::new("this length is out of range", "it must be above zero").at(key)
            );
        }
        Ok(length.in_mesh_unit(self.0))
    }

    fn point(self, point: &Point) -> DVec2 {
        point.in_mesh_unit(self.0).truncate()
    }

    fn points(self, points: &[Point]) -> Vec<DVec2> {
        points.iter().map(|point| self.point(point)).collect()
    }

    fn plan(self, file: &CaseFile) -> Checked<Plan> {
        let (outside, area) = self.outside(&file.mesh)?;
        let holes = file.mesh.holes.iter().flatten().map(|hole| match hole {
            Either::Plain(corners) => Ok(Border::Polygon(self.points(corners))),
            Either::Compound(circle) => Ok(Border::Circle {
                centre: self.point(&circle.at),
                radius: 0.5 * self.length("holes", circle.diameter)?,
            }),
        });
        let default_size = (area / Self::TRIANGLES / (0.25 * 3_f64.sqrt())).sqrt();
        let size = file.mesh.size.map_or(Ok(default_size), |size| self.length("size", size))?;
        let zones = file.zone.iter().flat_map(|zone| {
            let diameter = zone.diameter.map(|diameter| diameter.si / self.0);
            zone.places().into_iter().filter_map(move |place| self.border(place, diameter))
        });
        let (mut paths, mut points) = (Vec::new(), Vec::new());
        let gates = file.gate.iter().flat_map(Entry::places);
        for place in gates
            .chain(file.vent.iter().flat_map(Entry::places))
            .chain(file.runner.iter().flat_map(Entry::places))
        {
            match place {
                Place::Path(path) => paths.push(self.points(path)),
                Place::At(at) => points.push(self.point(at)),
                Place::Group(_) | Place::Box(_) => {}
            }
        }
        Ok(Plan {
            outside,
            holes: holes.collect::<Checked<_>>()?,
            size,
            zones: zones.collect(),
            paths,
            points,
        })
    }

    /// The outer border, and the area within it.
    fn outside(self, mesh: &MeshTable) -> Checked<(Border, f64)> {
        if let Some([x, y]) = mesh.rectangle {
            let high = DVec2::new(self.length("rectangle", x)?, self.length("rectangle", y)?);
            Ok((Border::Rectangle { low: DVec2::ZERO, high }, high.element_product()))
        } else if let Some(diameter) = mesh.disc {
            let radius = 0.5 * self.length("disc", diameter)?;
            Ok((
                Border::Circle { centre: DVec2::ZERO, radius },
                std::f64::consts::PI * radius * radius,
            ))
        } else if let Some(outline) = &mesh.outline {
            let corners = self.points(outline);
            let twice: f64 = corners
                .iter()
                .zip(corners.iter().cycle().skip(1))
                .map(|(a, b)| a.perp_dot(*b))
                .sum();
            Ok((Border::Polygon(corners), 0.5 * twice.abs()))
        } else {
            Err(missing("file", "a mesh file, or a rectangle, disc or outline to mesh"))
        }
    }

    fn border(self, place: Place, diameter: Option<f64>) -> Option<Border> {
        match place {
            Place::Group(_) => None,
            Place::At(at) => {
                Some(Border::Circle { centre: self.point(at), radius: 0.5 * diameter? })
            }
            Place::Box(corners) => {
                let [a, b] = corners.each_ref().map(|corner| self.point(corner));
                Some(Border::Rectangle { low: a.min(b), high: a.max(b) })
            }
            Place::Path(corners) => Some(Border::Polygon(self.points(corners))),
        }
    }
}
