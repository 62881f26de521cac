//! The detectors of prices that stop or freeze.

use chrono::{Days, NaiveDate};

use super::scan::{FrozenRun, Stop};
use super::{PriceSeries, id_change};
use crate::checks::effect::{Detection, Impact};
use crate::checks::finding::{Evidence, Finding};
use crate::checks::thresholds::stops::{
    EXIT_DAYS, FROZEN_INDEX_MOVES, FROZEN_INDEX_MOVES_PCT, OTHER_COMPANY_GAP, SILENT_LINES,
};
use crate::history::History;
use crate::market::split::gap;
use crate::market::{Action, ActionKind};

/// Examines the stops and the frozen runs of the `held` securities. A stop is an id change if it can be paired with a
/// newcomer, and otherwise the end of the prices.
pub fn detect(series: &PriceSeries<'_>, held: &[usize], history: &History) -> Vec<Detection> {
    let stops: Vec<_> = held
        .iter()
        .flat_map(|&security| series.scans[security].stops.iter().map(move |stop| (security, *stop)))
        .filter(|(security, stop)| !is_explained_by_an_action(series, *security, stop.line))
        .collect();
    let mut detections = Vec::new();
    for (&(security, stop), id_change) in stops.iter().zip(id_change::id_changes(series, &stops)) {
        detections.extend(id_change.or_else(|| prices_end(series, security, stop)));
    }
    for &security in held {
        let runs = series.scans[security].frozen.iter();
        detections.extend(runs.filter_map(|run| frozen_price(series, security, *run, history)));
    }
    detections
}

/// Whether an exit, an id change or a suspension is listed near enough to say why the closes stop after `line`.
fn is_explained_by_an_action(series: &PriceSeries<'_>, security: usize, line: usize) -> bool {
    let next_day = series.data.prices.days.get(line + 1).copied().unwrap_or(NaiveDate::MAX);
    let from = series
        .day(line)
        .checked_sub_days(Days::new(EXIT_DAYS))
        .unwrap_or(NaiveDate::MIN);
    let until = next_day.checked_add_days(Days::new(EXIT_DAYS)).unwrap_or(NaiveDate::MAX);
    let stops_prices =
        |kind: &ActionKind| kind.is_exit() || matches!(kind, ActionKind::IdChange { .. } | ActionKind::Suspension);
    series.actions[security]
        .iter()
        .any(|action| stops_prices(&action.kind) && (from..=until).contains(&action.date))
}

/// The prices stop for long, or the next record lacks the security. A delisting is proposed if it seems to have left.
fn prices_end(series: &PriceSeries<'_>, security: usize, stop: Stop) -> Option<Detection> {
    let id = series.id(security);
    let day = series.weekday_after(stop.line);
    let resumes = stop.resumes.map(|(line, _)| series.day(line));
    let is_listed = series.records.is_in_next(id, day, resumes.unwrap_or(NaiveDate::MAX));
    let trading_days_left = day
        .iter_days()
        .take_while(|day| Some(day) <= series.data.prices.days.last())
        .filter(|day| series.data.calendar.is_trading_day(*day));
    // A few closes may be missing at the end of the price file without the security having left.
    if is_listed != Some(false) && trading_days_left.take(SILENT_LINES).count() < SILENT_LINES {
        return None;
    }
    let has_left = match stop.resumes {
        None => is_listed != Some(true),
        // Prices that come back at another level, under a ticker that was gone, are another company's.
        Some((_, close)) => is_listed == Some(false) && gap(close, stop.close) > OTHER_COMPANY_GAP,
    };
    let evidence = Evidence::PricesEnd { last_close: stop.close, resumes, is_still_listed: is_listed == Some(true) };
    let finding = Finding::new(id, day, evidence).proposing(has_left.then(|| delisting(series, security, day)));
    Some(Detection::new(finding, Impact::StalePrice { until: resumes, follows: None }))
}

/// The close stays the same while the index moves, as when a vendor repeats the last close of a security that has
/// left. A delisting is proposed if the run lasts to the end of the prices and the next record lacks the security.
fn frozen_price(series: &PriceSeries<'_>, security: usize, run: FrozenRun, history: &History) -> Option<Detection> {
    let id = series.id(security);
    let day = series.weekday_after(run.first_line);
    let until = series.day(run.last_line);
    let index_days: Vec<_> = history.days.iter().filter(|own| (day..=until).contains(&own.date)).collect();
    let index_moves = index_days
        .windows(2)
        .filter(|pair| pair[0].levels.price.to_bits() != pair[1].levels.price.to_bits())
        .count();
    let frozen_days = (run.last_line - run.first_line).min(index_days.len());
    let has_index_moved =
        index_moves >= FROZEN_INDEX_MOVES && index_moves * 100 >= frozen_days * FROZEN_INDEX_MOVES_PCT;
    if !has_index_moved || is_explained_by_an_action(series, security, run.first_line) {
        return None;
    }
    let lasts_to_the_end = run.last_line + 1 == series.data.prices.days.len();
    let has_left = lasts_to_the_end && series.records.is_in_next(id, day, NaiveDate::MAX) == Some(false);
    let evidence = Evidence::FrozenPrice { close: run.close, days: run.last_line - run.first_line + 1 };
    let finding = Finding::new(id, day, evidence).proposing(has_left.then(|| delisting(series, security, day)));
    Some(Detection::new(finding, Impact::StalePrice { until: Some(until), follows: None }))
}

/// A proposed delisting at the last price.
fn delisting(series: &PriceSeries<'_>, security: usize, day: NaiveDate) -> Action {
    series.proposed_action(security, day, ActionKind::Delisting { price: None })
}
