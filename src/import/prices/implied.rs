//! The corporate actions in a price file: those in columns of their own, and those that an adjusted
//! close, a factor or a return shows beside the close.

use chrono::NaiveDate;
use rayon::prelude::*;

use super::layout::PriceField;
use super::panel::{Panel, SparseCell};
use crate::market::{Action, ActionKind, ActionSource, next_weekday, split};

/// The smallest relative step that can be a dividend. Vendors adjust in single precision, so a smaller step is
/// rounding.
const LEAST_STEP: f64 = 1e-5;
/// No security has an action on more than this share of its days.
const MOST_OFTEN: f64 = 0.4;
/// A series of fewer days than this is too short to judge by [`MOST_OFTEN`].
const FEWEST_DAYS: usize = 20;

#[derive(Default)]
pub struct ImpliedActions {
    pub actions: Vec<Action>,
    /// The securities whose adjusted closes or returns do not fit their closes, and were not used.
    pub misfits: Vec<usize>,
    /// The security and the day of each split or dividend below 0.
    pub negative: Vec<(usize, NaiveDate)>,
}

pub fn actions(panel: &Panel) -> ImpliedActions {
    let one = |security: usize| {
        let rest = &panel.events[panel.events.partition_point(|event| event.security < security)..];
        let events = &rest[..rest.partition_point(|event| event.security == security)];
        let mut own = ActionFinder { panel, column: security, events, found: ImpliedActions::default() };
        own.add_from_event_columns();
        own.add_from_adjustments();
        own.found
    };
    let all: Vec<_> = (0..panel.ids.len()).into_par_iter().map(one).collect();
    all.into_iter().fold(ImpliedActions::default(), |mut all, one| {
        all.actions.extend(one.actions);
        all.misfits.extend(one.misfits);
        all.negative.extend(one.negative);
        all
    })
}

struct ActionFinder<'a> {
    panel: &'a Panel,
    column: usize,
    events: &'a [SparseCell],
    found: ImpliedActions,
}

/// A day with a close, and the number of another column on it.
#[derive(Clone, Copy)]
struct Quote {
    day: NaiveDate,
    close: f64,
    other: f64,
}

impl ActionFinder<'_> {
    fn add(&mut self, day: NaiveDate, kind: ActionKind) {
        self.found
            .actions
            .push(Action::new(day, self.panel.ids[self.column].as_str(), kind, ActionSource::PriceFile));
    }

    fn has(&self, field: PriceField) -> bool {
        self.panel.fields[self.column].contains(&field)
    }

    /// The days on which the security has both a close and a number of this field.
    fn quotes(&self, field: PriceField) -> Vec<Quote> {
        let grid = |wanted| {
            self.panel
                .grids
                .iter()
                .find(|(field, _)| *field == wanted)
                .map(|(_, grid)| grid)
        };
        let Some(closes) = grid(PriceField::Close) else { return Vec::new() };
        let Some(others) = grid(field) else { return Vec::new() };
        let quote = |((day, closes), others): ((&NaiveDate, &Vec<f64>), &Vec<f64>)| {
            let close = *closes.get(self.column)?;
            let other = others.get(self.column).copied().unwrap_or(f64::NAN);
            (close > 0.0 && (other > 0.0 || field.is_return())).then_some(Quote { day: *day, close, other })
        };
        self.panel.days.iter().zip(closes).zip(others).filter_map(quote).collect()
    }

    fn split_on(&self, day: NaiveDate) -> Option<f64> {
        self.found
            .actions
            .iter()
            .rev()
            .filter(|action| action.date == day)
            .find_map(|action| action.kind.split_factor())
    }

    fn add_from_event_columns(&mut self) {
        for event in self.events {
            let mut day = event.day;
            let amount = event.value;
            let kind = match event.field {
                PriceField::DelistingReturn => {
                    let Some(last) = self.quotes(PriceField::Close).into_iter().rfind(|quote| quote.day <= day) else {
                        continue;
                    };
                    // The return is earned after the last close, so it cannot apply at that day's open.
                    day = day.max(next_weekday(last.day.succ_opt().unwrap_or(day)));
                    ActionKind::Delisting { price: Some(last.close * (1.0 + amount).max(0.0)) }
                }
                _ if amount < 0.0 => {
                    self.found.negative.push((self.column, day));
                    continue;
                }
                PriceField::Split => ActionKind::Split { ratio: amount },
                PriceField::SpecialDividend => ActionKind::SpecialDividend { amount },
                _ => ActionKind::Dividend { amount },
            };
            self.add(day, kind);
            if let Some(action) = self
                .found
                .actions
                .last_mut()
                .filter(|_| event.field != PriceField::DelistingReturn)
            {
                action.currency = event.currency;
            }
        }
    }

    fn add_from_adjustments(&mut self) {
        if self.has(PriceField::SplitFactor) {
            for pair in self.quotes(PriceField::SplitFactor).windows(2) {
                self.add_split(pair[1].day, pair[0].other / pair[1].other, LEAST_STEP);
            }
        } else if self.has(PriceField::SplitAdjustedClose) {
            for (_, now, step, noise) in adjustment_steps(&self.quotes(PriceField::SplitAdjustedClose)) {
                self.add_split(now.day, step, noise.max(0.002));
            }
        }
        let listed = self.found.actions.len();
        let days = if self.has(PriceField::AdjustedClose) {
            let quotes = self.quotes(PriceField::AdjustedClose);
            for (last, now, step, noise) in adjustment_steps(&quotes) {
                // The close may itself be adjusted for a split, and then the step does not hold it.
                let listed = self
                    .split_on(now.day)
                    .filter(|ratio| split::gap(step, *ratio) < split::gap(step, 1.0));
                let ratio = listed.or_else(|| self.split_in(now.day, step, noise)).unwrap_or(1.0);
                self.add_dividend(now.day, last.close / ratio, 1.0 - ratio / step, noise);
            }
            quotes.len()
        } else if self.has(PriceField::TotalReturn) {
            let quotes = self.quotes(PriceField::TotalReturn);
            let tick = tick_of(&quotes, |quote| quote.close);
            let noise = LEAST_STEP.max(tick_of(&quotes, |quote| quote.other).min(1e-4));
            for [last, now] in quotes.array_windows().filter(|[_, now]| !now.other.is_nan()) {
                let step = (1.0 + now.other) * last.close / now.close;
                let noise = noise + tick.min(1e-4) / now.close;
                let listed = self
                    .split_on(now.day)
                    .filter(|ratio| split::gap(step, *ratio) < split::gap(step, 1.0));
                let before = last.close / listed.or_else(|| self.split_in(now.day, step, noise)).unwrap_or(1.0);
                self.add_dividend(now.day, before, 1.0 + now.other - now.close / before, noise);
            }
            quotes.len()
        } else if self.has(PriceField::DividendFactor) {
            let quotes = self.quotes(PriceField::DividendFactor);
            for [last, now] in quotes.array_windows() {
                self.add_dividend(now.day, now.close, now.other / last.other - 1.0, LEAST_STEP);
            }
            quotes.len()
        } else {
            0
        };
        if days >= FEWEST_DAYS && (self.found.actions.len() - listed) as f64 > MOST_OFTEN * days as f64 {
            self.found.actions.truncate(listed);
            self.found.misfits.push(self.column);
        }
    }

    /// Adds a split where a factor steps by more than `noise`, unless a column lists it.
    fn add_split(&mut self, day: NaiveDate, step: f64, noise: f64) {
        if split::gap(step, 1.0) > noise && self.split_on(day).is_none() {
            self.add(day, ActionKind::Split { ratio: split::nearest_usual(step, noise.max(1e-3)).unwrap_or(step) });
        }
    }

    /// Adds and returns the split that a step holds besides any dividend of the same day.
    fn split_in(&mut self, day: NaiveDate, step: f64, noise: f64) -> Option<f64> {
        // A step of 1.25 is as well a special dividend of a fifth, unless it is exact.
        let usual = split::nearest_usual(step, if (0.6..1.9).contains(&step) { noise + 0.002 } else { noise + 0.03 });
        let ratio = usual.or((step < 0.95 - noise).then_some(step))?;
        self.add(day, ActionKind::Split { ratio });
        Some(ratio)
    }

    /// Adds a dividend of this share of a price, unless the file has a column for them.
    fn add_dividend(&mut self, day: NaiveDate, price: f64, share: f64, noise: f64) {
        let amount = price * share;
        let is_listed = || {
            self.events
                .iter()
                .any(|event| event.day == day && event.field != PriceField::Split)
        };
        if share > 1.0 - split::SMALLEST_VISIBLE.recip() && !is_listed() {
            self.add(day, ActionKind::SpecialDividend { amount });
        } else if share > noise && !self.has(PriceField::Dividend) {
            self.add(day, ActionKind::Dividend { amount });
        }
    }
}

/// The step that all the numbers are rounded to, from 0.01 down to 0.000001, or 0 if they have more decimals.
fn tick_of(quotes: &[Quote], number: fn(&Quote) -> f64) -> f64 {
    let fits = |tick: &f64| {
        quotes
            .iter()
            .map(number)
            .all(|number| number.is_nan() || (number / tick - (number / tick).round()).abs() < 1e-4)
    };
    [1e-2, 1e-3, 1e-4, 1e-5, 1e-6].into_iter().find(fits).unwrap_or(0.0)
}

/// For each day after the first: by what factor the adjusted close gained on the close, and how
/// much of that rounding can explain.
fn adjustment_steps(quotes: &[Quote]) -> Vec<(Quote, Quote, f64, f64)> {
    let adjusted_tick = tick_of(quotes, |quote| quote.other);
    let step = |[last, now]: &[Quote; 2]| now.other / now.close / (last.other / last.close);
    let mut steps: Vec<_> = quotes.array_windows().map(|pair| (pair[0], pair[1], step(pair), 0.0)).collect();
    // A vendor may round closes after adjusting them. Steps that go down, as no dividend does, show that it has.
    let falls = |noise: &dyn Fn(&Quote) -> f64| {
        steps
            .iter()
            .filter(|(last, now, step, _)| 1.0 - step > noise(last) + noise(now))
            .count()
    };
    let adjusted_only = |quote: &Quote| LEAST_STEP / 2.0 + adjusted_tick / 2.0 / quote.other;
    let close_tick = if falls(&adjusted_only) * 50 > steps.len() { tick_of(quotes, |quote| quote.close) } else { 0.0 };
    for (last, now, _, noise) in &mut steps {
        *noise = [last, now]
            .map(|quote| adjusted_only(quote) + close_tick / 2.0 / quote.close)
            .iter()
            .sum();
    }
    steps
}
