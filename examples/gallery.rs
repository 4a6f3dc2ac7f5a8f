//! Splines, shaped curves, least drag, a deformed patch and curves on a sphere.
//!
//! Draws them in `output/gallery.svg`, or in the file named as the first argument.

use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

use wetout::bezier::{Chain, Curve, Error, Patch, SphereChain};

type Point = [f64; 2];

const COLOURS: [&str; 3] = ["#1f6fb2", "#e08a1e", "#2c9a4b"];
const GREY: &str = "#aaa";
/// The pixels across a panel's unit square, and the room that a panel takes.
const SIDE: f64 = 170.0;
const PANEL: Point = [210.0, 280.0];
const COLUMNS: usize = 4;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = PathBuf::from(std::env::args_os().nth(1).unwrap_or("output/gallery.svg".into()));
    let panels = [
        hermite()?,
        splines()?,
        shaped()?,
        fractional()?,
        nose()?,
        dome()?,
        deformed()?,
        sphere()?,
    ];
    let (width, height) = (PANEL[0] * COLUMNS as f64, 2.0 * PANEL[1]);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         fill='none' stroke-linejoin='round' font-family='sans-serif' font-size='12'>\n\
         <rect width='{width}' height='{height}' fill='white'/>\n"
    );
    for (k, panel) in panels.iter().enumerate() {
        let (x, y) =
            (PANEL[0] * (k % COLUMNS) as f64 + 20.0, PANEL[1] * (k / COLUMNS) as f64 + 40.0);
        svg += &format!("<g transform='translate({x} {y})'>\n{}</g>\n", panel.svg);
    }
    std::fs::create_dir_all(file.parent().unwrap_or(&file))?;
    std::fs::write(&file, svg + "</svg>\n")?;
    println!("drawn in {}", file.display());
    Ok(())
}

fn hermite() -> Result<Panel, Error> {
    let data = [[[0.0, 0.1], [0.0, 1.5]], [[0.45, 0.8], [0.8, -0.6]], [[0.8, 0.2], [0.6, 1.2]]];
    let (chain, mut panel) = (Chain::hermite(&data)?, Panel::new("Hermite data"));
    for [[x, y], [dx, dy]] in data {
        panel.line([[x, y], [x + dx / 3.0, y + dy / 3.0]], GREY, 1.0);
    }
    panel.curve("cubics through the points", |t| chain.point(2.0 * t));
    panel.dots(data.map(|[point, _]| point));
    Ok(panel)
}

fn splines() -> Result<Panel, Error> {
    let mut points = vec![[0.0, 0.0], [0.1, 1.0], [0.5, 0.5], [1.0, 1.0], [0.9, 0.0]];
    points.extend_from_within(..3);
    let mut panel = Panel::around("Splines", &points);
    for (label, chain) in [
        ("B-spline", Chain::b_spline(&points)?),
        ("Beta-spline, tension 12", Chain::beta_spline(&points, 1.0, 12.0)?),
        ("Beta-spline, bias 4", Chain::beta_spline(&points, 4.0, 0.0)?),
    ] {
        panel.curve(label, |t| chain.point(5.0 * t));
    }
    Ok(panel)
}

const ARCH: [Point; 4] = [[0.0, 0.0], [0.15, 1.0], [0.85, 1.0], [1.0, 0.0]];

fn shaped() -> Result<Panel, Error> {
    let mut panel = Panel::around("Shape parameters", &ARCH);
    for parameters in [[0.0; 3], [1.0, 0.0, -1.0], [-2.0, 2.0, 0.0]] {
        let curve = Curve::new(ARCH)?.with_shape(&parameters)?;
        panel.curve(&format!("a = {parameters:?}"), |t| curve.point(t));
    }
    Ok(panel)
}

fn fractional() -> Result<Panel, Error> {
    let mut panel = Panel::around("Fractional curves", &ARCH);
    for order in [0.0, 0.5, 1.5] {
        let curve = Curve::new(ARCH)?.fractional(order)?;
        panel.curve(&format!("order {order}"), |t| curve.point(t));
    }
    Ok(panel)
}

fn nose() -> Result<Panel, Error> {
    let (wind, mut panel) = ([-1.0, 0.0], Panel::new("Least drag, wind ←"));
    let round = |t: f64| {
        let (sin, cos) = (PI * t).sin_cos();
        [[0.5 * sin, 0.5 + 0.5 * cos], [0.5 * PI * cos, -0.5 * PI * sin]]
    };
    panel.line(samples(40).map(|t| round(t)[0]), GREY, 1.0);
    for bound in [0.3, 0.6, 0.9] {
        let best = Curve::least_drag(3, round, wind, 0.0..=bound)?;
        panel.curve(&format!("λ ≤ {bound}: drag {:.3}", best.drag(wind)?), |t| best.point(t));
    }
    Ok(panel)
}

fn dome() -> Result<Panel, Error> {
    let (wind, mut panel) = ([0.0, 0.0, -1.0], Panel::new("Least drag, wind ↓"));
    let plane = |[u, v]: Point| [[u, v, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]];
    let best = Patch::least_drag([3, 3], plane, wind, 0.0..=1.5)?;
    panel.patch(&format!("λ ≤ 1.5: drag {:.3}", best.drag(wind)?), &best);
    Ok(panel)
}

fn deformed() -> Result<Panel, Error> {
    let flat = Patch::new(samples(3).map(|u| Vec::from_iter(samples(3).map(|v| [u, v, 0.0]))))?;
    let lifts = [([0.0, 0.0], 0.0), ([1.0, 0.0], 0.0), ([0.3, 0.6], 0.5), ([1.0, 1.0], 0.4)];
    let targets = lifts.map(|([u, v], lift)| ([u, v], [u, v, lift]));
    let mut panel = Panel::new("A deformed patch");
    panel.patch("a square, moved to 4 targets", &flat.deform(&targets)?);
    panel.dots(targets.map(|(_, goal)| oblique(goal)));
    Ok(panel)
}

fn sphere() -> Result<Panel, Error> {
    let places =
        [[-0.8, -0.4], [-0.55, 0.45], [-0.1, -0.2], [0.15, 0.75], [0.5, -0.1], [0.85, 0.4]];
    let points = places.map(|[x, y]: Point| [x, y, (1.0 - x * x - y * y).sqrt()]);
    let seen = |[x, y, _]: [f64; 3]| [0.5 + 0.5 * x, 0.5 + 0.5 * y];
    let mut panel = Panel::new("On a sphere");
    panel.line(samples(72).map(|t| seen([(TAU * t).cos(), (TAU * t).sin(), 0.0])), GREY, 1.0);
    for (label, chain) in [
        ("through the points", SphereChain::through(&points)?),
        ("near them, weight 20", SphereChain::near(&points, 20.0)?),
        ("near them, weight 0.1", SphereChain::near(&points, 0.1)?),
    ] {
        panel.curve(label, |t| seen(chain.point(5.0 * t)));
    }
    panel.dots(points.map(seen));
    Ok(panel)
}

/// The ends of so many equal steps from 0 to 1.
fn samples(steps: u32) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |k| f64::from(k) / f64::from(steps))
}

/// A point over the unit square, seen from above and to one side.
fn oblique([x, y, z]: [f64; 3]) -> Point {
    [0.7 * x + 0.3 * y, 0.15 - 0.12 * x + 0.35 * y + 0.7 * z]
}

/// A drawing in the unit square, with a title over it and a key under it.
struct Panel {
    svg: String,
    entries: usize,
}

impl Panel {
    fn new(title: &str) -> Self {
        Self {
            svg: format!("<text y='-16' fill='#222' font-weight='bold'>{title}</text>\n"),
            entries: 0,
        }
    }

    /// A panel that shows a control polygon.
    fn around(title: &str, polygon: &[Point]) -> Self {
        let mut panel = Self::new(title);
        panel.line(polygon.iter().copied(), GREY, 1.0);
        panel.dots(polygon.iter().copied());
        panel
    }

    /// Adds to the key, and gives the entry's colour.
    fn entry(&mut self, label: &str) -> &'static str {
        let (colour, y) = (COLOURS[self.entries], SIDE + 24.0 + 15.0 * self.entries as f64);
        self.svg += &format!("<text y='{y}' fill='{colour}'>{label}</text>\n");
        self.entries += 1;
        colour
    }

    fn curve(&mut self, label: &str, curve: impl Fn(f64) -> Point) {
        let colour = self.entry(label);
        self.line(samples(100).map(curve), colour, 2.0);
    }

    fn patch(&mut self, label: &str, patch: &Patch<3>) {
        let colour = self.entry(label);
        for fixed in samples(8) {
            self.line(samples(20).map(|u| oblique(patch.point([u, fixed]))), colour, 0.8);
            self.line(samples(20).map(|v| oblique(patch.point([fixed, v]))), colour, 0.8);
        }
    }

    fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: &str, width: f64) {
        let points = points.into_iter().map(pixels);
        let points: String = points.map(|[x, y]| format!("{x:.1},{y:.1} ")).collect();
        self.svg +=
            &format!("<polyline points='{points}' stroke='{colour}' stroke-width='{width}'/>\n");
    }

    fn dots(&mut self, points: impl IntoIterator<Item = Point>) {
        for [x, y] in points.into_iter().map(pixels) {
            self.svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='3' fill='#222'/>\n");
        }
    }
}

fn pixels([x, y]: Point) -> Point {
    [SIDE * x, SIDE * (1.0 - y)]
}
