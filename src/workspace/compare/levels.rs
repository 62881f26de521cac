//! Two series of levels, day by day.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::CompareError;
use crate::export::{Cell, Sheet};
use crate::history::LevelSeries;
use crate::import::NamedLevels;
use crate::market::words;

/// A provider reviews an error for restatement if it exceeds this many basis points in one day.
pub const RESTATEMENT_BP: f64 = 3.0;
/// First levels that are further apart than this are on different bases, and not merely in error.
const OTHER_BASE_BP: f64 = 100.0;

/// One day that both series have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DayGap {
    pub date: NaiveDate,
    pub a: f64,
    /// The second series' level, as it was given.
    pub b: f64,
    /// The second series' level, on the base of the first.
    pub b_rebased: f64,
    /// How far `a` is above `b_rebased`, in basis points.
    pub level_bp: f64,
    /// The return of `a` less that of `b`, since the last day that both have. No base affects it.
    pub return_bp: Option<f64>,
}

impl DayGap {
    /// Whether the day's returns differ, as they do when an error begins or ends.
    pub fn return_differs(&self) -> bool {
        self.return_bp.is_some_and(|bp| bp.abs() > RESTATEMENT_BP)
    }

    /// Whether the levels differ, as they do for as long as an error stands.
    pub fn level_differs(&self) -> bool {
        self.level_bp.abs() > RESTATEMENT_BP
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct LevelComparison {
    pub names: [String; 2],
    /// The days that both series have: at least two, oldest first.
    pub days: Vec<DayGap>,
    /// Both series on those days, on the base of the first.
    pub tracks: [LevelSeries; 2],
    /// What the second series was multiplied by, where its base is another.
    pub scale: Option<f64>,
    /// How many days each series has that the other lacks.
    pub unshared: [usize; 2],
}

/// Rounded, so that an exact 3 is not over 3 by a float's last digit. Adding zero drops a minus from it.
fn basis_points(fraction: f64) -> f64 {
    (fraction * 1e10).round() / 1e6 + 0.0
}

impl LevelComparison {
    pub fn between((a_name, a): (&str, &LevelSeries), (b_name, b): (&str, &LevelSeries)) -> Result<Self, CompareError> {
        let in_both = |&(day, level): &(NaiveDate, f64)| {
            let position = b.points().binary_search_by_key(&day, |point| point.0).ok()?;
            Some((day, level, b.points()[position].1))
        };
        let shared: Vec<_> = a.points().iter().filter_map(in_both).collect();
        let [(_, first_a, first_b), _, ..] = shared[..] else {
            return Err(CompareError::NoCommonDays { a: a_name.to_owned(), b: b_name.to_owned() });
        };
        let scale = Some(first_a / first_b).filter(|scale| basis_points(scale - 1.0).abs() > OTHER_BASE_BP);
        let gap = |(position, &(date, a, b)): (usize, &(NaiveDate, f64, f64))| {
            let b_rebased = b * scale.unwrap_or(1.0);
            let before = position.checked_sub(1).map(|before| shared[before]);
            let return_bp = before.map(|(_, last_a, last_b)| basis_points(a / last_a - b / last_b));
            DayGap { date, a, b, b_rebased, level_bp: basis_points(a / b_rebased - 1.0), return_bp }
        };
        let days: Vec<_> = shared.iter().enumerate().map(gap).collect();
        let track = |level: fn(&DayGap) -> f64| LevelSeries::new(days.iter().map(|day| (day.date, level(day))));
        Ok(Self {
            names: [a_name, b_name].map(str::to_owned),
            tracks: [track(|day| day.a), track(|day| day.b_rebased)],
            days,
            scale,
            unshared: [a, b].map(|track| track.points().len() - shared.len()),
        })
    }

    /// The day whose returns are furthest apart.
    pub fn worst_day(&self) -> Option<(NaiveDate, f64)> {
        let gaps = self.days.iter().filter_map(|day| Some((day.date, day.return_bp?)));
        gaps.rev().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// A gap in words, as "+3.20 bp".
    pub fn in_words(bp: f64) -> String {
        let number = words::fixed(Decimal::try_from(bp).unwrap_or_default(), 2);
        format!("{}{number} bp", if bp >= 0.005 { "+" } else { "" })
    }

    pub fn notes(&self) -> Vec<String> {
        let [a, b] = &self.names;
        let rebased = self.scale.zip(self.days.first()).map(|(scale, first)| {
            format!("The bases differ, so {b} is multiplied by {scale:.6} to meet {a} on {}.", words::date(first.date))
        });
        let left_out = |(count, name): (usize, &String)| {
            (count > 0)
                .then(|| format!("{} only in {name}, and left out.", words::counted(count, "day is", "days are")))
        };
        rebased
            .into_iter()
            .chain(self.unshared.into_iter().zip(&self.names).filter_map(left_out))
            .collect()
    }

    pub fn summary(&self) -> String {
        let count = |differs: fn(&DayGap) -> bool| words::count(self.days.iter().filter(|day| differs(day)).count());
        let worst = self.worst_day().filter(|(_, bp)| *bp != 0.0);
        let worst =
            worst.map(|(day, bp)| format!(" The largest gap in a day's return is {} on {day}.", Self::in_words(bp)));
        format!(
            "{} against {}: of {} days in common, {} differ by over {RESTATEMENT_BP} bp in return and {} in level.{}",
            self.names[0],
            self.names[1],
            words::count(self.days.len()),
            count(DayGap::return_differs),
            count(DayGap::level_differs),
            worst.unwrap_or_default()
        )
    }

    /// Several comparisons as one table, each under the name of its series.
    pub fn sheet<'a>(all: impl IntoIterator<Item = (&'a str, &'a Self)>) -> Sheet {
        let header = [
            "date",
            "series",
            "level_a",
            "level_b",
            "level_b_rebased",
            "level_difference_bp",
            "return_difference_bp",
            "level_flag",
            "return_flag",
        ];
        let row = |series: &str, day: &DayGap| {
            let mut row = vec![day.date.into(), series.into()];
            row.extend([day.a, day.b, day.b_rebased].map(|level| Cell::Float(level, 8)));
            row.extend([Some(day.level_bp), day.return_bp].map(|bp| bp.map(|bp| Cell::Float(bp, 4)).into()));
            row.extend([day.level_differs(), day.return_differs()].map(|flag| crate::market::Value::Flag(flag).into()));
            row
        };
        Sheet::new(
            header,
            all.into_iter()
                .flat_map(|(series, each)| each.days.iter().map(move |day| row(series, day))),
        )
    }
}

/// The position of the series that has this name, in any case or spacing.
pub fn same_series(among: &[NamedLevels], name: &str) -> Option<usize> {
    let key = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    among.iter().position(|series| key(&series.name) == key(name))
}
