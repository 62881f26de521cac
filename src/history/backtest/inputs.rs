//! The data that each review reads. None of it depends on who the members are, so all is made at once.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::{Months, NaiveDate};
use foldhash::HashMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::forward::{Interval, with_ids_of};
use crate::history::HistoryError;
use crate::history::feed::Feed;
use crate::history::run::{Progress, report};
use crate::market::notice::{HistoryReason, Notice};
use crate::market::{Cells, Column, Row, SecurityId, Universe, UniverseError, Value};
use crate::methodology::{ReviewDates, ReviewKind};

const FREE_FLOAT: &str = "free_float_pct";

pub struct ReviewInputs {
    pub dates: ReviewDates,
    /// The snapshot as of the selection day.
    pub universe: Universe,
    /// The snapshots of the other data days, by the day's name, each row for row with `universe`.
    pub dated: BTreeMap<String, Universe>,
    pub warnings: Vec<Notice>,
}

/// The inputs of each of `reviews`, made in parallel.
pub fn prepare(
    feed: &Feed,
    reviews: &[ReviewDates],
    progress: Progress<'_>,
) -> Result<Vec<ReviewInputs>, HistoryError> {
    let done = AtomicUsize::new(0);
    let one = |dates: &ReviewDates| {
        report(progress, done.fetch_add(1, Ordering::Relaxed) as f64 / reviews.len() as f64)?;
        ReviewInputs::new(feed, dates)
    };
    // Collected in order first, so that the error does not depend on which thread was quicker.
    let all: Vec<_> = reviews.par_iter().map(one).collect();
    let mut all = all.into_iter().collect::<Result<Vec<_>, _>>()?;
    if feed.rules.earliest_known_float {
        fill_floats(feed, &mut all)?;
    }
    if !feed.rules.held_columns.is_empty() {
        hold_columns(feed, &mut all)?;
    }
    Ok(all)
}

fn in_snapshot(day: NaiveDate) -> impl Fn(UniverseError) -> HistoryError {
    move |cause| HistoryError::Snapshot { day, cause }
}

impl ReviewInputs {
    fn new(feed: &Feed, dates: &ReviewDates) -> Result<Self, HistoryError> {
        let selection = dates.selection.day;
        let mut warnings = Vec::new();
        let universe = as_of(feed, selection, &mut warnings)?;
        let mut dated = BTreeMap::new();
        // A review can be run before the day of its shares has come.
        let last = feed.data.prices.days.last().copied();
        let shares = dates
            .shares
            .filter(|shares| Some(shares.day) <= last)
            .map(|shares| (ReviewDates::SHARES, shares.day));
        for (name, day) in dates.data_days().chain(shares).filter(|(_, day)| *day != selection) {
            // Weights use the selection day's float shares, whatever a later snapshot says.
            let other = if dates.gives_only_prices(name) && day > selection {
                Interval::new(feed, selection, day)
                    .reprice(&universe)
                    .map_err(in_snapshot(selection))?
            } else {
                with_ids_of(feed, as_of(feed, day, &mut warnings)?, day, selection).map_err(in_snapshot(day))?
            };
            dated.insert(name.to_owned(), other.aligned_to(&universe).map_err(in_snapshot(day))?);
        }
        // Sorting here is in parallel; the reviews themselves run one after another.
        universe.make_orders();
        Ok(Self { dates: dates.clone(), universe, dated, warnings })
    }

    /// The data of the day on which weights become index shares.
    pub fn at_share_setting(&self) -> &Universe {
        let name = if self.dates.shares.is_some() { ReviewDates::SHARES } else { ReviewDates::WEIGHTING };
        self.dated.get(name).unwrap_or(&self.universe)
    }

    /// Replaces, in each data day's snapshot, the columns that `columns` makes from it.
    fn change(&mut self, columns: impl Fn(&Universe) -> Vec<Column>) -> Result<(), HistoryError> {
        for universe in self.dated.values_mut().chain([&mut self.universe]) {
            let changed = columns(universe);
            if !changed.is_empty() {
                *universe = universe.with_columns(changed).map_err(in_snapshot(self.dates.selection.day))?;
            }
        }
        Ok(())
    }
}

/// The latest snapshot on or before `day`, brought forward to it.
fn as_of(feed: &Feed, day: NaiveDate, warnings: &mut Vec<Notice>) -> Result<Universe, HistoryError> {
    let snapshots = &feed.data.snapshots;
    let latest = snapshots.latest_day(day).and_then(|taken| Some((taken, snapshots.get(taken)?)));
    let (taken, universe) = latest.ok_or_else(|| HistoryError::NoStart(format!("{day} has no snapshot yet.")))?;
    if taken.checked_add_months(Months::new(1)).is_some_and(|month_on| month_on <= day) {
        let age_days = (day - taken).num_days();
        warnings.push(Notice::on_day(day, None, HistoryReason::SnapshotOld { taken, age_days }));
    }
    let later = universe.and_then(|universe| Interval::new(feed, taken, day).bring_forward(&universe));
    later
        .and_then(|later| with_ids_of(feed, later, taken, day))
        .map_err(in_snapshot(taken))
}

fn blank_floats(universe: &Universe) -> impl Iterator<Item = Row> {
    let floats = universe.numbers(FREE_FLOAT);
    universe
        .rows()
        .filter(move |row| floats.is_none_or(|floats| floats[*row].is_none()))
}

/// Gives each blank free float the earliest that any snapshot has for the security.
fn fill_floats(feed: &Feed, all: &mut [ReviewInputs]) -> Result<(), HistoryError> {
    let blanks = all
        .iter()
        .flat_map(|inputs| blank_floats(&inputs.universe).map(|row| inputs.universe.id(row)));
    let earliest = earliest_floats(feed, blanks.collect())?;
    let fill = |inputs: &mut ReviewInputs| {
        let universe = &inputs.universe;
        let filled = blank_floats(universe)
            .filter(|row| earliest.contains_key(universe.id(*row)))
            .count();
        if filled == 0 {
            return Ok(());
        }
        let reason = HistoryReason::EarliestFloatUsed { count: filled };
        inputs.warnings.push(Notice::on_day(inputs.dates.selection.day, None, reason));
        inputs.change(|universe| {
            let floats = universe.numbers(FREE_FLOAT);
            let float = |row| {
                floats
                    .and_then(|floats| floats[row])
                    .or_else(|| earliest.get(universe.id(row)).copied())
            };
            vec![Column::new(FREE_FLOAT, Cells::Number(universe.rows().map(float).collect()))]
        })
    };
    all.par_iter_mut().map(fill).collect::<Vec<_>>().into_iter().collect()
}

fn earliest_floats(feed: &Feed, mut ids: Vec<&SecurityId>) -> Result<HashMap<SecurityId, Decimal>, HistoryError> {
    ids.sort_unstable();
    ids.dedup();
    let mut earliest = HashMap::default();
    let days: Vec<_> = feed.data.snapshots.days().collect();
    // A snapshot may be made on demand, so no more are asked for than it takes.
    for days in days.chunks(rayon::current_num_threads()) {
        if ids.is_empty() {
            break;
        }
        let snapshots: Vec<_> = days
            .par_iter()
            .filter_map(|day| Some((*day, feed.data.snapshots.get(*day)?)))
            .collect();
        for (day, universe) in snapshots {
            let universe = universe.map_err(in_snapshot(day))?;
            ids.retain(|id| {
                let float = universe.find(id).and_then(|row| universe.number(FREE_FLOAT, row));
                earliest.extend(float.map(|float| ((*id).to_owned(), float)));
                float.is_none()
            });
        }
    }
    Ok(earliest)
}

/// Gives each rebalance the last reconstitution's values of the held columns. A company spun off since takes
/// its parent's values, and a new id takes the old id's.
fn hold_columns(feed: &Feed, all: &mut [ReviewInputs]) -> Result<(), HistoryError> {
    let spin_offs = feed
        .data
        .actions
        .iter()
        .filter_map(|action| Some((action.kind.new_id()?, &action.id)));
    let parents: HashMap<&SecurityId, &SecurityId> = spin_offs.collect();
    let hold = |cycle: &mut [ReviewInputs]| {
        let Some((ReviewInputs { universe: source, .. }, rebalances)) = cycle.split_first_mut() else { return Ok(()) };
        let held: Vec<&Column> = feed.rules.held_columns.iter().filter_map(|name| source.column(name)).collect();
        let has_any = |row: &Row| held.iter().any(|column| column.cells.get(*row) != Value::Blank);
        let source_row = |id: &SecurityId| {
            let line = std::iter::successors(Some(id), |id| parents.get(id).copied());
            line.take(parents.len() + 1).find_map(|id| source.find(id).filter(has_any))
        };
        rebalances.iter_mut().try_for_each(|inputs| {
            let rows: Vec<_> = inputs.universe.rows().map(|row| source_row(inputs.universe.id(row))).collect();
            let pick =
                |column: &&Column| Column::new(&column.name, column.cells.pick(&rows)).with_origin(column.origin);
            let columns: Vec<_> = held.iter().map(pick).collect();
            inputs.change(|_| columns.clone())
        })
    };
    let cycles = all.par_chunk_by_mut(|_, next| next.dates.kind == ReviewKind::Rebalance);
    cycles.map(hold).collect::<Vec<_>>().into_iter().collect()
}
