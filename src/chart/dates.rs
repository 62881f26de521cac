//! Days as positions on an axis, and the ticks for them.

use chrono::{Datelike, NaiveDate, Weekday};

use super::{Axis, AxisRange};

/// The room under a plot for dates, which need no title.
pub const AXIS_HEIGHT: f32 = 20.0;
/// The room that one date label needs along the axis, in points.
const LABEL_WIDTH: f32 = 76.0;
const DAYS_A_MONTH: f64 = 30.44;

/// Returns a day's value on an axis, where a day is one unit long.
pub fn x_of(day: NaiveDate) -> f64 {
    day.num_days_from_ce().into()
}

/// Returns the day nearest to a value on an axis.
pub fn day_at(x: f64) -> NaiveDate {
    NaiveDate::from_num_days_from_ce_opt(x.round() as i32).unwrap_or_default()
}

/// Returns an axis over these days, for a plot `width` points wide.
pub fn axis(days: AxisRange, width: f32) -> Axis<'static> {
    let labels = ticks(days, (width / LABEL_WIDTH) as usize)
        .into_iter()
        .map(|(day, label)| (x_of(day), label));
    Axis::labelled(days, labels.collect()).thickness(AXIS_HEIGHT)
}

/// Returns about `most` ticks at most: on days, Mondays, months or years, whichever is the finest that fits.
fn ticks(days: AxisRange, most: usize) -> Vec<(NaiveDate, String)> {
    let first = day_at(days.min.ceil());
    let last = day_at(days.max.floor());
    let days_apart = (days.max - days.min) / most.max(2) as f64;
    if days_apart <= 14.0 { day_ticks(first, last, days_apart) } else { month_ticks(first, last, days_apart) }
}

/// Returns ticks every one to three days, or on every Monday or every other one.
fn day_ticks(first: NaiveDate, last: NaiveDate, days_apart: f64) -> Vec<(NaiveDate, String)> {
    let step = [1_u8, 2, 3, 7]
        .into_iter()
        .find(|step| f64::from(*step) >= days_apart)
        .unwrap_or(14);
    // Counting from a fixed Monday keeps each tick on its day while the plot is dragged.
    let monday = NaiveDate::from_isoywd_opt(2001, 1, Weekday::Mon).unwrap_or_default();
    first
        .iter_days()
        .take_while(|day| *day <= last)
        .filter(|day| (*day - monday).num_days() % i64::from(step) == 0)
        .map(|day| (day, day.format("%-d %b %y").to_string()))
        .collect()
}

/// Returns ticks on the first days of months. January's label is its year, and without a January each month has its year.
fn month_ticks(first: NaiveDate, last: NaiveDate, days_apart: f64) -> Vec<(NaiveDate, String)> {
    let step = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600]
        .into_iter()
        .find(|months| f64::from(*months) * DAYS_A_MONTH >= days_apart)
        .unwrap_or(1200);
    let starts: Vec<_> = (first.year() * 12..=last.year() * 12 + 11)
        .filter(|month| month % step == 0)
        .filter_map(|month| NaiveDate::from_ymd_opt(month.div_euclid(12), month.rem_euclid(12) as u32 + 1, 1))
        .filter(|day| (first..=last).contains(day))
        .collect();
    let has_january = starts.iter().any(|day| day.month() == 1);
    let format = |day: NaiveDate| match day.month() {
        1 => "%Y",
        _ if has_january => "%b",
        _ => "%b %Y",
    };
    starts
        .into_iter()
        .map(|day| (day, day.format(format(day)).to_string()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_years_months_mondays_or_days() {
        let labels = |first: &str, last: &str| {
            let axis = AxisRange::linear(x_of(first.parse().unwrap()), x_of(last.parse().unwrap()));
            ticks(axis, 6).into_iter().map(|(_, label)| label).collect::<Vec<_>>()
        };
        assert_eq!(labels("1995-12-29", "2025-06-30"), ["2000", "2005", "2010", "2015", "2020", "2025"]);
        assert_eq!(labels("2021-03-05", "2025-06-30"), ["2022", "2023", "2024", "2025"]);
        assert_eq!(labels("2024-09-15", "2025-09-15"), ["Nov", "2025", "Mar", "May", "Jul", "Sep"]);
        assert_eq!(labels("2025-02-10", "2025-05-30"), ["Mar 2025", "Apr 2025", "May 2025"]);
        assert_eq!(labels("2025-03-01", "2025-03-20"), ["3 Mar 25", "10 Mar 25", "17 Mar 25"]);
        assert_eq!(labels("2025-03-03", "2025-03-05"), ["3 Mar 25", "4 Mar 25", "5 Mar 25"]);
    }

    #[test]
    fn any_period_has_at_least_two_ticks_and_no_more_than_fit() {
        let first = x_of("2003-02-11".parse().unwrap());
        for days in (2..400).chain((400..15_000).step_by(97)) {
            let count = ticks(AxisRange::linear(first, first + f64::from(days)), 8).len();
            assert!((2..=9).contains(&count), "{count} ticks for {days} days");
        }
    }
}
