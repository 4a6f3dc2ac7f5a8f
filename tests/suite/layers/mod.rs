//! Data flows one way through the modules, and through the files within them.

mod library;
mod module;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use library::Library;

/// The order of `docs/architecture.md`. A module may use only those before it.
const ORDER: [&str; 14] = [
    "error",
    "text",
    "bezier",
    "mesh",
    "case",
    "darcy",
    "fill",
    "age",
    "heat",
    "front",
    "simulation",
    "output",
    "study",
    "bindings",
];

fn wetout() -> Library {
    Library::read(&|file| std::fs::read_to_string(file).ok())
}

/// Each path that leads to, or through, a module that comes later in `order` than its user.
fn uses_out_of_order(library: &Library, order: &[&str]) -> BTreeSet<String> {
    let rank = |place: &[String]| {
        let rank = |top| order.iter().position(|name| name == top);
        place.first().map(|top| rank(top).unwrap_or_else(|| panic!("`{top}` is not in the order")))
    };
    let mut faults = BTreeSet::new();
    for (place, module) in library.0.iter().filter(|(place, _)| !place.is_empty()) {
        let own_rank = rank(place);
        for path in module.mentions.iter().chain(&module.re_exports) {
            let mut way = (1..=path.len()).filter_map(|end| library.definer(place, &path[..end]));
            if way.any(|passed| rank(&passed) > own_rank) {
                faults.insert(format!("{} uses {}", module.file, path.join("::")));
            }
        }
    }
    faults
}

/// The shortest circle of imports through each file that is on one.
fn circles(library: &Library) -> BTreeSet<String> {
    let imports = library.imports_between_files();
    let circles = imports.keys().filter_map(|file| shortest_circle(&imports, file));
    let describe = |mut circle: Vec<&str>| {
        // A circle is found from each of its files, and reads the same if the least comes first.
        let least = (0..circle.len()).min_by_key(|&at| circle[at]).unwrap();
        circle.rotate_left(least);
        format!("{} -> {}", circle.join(" -> "), circle[0])
    };
    circles.map(describe).collect()
}

fn shortest_circle<'a>(
    imports: &BTreeMap<&'a str, BTreeSet<&'a str>>,
    start: &'a str,
) -> Option<Vec<&'a str>> {
    let (mut ways, mut reached) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for &next in imports.get(way[way.len() - 1]).into_iter().flatten() {
            if next == start {
                return Some(way);
            } else if reached.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}

#[track_caller]
fn assert_none(faults: BTreeSet<String>) {
    assert!(faults.is_empty(), "\n{}", Vec::from_iter(faults).join("\n"));
}

#[test]
fn a_module_uses_only_those_above_it() {
    let library = wetout();
    for name in ORDER {
        assert!(library.0.contains_key(&[name.to_string()][..]), "{name} has no source");
    }
    assert_none(uses_out_of_order(&library, &ORDER));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_none(circles(&wetout()));
}

#[test]
fn the_library_never_prints() {
    assert_none(wetout().0.into_values().filter(|m| m.prints).map(|m| m.file).collect());
}

/// A small library with `code` as the file `src/low/part.rs`, which `src/high/engine.rs` uses.
fn planted(code: &str) -> Library {
    let files = [
        ("src/lib.rs", "mod low; mod high; pub use high::{Engine, start}; pub use low::Part;"),
        ("src/low/mod.rs", "mod part; mod tool; pub use part::Part; pub use tool::*;"),
        ("src/low/part.rs", &format!("pub struct Part; {code}")),
        ("src/low/tool.rs", "pub struct Tool;"),
        ("src/high/mod.rs", "mod engine; pub use engine::*; pub use crate::low::Tool;"),
        ("src/high/engine.rs", "pub struct Engine(crate::Part); pub fn start() {}"),
    ];
    Library::read(&|name| files.iter().find(|file| file.0 == name).map(|file| file.1.into()))
}

#[test]
fn every_form_of_import_is_seen() {
    for code in [
        "use crate::high::Engine;",
        "use crate::Engine;",
        "use crate::{low::Tool, high::{self, Engine as Motor}};",
        "use crate::high as up; fn f() { up::start() }",
        "use crate::*; fn f(_: Engine) {}",
        "use super::super::high::Engine;",
        "fn f() { use crate::start; }",
        "fn f(_: Vec<crate::Engine>) {}",
        "fn f() { assert!(matches!(0, _ if crate::start() == ())); }",
        "macro_rules! go { () => { $crate::high::start() } }",
        "mod inner { use super::super::super::Engine; }",
    ] {
        let library = planted(code);
        assert!(!uses_out_of_order(&library, &["low", "high"]).is_empty(), "{code}");
        let circle = "src/high/engine.rs -> src/low/part.rs -> src/high/engine.rs";
        assert_eq!(Vec::from_iter(circles(&library)), [circle], "{code}");
    }
}

#[test]
fn re_exports_and_tests_keep_the_order_but_close_no_circle() {
    for code in [
        "pub use crate::Engine;",
        "use crate::high::Tool;",
        "#[cfg(test)] mod tests { use crate::Engine; }",
    ] {
        let library = planted(code);
        assert_eq!(uses_out_of_order(&library, &["low", "high"]).len(), 1, "{code}");
        assert_none(circles(&library));
    }
}

#[test]
fn a_name_in_a_comment_or_a_string_is_no_import() {
    let library = planted("use super::Tool; /** [crate::Engine] */ fn f() { \"crate::start\"; }");
    assert_none(uses_out_of_order(&library, &["low", "high"]));
    assert_none(circles(&library));
}

#[test]
fn printing_is_seen_within_a_macro_too() {
    let prints = |code| planted(code).0.values().any(|module| module.prints);
    assert!(prints("fn f() { std::eprintln!() }") && prints("fn f() { vec![dbg!(1)]; }"));
    assert!(!prints("fn f() { writeln!(print, \"println!\") }"));
}

#[test]
fn the_fill_knows_nodes_and_links_but_no_mesh() {
    for module in wetout().0.values().filter(|module| module.file.starts_with("src/fill/")) {
        let code = std::fs::read_to_string(&module.file).unwrap();
        assert!(!code.contains(".surface") && !code.contains(".mesh"), "{}", module.file);
    }
}
