//! At a share update, a member that the snapshot lacks or leaves unpriced keeps its index shares.

use rust_decimal::Decimal;

use super::inputs::ReviewInputs;
use crate::history::HistoryError;
use crate::history::basket::{Basket, BasketLine};
use crate::history::run::HistoryRun;
use crate::market::notice::{HistoryReason, Listed, Notice};
use crate::market::{ActionKind, Row, Universe, UniverseError, Value, to_decimal, to_f64};
use crate::methodology::Methodology;
use crate::review::free_floats;

const FREE_FLOAT: &str = "free_float_pct";

/// Adds a row, at its last price, for each member of `held` that has no price in `inputs`. `held` is in float shares.
/// The row's other cells come from the first of `known` that lists the member, or the company that it came from.
pub fn add_rows(
    inputs: &mut ReviewInputs,
    held: &Basket,
    known: &[&Universe],
    index: &Methodology,
    run: &HistoryRun,
) -> Result<(), HistoryError> {
    let feed = run.feed();
    let last_prices = &run.index.last_prices;
    let day = inputs.dates.selection.day;
    let market_cap = |line: &&BasketLine| {
        inputs
            .universe
            .find(feed.id(line.key))
            .and_then(|row| inputs.universe.market_cap(row))
    };
    let mut lacking: Vec<_> = held
        .lines()
        .iter()
        .filter(|line| market_cap(line).is_none() && line.value(last_prices) > 0.0)
        .collect();
    if lacking.is_empty() {
        return Ok(());
    }
    lacking.sort_by_key(|line| feed.id(line.key));
    let ids: Vec<_> = lacking.iter().map(|line| feed.id(line.key)).collect();
    let known: Vec<_> = [&inputs.universe].into_iter().chain(known.iter().copied()).collect();
    let sources: Vec<_> = lacking.iter().map(|line| Source::of(line, &known, run)).collect();
    let currencies: Vec<_> = lacking.iter().map(|line| line.quote_terms.currency.to_string()).collect();
    let cell = |position: usize, column: &str| {
        let line = lacking[position];
        let source = sources[position];
        let copied = source.map_or(Value::Blank, |source| source.universe.value(column, source.row));
        match column {
            "price" => Value::Number(to_decimal(last_prices.price(line.key))),
            "currency" => Value::Text(&currencies[position]),
            "usd_rate" => {
                Value::Number(to_decimal(last_prices.rate(&line.quote_terms)) / line.quote_terms.currency.scale())
            }
            FREE_FLOAT if !matches!(copied, Value::Number(pct) if pct > Decimal::ZERO) => {
                Value::Number(Decimal::ONE_HUNDRED)
            }
            "name" | "issuer" | "ticker" | "isin" | "sedol" | "cusip"
                if source.is_some_and(|source| source.is_parent) =>
            {
                Value::Blank
            }
            _ => copied,
        }
    };
    let patched = || -> Result<Universe, UniverseError> {
        let universe = inputs.universe.with_rows(&ids, cell)?;
        let floats = free_floats(index, &universe);
        let shares = |position: usize| {
            let line = lacking[position];
            let pct = floats.number(universe.find(ids[position])?)?;
            let float_shares = line.shares / line.tilt.map_or(1.0, to_f64);
            Some(Value::Number(to_decimal(float_shares * 100.0 / to_f64(pct))))
        };
        let with_shares = |position, column: &str| match column {
            "shares" => shares(position).unwrap_or(Value::Blank),
            _ => cell(position, column),
        };
        inputs.universe.with_rows(&ids, with_shares)?.with_market_caps()
    };
    let universe = patched().map_err(|cause| HistoryError::Snapshot { day, cause })?;
    inputs
        .warnings
        .extend(Listed::any(&ids).map(|ids| Notice::on_day(day, None, HistoryReason::MembersUnpriced { ids })));
    for other in inputs.dated.values_mut() {
        *other = other
            .aligned_to(&universe)
            .map_err(|cause| HistoryError::Snapshot { day, cause })?;
    }
    inputs.universe = universe;
    Ok(())
}

/// A row to copy a member's classification from.
#[derive(Clone, Copy)]
struct Source<'a> {
    universe: &'a Universe,
    row: Row,
    /// Whether the row is that of the company that spun the member off.
    is_parent: bool,
}

impl<'a> Source<'a> {
    fn of(line: &BasketLine, known: &[&'a Universe], run: &HistoryRun) -> Option<Self> {
        let feed = run.feed();
        let mut key = line.key;
        let mut is_parent = false;
        let mut earlier = feed.actions.iter().rev();
        loop {
            let listed = known
                .iter()
                .find_map(|universe| Some((*universe, universe.find(feed.id(key))?)));
            if let Some((universe, row)) = listed {
                return Some(Self { universe, row, is_parent });
            }
            let makes = |kind: &ActionKind| matches!(kind, ActionKind::SpinOff { .. } | ActionKind::IdChange { .. });
            let origin = earlier.find(|scheduled| scheduled.other == Some(key) && makes(feed.kind(**scheduled)))?;
            is_parent |= matches!(feed.kind(*origin), ActionKind::SpinOff { .. });
            key = origin.key;
        }
    }
}
