//! The pages for people. Each is one HTML file that works offline, and all share one look.
//!
//! Words and tables are written as HTML. A [`Plot`] or a [`Viewer`] is written as JSON, which the
//! scripts in `assets/` draw.

mod bill;
mod frame_store;
pub(crate) mod inputs;
mod marks;
mod packed;
mod plot;
mod readings;
mod report;
mod section;
mod sketch;
mod timeline;
mod viewer;

use std::path::Path;
use std::time::SystemTime;

use serde::Serialize;

use super::folder::write_whole;
use crate::Result;
pub(crate) use marks::{Symbol, middle, rim};
pub(crate) use plot::{Axis, Plot, Style, Unit};
pub(crate) use report::Report;
pub(crate) use viewer::{Colours, Field, Layer, Viewer};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const STYLE: &str = include_str!("assets/style.css");
const SCRIPT: &str = concat!(
    include_str!("assets/common.js"),
    include_str!("assets/colours.js"),
    include_str!("assets/plot.js"),
    include_str!("assets/scene.js"),
    include_str!("assets/camera.js"),
    include_str!("assets/raster.js"),
    include_str!("assets/labels.js"),
    include_str!("assets/overlay.js"),
    include_str!("assets/gestures.js"),
    include_str!("assets/controls.js"),
    include_str!("assets/viewer.js"),
);

/// The most rows that a table or a list shows.
const ROWS: usize = 200;

/// A page, written from top to bottom. All text that it is given stays text.
pub(crate) struct Page(String);

/// A bar of a timeline. Its times are parts of the whole, from 0 to 1.
pub(crate) struct Bar {
    /// The class of the style sheet that colours it.
    pub class: &'static str,
    pub span: Option<[f64; 2]>,
    /// A moment to mark.
    pub mark: Option<f64>,
}

/// How good the news is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    Doubtful,
    Bad,
}

impl Page {
    /// Starts with the verdict. `command` is the one that made the page, and `name` its subject.
    pub fn new(command: &str, name: &str, tone: Tone, verdict: &str, detail: &str) -> Self {
        let [name, verdict, detail] = [name, verdict, detail].map(escape);
        let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        let date = now.split('T').next().unwrap_or_default();
        let tone = format!("{tone:?}").to_lowercase();
        let headline = match verdict.split_once(" (") {
            Some((news, aside)) => format!("{news} <small>({aside}</small>"),
            None => verdict.clone(),
        };
        Self(format!(
            "<!doctype html>\n<html lang=\"en-GB\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{name}: {verdict}</title>\n\
             <style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n<header class=\"{tone}\">\n\
             <p class=\"subject\"><span>wetout {command}</span> <b>{name}</b> \
             <span class=\"made\">wetout {VERSION}, {date}</span></p>\n\
             <h1>{headline}</h1>\n<p>{detail}</p>\n</header>\n"
        ))
    }

    /// The few figures that matter most: each has a label, a value and a remark.
    pub fn facts(&mut self, facts: impl IntoIterator<Item = (&'static str, String, String)>) {
        self.0 += "<dl class=\"facts\">\n";
        for (label, value, remark) in facts {
            let [value, remark] = [&value, &remark].map(|text| escape(text));
            self.0 += &format!("<div><dt>{label}</dt><dd><b>{value}</b>{remark}</dd></div>\n");
        }
        self.0 += "</dl>\n";
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        for warning in warnings.iter().take(ROWS) {
            self.0 += &format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escape(warning));
        }
        self.mention(warnings.len().saturating_sub(ROWS));
    }

    pub fn heading(&mut self, title: &str) {
        self.0 += &tagged("h2", title);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.0 += &tagged("p", text);
    }

    /// A table, unless it has no rows.
    pub fn table<const N: usize>(
        &mut self,
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        self.table_of_html("table", &header, rows.into_iter().map(|row| cells(&row)));
    }

    /// A table with a row for each bar, whose last column shows the bars on one axis of time.
    pub fn timeline<const N: usize>(
        &mut self,
        header: [&str; N],
        axis: &str,
        rows: impl IntoIterator<Item = ([String; N], Bar)>,
    ) {
        let row = |(words, Bar { class, span, mark }): ([String; N], Bar)| {
            let bar = span.map(|[from, to]| {
                let [left, width] = [from, to - from].map(|part| 100.0 * part);
                format!("<i class=\"{class}\" style=\"left: {left:.2}%; width: {width:.2}%\"></i>")
            });
            let mark = mark.map(|at| format!("<b style=\"left: {:.2}%\"></b>", 100.0 * at));
            let shapes: String = bar.into_iter().chain(mark).collect();
            format!("{}<td class=\"track\"><div>{shapes}</div></td>", cells(&words))
        };
        self.table_of_html(
            "table timeline",
            &[&header[..], &[axis]].concat(),
            rows.into_iter().map(row),
        );
    }

    fn table_of_html(
        &mut self,
        class: &str,
        header: &[&str],
        mut rows: impl Iterator<Item = String>,
    ) {
        let row = |cells: String| format!("<tr>{cells}</tr>\n");
        let body: String = rows.by_ref().take(ROWS).map(row).collect();
        if !body.is_empty() {
            let header: String = header.iter().map(|cell| tagged("th", cell)).collect();
            self.0 += &format!(
                "<div class=\"{class}\"><table>\n<tr>{header}</tr>\n{body}</table></div>\n"
            );
        }
        self.mention(rows.count());
    }

    /// Owns up to what a list leaves out.
    fn mention(&mut self, more: usize) {
        if more > 0 {
            self.paragraph(&format!("And {more} more."));
        }
    }

    /// Plots side by side, as far as the screen allows.
    pub fn plots(&mut self, plots: impl IntoIterator<Item = Plot>) {
        self.0 += "<div class=\"plots\">\n";
        plots.into_iter().for_each(|plot| self.figure("plot", "<svg role=\"img\"></svg>", &plot));
        self.0 += "</div>\n";
    }

    pub fn viewer(&mut self, viewer: Viewer) {
        self.figure("viewer", include_str!("assets/viewer.html"), &viewer.finish());
    }

    /// A file's text, folded away under its title.
    pub fn listing(&mut self, title: &str, text: &str) {
        const LONGEST: usize = 200_000;
        let (shown, rest) = text.split_at(text.floor_char_boundary(LONGEST));
        let text = format!("{shown}{}", if rest.is_empty() { "" } else { "\n…" });
        self.0 +=
            &format!("<details>{}{}</details>\n", tagged("summary", title), tagged("pre", &text));
    }

    pub fn write(self, path: &Path) -> Result<()> {
        write_whole(path, self.into_html().as_bytes())
    }

    pub fn into_html(mut self) -> String {
        self.0 += &format!(
            "<footer>Made by wetout {VERSION}.<noscript> The pictures need JavaScript.</noscript></footer>\n\
             </main>\n<script>\n{SCRIPT}</script>\n</body>\n</html>\n"
        );
        self.0
    }

    fn figure(&mut self, class: &str, html: &str, data: &impl Serialize) {
        let json = serde_json::to_string(data).expect("every map has text for keys");
        // With no `<` in it, nothing can end the script element early.
        let json = json.replace('<', "\\u003c");
        self.0.extend(["<figure class=\"", class, "\">", html]);
        self.0.extend(["<script type=\"application/json\">", &json, "</script></figure>\n"]);
    }
}

fn cells(row: &[String]) -> String {
    row.iter().map(|cell| tagged("td", cell)).collect()
}

fn tagged(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
