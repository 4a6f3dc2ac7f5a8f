//! Named parts of a mesh.

use serde::{Deserialize, Serialize};

use super::Surface;

/// A named set of points, lines or triangles, which a case can give as a place.
///
/// ```
/// let mesh = wetout::Mesh::read("meshes/insert.msh")?;
/// let surfaces = mesh.groups().iter().filter(|group| group.dimension() == 2);
/// assert_eq!(surfaces.map(wetout::Group::count).sum::<usize>(), mesh.triangle_count());
/// # Ok::<(), wetout::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    pub(crate) name: String,
    pub(crate) aliases: Vec<String>,
    pub(crate) members: Members,
}

/// What a group holds, as indices into the mesh, each once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Members {
    Points(Vec<usize>),
    /// Pairs of nodes, which need not be edges.
    Lines(Vec<[usize; 2]>),
    Triangles(Vec<usize>),
}

impl Members {
    pub fn indices(&self) -> &[usize] {
        match self {
            Self::Points(indices) | Self::Triangles(indices) => indices,
            Self::Lines(lines) => lines.as_flattened(),
        }
    }
}

impl Group {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Other names that it goes by.
    pub fn aliases(&self) -> &[String] {
        &self.aliases
    }

    /// 0 for points, 1 for lines and 2 for triangles.
    pub fn dimension(&self) -> usize {
        match self.members {
            Members::Points(_) => 0,
            Members::Lines(_) => 1,
            Members::Triangles(_) => 2,
        }
    }

    /// How many points, lines or triangles it holds.
    pub fn count(&self) -> usize {
        match &self.members {
            Members::Points(members) | Members::Triangles(members) => members.len(),
            Members::Lines(lines) => lines.len(),
        }
    }

    /// Its nodes, the two nodes of each of its lines, or its triangles.
    pub fn indices(&self) -> &[usize] {
        self.members.indices()
    }

    /// The nodes that it touches, in rising order.
    pub(crate) fn nodes(&self, surface: &Surface) -> Vec<usize> {
        distinct(match &self.members {
            Members::Points(nodes) => nodes.clone(),
            Members::Lines(lines) => lines.concat(),
            Members::Triangles(all) => all.iter().flat_map(|&t| surface.triangles[t]).collect(),
        })
    }

    /// Its name, and then its aliases.
    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.name).chain(&self.aliases)
    }
}

/// A name without the letter case and the outer spaces that a case may get wrong.
pub(super) fn folded(name: &str) -> String {
    name.trim().to_lowercase()
}

/// The items in rising order, each once.
pub(super) fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// Up to `most` of the items, and how many more there are.
pub(super) fn listed(items: impl ExactSizeIterator<Item: ToString>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let shown = items.take(most).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}
