//! A limit on the sum of the large weights, tested at every close.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::history::basket::{Basket, BasketLine};
use crate::history::feed::Feed;
use crate::history::run::HistoryRun;
use crate::history::{EventCause, HistoryError};
use crate::market::notice::HistoryReason;
use crate::market::{to_decimal, to_f64};
use crate::methodology::{DailyCheck, ReviewDates};
use crate::review::cap_pro_rata;

/// Runs the daily check, and holds the cure of a breach until it is due.
pub struct ConcentrationMonitor {
    check: DailyCheck,
    /// The trading days just before a review, which will reset the weights anyway.
    paused: Vec<NaiveDate>,
    cure: Option<Recapping>,
}

/// New index shares, waiting for the close after which they apply.
struct Recapping {
    due: NaiveDate,
    basket: Basket,
    /// A sentence on the breach, for the event.
    why: String,
}

impl ConcentrationMonitor {
    /// Returns none for an index with no daily check.
    pub fn new(feed: &Feed, schedule: &[ReviewDates]) -> Option<Self> {
        let check = feed.rules.daily_check.clone()?;
        let pause = |review: &ReviewDates| {
            feed.data
                .calendar
                .days_before(review.first_day.day)
                .take(check.pause_days.into())
        };
        Some(Self { paused: schedule.iter().flat_map(pause).collect(), check, cure: None })
    }

    /// The recapped basket that is waiting to apply, so that it can follow corporate actions.
    pub fn cure(&mut self) -> Option<&mut Basket> {
        self.cure.as_mut().map(|cure| &mut cure.basket)
    }

    /// Drops any waiting cure, because a review has replaced the basket that it was for.
    pub fn forget_cure(&mut self) {
        self.cure = None;
    }

    pub fn cure_if_due(&mut self, run: &mut HistoryRun, day: NaiveDate) -> Result<(), HistoryError> {
        if let Some(cure) = self.cure.take_if(|cure| cure.due <= day) {
            run.replace(day, &cure.basket, EventCause::DailyCap, &cure.why)?;
        }
        Ok(())
    }

    /// Tests the live basket at the close of `day`.
    pub fn check(&mut self, run: &mut HistoryRun, day: NaiveDate) -> Result<(), HistoryError> {
        let index = &run.index;
        let check = &self.check;
        if index.value <= 0.0 {
            return Ok(());
        }
        let weights: Vec<_> = index
            .basket
            .lines()
            .iter()
            .map(|line| line.value(&index.last_prices) / index.value * 100.0)
            .collect();
        let sum = check.sum(&weights);
        if let Some(today) = run.history.days.last_mut().filter(|today| today.date == day) {
            today.concentration_pct = Some(sum);
        }
        let calendar = &run.feed().data.calendar;
        let is_tested = Some(day) >= check.from && calendar.is_trading_day(day) && !self.paused.contains(&day);
        if sum <= check.limit_pct || !is_tested || self.cure.is_some() {
            return Ok(());
        }
        let why =
            format!("On {day} the weights above {}% summed to {sum:.2}%, over {}%. ", check.above_pct, check.limit_pct);
        let Some(cured) = check.cured(&weights) else {
            run.warn(day, HistoryReason::DailyCapCannotHold { breach: why, cap_pct: check.cap_pct });
            return Ok(());
        };
        let resized = index
            .basket
            .lines()
            .iter()
            .zip(weights.iter().zip(cured))
            .map(|(line, (&old, new))| BasketLine {
                shares: if old > 0.0 { line.shares * new / old } else { line.shares },
                ..*line
            });
        // The open of T+2 follows the close of T+1.
        let due = calendar
            .days_after(day)
            .take(usize::from(check.lag_days) - 1)
            .last()
            .unwrap_or(day);
        self.cure = Some(Recapping { due, basket: resized.collect(), why });
        self.cure_if_due(run, day)
    }
}

/// Weights are rounded to 12 decimals before they meet a limit, so that five times 5% is 25%.
fn rounded(pct: f64) -> f64 {
    (pct * 1e12).round() / 1e12
}

impl DailyCheck {
    fn is_large(&self, pct: f64) -> bool {
        rounded(pct) > self.above_pct
    }

    /// The sum of the large weights, in per cent.
    fn sum(&self, weights: &[f64]) -> f64 {
        rounded(
            weights
                .iter()
                .filter(|pct| self.is_large(**pct))
                .fold(0.0, |sum, pct| sum + pct),
        )
    }

    /// Weights that are under the limit; None where too few members are left to take up the excess.
    ///
    /// The smallest of the large weights is capped together with all the small ones, until the sum is under the limit.
    fn cured(&self, weights: &[f64]) -> Option<Vec<f64>> {
        let mut weights = weights.to_vec();
        for _ in 0..=weights.len() {
            if self.sum(&weights) < self.limit_pct {
                return Some(weights);
            }
            let (mut large, mut pool): (Vec<_>, Vec<_>) =
                (0..weights.len()).partition(|at| self.is_large(weights[*at]));
            large.sort_by(|a, b| weights[*a].total_cmp(&weights[*b]));
            pool.push(*large.first()?);
            self.cap(&mut weights, &pool)?;
        }
        None
    }

    /// Caps the weights at these positions, and keeps their total.
    fn cap(&self, weights: &mut [f64], pool: &[usize]) -> Option<()> {
        let before: Option<Vec<_>> = pool.iter().map(|at| Decimal::from_f64_retain(weights[*at])).collect();
        for (at, after) in pool.iter().zip(cap_pro_rata(&before?, to_decimal(self.cap_pct))?) {
            weights[*at] = to_f64(after);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::fixtures::assert_near;

    const CHECK: DailyCheck =
        DailyCheck { from: None, above_pct: 5.0, limit_pct: 25.0, cap_pct: 4.5, lag_days: 2, pause_days: 2 };

    #[test]
    fn the_smallest_large_weights_are_capped_until_the_sum_is_under_the_limit() {
        // 37 less 6 is 31, less another 6 is 25, which is not under it; so the 7 goes too.
        let mut weights = vec![10.0, 8.0, 7.0, 6.0, 6.0, 4.8];
        weights.extend([2.91; 20]);
        let cured = CHECK.cured(&weights).unwrap();
        assert_eq!(cured[..6], [10.0, 8.0, 4.5, 4.5, 4.5, 4.5]);
        assert_near(cured[25], 3.2);
    }

    #[test]
    fn too_few_members_cannot_be_cured() {
        assert_eq!(CHECK.cured(&[10.0; 10]), None);
    }
}
