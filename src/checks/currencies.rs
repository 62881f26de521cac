//! Puts each security's prices and amounts into one currency: the baskets', else the snapshots', else the price file's.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{Currency, MarketData, Position, SecurityDataError, Universe, previous_weekday};

/// A currency that a security is priced in, with the first and the last day of that.
type CurrencySpan = (Currency, NaiveDate, NaiveDate);

/// Gives each position its currency, and converts the prices and amounts in `data`. A security that lacks a rate gets
/// a flaw. Returns warnings of what was converted, and of baskets that state another currency than the price file.
pub fn reconcile(
    data: &mut MarketData,
    snapshots: &[(NaiveDate, Universe)],
    positions: &mut [Position],
) -> Vec<Notice> {
    let as_read = data.prices.clone();
    // The column and the spans of each security whose currency the price file gives.
    let priced: HashMap<&str, (usize, &[CurrencySpan])> = as_read
        .ids
        .iter()
        .zip(&as_read.listings)
        .enumerate()
        .filter(|(_, (_, listing))| !listing.currencies.is_empty())
        .map(|(column, (id, listing))| (id.as_str(), (column, &listing.currencies[..])))
        .collect();
    let in_price_file = |id: &str| {
        let (_, spans) = priced.get(id)?;
        spans.last().map(|(currency, ..)| *currency)
    };
    let in_snapshots = |id: &str| {
        snapshots
            .iter()
            .rev()
            .find_map(|(_, universe)| Some(universe.currency(universe.find(id)?)))
    };
    let mut overruled = BTreeSet::new();
    for position in positions.iter_mut() {
        let priced_in = in_price_file(&position.id);
        if let Some((currency, _)) = priced_in.zip(position.currency).filter(|(priced_in, own)| priced_in != own) {
            overruled.insert(format!("{} ({currency})", position.id));
        }
        position.currency = priced_in.or(position.currency).or_else(|| in_snapshots(&position.id));
    }
    let in_baskets: HashMap<_, _> = positions
        .iter()
        .map(|held| (held.id.as_str(), held.currency.unwrap_or(Currency::USD)))
        .collect();
    let currency_of = |id: &str| {
        in_baskets
            .get(id)
            .copied()
            .or_else(|| in_snapshots(id))
            .or_else(|| in_price_file(id))
    };
    let mut conversion = Conversion::default();
    for (&id, &(column, spans)) in &priced {
        if let Some(currency) = currency_of(id) {
            conversion.convert_prices(data, id, column, spans, currency);
        }
    }
    let priced_in = |id: &str, day: NaiveDate| {
        let (_, spans) = priced.get(id)?;
        spans
            .iter()
            .rfind(|(_, first, _)| *first <= day)
            .map(|(currency, ..)| *currency)
    };
    conversion.convert_amounts(data, priced_in, currency_of);
    let mut flaws: Vec<_> = conversion
        .problems
        .into_iter()
        .map(|(id, problem)| SecurityDataError { id: id.into(), problem })
        .collect();
    flaws.dedup_by(|a, b| a.id == b.id);
    data.flaws.extend(flaws);
    let reasons = [
        Listed::any(overruled).map(|ids| MarketReason::CurrencyOverruled { ids }),
        Listed::any(conversion.converted).map(|ids| MarketReason::PricesConverted { ids }),
    ];
    reasons.into_iter().flatten().map(Notice::new).collect()
}

/// What was converted, and what could not be.
#[derive(Default)]
struct Conversion {
    /// The securities whose prices were converted, in words: "ALD (EUR to USD)".
    converted: BTreeSet<String>,
    /// A security's id, and why its prices or an amount could not be converted.
    problems: BTreeSet<(String, String)>,
}

impl Conversion {
    /// Converts one security's prices into the currency `to`, each at the rate of its day.
    fn convert_prices(&mut self, data: &mut MarketData, id: &str, column: usize, spans: &[CurrencySpan], to: Currency) {
        if spans
            .array_windows()
            .any(|[(_, _, last), (_, next_first, _)]| last >= next_first)
        {
            let problem = "Its prices go back and forth between currencies. Give them in one.";
            self.problems.insert((id.to_owned(), problem.to_owned()));
            return;
        }
        for &(from, first, last) in spans.iter().filter(|(from, ..)| *from != to) {
            self.converted.insert(format!("{id} ({from} to {to})"));
            let start = data.prices.days_before(previous_weekday(first));
            let end = data.prices.days.partition_point(|day| *day <= last);
            for line in start..end {
                // A close from before the first rate is left out, and is missed only if it is needed.
                let rate = data.rates.cross(from, to, data.prices.days[line]).unwrap_or(f64::NAN);
                Arc::make_mut(&mut data.prices).rescale(column, line..line + 1, rate);
            }
            if data.rates.cross(from, to, last).is_none() {
                let problem = format!("Its prices are in {from} and are needed in {to}. Add both rates to fx.csv.");
                self.problems.insert((id.to_owned(), problem));
            }
        }
    }

    /// Converts each action's amount into its security's currency. An amount that names no currency is in the one
    /// that the security is `priced_in` on that day.
    fn convert_amounts(
        &mut self,
        data: &mut MarketData,
        priced_in: impl Fn(&str, NaiveDate) -> Option<Currency>,
        currency_of: impl Fn(&str) -> Option<Currency>,
    ) {
        for action in &mut data.actions {
            let day = action.date;
            let Some(from) = action.currency.take().or_else(|| priced_in(&action.id, day)) else { continue };
            let Some(amount) = action.kind.money_mut() else { continue };
            let to = currency_of(&action.id).unwrap_or(from);
            // An action applies at the rates of the close before its day.
            if let Some(rate) = data.rates.cross(from, to, previous_weekday(day.pred_opt().unwrap_or(day))) {
                *amount *= rate;
                continue;
            }
            // An action on or before the first day of prices is never applied, so the rates may begin after it.
            let is_too_early = data.prices.days.first().is_some_and(|first| day <= *first);
            if !is_too_early || data.rates.cross(from, to, NaiveDate::MAX).is_none() {
                let name = action.kind.name();
                let problem =
                    format!("Its {name} of {day} is in {from} and is needed in {to}. Add both rates to fx.csv.");
                self.problems.insert((action.id.to_string(), problem));
            }
        }
    }
}
