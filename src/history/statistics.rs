//! Returns and risk of a series of levels, be it an index's or a benchmark's.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};

const DAYS_A_YEAR: f64 = 365.25;

/// Positive levels by ascending date.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LevelSeries(Vec<(NaiveDate, f64)>);

/// A calendar year's return, from the last level of the year before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct YearReturn {
    pub year: i32,
    pub return_pct: f64,
    /// The series covers only part of the year.
    pub partial: bool,
}

/// The deepest fall from a high.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drawdown {
    /// The fall from the peak, as a negative number.
    pub depth_pct: f64,
    pub peak: NaiveDate,
    pub trough: NaiveDate,
    /// The first day back at the peak's level.
    pub recovered: Option<NaiveDate>,
}

impl LevelSeries {
    /// Sorts the points, and leaves out any level that is not a positive number.
    pub fn new(points: impl IntoIterator<Item = (NaiveDate, f64)>) -> Self {
        let positive = points.into_iter().filter(|(_, level)| *level > 0.0 && level.is_finite());
        Self(positive.collect::<BTreeMap<_, _>>().into_iter().collect())
    }

    pub fn points(&self) -> &[(NaiveDate, f64)] {
        &self.0
    }

    /// The last level on or before `date`.
    pub fn level_on(&self, date: NaiveDate) -> Option<f64> {
        self.0[..self.0.partition_point(|(day, _)| *day <= date)]
            .last()
            .map(|(_, level)| *level)
    }

    /// The levels from `first` to `last`, both included.
    #[must_use]
    pub fn between(&self, first: NaiveDate, last: NaiveDate) -> Self {
        Self(self.0.iter().copied().filter(|(day, _)| (first..=last).contains(day)).collect())
    }

    pub fn return_pct(&self) -> Option<f64> {
        Some((self.0.last()?.1 / self.0.first()?.1 - 1.0) * 100.0)
    }

    fn years(&self) -> Option<f64> {
        let days = (self.0.last()?.0 - self.0.first()?.0).num_days();
        (days > 0).then(|| days as f64 / DAYS_A_YEAR)
    }

    /// The compound return a year. Less than a year is not annualised: that would be a forecast.
    pub fn annualised_return_pct(&self) -> Option<f64> {
        let years = self.years().filter(|years| *years >= 364.0 / DAYS_A_YEAR)?;
        Some(((1.0 + self.return_pct()? / 100.0).powf(years.recip()) - 1.0) * 100.0)
    }

    pub fn annual_returns(&self) -> Vec<YearReturn> {
        let mut start = None;
        let years = self.0.chunk_by(|a, b| a.0.year() == b.0.year()).filter_map(|year| {
            let &(_, first) = year.first()?;
            let &(end, last) = year.last()?;
            let from = start.replace(last);
            // A year's last weekday is the 29th of December at the earliest.
            let partial = from.is_none() || (end.month(), end.day()) < (12, 29);
            let return_pct = (last / from.unwrap_or(first) - 1.0) * 100.0;
            (from.is_some() || year.len() > 1).then_some(YearReturn { year: end.year(), return_pct, partial })
        });
        years.collect()
    }

    fn returns(&self) -> impl Iterator<Item = f64> {
        self.0.windows(2).map(|pair| pair[1].1 / pair[0].1 - 1.0)
    }

    /// The sample standard deviation of these returns, scaled by as many as the series has in a year.
    /// Holidays that repeat a level then make no difference, and monthly levels work as daily ones do.
    fn annualised_deviation_pct(&self, returns: &[f64]) -> Option<f64> {
        let count = Some(returns.len() as f64).filter(|count| *count >= 2.0)?;
        let mean = returns.iter().sum::<f64>() / count;
        let variance = returns.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Some((variance * count / self.years()?).sqrt() * 100.0)
    }

    pub fn volatility_pct(&self) -> Option<f64> {
        self.annualised_deviation_pct(&self.returns().collect::<Vec<_>>())
    }

    /// The volatility of the difference in returns, over the days that both series have.
    pub fn tracking_error_pct(&self, other: &Self) -> Option<f64> {
        let shared = |a: &Self, b: &Self| {
            let in_both = |(day, _): &(NaiveDate, f64)| b.0.binary_search_by_key(day, |point| point.0).is_ok();
            Self(a.0.iter().copied().filter(in_both).collect())
        };
        let ours = shared(self, other);
        let theirs = shared(other, self);
        ours.annualised_deviation_pct(&ours.returns().zip(theirs.returns()).map(|(a, b)| a - b).collect::<Vec<_>>())
    }

    /// Each day's level against the highest so far, in per cent: zero or less.
    pub fn drawdowns(&self) -> Vec<(NaiveDate, f64)> {
        let mut high = 0.0_f64;
        let fall = |&(day, level): &(NaiveDate, f64)| {
            high = high.max(level);
            (day, (level / high - 1.0) * 100.0)
        };
        self.0.iter().map(fall).collect()
    }

    /// The deepest fall from a high; none where the series never fell.
    pub fn maximum_drawdown(&self) -> Option<Drawdown> {
        let falls = self.drawdowns();
        let (position, &(trough, depth_pct)) = falls.iter().enumerate().min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let at_high = |point: &&(NaiveDate, f64)| point.1 >= 0.0;
        let peak = falls[..position].iter().rfind(at_high)?.0;
        Some(Drawdown {
            depth_pct,
            peak,
            trough,
            recovered: falls[position..].iter().find(at_high).map(|point| point.0),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::fixtures::{assert_near, date};

    fn track(points: &[(&str, f64)]) -> LevelSeries {
        LevelSeries::new(points.iter().map(|&(day, level)| (date(day), level)))
    }

    fn four_years() -> LevelSeries {
        let ends = ["2020-12-31", "2021-12-31", "2022-12-31", "2023-12-31", "2024-12-31"];
        LevelSeries::new(ends.map(date).into_iter().zip([100.0, 110.0, 99.0, 108.9, 98.01]))
    }

    #[test]
    fn returns_of_plus_and_minus_ten() {
        let years = four_years().annual_returns();
        assert_eq!(
            years.iter().map(|year| (year.year, year.partial)).collect::<Vec<_>>()[..2],
            [(2021, false), (2022, false)]
        );
        assert_near(years[1].return_pct, -10.0);
        assert_near(four_years().annualised_return_pct().unwrap(), (0.99_f64.sqrt() - 1.0) * 100.0);
        assert_near(four_years().volatility_pct().unwrap(), (400.0_f64 / 3.0).sqrt());
        let months = track(&[("2025-01-02", 100.0), ("2025-06-30", 120.0)]);
        assert_eq!((months.annualised_return_pct(), months.annual_returns()[0].partial), (None, true));
    }

    #[test]
    fn the_deepest_fall_has_its_peak_and_recovery() {
        let levels = [("2025-01-01", 100.0), ("2025-01-02", 120.0), ("2025-01-03", 90.0), ("2025-01-06", 121.0)];
        let fall = track(&levels).maximum_drawdown().unwrap();
        assert_near(fall.depth_pct, -25.0);
        assert_eq!((fall.peak, fall.trough), (date("2025-01-02"), date("2025-01-03")));
        assert_eq!(fall.recovered, Some(date("2025-01-06")));
        assert_eq!(track(&levels[..2]).maximum_drawdown(), None);
    }

    #[test]
    fn tracking_error_uses_shared_days_and_ignores_scale() {
        let flat = LevelSeries::new(
            four_years()
                .points()
                .iter()
                .map(|&(day, _)| (day, 7.0))
                .chain([(date("2022-06-01"), 1.0)]),
        );
        assert_near(four_years().tracking_error_pct(&flat).unwrap(), four_years().volatility_pct().unwrap());
        let scaled = LevelSeries::new(four_years().points().iter().map(|&(day, level)| (day, level * 0.07)));
        assert_near(scaled.tracking_error_pct(&four_years()).unwrap(), 0.0);
    }
}
