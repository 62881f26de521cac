//! What the benchmarks call. It exists only with the feature `bench`, and none of it is promised.

use std::sync::Arc;

use rust_decimal::Decimal;

use crate::export::Sheet;
use crate::import::SourceFile;
use crate::market::{Calendar, Cells, Column, Holding, Row, Universe};
use crate::methodology::catalogue;
use crate::review::{self, Request};
pub use crate::ui::Headless;
use crate::workspace::{Dataset, Edit, SnapshotFiles, Workspace};

/// The demo's showcase snapshot, repeated under new ids and at slightly different prices up to `rows`.
fn universe(rows: usize) -> Option<Universe> {
    let demo = crate::demo::market().snapshots.get(crate::demo::SHOWCASE)?.ok()?;
    let sources: Vec<_> = (0..rows).map(|row| Some(Row::new(row % demo.len()))).collect();
    let copy_of = |row| row / demo.len();
    let source_of = |row| Row::new(row % demo.len());
    let repeated = |column: &Column| {
        let renamed = |row| column.cells.get(source_of(row)).to_string() + &"x".repeat(copy_of(row));
        let repriced = |row| Some(column.cells.number(source_of(row))? + Decimal::new(copy_of(row) as i64, 2));
        let cells = match column.name.as_str() {
            "id" | "issuer" | "name" | "ticker" => Cells::Text((0..rows).map(|row| Some(renamed(row))).collect()),
            "price" => Cells::Number((0..rows).map(repriced).collect()),
            _ => column.cells.pick(&sources),
        };
        Column::new(&column.name, cells)
    };
    Universe::new(demo.columns().iter().map(repeated).collect()).ok()
}

/// A snapshot of this many securities, as a CSV file.
pub fn snapshot_csv(rows: usize) -> Option<Vec<u8>> {
    Some(Sheet::of_universe(&universe(rows)?).to_csv())
}

/// A review of this many securities with current members. Calling it runs it, and gives its member count.
pub fn review(index: &str, rows: usize) -> Option<impl Fn() -> Option<usize> + use<>> {
    let mut request = Request::new(catalogue::find(index)?, universe(rows)?, crate::demo::SHOWCASE);
    let launch = review::run(request.clone());
    for (id, selection) in &launch.selections {
        let held = launch.universe().rows().filter(|row| selection.has(*row));
        request
            .members
            .by_index
            .insert(id.clone(), held.map(|row| Holding::new(launch.universe().id(row))).collect());
    }
    Some(move || Some(review::run(request.clone()).proforma()?.lines.len()))
}

/// A review of the `count` largest under name, issuer, sector and country limits that all bind.
pub fn limits(count: usize) -> Option<impl Fn() -> Option<usize> + use<>> {
    let name = 1_000.0 / count as f64;
    let issuer = 1_200.0 / count as f64;
    let text = format!(
        "version = 1\nid = 'own'\nname = 'Own'\nstep = [
{{ id = 'top', title = 'Top', rank = {{ to = {count}, by = [{{ field = 'float_cap' }}] }} }},
{{ id = 'weight', title = 'Weights', weight = {{ by = 'float_cap' }} }},
{{ id = 'limits', title = 'Limits', limits = [{{ at_most_pct = {name} }}, {{ of = 'issuer', at_most_pct = {issuer} }},
{{ of = 'bics_sector', at_most_pct = 14 }}, {{ of = 'country', at_most_pct = 40 }}] }}]"
    );
    let request = Request::new(
        crate::methodology::Methodology::from_toml(&text, "").ok()?,
        universe(count.max(5_000) * 11 / 10)?,
        crate::demo::SHOWCASE,
    );
    Some(move || Some(review::run(request.clone()).proforma()?.lines.len()))
}

fn workspace(index: &str, rows: usize) -> Option<Workspace> {
    let part = SourceFile::new("2025-11-28.csv", snapshot_csv(rows)?).into();
    let files = SnapshotFiles { parts: vec![part], ..SnapshotFiles::default() };
    Workspace::open(Dataset::read_files(files, Calendar::default()).ok()?, catalogue::find(index)?).ok()
}

/// All that the window does when an override is made on a snapshot with findings. Calling it gives their count.
pub fn overridden_review(index: &str, rows: usize) -> Option<impl Fn() -> usize + use<>> {
    let workspace = workspace(index, rows)?;
    let plain = workspace.run(None).report.trail;
    let now = plain.universe();
    let lines = &plain.proforma()?.lines;
    let mut shares = now.numbers("shares")?.to_vec();
    shares[lines[1].row] = shares[lines[1].row].map(|count| count / Decimal::TEN);
    let universe = now.with_columns(vec![Column::new("shares", Cells::Number(shares))]).ok()?;
    let workspace =
        workspace.checked_against(crate::checks::PreviousSnapshot { name: "before".into(), universe, is_whole: true });
    let last = workspace.run(None);
    let exclusion = review::Override::new(now.id(lines[0].row), review::OverrideAction::Exclude, "Trial");
    let workspace = workspace.apply(Edit::SetOverride(exclusion)).ok()?;
    Some(move || workspace.run(Some(&last)).checks.findings.len())
}

/// A window with no display, on a snapshot of this many securities.
pub fn window(index: &str, rows: usize) -> Option<Headless> {
    Some(Headless::showing(Arc::new(workspace(index, rows)?.run(None))))
}

/// A window with no display, once it has opened on the demo's review.
pub fn launch() -> Headless {
    Headless::open(None)
}
