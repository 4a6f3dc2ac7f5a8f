//! Small plots, as `assets/plot.js` draws them.

use serde::Serialize;

use crate::case::words::figure;

/// A unit to show a quantity in. Values are always given in SI.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Unit {
    pub symbol: &'static str,
    /// One of it, in SI.
    pub size: f64,
}

impl Unit {
    pub const NONE: Self = Self::new("", 1.0);
    pub const PERCENT: Self = Self::new("%", 0.01);
    pub const MILLIMETRE: Self = Self::new("mm", 1e-3);
    /// For values from which the freezing point has been taken.
    pub const CELSIUS: Self = Self::new("°C", 1.0);
    pub const BAR: Self = Self::new("bar", 1e5);
    pub const FLOW: Self = Self::new("mL/min", 1e-6 / 60.0);

    /// Times from this many seconds on are given in hours. Pot lives are quoted in minutes up to it.
    pub const HOURS_FROM: f64 = 18_000.0;

    pub const fn new(symbol: &'static str, size: f64) -> Self {
        Self { symbol, size }
    }

    /// A value in SI, as it reads in this unit.
    pub fn say(self, value: f64) -> String {
        format!("{} {}", figure(value / self.size + 0.0), self.symbol)
    }

    /// The unit for times that run up to `seconds`.
    pub fn of_time(seconds: f64) -> Self {
        match seconds {
            ..600.0 => Self::new("s", 1.0),
            ..Self::HOURS_FROM => Self::new("min", 60.0),
            _ => Self::new("h", 3600.0),
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Axis {
    label: String,
    unit: Unit,
    pub log: bool,
    /// Values that the axis must reach, such as zero.
    reaches: Vec<f64>,
    /// A value beyond which it need not go.
    pub ceiling: Option<f64>,
    /// Whether it shows the viewer's time.
    is_clock: bool,
}

impl Axis {
    pub fn new(label: &str, unit: Unit) -> Self {
        Self {
            label: label.into(),
            unit,
            log: false,
            reaches: Vec::new(),
            ceiling: None,
            is_clock: false,
        }
    }

    /// The time of a run that lasts until `end`, on which the viewer's time is marked.
    pub fn clock(end: f64) -> Self {
        Self { is_clock: true, ..Self::new("Time", Unit::of_time(end)) }
    }

    pub fn logarithmic(self) -> Self {
        Self { log: true, ..self }
    }

    pub fn with_zero(self) -> Self {
        self.reaching(0.0)
    }

    pub fn reaching(mut self, value: f64) -> Self {
        self.reaches.push(value);
        self
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Style {
    /// Its points are marked too, if they are few.
    Line,
    Dots,
    /// Bars that touch, each centred on its point.
    Bars,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Plot {
    title: String,
    remark: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

#[derive(Debug, Clone, Serialize)]
struct Series {
    name: String,
    style: Style,
    colour: usize,
    points: Vec<[f32; 2]>,
}

impl Plot {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), remark: String::new(), x, y, series: Vec::new() }
    }

    /// Words to stand under the title.
    pub fn remarking(self, remark: String) -> Self {
        Self { remark, ..self }
    }

    /// Adds a series, in the colour of that number: the same as a viewer's layer has. Points that
    /// are not finite are left out, and a name that is empty stays out of the legend.
    pub fn with(
        mut self,
        name: &str,
        style: Style,
        colour: usize,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        let points = points.into_iter().map(|point| point.map(|value| value as f32));
        let mut points: Vec<_> = points.filter(|[x, y]| x.is_finite() && y.is_finite()).collect();
        if style == Style::Line {
            points = thinned(&points);
        }
        self.series.push(Series { name: name.into(), style, colour, points });
        self
    }
}

/// A line of a thousand points or so, with the ends and the extremes of each stretch of this one.
fn thinned(points: &[[f32; 2]]) -> Vec<[f32; 2]> {
    let outline = |stretch: &[[f32; 2]]| {
        let by_height = |a: &usize, b: &usize| stretch[*a][1].total_cmp(&stretch[*b][1]);
        let all = 0..stretch.len();
        let kept =
            [Some(0), all.clone().min_by(by_height), all.clone().max_by(by_height), all.last()];
        let kept: std::collections::BTreeSet<usize> = kept.into_iter().flatten().collect();
        kept.into_iter().map(|k| stretch[k]).collect::<Vec<_>>()
    };
    points.chunks(points.len().div_ceil(300).max(1)).flat_map(outline).collect()
}

#[test]
fn a_long_line_is_thinned_and_keeps_its_ends_and_its_spike() {
    let line: Vec<_> = (0..100_000).map(|k| [k as f32, f32::from(k == 4321)]).collect();
    let thin = thinned(&line);
    assert!(thin.len() <= 1200 && thin.is_sorted_by_key(|point| point[0]));
    assert!([0, 4321, 99_999].iter().all(|&k| thin.contains(&line[k])));
}
