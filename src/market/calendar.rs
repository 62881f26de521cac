//! Trading days of the New York Stock Exchange.

use std::collections::BTreeMap;

use chrono::{Datelike, Days, NaiveDate, Weekday};

/// The exchange's holidays, by rule, and its special closures, by list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calendar {
    closures: BTreeMap<NaiveDate, String>,
}

impl Default for Calendar {
    fn default() -> Self {
        let closure = |line: &str| {
            let (date, name) = line.split_once(',')?;
            Some((date.parse().ok()?, name.to_owned()))
        };
        Self { closures: include_str!("../../assets/closures.csv").lines().filter_map(closure).collect() }
    }
}

/// A day written as 2025-11-28. A shorter year is refused, since 28-11-25 is not in the year 28.
pub fn iso_date(text: &str) -> Option<NaiveDate> {
    text.trim()
        .parse()
        .ok()
        .filter(|day: &NaiveDate| (1000..=9999).contains(&day.year()))
}

pub fn is_weekday(day: NaiveDate) -> bool {
    !matches!(day.weekday(), Weekday::Sat | Weekday::Sun)
}

/// `day` and every day before it. Reversing `iter_days` would start from the end of time.
pub fn days_back(day: NaiveDate) -> impl Iterator<Item = NaiveDate> {
    std::iter::successors(Some(day), NaiveDate::pred_opt)
}

/// `day`, or the Monday after a weekend.
pub fn next_weekday(day: NaiveDate) -> NaiveDate {
    day.iter_days().find(|day| is_weekday(*day)).unwrap_or(day)
}

/// `day`, or the Friday before a weekend.
pub fn previous_weekday(day: NaiveDate) -> NaiveDate {
    days_back(day).find(|day| is_weekday(*day)).unwrap_or(day)
}

impl Calendar {
    /// Adds a special closure.
    pub fn close(&mut self, day: NaiveDate, name: impl Into<String>) {
        self.closures.insert(day, name.into());
    }

    /// The special closures, built in and added.
    pub fn closures(&self) -> impl Iterator<Item = (NaiveDate, &str)> {
        self.closures.iter().map(|(day, name)| (*day, name.as_str()))
    }

    /// Why the exchange is closed on a weekday, if it is.
    pub fn holiday(&self, day: NaiveDate) -> Option<&str> {
        if !is_weekday(day) {
            return None;
        }
        self.closures.get(&day).map(String::as_str).or_else(|| regular_holiday(day))
    }

    pub fn is_trading_day(&self, day: NaiveDate) -> bool {
        is_weekday(day) && self.holiday(day).is_none()
    }

    /// The trading days after `day`, nearest first.
    pub fn days_after(&self, day: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        day.iter_days().skip(1).filter(|day| self.is_trading_day(*day))
    }

    /// The trading days before `day`, nearest first.
    pub fn days_before(&self, day: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        days_back(day).skip(1).filter(|day| self.is_trading_day(*day))
    }
}

fn regular_holiday(day: NaiveDate) -> Option<&'static str> {
    let year = day.year();
    let date = day.day();
    let weekday = day.weekday();
    let nth = |n: u32, wanted: Weekday| weekday == wanted && (date - 1) / 7 + 1 == n;
    // A Saturday's holiday is kept on Friday and a Sunday's on Monday.
    let observed = |fixed: u32| {
        date == fixed
            || (date + 1 == fixed && weekday == Weekday::Fri)
            || (date == fixed + 1 && weekday == Weekday::Mon)
    };
    match day.month() {
        1 if observed(1) => Some("New Year's Day"),
        1 if year >= 1998 && nth(3, Weekday::Mon) => Some("Martin Luther King Day"),
        2 if nth(3, Weekday::Mon) => Some("Washington's Birthday"),
        3 | 4 if weekday == Weekday::Fri && day.checked_add_days(Days::new(2)) == easter(year) => Some("Good Friday"),
        5 if weekday == Weekday::Mon && date > 24 => Some("Memorial Day"),
        6 if year >= 2022 && observed(19) => Some("Juneteenth"),
        7 if observed(4) => Some("Independence Day"),
        9 if nth(1, Weekday::Mon) => Some("Labor Day"),
        11 if nth(4, Weekday::Thu) => Some("Thanksgiving"),
        12 if observed(25) => Some("Christmas"),
        _ => None,
    }
}

/// Easter Sunday, by the anonymous Gregorian computus.
fn easter(year: i32) -> Option<NaiveDate> {
    let golden = year % 19;
    let century = year / 100;
    let rest = year % 100;
    let lunar = (century - (century + 8) / 25 + 1) / 3;
    let full_moon = (19 * golden + century - century / 4 - lunar + 15) % 30;
    let to_sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - full_moon - rest % 4) % 7;
    let offset = full_moon + to_sunday - 7 * ((golden + 11 * full_moon + 22 * to_sunday) / 451) + 114;
    NaiveDate::from_ymd_opt(year, (offset / 31) as u32, (offset % 31 + 1) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closed_in(year: i32) -> Vec<String> {
        let calendar = Calendar::default();
        let days = NaiveDate::from_yo_opt(year, 1)
            .unwrap()
            .iter_days()
            .take_while(|day| day.year() == year);
        days.filter(|day| calendar.holiday(*day).is_some())
            .map(|day| day.format("%m-%d").to_string())
            .collect()
    }

    #[test]
    fn weekend_holidays_move_except_a_saturday_new_year() {
        let expected = ["01-17", "02-21", "04-15", "05-30", "06-20", "07-04", "09-05", "11-24", "12-26"];
        assert_eq!(closed_in(2022), expected);
        assert_eq!(closed_in(2021).last().unwrap(), "12-24");
    }

    #[test]
    fn special_closures_are_skipped() {
        let friday = "2012-10-26".parse().unwrap();
        assert_eq!(Calendar::default().days_after(friday).next().unwrap().to_string(), "2012-10-31");
        assert_eq!(Calendar::default().days_before("2012-10-31".parse().unwrap()).next(), Some(friday));
    }

    /// Compares the calendar with the file of closed weekdays that the variable `CLOSED_WEEKDAYS` names.
    #[test]
    #[ignore = "needs a published list of closed weekdays"]
    fn agrees_with_a_published_list() {
        let text = std::fs::read_to_string(std::env::var("CLOSED_WEEKDAYS").unwrap()).unwrap();
        let listed: Vec<NaiveDate> = text.lines().filter_map(|line| line.get(..10)?.parse().ok()).collect();
        let calendar = Calendar::default();
        let last = *listed.last().unwrap();
        let span = listed[0].iter_days().take_while(|day| *day <= last);
        assert_eq!(span.filter(|day| calendar.holiday(*day).is_some()).collect::<Vec<_>>(), listed);
    }
}
