//! The market, arranged for a daily loop: a number for each security, and actions in the order they apply.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::HistoryError;
use crate::market::{
    Action, ActionKind, AsId, Currency, MarketData, PriceGrid, PriceKind, SecurityDataError, SecurityId, Withholding,
    next_weekday, to_f64,
};
use crate::methodology::LevelRules;

/// A security's number in a [`Feed`]. A security that has prices is numbered by its column in the price grids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SecurityKey(usize);

impl SecurityKey {
    pub fn index(self) -> usize {
        self.0
    }
}

/// An action, on the weekday at whose open it applies.
#[derive(Clone, Copy, Debug)]
pub struct ScheduledAction {
    pub day: NaiveDate,
    pub key: SecurityKey,
    /// The spun-off company, the acquirer or the new id.
    pub other: Option<SecurityKey>,
    /// The action's position in [`MarketData::actions`].
    position: usize,
}

impl ScheduledAction {
    /// Whether it applies after `other`, where neither is a regular dividend.
    pub fn is_after(&self, other: &Self) -> bool {
        (self.day, self.position) > (other.day, other.position)
    }
}

/// How a security's price and dividends become US dollars.
#[derive(Clone, Copy, Debug)]
pub struct QuoteTerms {
    pub currency: Currency,
    /// The currency's position in [`Feed::currencies`].
    pub currency_position: usize,
    /// Its country's position among the withholding rates, where it has one.
    pub tax_country: Option<usize>,
}

/// The market's data, with the rules by which one index reads it.
pub struct Feed {
    pub data: Arc<MarketData>,
    pub rules: LevelRules,
    /// The root's rules, where this index follows the root.
    pub root_rules: Option<LevelRules>,
    /// By day, and in file order within a day, with regular dividends last.
    pub actions: Vec<ScheduledAction>,
    /// Every currency that a member has been quoted in so far.
    pub currencies: Vec<Currency>,
    /// For each company that is ever spun off, its own terms where they are known. Otherwise it takes its parent's.
    pub spin_off_terms: HashMap<SecurityKey, Option<QuoteTerms>>,
    ids: Vec<SecurityId>,
    keys: HashMap<SecurityId, SecurityKey>,
    /// Each country's withholding rates, by the day that they start. Sorted by country.
    withholding_pct: Vec<(String, BTreeMap<NaiveDate, f64>)>,
    /// Each flawed security's position among the flaws.
    flaws: HashMap<SecurityKey, usize>,
    /// The id changes among the actions.
    renames: Vec<ScheduledAction>,
}

impl Feed {
    pub fn new(data: Arc<MarketData>, rules: LevelRules) -> Self {
        let ids = data.prices.ids.clone();
        let mut feed = Self {
            keys: ids.iter().cloned().zip((0..).map(SecurityKey)).collect(),
            ids,
            withholding_pct: withholding(&data).into_iter().collect(),
            flaws: HashMap::default(),
            renames: Vec::new(),
            actions: Vec::new(),
            currencies: Vec::new(),
            spin_off_terms: HashMap::default(),
            rules,
            root_rules: None,
            data,
        };
        feed.queue_actions();
        for (position, flaw) in feed.data.clone().flaws.iter().enumerate().rev() {
            let key = feed.key(&flaw.id);
            feed.flaws.insert(key, position);
        }
        feed
    }

    fn queue_actions(&mut self) {
        let data = self.data.clone();
        for (position, action) in data.actions.iter().enumerate() {
            let other = action.kind.other_id().map(|id| self.key(id));
            if let ActionKind::SpinOff { .. } = action.kind
                && let Some(child) = other
            {
                self.spin_off_terms.insert(child, None);
            }
            let scheduled =
                ScheduledAction { day: next_weekday(action.date), key: self.key(&action.id), other, position };
            self.actions.push(scheduled);
        }
        // A dividend is quoted per share after the day's splits, so it comes last.
        self.actions.sort_by_key(|scheduled| {
            (scheduled.day, matches!(data.actions[scheduled.position].kind, ActionKind::Dividend { .. }))
        });
        self.renames = self
            .actions
            .iter()
            .copied()
            .filter(|scheduled| matches!(self.kind(*scheduled), ActionKind::IdChange { .. }))
            .collect();
    }

    pub fn action(&self, scheduled: ScheduledAction) -> &Action {
        &self.data.actions[scheduled.position]
    }

    pub fn kind(&self, scheduled: ScheduledAction) -> &ActionKind {
        &self.action(scheduled).kind
    }

    /// For each security whose id changes between two closes, its key on `from` and on `to`.
    /// `to` may be the earlier day.
    pub fn renamed(&self, from: NaiveDate, to: NaiveDate) -> HashMap<SecurityKey, SecurityKey> {
        let between = self
            .renames
            .iter()
            .filter(|scheduled| from.min(to) < scheduled.day && scheduled.day <= from.max(to));
        let mut steps: Vec<_> = between
            .filter_map(|scheduled| Some((scheduled.key, scheduled.other?)))
            .collect();
        if to < from {
            steps = steps.into_iter().rev().map(|(old, new)| (new, old)).collect();
        }
        let follow = |start| steps.iter().fold(start, |key, &(old, new)| if key == old { new } else { key });
        steps.iter().map(|&(start, _)| (start, follow(start))).collect()
    }

    /// Fails for a security whose data has a flaw.
    pub fn require_no_flaw(&self, key: SecurityKey) -> Result<(), HistoryError> {
        let flaw = self.flaws.get(&key).map(|position| self.data.flaws[*position].clone());
        flaw.map_or(Ok(()), |SecurityDataError { id, problem }| {
            Err(HistoryError::SecurityDataError { id: id.into(), problem })
        })
    }

    pub fn actions_on(&self, day: NaiveDate) -> &[ScheduledAction] {
        let rest = &self.actions[self.actions.partition_point(|scheduled| scheduled.day < day)..];
        &rest[..rest.partition_point(|scheduled| scheduled.day == day)]
    }

    /// The security's key. An id that is new to the feed is given the next one.
    pub fn key(&mut self, id: &SecurityId) -> SecurityKey {
        self.find(id).unwrap_or_else(|| {
            let key = SecurityKey(self.ids.len());
            self.keys.insert(id.to_owned(), key);
            self.ids.push(id.to_owned());
            key
        })
    }

    pub fn find(&self, id: impl AsId<SecurityId>) -> Option<SecurityKey> {
        self.keys.get(id.as_id()).copied()
    }

    pub fn id(&self, key: SecurityKey) -> &SecurityId {
        &self.ids[key.0]
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = SecurityKey> {
        (0..self.ids.len()).map(SecurityKey)
    }

    /// The terms for a security of this currency and country. A new currency is added to [`Self::currencies`].
    pub fn quote_terms(&mut self, currency: Currency, country: Option<&str>) -> QuoteTerms {
        let currency_position = self.currencies.iter().position(|known| *known == currency).unwrap_or_else(|| {
            self.currencies.push(currency);
            self.currencies.len() - 1
        });
        let position = |country| {
            self.withholding_pct
                .binary_search_by_key(&country, |(code, _)| code.as_str())
                .ok()
        };
        QuoteTerms { currency, currency_position, tax_country: country.and_then(position) }
    }

    /// The fraction, from 0 to 1, that is withheld from a dividend going ex on `day`.
    pub fn tax(&self, quote_terms: &QuoteTerms, day: NaiveDate) -> f64 {
        let rates = quote_terms.tax_country.map(|position| &self.withholding_pct[position].1);
        rates
            .and_then(|rates| rates.range(..=day).next_back())
            .map_or(0.0, |(_, pct)| pct / 100.0)
    }

    /// US dollars per quoted unit on `day`; NaN where there has been no rate.
    pub fn rate(&self, currency: Currency, day: NaiveDate) -> f64 {
        self.data
            .rates
            .on(currency, day)
            .map_or(f64::NAN, |rate| to_f64(rate * currency.scale()))
    }

    /// The price grids to try on `day`, in order. Closes stand in for last prices that the file lacks,
    /// and serve where it has none of the waterfall's prices.
    pub fn waterfall(&self, day: NaiveDate) -> Vec<&PriceGrid> {
        let grids = &self.data.prices.grids;
        let grid = |kind| {
            grids
                .get(kind)
                .or_else(|| grids.get(&PriceKind::Close).filter(|_| *kind == PriceKind::Last))
        };
        let listed: Vec<_> = self.rules.waterfall_on(day).iter().filter_map(grid).collect();
        if listed.is_empty() { grids.get(&PriceKind::Close).into_iter().collect() } else { listed }
    }
}

/// The data's withholding rates, with a country's built-in rate for the days before its own begin.
fn withholding(data: &MarketData) -> Withholding {
    let built_in = include_str!("../../assets/withholding.csv").lines().filter_map(|line| {
        let (country, pct) = line.split_once(',')?;
        Some((country, pct.parse().ok()?))
    });
    let mut rates = data.withholding_pct.clone();
    for (country, pct) in built_in {
        rates
            .entry(country.to_owned())
            .or_default()
            .entry(NaiveDate::MIN)
            .or_insert(pct);
    }
    rates
}
