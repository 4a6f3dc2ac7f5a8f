//! Meshes and properties that come from arrays in memory.

use wetout::{Case, Mesh, MeshBuilder, Result, Simulation};

use crate::common::{CHANNEL_CASE, Desk, assert_close, assert_says};

const COLUMNS: usize = 100;

/// A strip of 1 by 0.02, one cell wide, with the channel's group.
fn strip() -> MeshBuilder {
    let node = |index: usize| [(index / 2) as f64 / COLUMNS as f64, (index % 2) as f64 / 50.0, 0.0];
    let cell = |k: usize| [[2 * k, 2 * k + 2, 2 * k + 3], [2 * k, 2 * k + 3, 2 * k + 1]];
    let nodes = Vec::from_iter((0..2 * COLUMNS + 2).map(node));
    Mesh::builder(nodes, Vec::from_iter((0..COLUMNS).flat_map(cell)))
        .node_group("left_edge", [0, 1])
}

fn channel_on(mesh: Mesh) -> Case {
    let mut case = Case::from_toml(CHANNEL_CASE, ".").unwrap();
    case.set_mesh(mesh).unwrap();
    case.set("output.frames", 0).unwrap();
    case
}

fn fill_time(case: &Case) -> f64 {
    Simulation::new(&case.model().unwrap()).unwrap().finish().unwrap().fill_time.unwrap()
}

#[track_caller]
fn refusal<T: std::fmt::Debug>(result: Result<T>) -> String {
    match result.unwrap_err() {
        wetout::Error::Input(error) => error.to_string(),
        other => panic!("{other} is not bad input"),
    }
}

#[test]
fn a_mesh_from_arrays_fills_as_the_closed_form_says_in_any_unit() {
    let mut case = channel_on(strip().build().unwrap());
    assert_close(fill_time(&case), 2500.0, 1e-3);
    case.set("mesh.unit", "cm").unwrap();
    assert_close(fill_time(&case), 0.25, 1e-3);
}

#[test]
fn permeabilities_in_series_follow_their_triangles_through_refinement() {
    // Each half takes 625 s at 1e-10 by itself, and the second waits 1250 s more on the first.
    let exact = 625.0 + 1250.0 + 625.0 / 4.0;
    let mut case = channel_on(strip().build().unwrap());
    let halves = [vec![1e-10; COLUMNS], vec![4e-10; COLUMNS]].concat();
    case.set("zone.skin.permeability", "{ array = 'k' }").unwrap();
    case.set_cell_array("k", 1, halves).unwrap();
    assert_close(fill_time(&case), exact, 2e-3);

    case.set("mesh.refine", 1).unwrap();
    assert_close(fill_time(&case), exact, 2e-3);
    case.set_cell_array("k", 1, vec![2e-10; 8 * COLUMNS]).unwrap();
    assert_eq!(case.model().unwrap().mesh().triangle_count(), 8 * COLUMNS);
    assert_close(fill_time(&case), 1250.0, 1e-3);
}

#[test]
fn a_case_that_takes_an_array_keeps_its_mesh_when_the_file_is_gone() {
    let desk = Desk::new();
    let mut case = Case::open(desk.path("channel.toml")).unwrap();
    let triangles = case.model().unwrap().mesh().triangle_count();
    case.set_cell_array("pores", 1, vec![0.25; triangles]).unwrap();
    case.set("zone.skin.porosity", "{ array = 'pores' }").unwrap();
    std::fs::remove_file(desk.path("plate.msh")).unwrap();
    assert_close(fill_time(&case), 1250.0, 5e-3);

    case.set("mesh.rectangle", "[1, 1]").unwrap();
    assert_says(&refusal(case.model()), &["mesh.rectangle", "holds a mesh of its own"]);
}

#[test]
fn a_mesh_that_loses_a_node_says_so_and_its_groups_follow() {
    let nodes = [[9.0, 9.0, 0.0], [0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let mesh = Mesh::builder(nodes, [[1, 2, 3]]).node_group("tip", [3]).build().unwrap();
    assert_says(&mesh.warnings().join("\n"), &["keeps 3 of 4 nodes"]);
    assert_eq!(mesh.nodes().nth(mesh.groups()[0].indices()[0]), Some([0.0, 1.0, 0.0]));
}

#[test]
fn bad_arrays_are_refused_with_their_place() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let with_nan = [corners[0], corners[1], [0.0, f64::NAN, 0.0]];
    let cases: [(MeshBuilder, &[&str]); 9] = [
        (Mesh::builder(corners, [[0, 1, 3]]), &["triangle 0", "node 3 is out of range"]),
        (Mesh::builder(corners, []), &["no triangles"]),
        (Mesh::builder(with_nan, [[0, 1, 2]]), &["finite"]),
        (strip().line_group("feed", [[0, 202]]), &["\"feed\"", "node 202"]),
        (strip().triangle_group("skin", [200]), &["\"skin\"", "triangle 200"]),
        (strip().node_group("vent", []), &["\"vent\"", "empty"]),
        (strip().cell_array("k", 1, [1.0; 3]), &["\"k\"", "3 rows", "200 triangles"]),
        (strip().cell_array("k", 0, []), &["rows of 0"]),
        (strip().cell_array("k", 1, [f64::NAN; 200]), &["triangle 0 has NaN"]),
    ];
    for (builder, parts) in cases {
        assert_says(&refusal(builder.build()), parts);
    }
    let mut case = channel_on(strip().build().unwrap());
    assert_says(&refusal(case.set_cell_array("k", 2, [1.0; 6])), &["3 rows", "200 triangles"]);
}
