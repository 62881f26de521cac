//! Days as positions on an axis, and the ticks for them.

use chrono::{Datelike, NaiveDate, Weekday};

use crate::ui::kit::AxisRange;

const DAYS_A_MONTH: f64 = 30.44;

pub fn x_of(day: NaiveDate) -> f64 {
    day.num_days_from_ce().into()
}

pub fn day_at(x: f64) -> NaiveDate {
    NaiveDate::from_num_days_from_ce_opt(x.round() as i32).unwrap_or_default()
}

/// At most about `most` ticks: on years, months, Mondays or days, whichever is the finest that fits.
pub fn ticks(axis: AxisRange, most: usize) -> Vec<(NaiveDate, String)> {
    let first = day_at(axis.min.ceil());
    let last = day_at(axis.max.floor());
    let gap = (axis.max - axis.min) / most.max(2) as f64;
    if gap <= 10.0 {
        let days = first.iter_days().take_while(|day| *day <= last);
        let on_tick = |day: &NaiveDate| gap <= 1.0 || day.weekday() == Weekday::Mon;
        let step = if gap > 7.0 { 2 } else { 1 };
        return days
            .filter(on_tick)
            .step_by(step)
            .map(|day| (day, day.format("%-d %b %y").to_string()))
            .collect();
    }
    let step = [1, 2, 3, 6, 12, 24, 60, 120]
        .into_iter()
        .find(|step| f64::from(*step) * DAYS_A_MONTH >= gap);
    let months = (first.year() * 12..=last.year() * 12 + 11).filter(|month| month % step.unwrap_or(1200) == 0);
    let starts = months.filter_map(|month| NaiveDate::from_ymd_opt(month / 12, month as u32 % 12 + 1, 1));
    let starts: Vec<_> = starts.filter(|day| (first..=last).contains(day)).collect();
    let names_a_year = starts.iter().any(|day| day.month() == 1);
    let month = if names_a_year { "%b" } else { "%b %Y" };
    starts
        .into_iter()
        .map(|day| (day, day.format(if day.month() == 1 { "%Y" } else { month }).to_string()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_years_months_or_mondays() {
        let labels = |first: &str, last: &str| {
            let axis = AxisRange::linear(x_of(first.parse().unwrap()), x_of(last.parse().unwrap()));
            ticks(axis, 6).into_iter().map(|(_, label)| label).collect::<Vec<_>>()
        };
        assert_eq!(labels("2021-03-05", "2025-06-30"), ["2022", "2023", "2024", "2025"]);
        assert_eq!(labels("2024-09-15", "2025-09-15"), ["Nov", "2025", "Mar", "May", "Jul", "Sep"]);
        assert_eq!(labels("2025-03-01", "2025-03-20"), ["3 Mar 25", "10 Mar 25", "17 Mar 25"]);
    }
}
