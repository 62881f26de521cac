//! The divisor and the three levels, from one close to the next.
//!
//! The price level is the basket's value over the divisor. Whatever changes that value without a
//! market move (a new basket, a takeover, a special dividend) multiplies the divisor by value after
//! over value before, so the level stays where it was.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::HistoryError;
use super::actions::Adjustment;
use super::basket::{Basket, BasketLine};
use super::event::DivisorChange;
use super::feed::{Feed, ScheduledAction, SecurityKey};
use super::last_prices::LastPrices;
use crate::market::{ActionKind, words};
use crate::methodology::SpinOffs;

/// A change of value below this share of the amounts involved is only rounding.
const ROUNDING: f64 = 1e-14;

/// One of an index's three series of levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Series {
    #[default]
    Price,
    /// Regular dividends reinvested.
    Total,
    /// Dividends reinvested after withholding tax.
    Net,
}

impl Series {
    pub const ALL: [Self; 3] = [Self::Price, Self::Total, Self::Net];

    pub fn label(self) -> &'static str {
        match self {
            Self::Price => "Price return",
            Self::Total => "Total return",
            Self::Net => "Net return",
        }
    }
}

/// The three levels at one close.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    pub price: f64,
    pub total: f64,
    pub net: f64,
}

impl Levels {
    pub fn of(self, series: Series) -> f64 {
        match series {
            Series::Price => self.price,
            Series::Total => self.total,
            Series::Net => self.net,
        }
    }
}

/// What a day's corporate actions did, before its trading.
#[derive(Default)]
pub struct Opening {
    /// Every action of the day but regular dividends, whether or not its security is a member.
    pub adjustments: Vec<Adjustment>,
    /// Each member's regular dividends going ex, on its index shares and in US dollars.
    pub dividends: HashMap<SecurityKey, f64>,
    /// The sum of the regular dividends, in US dollars.
    gross: f64,
    /// The regular dividends after tax, less the tax on special dividends, in US dollars.
    net: f64,
}

/// An action that named a member, and what it did to the index.
#[derive(Clone, Copy)]
pub struct AppliedAction {
    pub adjustment: Adjustment,
    /// The security's line before the action; none where only the other company that it names is a member.
    pub member: Option<BasketLine>,
    /// The security's price before the action, which a delisting's stated price replaces.
    pub last_price: f64,
    pub change: DivisorChange,
    /// The points that the price level in US dollars gained. Only a delisting at a stated price has any.
    pub points: f64,
}

/// An index's state at its latest prices. Values, the divisor and levels are all in US dollars.
#[derive(Clone)]
pub struct Calculator {
    pub last_prices: LastPrices,
    pub basket: Basket,
    /// The root's basket, where this index follows the root; else empty.
    pub root: Basket,
    /// Zero while the index is empty.
    pub divisor: f64,
    /// The levels at the last close.
    pub levels: Levels,
    /// The basket's value at the last prices.
    pub value: f64,
    /// The price level at the last prices, which an empty index keeps.
    level: f64,
}

impl Calculator {
    pub fn new(base_level: f64) -> Self {
        let levels = Levels { price: base_level, total: base_level, net: base_level };
        Self {
            last_prices: LastPrices::default(),
            basket: Basket::default(),
            root: Basket::default(),
            divisor: 0.0,
            levels,
            value: 0.0,
            level: base_level,
        }
    }

    /// Applies the day's actions, at the last close's prices and rates.
    /// `on_action` is given each one that names a member, with the basket just after it.
    pub fn open(
        &mut self,
        feed: &Feed,
        day: NaiveDate,
        mut on_action: impl FnMut(&AppliedAction, &Basket),
    ) -> Result<Opening, HistoryError> {
        let mut opening = Opening::default();
        for &scheduled in feed.actions_on(day) {
            if let Some(line) = self.basket.get(scheduled.key) {
                let held = line.shares * self.last_prices.rate(&line.quote_terms);
                let tax = feed.tax(&line.quote_terms, day);
                match *feed.kind(scheduled) {
                    ActionKind::Dividend { amount } => {
                        *opening.dividends.entry(scheduled.key).or_default() += amount * held;
                        opening.gross += amount * held;
                        opening.net += amount * held * (1.0 - tax);
                    }
                    ActionKind::SpecialDividend { amount } => opening.net -= amount * held * tax,
                    ActionKind::Split { .. }
                    | ActionKind::StockDividend { .. }
                    | ActionKind::Rights { .. }
                    | ActionKind::SpinOff { .. }
                    | ActionKind::Acquisition { .. }
                    | ActionKind::Delisting { .. }
                    | ActionKind::IdChange { .. }
                    | ActionKind::Suspension
                    | ActionKind::ParentDeletion { .. } => {}
                }
            }
            if !matches!(feed.kind(scheduled), ActionKind::Dividend { .. })
                && let Some(applied) = self.apply_action(feed, scheduled, &mut opening)?
            {
                on_action(&applied, &self.basket);
            }
        }
        Ok(opening)
    }

    /// Applies one action to the prices, the basket and the divisor. Returns none where it names no member.
    fn apply_action(
        &mut self,
        feed: &Feed,
        scheduled: ScheduledAction,
        opening: &mut Opening,
    ) -> Result<Option<AppliedAction>, HistoryError> {
        let action = feed.kind(scheduled);
        let member = self.basket.get(scheduled.key).copied();
        let last = self.last_prices.price(scheduled.key);
        let points = if let ActionKind::Delisting { price: Some(price) } = *action {
            self.set_exit_price(scheduled, price)
        } else {
            0.0
        };
        let before = self.last_prices.price(scheduled.key);
        let after = action.ex_price(before);
        if member.is_some() && after <= 0.0 && after < before {
            let id = feed.id(scheduled.key).to_owned();
            return Err(HistoryError::ActionTooLarge {
                day: scheduled.day,
                id: id.into(),
                action: action.name(),
                price: before,
            });
        }
        let touched_before = self.touched_value(scheduled);
        // An action that is too large for a non-member stops nothing: its price stands until its next close.
        // A new id takes the old one's price, unless it is a member with a price of its own.
        let priced = match (action, scheduled.other) {
            (ActionKind::IdChange { .. }, Some(new)) => Some(new).filter(|new| !self.basket.holds(*new)),
            _ => Some(scheduled.key),
        };
        if let Some(key) = priced.filter(|key| *key == scheduled.key || after > 0.0) {
            self.last_prices.set_price(key, if after > 0.0 { after } else { last });
        }
        self.price_child(feed, scheduled, member)?;
        let adjustment = Adjustment { scheduled, before, after, other_growth: None };
        opening.adjustments.push(adjustment);
        let adjustment = feed
            .root_rules
            .as_ref()
            .map_or(adjustment, |rules| self.root.apply_as_root(adjustment, rules, feed));
        self.basket.apply(adjustment, &feed.rules, feed);
        match scheduled.other.filter(|other| self.basket.holds(*other)) {
            Some(other) => feed.require_no_flaw(other)?,
            None if member.is_none() => return Ok(None),
            None => {}
        }

        let gain = self.touched_value(scheduled) - touched_before;
        let value = if touched_before > self.value / 2.0 && (gain.abs() > touched_before * ROUNDING || points != 0.0) {
            // Subtracting most of a sum from it would leave mainly its rounding.
            self.basket.value(&self.last_prices)
        } else {
            self.value + if gain.abs() > touched_before * ROUNDING { gain } else { 0.0 }
        };
        Ok(Some(AppliedAction { adjustment, member, last_price: last, change: self.revalue(value), points }))
    }

    /// Sets the price at which a security is delisted, and returns the points that the index gains or loses by it.
    fn set_exit_price(&mut self, scheduled: ScheduledAction, price: f64) -> f64 {
        self.last_prices.set_price(scheduled.key, price);
        if !self.basket.holds(scheduled.key) {
            return 0.0;
        }
        let level = self.level;
        self.update_value();
        self.level - level
    }

    /// A spun-off company starts at the action's price, unless it is a member with a price of its own.
    fn price_child(
        &mut self,
        feed: &Feed,
        scheduled: ScheduledAction,
        parent: Option<BasketLine>,
    ) -> Result<(), HistoryError> {
        let ActionKind::SpinOff { price, .. } = feed.kind(scheduled) else { return Ok(()) };
        let Some(child) = scheduled.other else { return Ok(()) };
        if self.basket.holds(child) {
            return Ok(());
        }
        let mut price = *price;
        // The action states the price in the parent's currency.
        if let Some(parent) = parent
            && let Some(Some(own)) = feed.spin_off_terms.get(&child)
        {
            price *= self.last_prices.rate(&parent.quote_terms) / self.last_prices.rate(own);
            if price.is_nan() && feed.rules.spin_offs == SpinOffs::Added {
                let id = feed.id(child).to_owned();
                let currency = own.currency.major();
                return Err(HistoryError::NoRate { day: scheduled.day, id: id.into(), currency });
            }
        }
        self.last_prices.set_price(child, price);
        Ok(())
    }

    /// The value of the one or two members that an action names.
    fn touched_value(&self, scheduled: ScheduledAction) -> f64 {
        let keys = [Some(scheduled.key), scheduled.other.filter(|other| *other != scheduled.key)];
        keys.into_iter()
            .filter_map(|key| self.basket.get(key?))
            .map(|line| line.value(&self.last_prices))
            .sum()
    }

    /// Sets the basket's value, and changes the divisor so that the level stays where it is.
    fn revalue(&mut self, value: f64) -> DivisorChange {
        let value_before = self.value;
        let divisor_before = self.divisor;
        self.divisor = if divisor_before > 0.0 && value_before > 0.0 {
            divisor_before * (value / value_before)
        } else if self.level > 0.0 {
            value / self.level
        } else {
            0.0
        };
        self.value = value;
        DivisorChange { value_before, value_after: value, divisor_before, divisor_after: self.divisor }
    }

    /// Values the basket at the last prices, and moves the level with it.
    fn update_value(&mut self) {
        self.value = self.basket.value(&self.last_prices);
        self.level = self.level_of(self.value);
    }

    fn level_of(&self, value: f64) -> f64 {
        if self.divisor > 0.0 { value / self.divisor } else { self.level }
    }

    /// The price level at the day's opening prices; none where the data has no opening prices.
    pub fn opening_value(&self, feed: &Feed, day: NaiveDate) -> Option<f64> {
        Some(self.level_of(self.basket.value(&self.last_prices.at_opening(feed, day)?)))
    }

    /// Reads the day's closes and chains the levels.
    pub fn close(&mut self, feed: &Feed, day: NaiveDate, opening: &Opening) -> Result<(), HistoryError> {
        self.last_prices.read_closes(feed, day);
        self.update_value();
        let last = self.levels;
        // Dividends are reinvested at the open: the day's return starts from the last level less their points.
        let growth = |dividends: f64| {
            let points = if self.divisor > 0.0 { dividends / self.divisor } else { 0.0 };
            if last.price > 0.0 { self.level / (last.price - points) } else { 1.0 }
        };
        self.levels = Levels {
            price: self.level,
            total: last.total * growth(opening.gross),
            net: last.net * growth(opening.net),
        };
        let is_in_range = |series| (0.0..f64::INFINITY).contains(&self.levels.of(series));
        if Series::ALL.into_iter().all(is_in_range) { Ok(()) } else { Err(HistoryError::OutOfRange { day }) }
    }

    /// Fails unless every line has had a price and a rate by `day`, which must be the day of the last prices.
    pub fn require_prices(&mut self, feed: &Feed, day: NaiveDate, basket: &Basket) -> Result<(), HistoryError> {
        /// How many unpriced members the error names.
        const NAMED: usize = 10;
        basket.lines().iter().try_for_each(|line| feed.require_no_flaw(line.key))?;
        self.last_prices.read_rates(feed, day);
        let unpriced = basket.lines().iter().filter(|line| self.last_prices.price(line.key).is_nan());
        let mut ids: Vec<String> = unpriced.map(|line| feed.id(line.key).to_string()).collect();
        ids.sort();
        if ids.len() > NAMED {
            let more = ids.split_off(NAMED).len();
            ids.push(format!("{} more", words::count(more)));
        }
        if !ids.is_empty() {
            return Err(HistoryError::NeverPriced { day, ids: words::list(ids, "and") });
        }
        basket
            .lines()
            .iter()
            .find(|line| self.last_prices.rate(&line.quote_terms).is_nan())
            .map_or(Ok(()), |line| {
                Err(HistoryError::NoRate {
                    day,
                    id: feed.id(line.key).to_string(),
                    currency: line.quote_terms.currency.major(),
                })
            })
    }

    /// Replaces the basket after the close of `day`.
    pub fn replace(&mut self, feed: &Feed, day: NaiveDate, basket: Basket) -> Result<DivisorChange, HistoryError> {
        self.require_prices(feed, day, &basket)?;
        self.basket = basket;
        let change = self.revalue(self.basket.value(&self.last_prices));
        if self.divisor.is_finite() { Ok(change) } else { Err(HistoryError::OutOfRange { day }) }
    }
}
