//! Times of day in a price file. Where they are in another zone than the exchange's, the date is wrong.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike, Weekday};

use crate::import::cell::date;
use crate::import::log::quoted;
use crate::import::{DateOrder, MappingChange, Problem, ProblemKind, TimeOfDay};
use crate::market::is_weekday;

/// Reads dates, and collects the evidence for whether their times of day can be dropped.
#[derive(Default)]
pub struct TimestampReader {
    /// The first cell with a time on a weekend, and the first at an hour when no exchange closes.
    on_a_weekend: Option<String>,
    at_an_odd_hour: Option<String>,
    on_a_monday: bool,
    on_a_friday: bool,
}

impl TimestampReader {
    pub fn read(&mut self, text: &str, order: Option<DateOrder>, answer: Option<TimeOfDay>) -> Option<NaiveDate> {
        let readings = date::in_price_file(text);
        let day = order.map_or(readings.sure(), |order| readings.get(order))?;
        let Some((time, is_utc)) = date::time_of_day(text).filter(|(time, _)| *time != NaiveTime::MIN) else {
            return Some(day);
        };
        match answer {
            Some(TimeOfDay::NearestDay) if time.hour() >= 12 => return day.succ_opt(),
            Some(TimeOfDay::DayBefore) => return day.pred_opt(),
            Some(_) => return Some(day),
            None => {}
        }
        // In UTC, midnight in Asia falls in the afternoon before.
        let is_odd = matches!(time.hour(), 0..=3 | 22..) || (is_utc && (12..20).contains(&time.hour()));
        for (applies, example) in [(!is_weekday(day), &mut self.on_a_weekend), (is_odd, &mut self.at_an_odd_hour)] {
            if applies && example.is_none() {
                *example = Some(text.to_owned());
            }
        }
        self.on_a_monday |= day.weekday() == Weekday::Mon;
        self.on_a_friday |= day.weekday() == Weekday::Fri;
        Some(day)
    }

    /// The question to ask if the times may have moved the dates. Odd hours raise none if there are both Mondays and
    /// Fridays, which shows that no date has slipped.
    pub fn question(&self) -> Option<Problem> {
        let unproven = self.at_an_odd_hour.as_ref().filter(|_| !(self.on_a_monday && self.on_a_friday));
        let example = quoted(self.on_a_weekend.as_ref().or(unproven)?);
        let message = format!(
            "{example} has a time of day, and may be in another time zone than the exchange. Which day's close is it?"
        );
        let answers = [
            ("That of the date as written", TimeOfDay::AsWritten),
            ("The time is the exchange's midnight, so that of the nearest day", TimeOfDay::NearestDay),
            ("The exchange had closed on the day before", TimeOfDay::DayBefore),
        ];
        let answer = |problem: Problem, (label, reading)| problem.answer(label, MappingChange::TimeOfDay(reading));
        Some(answers.into_iter().fold(Problem::new(ProblemKind::Question, message), answer))
    }
}
