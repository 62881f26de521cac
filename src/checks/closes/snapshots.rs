//! Compares every snapshot's prices with that day's closes. A snapshot has the price that traded, so the ratio of the
//! two is what the vendor later divided the close by. A *step* is the change of that ratio between two snapshots.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;
use rayon::prelude::*;

use crate::checks::thresholds::ROUNDING_ERROR_GAP;
use crate::checks::thresholds::snapshot_prices::{
    AGREEING_PCT, EXACT_TOLERANCE_GAP, MAX_CONTRARY_PCT, MAX_DIVIDEND_FRACTION, MAX_NOISE_FRACTION, MAX_SHARES_GAP,
    MAX_TOLERANCE_GAP, MIN_DIVIDEND_STEPS, MIN_DIVIDEND_STEPS_PCT, RECENT_DAYS, ROUNDING_GAP, SHARES_FIT_DIVISOR,
    SLACK_GAP, SPLIT_WITH_DIVIDEND_FACTOR, TOLERANCE_MEDIANS,
};
use crate::market::{
    Action, ActionKind, ActionSource, MarketData, PriceKind, Prices, Row, SecurityId, Universe, field, split, to_f64,
};

/// One security's price in one snapshot, against the close.
#[derive(Clone, Copy)]
struct Comparison {
    line: u32,
    /// The snapshot's price over the close.
    ratio: f64,
    /// The snapshot's share count; NaN if it has none.
    shares: f32,
}

/// The ratio of each snapshot's prices to the closes of its day.
pub struct SnapshotRatios {
    /// Each security's comparisons, oldest first.
    by_security: Vec<Vec<Comparison>>,
    /// The day of each line.
    days: Vec<NaiveDate>,
    /// The gap allowed between a snapshot's price and the close, given how far apart the two usually are.
    tolerance: f64,
}

impl SnapshotRatios {
    pub fn new(prices: &Prices, universes: &[(NaiveDate, Universe)]) -> Self {
        let securities: HashMap<_, _> = prices.ids.iter().zip(0..).collect();
        let of_snapshot = |(day, universe): &(NaiveDate, Universe)| {
            let line = prices.days.partition_point(|own| own <= day).checked_sub(1)?;
            let stated = universe.numbers(field::PRICE)?;
            let shares = universe.numbers(field::SHARES);
            let compare = |row: Row| {
                let security: usize = *securities.get(universe.id(row))?;
                let ratio = to_f64(stated[row]?) / prices.get(PriceKind::Close, line, security)?;
                let shares = shares
                    .and_then(|shares| shares[row])
                    .map_or(f32::NAN, |shares| to_f64(shares) as f32);
                (ratio > 0.0 && ratio.is_finite())
                    .then_some((security, Comparison { line: line as u32, ratio, shares }))
            };
            ((*day - prices.days[line]).num_days() <= RECENT_DAYS)
                .then(|| universe.rows().filter_map(compare).collect::<Vec<_>>())
        };
        let mut by_security = vec![Vec::<Comparison>::new(); prices.ids.len()];
        let mut worst_noise: f64 = 0.0;
        for snapshot in universes.par_iter().filter_map(of_snapshot).collect::<Vec<_>>() {
            worst_noise = worst_noise.max(median_noise(&snapshot));
            for (security, comparison) in snapshot {
                // Of two snapshots that go with the same closes, the later is kept.
                by_security[security].pop_if(|last| last.line == comparison.line);
                by_security[security].push(comparison);
            }
        }
        let tolerance = (TOLERANCE_MEDIANS * worst_noise).clamp(ROUNDING_GAP, MAX_TOLERANCE_GAP);
        Self { by_security, days: prices.days.clone(), tolerance }
    }

    /// Whether a ratio is the `expected` one, within the tolerance.
    fn agree(&self, ratio: f64, expected: f64) -> bool {
        // Most ratios are equal, and need no logarithm.
        (ratio - expected).abs() < ROUNDING_GAP * expected
            || split::gap(ratio, expected) <= self.tolerance.max(SLACK_GAP)
    }

    /// Whether there are snapshots, and nearly all their prices are the day's close.
    pub fn all_agree(&self) -> bool {
        let all = || self.by_security.iter().flatten();
        all().filter(|each| self.agree(each.ratio, 1.0)).count() * 100 > all().count() * AGREEING_PCT
    }

    /// Whether the security's last snapshot before `day` agrees with the close, which shows that close to be raw.
    pub fn agreed_before(&self, security: usize, day: NaiveDate) -> bool {
        let last = self.by_security[security]
            .iter()
            .rfind(|each| self.days[each.line as usize] < day);
        last.is_some_and(|last| self.agree(last.ratio, 1.0))
    }

    /// Whether the closes sink below the snapshots' prices step by step into the past, as an adjustment for dividends
    /// makes them. Prices of another hour would stray both ways.
    pub fn show_dividends(&self) -> bool {
        let steps = self
            .by_security
            .iter()
            .flat_map(|own| own.windows(2))
            .map(|pair| pair[0].ratio / pair[1].ratio - 1.0);
        let all_steps = steps.clone().count();
        let dividend_sized = steps.filter(|step| (ROUNDING_GAP..MAX_DIVIDEND_FRACTION).contains(&step.abs()));
        let like_dividends = dividend_sized.clone().filter(|step| *step > 0.0).count();
        let contrary_steps = dividend_sized.filter(|step| *step < 0.0).count();
        let closes_above = self
            .by_security
            .iter()
            .flatten()
            .filter(|each| (1.0 - MAX_DIVIDEND_FRACTION..1.0 - ROUNDING_GAP).contains(&each.ratio))
            .count();
        like_dividends >= MIN_DIVIDEND_STEPS
            && like_dividends * 100 >= all_steps * MIN_DIVIDEND_STEPS_PCT
            && (contrary_steps + closes_above) * 100 <= like_dividends * MAX_CONTRARY_PCT
    }

    /// Whether some security's closes are a split away from its snapshots' prices.
    pub fn show_splits(&self) -> bool {
        self.by_security
            .iter()
            .flat_map(|own| self.multiples(own, false, false))
            .any(split::is_visible)
    }

    /// What a security's closes must be multiplied by at each of its snapshots, to be raw; empty if they are raw
    /// already. Unless the closes are known to be adjusted (`is_trusted`), a multiple changes by a split only where
    /// the share count confirms that.
    fn multiples(&self, comparisons: &[Comparison], holds_dividends: bool, is_trusted: bool) -> Vec<f64> {
        if !holds_dividends && comparisons.iter().all(|each| self.agree(each.ratio, 1.0)) {
            return Vec::new();
        }
        let takes_any_ratio = is_trusted && self.tolerance < EXACT_TOLERANCE_GAP && comparisons.len() > 1;
        let mut multiples = vec![1.0; comparisons.len()];
        // The latest closes are taken to be raw, so the multiples are found from the last snapshot back.
        for (position, own) in comparisons.iter().enumerate().rev() {
            let next_multiple = multiples.get(position + 1).copied().unwrap_or(1.0);
            let step = own.ratio / next_multiple;
            // One snapshot that is out of line with those on either side has a wrong price.
            let is_stray = comparisons[..position]
                .last()
                .is_some_and(|earlier| self.agree(earlier.ratio, next_multiple));
            let is_confirmed = comparisons.get(position + 1).is_none_or(|later| {
                let slack = (split::gap(step, 1.0) / SHARES_FIT_DIVISOR).min(MAX_SHARES_GAP);
                split::gap(f64::from(later.shares / own.shares), step) < slack
            });
            let is_dividend = holds_dividends && (1.0 + ROUNDING_GAP..split::SMALLEST_VISIBLE).contains(&step);
            let may_be_split = !self.agree(step, 1.0) && !is_stray && (is_confirmed || is_trusted);
            multiples[position] = if is_dividend || (may_be_split && holds_dividends && split::is_visible(step)) {
                own.ratio
            } else if may_be_split && !holds_dividends {
                next_multiple * self.split_ratio(step).or(takes_any_ratio.then_some(step)).unwrap_or(1.0)
            } else {
                next_multiple
            };
        }
        multiples
    }

    /// The usual split's ratio that a step is near, or else the whole number or its inverse that it is near.
    fn split_ratio(&self, step: f64) -> Option<f64> {
        let whole = if step > 1.0 { step.round() } else { step.recip().round().recip() };
        split::nearest_usual(step, self.tolerance.max(SLACK_GAP))
            .or((split::gap(whole, step) <= self.tolerance).then_some(whole))
    }

    /// Rescales the closes to the snapshots' prices, adds an action wherever the multiple changes, and adds the
    /// securities to `rescaled`. Returns whether any of the added actions is a dividend.
    pub fn rescale_closes(
        &self,
        data: &mut MarketData,
        holds_dividends: &[bool],
        is_trusted: bool,
        rescaled: &mut BTreeSet<SecurityId>,
    ) -> bool {
        let mut implied = Vec::new();
        let mut stretches_of = HashMap::default();
        for (security, comparisons) in self.by_security.iter().enumerate() {
            let multiples = self.multiples(comparisons, holds_dividends[security], is_trusted);
            if multiples.iter().all(|multiple| split::gap(*multiple, 1.0) < ROUNDING_ERROR_GAP) {
                continue;
            }
            let id = data.prices.ids[security].clone();
            let closes = data.prices.closes(security);
            let mut stretches = Vec::new();
            for (at, &multiple) in multiples.iter().enumerate() {
                let start = if at == 0 { 0 } else { comparisons[at].line as usize };
                let end = comparisons.get(at + 1).map_or(self.days.len(), |next| next.line as usize);
                Arc::make_mut(&mut data.prices).rescale(security, start..end, multiple);
                stretches.push((start, multiple));
                if let Some((next, (_, last))) = multiples.get(at + 1).zip(closes.iter().rfind(|(line, _)| *line < end))
                {
                    let kinds = actions_for(multiple / next, last * multiple, holds_dividends[security]);
                    implied.extend(kinds.map(|kind| Action::new(self.days[end], &id, kind, ActionSource::Snapshots)));
                }
            }
            rescaled.insert(id.clone());
            stretches_of.insert(id, stretches);
        }
        // The price file's amounts were adjusted as its closes were.
        for action in data
            .actions
            .iter_mut()
            .filter(|action| action.source == ActionSource::PriceFile)
        {
            let line = data.prices.days_before(action.date);
            let stretch = stretches_of
                .get(&action.id)
                .and_then(|stretches| stretches.iter().rfind(|(start, _)| *start <= line));
            if let Some((amount, (_, multiple))) = action.kind.money_mut().zip(stretch) {
                *amount *= multiple;
            }
        }
        let has_dividends = implied.iter().any(|action| matches!(action.kind, ActionKind::Dividend { .. }));
        // The implied actions come first on their day, since the day's other actions are in the new shares.
        data.actions.splice(..0, implied);
        has_dividends
    }
}

/// The median of a snapshot's small differences from the closes, as a fraction of the close; 0 if it has none.
fn median_noise(snapshot: &[(usize, Comparison)]) -> f64 {
    let mut differences: Vec<_> = snapshot
        .iter()
        .map(|(_, comparison)| (comparison.ratio - 1.0).abs())
        .filter(|difference| *difference < MAX_NOISE_FRACTION)
        .collect();
    if differences.is_empty() {
        return 0.0;
    }
    let middle = differences.len() / 2;
    *differences.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The split, the dividend, or both, that divide a price of `last` by `step`.
fn actions_for(step: f64, last: f64, holds_dividends: bool) -> impl Iterator<Item = ActionKind> {
    let ratio = if !holds_dividends {
        step
    } else if split::is_visible(step) {
        split::usual_ratios()
            .filter(|usual| (1.0..SPLIT_WITH_DIVIDEND_FACTOR).contains(&(step / usual)))
            .reduce(f64::max)
            .unwrap_or(step)
    } else {
        1.0
    };
    let split = (split::gap(ratio, 1.0) > ROUNDING_ERROR_GAP).then_some(ActionKind::Split { ratio });
    let amount = last / ratio - last / step;
    let dividend = (step / ratio > 1.0 + ROUNDING_ERROR_GAP).then_some(ActionKind::Dividend { amount });
    split.into_iter().chain(dividend)
}
