//! The market, arranged for a daily loop: a number for each security, and actions in the order they apply.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::next_weekday;
use crate::market::{ActionKind, Currency, MarketData, PriceGrid, PriceKind, to_f64};
use crate::methodology::LevelRules;

/// A security's number. Those of the price panel come first, in its order.
pub type Key = usize;

/// An action, on the weekday at whose open it applies.
#[derive(Clone, Copy, Debug)]
pub struct Due {
    pub day: NaiveDate,
    pub key: Key,
    /// The spun-off company or the acquirer.
    pub other: Option<Key>,
    place: usize,
}

/// How a security's price and dividends become US dollars.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    pub currency: Currency,
    /// The currency's place in [`Feed::currencies`].
    pub slot: usize,
    /// The share of a dividend that is withheld, where the country's rate is known.
    pub tax: Option<f64>,
}

pub struct Feed {
    pub data: Arc<MarketData>,
    pub rules: LevelRules,
    pub actions: Vec<Due>,
    pub currencies: Vec<Currency>,
    /// What is known of companies that are spun off at some time.
    pub children: HashMap<Key, Option<Profile>>,
    ids: Vec<String>,
    keys: HashMap<String, Key>,
    withholding_pct: BTreeMap<String, f64>,
}

impl Feed {
    pub fn new(data: Arc<MarketData>, rules: LevelRules) -> Self {
        let ids = data.prices.ids.clone();
        let mut feed = Self {
            keys: ids.iter().cloned().zip(0..).collect(),
            ids,
            withholding_pct: built_in_withholding().chain(data.withholding_pct.clone()).collect(),
            actions: Vec::new(),
            currencies: Vec::new(),
            children: HashMap::default(),
            rules,
            data,
        };
        feed.queue_actions();
        feed
    }

    fn queue_actions(&mut self) {
        let data = self.data.clone();
        for (place, action) in data.actions.iter().enumerate() {
            let other = match &action.kind {
                ActionKind::SpinOff { child, .. } => {
                    let child = self.key(child);
                    self.children.insert(child, None);
                    Some(child)
                }
                ActionKind::Acquisition { acquirer, .. } => acquirer.as_ref().map(|id| self.key(id)),
                _ => None,
            };
            let due = Due { day: next_weekday(action.date), key: self.key(&action.id), other, place };
            self.actions.push(due);
        }
        // A dividend is quoted per share after the day's splits, so it comes last.
        self.actions.sort_by_key(|due| (due.day, matches!(data.actions[due.place].kind, ActionKind::Dividend { .. })));
    }

    pub fn kind(&self, due: Due) -> &ActionKind {
        &self.data.actions[due.place].kind
    }

    pub fn due_on(&self, day: NaiveDate) -> &[Due] {
        let rest = &self.actions[self.actions.partition_point(|due| due.day < day)..];
        &rest[..rest.partition_point(|due| due.day == day)]
    }

    /// The security's number, which it is given if it has none.
    pub fn key(&mut self, id: &str) -> Key {
        self.find(id).unwrap_or_else(|| {
            self.keys.insert(id.to_owned(), self.ids.len());
            self.ids.push(id.to_owned());
            self.ids.len() - 1
        })
    }

    pub fn find(&self, id: &str) -> Option<Key> {
        self.keys.get(id).copied()
    }

    pub fn id(&self, key: Key) -> &str {
        &self.ids[key]
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn profile(&mut self, currency: Currency, country: Option<&str>) -> Profile {
        let slot = self.currencies.iter().position(|known| *known == currency).unwrap_or_else(|| {
            self.currencies.push(currency);
            self.currencies.len() - 1
        });
        let tax = country.and_then(|country| self.withholding_pct.get(country)).map(|pct| pct / 100.0);
        Profile { currency, slot, tax }
    }

    /// US dollars per quoted unit on `day`; NaN where there has been no rate.
    pub fn rate(&self, currency: Currency, day: NaiveDate) -> f64 {
        self.data.rates.on(currency, day).map_or(f64::NAN, |rate| to_f64(rate * currency.scale()))
    }

    /// The panels to try on `day`, in order. A file with none of the waterfall's prices uses its closes.
    pub fn waterfall(&self, day: NaiveDate) -> Vec<&PriceGrid> {
        let grids = &self.data.prices.grids;
        let listed: Vec<_> = self.rules.waterfall_on(day).iter().filter_map(|kind| grids.get(kind)).collect();
        if listed.is_empty() { grids.get(&PriceKind::Close).into_iter().collect() } else { listed }
    }
}

/// Indicative rates in per cent, by country code.
fn built_in_withholding() -> impl Iterator<Item = (String, f64)> {
    include_str!("../../assets/withholding.csv").lines().filter_map(|line| {
        let (country, pct) = line.split_once(',')?;
        Some((country.to_owned(), pct.parse().ok()?))
    })
}
