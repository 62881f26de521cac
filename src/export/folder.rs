//! Writes a market as the files of a data folder.

use std::io::Write;

use rayon::prelude::*;

use super::{Cell, Files, Sheet};
use crate::market::{Action, ActionKind, MarketData, PriceKind, Prices, SecurityId, UniverseError};

/// Snapshots, closes, actions, rates and listings, under the names that a data folder gives them.
pub fn data_folder(market: &MarketData) -> Result<Files, UniverseError> {
    let days: Vec<_> = market.snapshots.days().collect();
    let snapshot = |&day| {
        Some(
            market
                .snapshots
                .get(day)?
                .map(|universe| (day, Sheet::of_universe(&universe).to_csv())),
        )
    };
    let mut files = Files::default();
    for (day, bytes) in days.par_iter().filter_map(snapshot).collect::<Result<Vec<_>, _>>()? {
        files.add(format!("universe/{day}.csv"), bytes);
    }
    files.add("prices.csv", wide_closes(&market.prices));
    files.add("actions.csv", Sheet::of_actions(&market.actions).to_csv());
    let rates = market
        .rates
        .iter()
        .map(|(currency, day, rate)| vec![day.into(), currency.code().into(), rate.into()]);
    files.add("fx.csv", Sheet::new(["date", "currency", "usd_rate"], rates).to_csv());
    if let Some(listings) = &market.listings {
        files.add("listings.csv", Sheet::of_universe(listings).to_csv());
    }
    Ok(files)
}

/// `prices.csv`, with a column for each security. It may have millions of cells, so each line is written straight to
/// bytes, in parallel, and no [`Sheet`] is built.
fn wide_closes(prices: &Prices) -> Vec<u8> {
    let line = |day: usize| {
        let mut line = prices.days[day].to_string().into_bytes();
        for security in 0..prices.ids.len() {
            line.push(b',');
            if let Some(close) = prices.get(PriceKind::Close, day, security) {
                // Writing to memory cannot fail.
                let _ = write!(line, "{close}");
            }
        }
        line.push(b'\n');
        line
    };
    let header = Sheet::new(std::iter::once("date").chain(prices.ids.iter().map(SecurityId::as_str)), []).to_csv();
    let lines: Vec<_> = rayon::iter::once(header)
        .chain((0..prices.days.len()).into_par_iter().map(line))
        .collect();
    lines.concat()
}

impl Sheet {
    /// A row for each action, in the columns of `actions.csv`.
    pub fn of_actions<'a>(actions: impl IntoIterator<Item = &'a Action>) -> Self {
        Self::new(["date", "id", "type", "amount", "ratio", "price", "other_id"], actions.into_iter().map(action_row))
    }
}

fn action_row(action: &Action) -> Vec<Cell> {
    let given = |number: f64| (number != 0.0).then_some(number);
    let (amount, ratio, price, other) = match &action.kind {
        ActionKind::Split { ratio } | ActionKind::StockDividend { ratio } => (None, Some(*ratio), None, None),
        ActionKind::Dividend { amount } | ActionKind::SpecialDividend { amount } => (Some(*amount), None, None, None),
        ActionKind::Rights { ratio, price } => (None, Some(*ratio), Some(*price), None),
        ActionKind::SpinOff { child, ratio, price } => (None, Some(*ratio), Some(*price), Some(child.as_str())),
        ActionKind::Acquisition { acquirer, ratio, cash } => (given(*cash), given(*ratio), None, acquirer.as_deref()),
        ActionKind::Delisting { price } => (None, None, *price, None),
        ActionKind::IdChange { new_id, ratio } => (None, Some(*ratio), None, Some(new_id.as_str())),
        ActionKind::Suspension => (None, None, None, None),
        ActionKind::ParentDeletion { parent } => (None, None, None, Some(parent.as_str())),
    };
    // Each number is written as text, in the shortest digits that read back the same. None is negative, so none gets
    // the `'` that guards text which starts with a minus.
    let cell = |number: Option<f64>| Cell::from(number.map(|number| number.to_string()));
    vec![
        action.date.into(),
        action.id.as_str().into(),
        action.kind.name().into(),
        cell(amount),
        cell(ratio),
        cell(price),
        other.into(),
    ]
}
