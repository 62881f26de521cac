//! Putting a security's prices and amounts into one currency: the snapshots', or else the price file's.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use crate::market::{Currency, Flaw, MarketData, Position, Universe, previous_weekday, words};

/// Returns warnings of what was converted, and of baskets that state another currency.
pub fn agree(data: &mut MarketData, snapshots: &[(NaiveDate, Universe)], positions: &mut [Position]) -> Vec<String> {
    let as_read = data.prices.clone();
    let stated = as_read.ids.iter().zip(&as_read.listings).enumerate();
    let stated =
        stated.filter_map(|(column, (id, listing))| Some((id.as_str(), (column, listing.currencies.last()?.0))));
    let in_price_file: HashMap<_, _> = stated.collect();
    let listed = |id: &str| {
        snapshots
            .iter()
            .rev()
            .find_map(|(_, universe)| Some(universe.currency(universe.find(id)?)))
    };
    let mut overruled = BTreeSet::new();
    for position in positions.iter_mut() {
        let priced_in = in_price_file.get(position.id.as_str()).map(|(_, currency)| *currency);
        if let Some((currency, _)) = priced_in.zip(position.currency).filter(|(priced_in, own)| priced_in != own) {
            overruled.insert(format!("{} ({currency})", position.id));
        }
        position.currency = priced_in.or(position.currency).or_else(|| listed(&position.id));
    }
    let in_baskets: HashMap<_, _> = positions
        .iter()
        .map(|held| (held.id.as_str(), held.currency.unwrap_or(Currency::USD)))
        .collect();
    let currency_of = |id: &str| {
        in_baskets
            .get(id)
            .copied()
            .or_else(|| listed(id))
            .or(in_price_file.get(id).map(|(_, currency)| *currency))
    };
    let mut converted = BTreeSet::new();
    let mut lacking = BTreeSet::new();
    for (&id, &(column, _)) in &in_price_file {
        let (Some(to), spans) = (currency_of(id), &as_read.listings[column].currencies) else { continue };
        if spans.windows(2).any(|pair| pair[0].2 >= pair[1].1) {
            lacking.insert((
                id.to_owned(),
                "Its prices go back and forth between currencies. Give them in one.".to_owned(),
            ));
            continue;
        }
        for &(from, first, last) in spans.iter().filter(|span| span.0 != to) {
            converted.insert(format!("{id} ({from} to {to})"));
            for line in (as_read.days_before(previous_weekday(first))..as_read.days.len())
                .take_while(|line| as_read.days[*line] <= last)
            {
                // A close from before the first rate is left out, and is missed only if it is needed.
                let rate = data.rates.cross(from, to, as_read.days[line]).unwrap_or(f64::NAN);
                Arc::make_mut(&mut data.prices).rescale(column, line..line + 1, rate);
            }
            if data.rates.cross(from, to, last).is_none() {
                lacking.insert((
                    id.to_owned(),
                    format!("Its prices are in {from} and are needed in {to}. Add both rates to fx.csv."),
                ));
            }
        }
    }
    for action in &mut data.actions {
        let is_own = |span: &&(Currency, NaiveDate, NaiveDate)| span.1 <= action.date;
        let priced_in = in_price_file
            .get(action.id.as_str())
            .and_then(|(column, _)| as_read.listings[*column].currencies.iter().rfind(is_own));
        let from = action.currency.take().or(priced_in.map(|span| span.0));
        let (Some(from), Some(amount)) = (from, action.kind.money_mut()) else { continue };
        let to = currency_of(&action.id).unwrap_or(from);
        // Actions apply at the rates of the close before.
        match data
            .rates
            .cross(from, to, previous_weekday(action.date.pred_opt().unwrap_or(action.date)))
        {
            Some(rate) => *amount *= rate,
            None if data.rates.cross(from, to, NaiveDate::MAX).is_some()
                && as_read.days.first().is_some_and(|first| action.date <= *first) => {}
            None => {
                let name = action.kind.name();
                let day = action.date;
                lacking.insert((
                    action.id.to_string(),
                    format!("Its {name} of {day} is in {from} and is needed in {to}. Add both rates to fx.csv."),
                ));
            }
        }
    }
    let mut lacking: Vec<_> = lacking
        .into_iter()
        .map(|(id, problem)| Flaw { id: id.into(), problem })
        .collect();
    lacking.dedup_by(|a, b| a.id == b.id);
    data.flaws.extend(lacking);
    let notes = [
        ("The price file gives another currency than the holdings, and its own is used", overruled),
        ("Prices were converted into another currency", converted),
    ];
    let note = |(what, ids): (&str, BTreeSet<String>)| {
        (!ids.is_empty()).then(|| format!("{what}: {}.", words::some_of(&ids, ids.len())))
    };
    notes.into_iter().filter_map(note).collect()
}
