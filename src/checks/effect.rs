//! What a finding does to this index: the weight at stake times the return that is in doubt.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::Finding;
use crate::history::History;
use crate::market::{Currency, SecurityId};

/// A security that joins within this many weekdays was chosen on the data in doubt. A wrong weight
/// lasts about as long, until the next review.
const QUARTER: usize = 65;

/// How a finding reaches the level.
#[derive(Clone, Copy, Debug)]
pub enum Impact {
    /// The security's return on the day is in doubt by this much.
    Return(f64),
    /// A split of `ratio` is missing on a day when the close fell by `fall`.
    Split { ratio: f64, fall: f64 },
    /// Its price stands still, where it should follow this security or else the index.
    Stuck { until: Option<NaiveDate>, follows: Option<usize> },
    /// Its weight is wrong by this share of itself.
    Weight(f64),
    /// A currency's rate is in doubt by this much.
    Rate(f64),
}

/// A finding before its effect is known.
pub struct Suspect {
    pub finding: Finding,
    pub impact: Impact,
    /// It is kept even if the security is not held at the time.
    pub matters_unheld: bool,
}

impl Suspect {
    pub fn new(finding: Finding, impact: Impact) -> Self {
        Self { finding, impact, matters_unheld: false }
    }
}

/// Gives each its effect, and drops those that the index was not exposed to.
pub fn weigh(suspects: Vec<Suspect>, history: &History, held: &HashMap<&SecurityId, Currency>) -> Vec<Finding> {
    let weights = |of_rates: bool| {
        let mut positions: HashMap<SecurityId, usize> = HashMap::default();
        for suspect in suspects
            .iter()
            .filter(|suspect| suspect.finding.check.is_of_a_currency() == of_rates)
        {
            let next = positions.len();
            positions.entry(suspect.finding.id.clone()).or_insert(next);
        }
        let position = |id: &SecurityId| {
            if of_rates { positions.get(held.get(id)?.major().code()) } else { positions.get(id) }.copied()
        };
        let weights = history.daily_weights(positions.len(), position);
        (positions, weights)
    };
    let both = [weights(false), weights(true)];
    let weigh = |suspect: Suspect| {
        let (positions, weights) = &both[usize::from(suspect.finding.check.is_of_a_currency())];
        let effect = effect(&suspect, &weights[positions[&suspect.finding.id]], history);
        let effect = effect.or(suspect.matters_unheld.then_some(0.0))?;
        let effect_bp = if effect.is_finite() { effect.abs() * 1e4 } else { 0.0 };
        Some(Finding { name: history.name(&suspect.finding.id).to_owned(), effect_bp, ..suspect.finding })
    };
    suspects.into_iter().filter_map(weigh).collect()
}

/// As a share of the level. None if the index does not hold it then or soon after.
fn effect(suspect: &Suspect, weights: &[f32], history: &History) -> Option<f64> {
    let days = &history.days;
    let prices = &history.market().prices;
    let date = suspect.finding.date;
    let position = days.partition_point(|day| day.date < date);
    let eve = position.checked_sub(1).filter(|_| position < days.len());
    let on_the_day = eve.map(|eve| f64::from(weights[eve])).filter(|weight| *weight > 0.0);
    // A security is chosen for a review some weeks before it joins.
    let reviews = history.reviews.iter().map(|review| &review.dates);
    let pending = reviews
        .filter(|dates| dates.selection.day <= date && date <= dates.effective.day)
        .map(|dates| dates.effective.day);
    let joins = pending
        .map(|day| days.partition_point(|own| own.date < day))
        .find(|position| weights.get(*position) > Some(&0.0));
    let start = eve.filter(|_| on_the_day.is_some()).or(joins);
    let stay = |start: usize, most: usize| {
        start + weights[start..].iter().take(most).take_while(|weight| **weight > 0.0).count()
    };
    let index_gain = |start: usize, end: usize| days[end.min(days.len() - 1)].levels.price / days[start].levels.price;
    let gain = |security: usize, start: usize, end: usize| {
        let closes = prices.closes(security);
        let span = days[start].date.max(date)..=days[end.min(days.len() - 1)].date;
        let mut within = closes
            .iter()
            .filter(|(line, _)| span.contains(&prices.days[*line]))
            .map(|(_, close)| *close);
        let first = within.next()?;
        Some(within.next_back().unwrap_or(first) / first)
    };
    let misweighted = |share: f64| {
        let start = joins?;
        let security = prices.ids.iter().position(|id| *id == suspect.finding.id)?;
        let end = stay(start, QUARTER);
        Some(f64::from(weights[start]) * share * (gain(security, start, end).unwrap_or(1.0) - index_gain(start, end)))
    };
    match suspect.impact {
        Impact::Return(error) => Some(on_the_day? * error),
        Impact::Split { ratio, fall } => on_the_day
            .map(|weight| weight * (ratio - 1.0) / fall)
            .or_else(|| misweighted(ratio - 1.0)),
        Impact::Weight(share) => misweighted(share),
        Impact::Rate(error) => {
            let weight = on_the_day.or(weights[position.min(days.len() - 1)..]
                .iter()
                .map(|weight| f64::from(*weight))
                .find(|weight| *weight > 0.0));
            Some(weight? * error)
        }
        Impact::Stuck { until, follows } => {
            // A basket that is given may hold it from its first day, when it has stopped already.
            let start = start.or((position == 0 && weights[0] > 0.0).then_some(0))?;
            let end = stay(start, usize::MAX)
                .min(until.map_or(usize::MAX, |until| days.partition_point(|day| day.date < until)));
            let gain = follows
                .and_then(|security| gain(security, start, end))
                .unwrap_or_else(|| index_gain(start, end.max(start)));
            Some(f64::from(weights[start]) * (gain - 1.0))
        }
    }
}
