//! What the review gives as one number of one rule runs through its range.

use rust_decimal::{Decimal, dec};

use crate::market::{IndexId, LARGEST_NUMBER, Unit, Universe};
use crate::methodology::{Methodology, MethodologyError, Parameter, Setting};
use crate::review::failure::Failure;
use crate::review::request::Request;
use crate::review::trail::difference::Difference;
use crate::review::trail::{Trail, run};

/// The round values that a sweep on a log scale tries within each power of ten.
const ROUND_VALUES: [Decimal; 8] = [dec!(1), dec!(1.5), dec!(2), dec!(2.5), dec!(3), dec!(4), dec!(5), dec!(7.5)];
const MOST_STEPS: u32 = 30;

/// One number of one step, in the index under review or in one under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SweptParameter {
    pub index: IndexId,
    pub position: usize,
    pub key: String,
}

/// The values to try, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sweep {
    pub values: Vec<Decimal>,
    /// The values are spread on a log scale.
    pub log: bool,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum TrialError {
    #[error("{}", .0.in_plain_words())]
    Rules(#[from] MethodologyError),
    #[error(transparent)]
    Review(#[from] Failure),
}

#[derive(Clone, Debug)]
pub struct Trial {
    pub value: Decimal,
    /// What the review gave at this value, or why it has no pro-forma.
    pub outcome: Result<TrialOutcome, TrialError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrialOutcome {
    pub members: usize,
    /// The difference from the pro-forma under the unedited rules, if those give one.
    pub difference: Option<Difference>,
}

impl Sweep {
    /// Returns round values on both sides of `centre`. Amounts are spread on a log scale, and all else in equal steps
    /// from 0.
    pub fn around(centre: Decimal, parameter: &Parameter, universe: &Universe) -> Self {
        let unit = parameter.unit();
        let powers = || (-8..=20).map(power_of_ten);
        let log = matches!(unit, Unit::Usd | Unit::Shares | Unit::Local) && centre > Decimal::ZERO;
        let mut values: Vec<_> = if log {
            let range = centre / dec!(10)..=(centre * dec!(100)).min(LARGEST_NUMBER);
            powers()
                .flat_map(|power| ROUND_VALUES.map(|lead| lead * power))
                .filter(|value| range.contains(value))
                .collect()
        } else {
            let largest = || universe.numbers(parameter.field()?)?.iter().flatten().copied().max();
            let reach = Some(centre.abs() * dec!(3)).filter(|reach| !reach.is_zero()).or_else(largest);
            let most = if unit == Unit::Percent { Decimal::ONE_HUNDRED } else { LARGEST_NUMBER };
            let high = reach.filter(|reach| *reach > Decimal::ZERO).unwrap_or(Decimal::TEN).min(most);
            let low = if centre < Decimal::ZERO { -high } else { Decimal::ZERO };
            let whole = matches!(parameter.setting, Setting::Count(_)) || matches!(unit, Unit::Days | Unit::Months);
            let least =
                ((high - low) / Decimal::from(MOST_STEPS)).max(if whole { Decimal::ONE } else { Decimal::ZERO });
            let mut steps = powers().flat_map(|power| [power, power * dec!(2), power * dec!(5)]);
            let step = steps.find(|step| *step >= least).unwrap_or(high);
            let values = (0..=MOST_STEPS).map(|position| ((low / step).ceil() + Decimal::from(position)) * step);
            values.filter(|value| *value <= high).collect()
        };
        values.push(centre);
        values.sort_unstable();
        values.dedup();
        Self { values: values.iter().map(Decimal::normalize).collect(), log }
    }

    pub fn covers(&self, value: Decimal) -> bool {
        self.values
            .first()
            .zip(self.values.last())
            .is_some_and(|(low, high)| (low..=high).contains(&&value))
    }
}

pub fn power_of_ten(exponent: i32) -> Decimal {
    let whole = exponent.max(0).unsigned_abs();
    let decimals = exponent.min(0).unsigned_abs();
    Decimal::from_i128_with_scale(10_i128.pow(whole), decimals)
}

impl SweptParameter {
    pub fn set(&self, methodology: &Methodology, value: Decimal) -> Result<Methodology, MethodologyError> {
        methodology.with_setting(&self.index, self.position, &self.key, Setting::Number(value))
    }

    /// Runs the whole review at each value. `wanted` is told the share that is done, and stops the work by returning
    /// false.
    pub fn try_values(
        &self,
        values: &[Decimal],
        request: &Request,
        by_rulebook: &Trail,
        wanted: &dyn Fn(f32) -> bool,
    ) -> Option<Vec<Trial>> {
        let trial = |(done, &value): (usize, &Decimal)| {
            wanted(done as f32 / values.len() as f32)
                .then(|| Trial { value, outcome: self.outcome(value, request, by_rulebook) })
        };
        values.iter().enumerate().map(trial).collect()
    }

    fn outcome(&self, value: Decimal, request: &Request, by_rulebook: &Trail) -> Result<TrialOutcome, TrialError> {
        let methodology = self.set(&request.methodology, value)?;
        let trail = run(Request { methodology, ..request.clone() });
        Ok(TrialOutcome {
            members: trail.result.as_ref().map_err(Failure::clone)?.lines.len(),
            difference: Difference::between(by_rulebook, &trail),
        })
    }
}
