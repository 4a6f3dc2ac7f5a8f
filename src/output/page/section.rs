//! A section through the thickness, along a line, as a picture of its own.

use std::sync::Arc;

use glam::DVec3;

use super::{Field, Page, Unit, Viewer};
use crate::darcy::Solid;
use crate::mesh::{Locator, Spot, Surface};
use crate::output::phrases::{figure, point};
use crate::simulation::SolidFields;
use crate::{Model, Summary};

/// How many points along the line are drawn, which is about one for three pixels.
const POINTS: usize = 300;

/// The section is drawn this many times as long as it is high.
const ASPECT: f64 = 6.0;

pub(super) struct Section {
    ends: [DVec3; 2],
    /// How many times the thickness is magnified.
    stretch: f64,
    /// The nodes that each point of the picture lies between, with their weights.
    samples: Vec<[(usize, f64); 3]>,
    viewer: Viewer,
    /// The latest frame's arrival times.
    arrival: Vec<f64>,
}

impl Section {
    pub fn new(model: &Model, solid: &Solid) -> Self {
        let (mesh, levels, ends) = (&*model.mesh.surface, model.levels(), ends(model));
        let locator = Locator::new(mesh);
        let on_line = |k: usize| ends[0].lerp(ends[1], k as f64 / (POINTS - 1) as f64);
        let spots: Vec<Spot> = (0..POINTS).map(|k| locator.nearest(mesh, on_line(k))).collect();
        let (mut points, mut samples, mut along) = (Vec::new(), Vec::new(), 0.0);
        for (k, &spot) in spots.iter().enumerate() {
            along += mesh.point(spot).distance(mesh.point(spots[k.saturating_sub(1)]));
            for level in 0..levels {
                let corners = mesh.triangles[spot.triangle].map(|vertex| vertex * levels);
                let height =
                    |c: usize| solid.points[corners[c] + level].distance(solid.points[corners[c]]);
                points.push(DVec3::new(
                    along,
                    (0..3).map(|c| spot.weights[c] * height(c)).sum(),
                    0.0,
                ));
                samples.push([0, 1, 2].map(|c| (solid.nodes[corners[c] + level], spot.weights[c])));
            }
        }
        let stretch =
            (along / ASPECT / points.iter().map(|point| point.y).fold(0.0, f64::max)).max(1.0);
        points.iter_mut().for_each(|point| point.y *= stretch);
        let lower_left = (0..(POINTS - 1) * levels).filter(|point| (point + 1) % levels > 0);
        let triangles =
            lower_left.flat_map(|a| [[a, a + levels, a + levels + 1], [a, a + levels + 1, a + 1]]);
        let viewer = Viewer::of_surface(Arc::new(Surface::new(points, triangles.collect())));
        Self { ends, stretch, samples, viewer, arrival: Vec::new() }
    }

    /// A field at each point of the picture, from the nodes there that have a value.
    fn sample(&self, values: &[f64]) -> Vec<f64> {
        let between = |corners: &[(usize, f64); 3]| {
            let known = corners.iter().filter(|&&(node, _)| !values[node].is_nan());
            known.clone().map(|&(node, weight)| weight * values[node]).sum::<f64>()
                / known.map(|corner| corner.1).sum::<f64>()
        };
        self.samples.iter().map(between).collect()
    }

    pub fn add(&mut self, fields: &SolidFields, time: f64, remark: String) {
        for (key, values) in [
            (Viewer::FILL, &fields.fill_fraction),
            (Field::PRESSURE, &fields.pressure),
            (Field::AGE, &fields.age),
        ] {
            self.viewer.on_nodes(key, &self.sample(values));
        }
        self.viewer.end_frame(time, remark);
        self.arrival = self.sample(&fields.arrival_time);
    }

    pub fn write(self, page: &mut Page, model: &Model, summary: &Summary) {
        let Self { ends: [from, to], stretch, mut viewer, arrival, .. } = self;
        viewer.on_nodes(Viewer::ARRIVAL, &arrival);
        viewer.fields = Field::of_run(Unit::of_time(summary.end_time));
        viewer.start = 0.5;
        page.heading("Through the thickness");
        page.paragraph(&format!(
            "A section from {} to {}, with the top uppermost and the thickness drawn {} times too \
             large. output.section chooses another line.",
            point(model, from.into()),
            point(model, to.into()),
            figure(stretch.round())
        ));
        page.viewer(viewer);
    }
}

/// The line that the case gives, or else that through the first gate along the part's length.
fn ends(model: &Model) -> [DVec3; 2] {
    let mesh = &*model.mesh.surface;
    model.layering.as_ref().and_then(|layering| layering.section).unwrap_or_else(|| {
        let ([low, high], gate) = (mesh.bounds(), model.gates[0].centre(mesh));
        let axis = (high - low).max_position();
        [low, high].map(|bound| {
            let mut end = gate;
            end[axis] = bound[axis];
            mesh.point(mesh.nearest(end))
        })
    })
}
