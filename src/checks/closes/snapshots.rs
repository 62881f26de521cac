//! Every snapshot's prices against that day's closes. A snapshot has the price that traded, so the
//! ratio of the two is what the closes were later divided by.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;
use rayon::prelude::*;

use crate::market::{
    Action, ActionKind, ActionSource, MarketData, PriceKind, Prices, Row, SecurityId, Universe, field, split, to_f64,
};

/// A snapshot and a close may differ by this much through rounding or the time of day.
const SLACK: f64 = 0.02;
/// Less than this is rounding, even between sources that agree to the cent.
const ROUNDING: f64 = 0.001;
/// A snapshot of a weekend or a holiday is compared with the last closes, if they are this recent.
const RECENT_DAYS: i64 = 4;

/// One security in one snapshot.
#[derive(Clone, Copy)]
struct Gap {
    line: u32,
    /// The snapshot's price over the close.
    ratio: f64,
    shares: f32,
}

pub struct Gaps {
    /// Oldest first.
    by_security: Vec<Vec<Gap>>,
    days: Vec<NaiveDate>,
    /// How far apart the two are allowed to be, given how far apart they usually are.
    tolerance: f64,
}

impl Gaps {
    pub fn new(prices: &Prices, universes: &[(NaiveDate, Universe)]) -> Self {
        let columns: HashMap<_, _> = prices.ids.iter().zip(0..).collect();
        let of_day = |(day, universe): &(NaiveDate, Universe)| {
            let line = prices.days.partition_point(|own| own <= day).checked_sub(1)?;
            let stated = universe.numbers(field::PRICE)?;
            let shares = universe.numbers(field::SHARES);
            let gap = |row: Row| {
                let security: usize = *columns.get(universe.id(row))?;
                let ratio = to_f64(stated[row]?) / prices.get(PriceKind::Close, line, security)?;
                let shares = shares
                    .and_then(|shares| shares[row])
                    .map_or(f32::NAN, |shares| to_f64(shares) as f32);
                (ratio > 0.0 && ratio.is_finite()).then_some((security, Gap { line: line as u32, ratio, shares }))
            };
            ((*day - prices.days[line]).num_days() <= RECENT_DAYS)
                .then(|| universe.rows().filter_map(gap).collect::<Vec<_>>())
        };
        let mut gaps = vec![Vec::<Gap>::new(); prices.ids.len()];
        let mut typical = Vec::new();
        for day in universes.par_iter().filter_map(of_day).collect::<Vec<_>>() {
            let mut small: Vec<_> = day
                .iter()
                .map(|(_, gap)| (gap.ratio - 1.0).abs())
                .filter(|gap| *gap < 0.15)
                .collect();
            let middle = small.len() / 2;
            typical.extend((!small.is_empty()).then(|| *small.select_nth_unstable_by(middle, f64::total_cmp).1));
            for (security, gap) in day {
                gaps[security].pop_if(|last| last.line == gap.line);
                gaps[security].push(gap);
            }
        }
        let tolerance = (6.0 * typical.into_iter().fold(0.0, f64::max)).clamp(ROUNDING, 0.1);
        Self { by_security: gaps, days: prices.days.clone(), tolerance }
    }

    fn agree(&self, ratio: f64, expected: f64) -> bool {
        // Most are equal, and need no logarithm.
        (ratio - expected).abs() < ROUNDING * expected || split::gap(ratio, expected) <= self.tolerance.max(SLACK)
    }

    /// Whether there are snapshots, and nearly all their prices are the day's close.
    pub fn all_agree(&self) -> bool {
        let all = || self.by_security.iter().flatten();
        all().filter(|gap| self.agree(gap.ratio, 1.0)).count() * 10 > all().count() * 9
    }

    /// Whether the last snapshot before `day` has the close as it traded.
    pub fn agreed_before(&self, security: usize, day: NaiveDate) -> bool {
        let last = self.by_security[security]
            .iter()
            .rfind(|gap| self.days[gap.line as usize] < day);
        last.is_some_and(|gap| self.agree(gap.ratio, 1.0))
    }

    /// Whether the closes sink below the snapshots step by step into the past, as dividends make them.
    /// Prices of another hour would stray both ways.
    pub fn show_dividends(&self) -> bool {
        let steps = self
            .by_security
            .iter()
            .flat_map(|gaps| gaps.windows(2))
            .map(|pair| pair[0].ratio / pair[1].ratio - 1.0);
        let all = steps.clone().count();
        let small = steps.filter(|step| (ROUNDING..0.1).contains(&step.abs()));
        let up = small.clone().filter(|step| *step > 0.0).count();
        let down = small.filter(|step| *step < 0.0).count();
        let below = self
            .by_security
            .iter()
            .flatten()
            .filter(|gap| (0.9..1.0 - ROUNDING).contains(&gap.ratio))
            .count();
        up >= 3 && up * 10 >= all && (down + below) * 20 <= up
    }

    pub fn show_splits(&self) -> bool {
        let is_rescaled = |gaps: &Vec<Gap>| {
            self.multiples(gaps, false, false)
                .iter()
                .any(|multiple| split::is_visible(*multiple))
        };
        self.by_security.iter().any(is_rescaled)
    }

    /// What a security's closes are to be multiplied by at each of its snapshots. Unless `is_trusted`,
    /// a multiple changes only where the share count confirms it.
    fn multiples(&self, gaps: &[Gap], holds_dividends: bool, is_trusted: bool) -> Vec<f64> {
        if !holds_dividends && gaps.iter().all(|gap| self.agree(gap.ratio, 1.0)) {
            return Vec::new();
        }
        let tolerance = self.tolerance.max(SLACK);
        let is_exact = self.tolerance < SLACK / 2.0;
        let usual = |ratio: f64| {
            let whole = if ratio > 1.0 { ratio.round() } else { ratio.recip().round().recip() };
            split::nearest_usual(ratio, tolerance)
                .or(Some(whole).filter(|whole| split::gap(*whole, ratio) <= self.tolerance))
        };
        let mut multiples = vec![1.0; gaps.len()];
        for (at, gap) in gaps.iter().enumerate().rev() {
            let earlier = at.checked_sub(1).map(|at| gaps[at]);
            let later = gaps.get(at + 1);
            let next = multiples.get(at + 1).copied().unwrap_or(1.0);
            let step = gap.ratio / next;
            // One snapshot that is out of line with those on either side has a wrong price.
            let is_stray = earlier.is_some_and(|earlier| self.agree(earlier.ratio, next)) && !self.agree(step, 1.0);
            let is_borne_out = later.is_none_or(|later| {
                split::gap(f64::from(later.shares / gap.shares), step) < (split::gap(step, 1.0) / 3.0).min(0.25)
            });
            multiples[at] = match () {
                () if holds_dividends && (1.0 + ROUNDING..split::SMALLEST_VISIBLE).contains(&step) => gap.ratio,
                () if is_stray || self.agree(step, 1.0) || !(is_borne_out || is_trusted) => next,
                () if holds_dividends => {
                    if split::is_visible(step) {
                        gap.ratio
                    } else {
                        next
                    }
                }
                () => {
                    next * usual(step)
                        .or(Some(step).filter(|_| is_exact && is_trusted && later.or(earlier.as_ref()).is_some()))
                        .unwrap_or(1.0)
                }
            };
        }
        multiples
    }

    /// Rescales the closes to the snapshots, with an action wherever the multiple changes.
    /// Returns whether any of those is a dividend.
    pub fn close(
        &self,
        data: &mut MarketData,
        holds_dividends: &[bool],
        is_trusted: bool,
        rescaled: &mut BTreeSet<SecurityId>,
    ) -> bool {
        let mut implied = Vec::new();
        let mut stretches_of = HashMap::default();
        for (security, gaps) in self.by_security.iter().enumerate() {
            let multiples = self.multiples(gaps, holds_dividends[security], is_trusted);
            if multiples.iter().all(|multiple| split::gap(*multiple, 1.0) < 1e-12) {
                continue;
            }
            let id = data.prices.ids[security].clone();
            let closes = data.prices.closes(security);
            let mut stretches = Vec::new();
            for (at, &multiple) in multiples.iter().enumerate() {
                let start = if at == 0 { 0 } else { gaps[at].line as usize };
                let end = gaps.get(at + 1).map_or(self.days.len(), |next| next.line as usize);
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
        // They come first on their day, since its other actions are in the new shares.
        data.actions.splice(..0, implied);
        has_dividends
    }
}

/// The actions that take a price of `last` down by `step`.
fn actions_for(step: f64, last: f64, holds_dividends: bool) -> impl Iterator<Item = ActionKind> {
    let ratio = match () {
        () if !holds_dividends => step,
        () if !split::is_visible(step) => 1.0,
        () => split::usual_ratios()
            .filter(|usual| (1.0..1.05).contains(&(step / usual)))
            .reduce(f64::max)
            .unwrap_or(step),
    };
    let split = (split::gap(ratio, 1.0) > 1e-12).then_some(ActionKind::Split { ratio });
    split
        .into_iter()
        .chain((step / ratio > 1.0 + 1e-12).then(|| ActionKind::Dividend { amount: last / ratio - last / step }))
}
