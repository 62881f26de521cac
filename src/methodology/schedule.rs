//! When reviews fall. Each date keeps its nominal day beside the one that a holiday moved it to.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use chrono::{Datelike, Days, Months, NaiveDate, Weekday};
use serde::{Deserialize, Serialize};

use super::step::is_default;
use crate::market::{Calendar, days_back, is_weekday};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ReviewKind {
    /// Members are chosen afresh.
    #[default]
    Reconstitution,
    /// The members stay and are weighted again.
    Rebalance,
}

impl fmt::Display for ReviewKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reconstitution => "reconstitution",
            Self::Rebalance => "rebalance",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// Months, 1 to 12.
    pub reconstitution: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rebalance: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub business_days: BusinessDays,
    pub effective: DateRule,
    pub selection: DateRule,
    /// The selection day, unless stated.
    pub weighting: Option<DateRule>,
    pub announcement: Option<DateRule>,
    /// Further data dates, which steps name in `as_of`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub other: BTreeMap<String, DateRule>,
    pub reading: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BusinessDays {
    #[default]
    Nyse,
    Weekdays,
}

/// A day counted from the month in which the review takes effect.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DateRule {
    pub day: DayOfMonth,
    #[serde(default, skip_serializing_if = "is_default")]
    pub months_before: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub days_before: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub business_days_before: u8,
    /// A holiday moves the date to the next business day.
    #[serde(default, skip_serializing_if = "is_default")]
    pub postponed_by_holiday: bool,
}

/// "third Friday", "last business day".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct DayOfMonth {
    /// A place in [`Self::PLACES`].
    place: usize,
    /// `None` counts business days.
    weekday: Option<Weekday>,
}

impl DayOfMonth {
    const PLACES: [&str; 5] = ["first", "second", "third", "fourth", "last"];
    const DAYS: [(&str, Option<Weekday>); 6] = [
        ("business day", None),
        ("Monday", Some(Weekday::Mon)),
        ("Tuesday", Some(Weekday::Tue)),
        ("Wednesday", Some(Weekday::Wed)),
        ("Thursday", Some(Weekday::Thu)),
        ("Friday", Some(Weekday::Fri)),
    ];
    pub const LAST_BUSINESS_DAY: Self = Self { place: 4, weekday: None };
    pub const THIRD_FRIDAY: Self = Self { place: 2, weekday: Some(Weekday::Fri) };

    pub fn all() -> impl Iterator<Item = Self> {
        Self::DAYS
            .into_iter()
            .flat_map(|(_, weekday)| (0..Self::PLACES.len()).map(move |place| Self { place, weekday }))
    }

    fn within(self, month: NaiveDate, is_open: &dyn Fn(NaiveDate) -> bool) -> Option<NaiveDate> {
        let days = month.iter_days().take_while(|day| day.month() == month.month());
        let mut days =
            days.filter(|day| self.weekday.map_or_else(|| is_open(*day), |weekday| day.weekday() == weekday));
        if self.place == Self::LAST_BUSINESS_DAY.place { days.last() } else { days.nth(self.place) }
    }
}

impl fmt::Display for DayOfMonth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let day = Self::DAYS.iter().find(|(_, weekday)| *weekday == self.weekday).map_or("", |(name, _)| name);
        write!(f, "{} {day}", Self::PLACES[self.place])
    }
}

impl From<DayOfMonth> for String {
    fn from(day: DayOfMonth) -> Self {
        day.to_string()
    }
}

impl TryFrom<String> for DayOfMonth {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let found = Self::all().find(|day| day.to_string().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| {
            format!("expected a day such as \"third Friday\" or \"last business day\", found \"{text}\"")
        })
    }
}

/// A date of a review.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScheduledDay {
    pub day: NaiveDate,
    /// Where it would fall if there were no holidays.
    pub nominal: NaiveDate,
}

/// One review in the calendar. Its changes are made after the close of `effective`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReviewDates {
    pub kind: ReviewKind,
    pub selection: ScheduledDay,
    pub weighting: ScheduledDay,
    pub announcement: Option<ScheduledDay>,
    pub effective: ScheduledDay,
    pub first_day: ScheduledDay,
    pub other: BTreeMap<String, ScheduledDay>,
}

impl ReviewDates {
    /// The name that a step's `as_of` gives the weighting day.
    pub const WEIGHTING: &str = "weighting";

    /// The days whose data the review reads, by the names that `as_of` uses.
    pub fn data_days(&self) -> impl Iterator<Item = (&str, NaiveDate)> {
        let other = self.other.iter().map(|(name, date)| (name.as_str(), date.day));
        [("selection", self.selection.day), (Self::WEIGHTING, self.weighting.day)].into_iter().chain(other)
    }

    /// "Reconstitution, Dec 2025".
    pub fn label(&self) -> String {
        let kind = crate::market::words::capitalised(&self.kind.to_string());
        format!("{kind}, {}", self.effective.nominal.format("%b %Y"))
    }
}

impl DateRule {
    pub fn on(day: DayOfMonth) -> Self {
        Self { day, months_before: 0, days_before: 0, business_days_before: 0, postponed_by_holiday: false }
    }

    fn day_for(&self, review_month: NaiveDate, is_open: &dyn Fn(NaiveDate) -> bool) -> Option<NaiveDate> {
        let month = review_month.checked_sub_months(Months::new(self.months_before.into()))?;
        let mut day = self.day.within(month, is_open)?.checked_sub_days(Days::new(self.days_before.into()))?;
        if let Some(more) = self.business_days_before.checked_sub(1) {
            day = days_back(day).skip(1).filter(|day| is_open(*day)).nth(more.into())?;
        }
        day.iter_days().find(|day| !self.postponed_by_holiday || is_open(*day))
    }
}

impl Schedule {
    pub(super) fn reviews(&self, years: RangeInclusive<i32>, calendar: &Calendar) -> Vec<ReviewDates> {
        let months = years.flat_map(|year| (1..=12).filter_map(move |month| NaiveDate::from_ymd_opt(year, month, 1)));
        months.filter_map(|month| self.review_in(month, calendar)).collect()
    }

    fn review_in(&self, month: NaiveDate, calendar: &Calendar) -> Option<ReviewDates> {
        let kinds = [(ReviewKind::Reconstitution, &self.reconstitution), (ReviewKind::Rebalance, &self.rebalance)];
        let (kind, _) = kinds.into_iter().find(|(_, months)| months.contains(&month.month()))?;
        let is_open = |day| match self.business_days {
            BusinessDays::Nyse => calendar.is_trading_day(day),
            BusinessDays::Weekdays => is_weekday(day),
        };
        let date = |rule: &DateRule| {
            Some(ScheduledDay { day: rule.day_for(month, &is_open)?, nominal: rule.day_for(month, &is_weekday)? })
        };
        let effective = date(&self.effective)?;
        let later = || effective.day.iter_days().skip(1);
        Some(ReviewDates {
            kind,
            selection: date(&self.selection)?,
            weighting: date(self.weighting.as_ref().unwrap_or(&self.selection))?,
            announcement: self.announcement.as_ref().and_then(date),
            effective,
            first_day: ScheduledDay {
                day: later().find(|day| is_open(*day))?,
                nominal: later().find(|day| is_weekday(*day))?,
            },
            other: self.other.iter().filter_map(|(name, rule)| Some((name.clone(), date(rule)?))).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::catalogue;
    use super::*;

    #[test]
    fn good_friday_postpones_an_effective_date_and_keeps_the_nominal_one() {
        let april = &catalogue::find("bais").unwrap().reviews(2025..=2025, &Calendar::default())[1];
        assert_eq!(april.effective.nominal.to_string(), "2025-04-18");
        assert_eq!(april.effective.day.to_string(), "2025-04-21");
        assert_eq!(april.first_day.day.to_string(), "2025-04-22");
        assert_eq!(april.other["esg"].day.to_string(), "2025-03-05");
    }

    #[test]
    fn business_days_are_counted_back_from_the_month_end() {
        let november = &catalogue::find("msci-ai").unwrap().reviews(2025..=2025, &Calendar::default())[1];
        assert_eq!(november.effective.day.to_string(), "2025-11-28");
        assert_eq!(november.selection.day.to_string(), "2025-11-17");
    }
}
