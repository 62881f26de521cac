//! What a finding does to a history: the weight at stake times the return that is in doubt.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::Finding;
use super::thresholds::effect::WRONG_WEIGHT_WEEKDAYS;
use crate::history::{History, HistoryError};
use crate::market::{Currency, SecurityId};

/// How a fault reaches the index's level. An error is a fraction: 0.5 is a half too much.
#[derive(Clone, Copy, Debug)]
pub enum Impact {
    /// The security's return on the day is wrong by this much.
    WrongReturn(f64),
    /// A split of `ratio` is missing on a day when the expected close was `fall` times the actual one.
    MissingSplit { ratio: f64, fall: f64 },
    /// The price stands still until a day, or for good. It should move as the security that it `follows` does, or
    /// else as the index does.
    StalePrice { until: Option<NaiveDate>, follows: Option<usize> },
    /// The security's weight is wrong by this fraction of itself.
    WrongWeight(f64),
    /// The currency's rate is wrong by this much.
    WrongRate(f64),
}

/// What a detector of prices or rates returns: a finding, and how to measure its effect.
pub struct Detection {
    pub finding: Finding,
    impact: Impact,
    /// The finding is listed, at no effect, even if the index did not hold the security at the time.
    is_always_listed: bool,
}

impl Detection {
    pub fn new(finding: Finding, impact: Impact) -> Self {
        Self { finding, impact, is_always_listed: false }
    }

    /// The same detection, listed even if the index did not hold the security at the time.
    pub fn always_listed(self) -> Self {
        Self { is_always_listed: true, ..self }
    }
}

/// Gives each finding its effect, and drops those that the index was not exposed to. `held` has the currency of every
/// security that the index ever held.
pub fn measure(
    detections: Vec<Detection>,
    history: &History,
    held: &HashMap<&SecurityId, Currency>,
) -> Result<Vec<Finding>, HistoryError> {
    let weights = |of_currencies: bool| {
        let mut positions: HashMap<SecurityId, usize> = HashMap::default();
        for Detection { finding, .. } in &detections {
            if finding.check.is_of_a_currency() == of_currencies {
                let next = positions.len();
                positions.entry(finding.id.clone()).or_insert(next);
            }
        }
        let position = |id: &SecurityId| {
            if of_currencies { positions.get(held.get(id)?.major().code()) } else { positions.get(id) }.copied()
        };
        let weights = history.overnight_weights(positions.len(), position)?;
        Ok::<_, HistoryError>((positions, weights))
    };
    let of_securities = weights(false)?;
    let of_currencies = weights(true)?;
    let measured = |Detection { finding, impact, is_always_listed }: Detection| {
        let (positions, weights) = if finding.check.is_of_a_currency() { &of_currencies } else { &of_securities };
        let exposure = Exposure { history, finding: &finding, weights: &weights[positions[&finding.id]] };
        let effect = exposure.effect(impact).or(is_always_listed.then_some(0.0))?;
        let effect_bp = if effect.is_finite() { effect.abs() * 1e4 } else { 0.0 };
        Some(Finding { name: history.name(&finding.id).to_owned(), effect_bp, ..finding })
    };
    Ok(detections.into_iter().filter_map(measured).collect())
}

/// The index's holding of one finding's security or currency. A day here is a position among the history's days.
struct Exposure<'a> {
    history: &'a History,
    finding: &'a Finding,
    /// The weight at each day's close, as a fraction of 1.
    weights: &'a [f32],
}

impl Exposure<'_> {
    /// The effect as a signed fraction of the level; `None` if the index neither held the security nor had chosen it.
    fn effect(&self, impact: Impact) -> Option<f64> {
        let opening_weight = self.held_on_eve().map(|eve| self.weight(eve));
        match impact {
            Impact::WrongReturn(error) => Some(opening_weight? * error),
            Impact::MissingSplit { ratio, fall } => opening_weight
                .map(|weight| weight * (ratio - 1.0) / fall)
                .or_else(|| self.effect_of_wrong_weight(ratio - 1.0)),
            Impact::WrongWeight(error) => self.effect_of_wrong_weight(error),
            Impact::WrongRate(error) => Some(opening_weight.or_else(|| self.next_weight())? * error),
            Impact::StalePrice { until, follows } => self.effect_of_stale_price(until, follows),
        }
    }

    /// The wrong part of a joining security's weight earns its return over the index's, until the next review.
    fn effect_of_wrong_weight(&self, error: f64) -> Option<f64> {
        let start = self.joining_day()?;
        let security = self.history.market().prices.ids.iter().position(|id| *id == self.finding.id)?;
        let end = self.end_of_holding(start, WRONG_WEIGHT_WEEKDAYS);
        let excess = self.security_growth(security, start, end).unwrap_or(1.0) - self.index_growth(start, end);
        Some(self.weight(start) * error * excess)
    }

    /// A price that stands still misses the return that it should have had, for as long as it is held.
    fn effect_of_stale_price(&self, until: Option<NaiveDate>, follows: Option<usize>) -> Option<f64> {
        let start = self.held_on_eve().or_else(|| self.joining_day()).or_else(|| {
            // A given basket may hold the security from its first day, when the prices have already stopped.
            (self.day_from(self.finding.date) == 0 && self.weights[0] > 0.0).then_some(0)
        })?;
        let resumes = until.map_or(usize::MAX, |until| self.day_from(until));
        let end = self.end_of_holding(start, usize::MAX).min(resumes);
        let growth = follows
            .and_then(|security| self.security_growth(security, start, end))
            .unwrap_or_else(|| self.index_growth(start, end.max(start)));
        Some(self.weight(start) * (growth - 1.0))
    }

    fn weight(&self, day: usize) -> f64 {
        f64::from(self.weights[day])
    }

    /// The first day on or after `date`, or the number of days if there is none.
    fn day_from(&self, date: NaiveDate) -> usize {
        self.history.days.partition_point(|day| day.date < date)
    }

    /// The day before the finding's, if the index held the security at that close.
    fn held_on_eve(&self) -> Option<usize> {
        let day = self.day_from(self.finding.date);
        day.checked_sub(1)
            .filter(|eve| day < self.history.days.len() && self.weights[*eve] > 0.0)
    }

    /// The first weight above zero from the finding's day on.
    fn next_weight(&self) -> Option<f64> {
        let first = self.day_from(self.finding.date).min(self.history.days.len() - 1);
        (first..self.weights.len())
            .map(|day| self.weight(day))
            .find(|weight| *weight > 0.0)
    }

    /// The effective day of a review that was pending on the finding's day, and that includes the security. A security
    /// is chosen some weeks before it joins, so it was chosen on the data in doubt.
    fn joining_day(&self) -> Option<usize> {
        self.history
            .reviews
            .iter()
            .map(|review| &review.dates)
            .filter(|dates| (dates.selection.day..=dates.effective.day).contains(&self.finding.date))
            .map(|dates| self.day_from(dates.effective.day))
            .find(|day| self.weights.get(*day) > Some(&0.0))
    }

    /// The first day from `start` on which the security is not held, but at most `longest` days later.
    fn end_of_holding(&self, start: usize, longest: usize) -> usize {
        let held = self.weights[start..].iter().take(longest).take_while(|weight| **weight > 0.0);
        start + held.count()
    }

    /// The price level on day `end`, or on the last day, over that on day `start`.
    fn index_growth(&self, start: usize, end: usize) -> f64 {
        let days = &self.history.days;
        days[end.min(days.len() - 1)].levels.price / days[start].levels.price
    }

    /// A security's last close up to day `end` over its first since both day `start` and the finding's day; `None` if
    /// it has no close in that span.
    fn security_growth(&self, security: usize, start: usize, end: usize) -> Option<f64> {
        let days = &self.history.days;
        let prices = &self.history.market().prices;
        let span = days[start].date.max(self.finding.date)..=days[end.min(days.len() - 1)].date;
        let mut closes = prices
            .closes(security)
            .into_iter()
            .filter(|(line, _)| span.contains(&prices.days[*line]))
            .map(|(_, close)| close);
        let first = closes.next()?;
        Some(closes.next_back().unwrap_or(first) / first)
    }
}
