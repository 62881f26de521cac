//! The days of the demo market, counted from its first.

use chrono::{Datelike, NaiveDate};

use crate::market::{Calendar, is_weekday};

/// A position in [`Timeline::dates`].
pub type DayIndex = usize;

pub const fn date(year: i32, month: u32, day: u32) -> NaiveDate {
    match NaiveDate::from_ymd_opt(year, month, day) {
        Some(date) => date,
        None => NaiveDate::MIN,
    }
}

const FIRST: NaiveDate = date(2020, 9, 30);
const LAST: NaiveDate = date(2026, 9, 30);

/// Sizes and prices are set for this day, and the paths run outwards from it in both directions.
/// That is how a company can be made to miss a threshold narrowly after five years of chance.
pub const SHOWCASE: NaiveDate = date(2025, 11, 28);
/// The day of the snapshot that has errors planted in it.
pub const FLAWED: NaiveDate = date(2026, 8, 31);

pub const DAYS_A_YEAR: f64 = 258.0;

pub struct Timeline {
    /// The days on which some exchange is open.
    pub dates: Vec<NaiveDate>,
    /// For each of `dates`, whether the NYSE is open.
    pub us_open: Vec<bool>,
    /// Each month's last NYSE trading day.
    pub month_ends: Vec<DayIndex>,
    pub showcase: DayIndex,
}

impl Timeline {
    pub fn new(calendar: &Calendar) -> Self {
        let all_closed = |day| matches!(calendar.holiday(day), Some("New Year's Day" | "Good Friday" | "Christmas"));
        let span = FIRST.iter_days().take_while(|day| *day <= LAST);
        let dates: Vec<_> = span.filter(|day| is_weekday(*day) && !all_closed(*day)).collect();
        let us_open: Vec<_> = dates.iter().map(|day| calendar.is_trading_day(*day)).collect();
        let ends_month =
            |day: NaiveDate| calendar.days_after(day).next().is_some_and(|next| next.month() != day.month());
        let month_ends = (0..dates.len()).filter(|&day| us_open[day] && ends_month(dates[day])).collect();
        Self { showcase: dates.partition_point(|day| *day < SHOWCASE), dates, us_open, month_ends }
    }

    pub fn len(&self) -> usize {
        self.dates.len()
    }

    /// The first NYSE trading day from `day` on, or the last day.
    pub fn open_from(&self, day: DayIndex) -> DayIndex {
        (day..self.len()).find(|&day| self.us_open[day]).unwrap_or(self.len() - 1)
    }

    pub fn day_of(&self, date: NaiveDate) -> DayIndex {
        self.open_from(self.dates.partition_point(|day| *day < date))
    }

    /// The position in `month_ends` of the last one on or before `day`.
    pub fn month_of(&self, day: DayIndex) -> usize {
        self.month_ends.partition_point(|end| *end <= day).saturating_sub(1)
    }

    /// The years from the showcase day to `day`, negative for an earlier day.
    pub fn years_on(&self, day: DayIndex) -> f64 {
        (day as f64 - self.showcase as f64) / DAYS_A_YEAR
    }
}
