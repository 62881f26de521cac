//! When reviews fall. Each date keeps its nominal day beside the one that a holiday moved it to.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use chrono::{Datelike, Days, Months, NaiveDate, Weekday};
use serde::{Deserialize, Serialize};

use super::step::is_default;
use crate::market::{Calendar, days_back, is_weekday, iso_date};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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

/// The months of an index's reviews, and the rule for each of a review's dates.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// The months, from 1 to 12, in which a reconstitution takes effect.
    pub reconstitution: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rebalance: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub business_days: BusinessDays,
    pub effective: DateRule,
    pub selection: DateRule,
    /// The day of the prices that the weights are set on, if not the selection day.
    pub weighting: Option<DateRule>,
    pub announcement: Option<DateRule>,
    /// The day at whose closes the weights become index shares, if not the weighting day.
    pub shares: Option<DateRule>,
    /// Effective days that the provider set by hand, each in place of its month's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub moved: Vec<TomlDate>,
    /// Weekdays on which the exchange is closed, besides any that `business_days` knows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub closures: Vec<TomlDate>,
    /// Further data dates, which steps name in `as_of`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub other: BTreeMap<String, DateRule>,
    pub reading: Option<String>,
}

/// A date, which a file may write bare or in quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct TomlDate(pub NaiveDate);

impl TryFrom<toml::Value> for TomlDate {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        iso_date(&text)
            .map(Self)
            .ok_or_else(|| format!("expected a date such as 2025-11-24, found {text}"))
    }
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

/// A day within a month: "third Friday", "last business day".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct DayOfMonth {
    /// A position in [`Self::PLACES`].
    position: usize,
    /// The weekday that is counted; none counts business days.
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
    pub const LAST_BUSINESS_DAY: Self = Self { position: 4, weekday: None };
    pub const THIRD_FRIDAY: Self = Self { position: 2, weekday: Some(Weekday::Fri) };

    pub fn all() -> impl Iterator<Item = Self> {
        Self::DAYS
            .into_iter()
            .flat_map(|(_, weekday)| (0..Self::PLACES.len()).map(move |position| Self { position, weekday }))
    }

    fn within(self, month: NaiveDate, is_open: &dyn Fn(NaiveDate) -> bool) -> Option<NaiveDate> {
        let days = month.iter_days().take_while(|day| day.month() == month.month());
        let mut days =
            days.filter(|day| self.weekday.map_or_else(|| is_open(*day), |weekday| day.weekday() == weekday));
        if self.position == Self::LAST_BUSINESS_DAY.position { days.last() } else { days.nth(self.position) }
    }
}

impl fmt::Display for DayOfMonth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let day = Self::DAYS
            .iter()
            .find(|(_, weekday)| *weekday == self.weekday)
            .map_or("", |(name, _)| name);
        write!(f, "{} {day}", Self::PLACES[self.position])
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
    /// The day on which the date would fall if there were no holidays.
    pub nominal: NaiveDate,
}

/// One review in the calendar. Its changes are made after the close of `effective`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReviewDates {
    pub kind: ReviewKind,
    pub selection: ScheduledDay,
    pub weighting: ScheduledDay,
    pub announcement: Option<ScheduledDay>,
    pub shares: Option<ScheduledDay>,
    pub effective: ScheduledDay,
    pub first_day: ScheduledDay,
    pub other: BTreeMap<String, ScheduledDay>,
}

impl ReviewDates {
    /// The name that a step's `as_of` gives the weighting day.
    pub const WEIGHTING: &str = "weighting";
    pub const SHARES: &str = "shares";

    /// The day at whose closes the weights become index shares.
    pub fn struck(&self) -> NaiveDate {
        self.shares.unwrap_or(self.weighting).day
    }

    /// Returns the date of the data day with this name, or of the day named `shares`.
    pub fn day(&self, name: &str) -> Option<NaiveDate> {
        let shares = self.shares.filter(|_| name == Self::SHARES).map(|shares| shares.day);
        shares.or_else(|| self.data_days().find(|(own, _)| *own == name).map(|(_, day)| day))
    }

    /// Whether the day gives only prices and rates, to go with the selection day's shares.
    pub fn gives_only_prices(&self, name: &str) -> bool {
        name == Self::WEIGHTING || (name == Self::SHARES && self.shares.is_some())
    }

    /// The days whose data the review reads, by the names that `as_of` uses.
    pub fn data_days(&self) -> impl Iterator<Item = (&str, NaiveDate)> {
        let other = self.other.iter().map(|(name, date)| (name.as_str(), date.day));
        [("selection", self.selection.day), (Self::WEIGHTING, self.weighting.day)]
            .into_iter()
            .chain(other)
    }

    /// Returns the review's kind and month: "Reconstitution, Dec 2025".
    pub fn label(&self) -> String {
        let kind = crate::market::words::capitalised(&self.kind.to_string());
        format!("{kind}, {}", self.effective.nominal.format("%b %Y"))
    }
}

impl DateRule {
    pub fn on(day: DayOfMonth) -> Self {
        Self { day, months_before: 0, days_before: 0, business_days_before: 0, postponed_by_holiday: false }
    }

    /// Returns the rule's date for the review of a month. `moved` takes the place of the day that the rule counts from.
    fn day_for(
        &self,
        review_month: NaiveDate,
        moved: Option<NaiveDate>,
        is_open: &dyn Fn(NaiveDate) -> bool,
    ) -> Option<NaiveDate> {
        let month = review_month.checked_sub_months(Months::new(self.months_before.into()))?;
        let mut day = moved
            .or_else(|| self.day.within(month, is_open))?
            .checked_sub_days(Days::new(self.days_before.into()))?;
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
        let is_open = |day| {
            !self.closures.contains(&TomlDate(day))
                && match self.business_days {
                    BusinessDays::Nyse => calendar.is_trading_day(day),
                    BusinessDays::Weekdays => is_weekday(day),
                }
        };
        let moved = self.moved.iter().map(|day| day.0).find(|day| day.with_day(1) == Some(month));
        let date = |rule: &DateRule| {
            // A day that is counted from the effective day follows it.
            let from =
                moved.filter(|_| (rule.day, rule.months_before) == (self.effective.day, self.effective.months_before));
            Some(ScheduledDay {
                day: rule.day_for(month, from, &is_open)?,
                nominal: rule.day_for(month, from, &is_weekday)?,
            })
        };
        let effective = moved
            .map(|day| ScheduledDay { day, nominal: day })
            .or_else(|| date(&self.effective))?;
        let later = || effective.day.iter_days().skip(1);
        Some(ReviewDates {
            kind,
            selection: date(&self.selection)?,
            weighting: date(self.weighting.as_ref().unwrap_or(&self.selection))?,
            announcement: self.announcement.as_ref().and_then(date),
            shares: self.shares.as_ref().and_then(date),
            effective,
            first_day: ScheduledDay {
                day: later().find(|day| is_open(*day))?,
                nominal: later().find(|day| is_weekday(*day))?,
            },
            other: self
                .other
                .iter()
                .filter_map(|(name, rule)| Some((name.clone(), date(rule)?)))
                .collect(),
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
        let reviews = catalogue::find("msci-ai").unwrap().reviews(2025..=2025, &Calendar::default());
        let days = |review: &ReviewDates| format!("{} {}", review.selection.day, review.effective.day);
        // November's was moved, and its selection day follows.
        assert_eq!(reviews.iter().map(days).collect::<Vec<_>>(), ["2025-05-20 2025-05-30", "2025-11-12 2025-11-24"]);
    }
}
