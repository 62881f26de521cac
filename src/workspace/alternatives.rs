//! Indices to suggest when the data cannot serve the chosen one.

use crate::methodology::{Methodology, ReviewKind, catalogue};
use crate::review::{self, Failure, Request, Trail, Waivers};

/// How many of the catalogue's indices are tried. It lists each rulebook's main indices first.
const TRIED: usize = 8;

/// The built-in indices that give a pro-forma on the trail's data once their missing columns are waived. The list is
/// empty unless the trail lacks a column that cannot be waived.
pub(super) fn of(trail: &Trail) -> Vec<Methodology> {
    if !matches!(&trail.result, Err(Failure::MissingColumns(missing)) if missing.iter().any(|column| column.essential))
    {
        return Vec::new();
    }
    let serves = |methodology: &Methodology| {
        let waivers = Waivers { all: true, ..Waivers::default() };
        let kind = ReviewKind::Reconstitution;
        let request =
            Request { methodology: methodology.clone(), waivers, kind, overrides: Vec::new(), ..trail.request.clone() };
        review::run(request).result.is_ok()
    };
    catalogue::all()
        .take(TRIED)
        .filter_map(|index| catalogue::find(&index.id))
        .filter(serves)
        .collect()
}
