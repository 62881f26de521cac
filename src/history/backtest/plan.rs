//! Which of an index's scheduled reviews a market's data can serve.

use chrono::{Datelike, NaiveDate};

use crate::history::HistoryError;
use crate::market::{Calendar, MarketData, previous_weekday};
use crate::methodology::{Methodology, ReviewDates, ReviewKind};

/// The reviews from the first reconstitution that the data can start with, to the last review whose
/// data days have all come. That review may take effect after the last price.
pub fn scheduled_reviews(methodology: &Methodology, data: &MarketData) -> Vec<ReviewDates> {
    let last = data.prices.days.last().copied().max(data.snapshots.days().next_back());
    let mut reviews = from_first_reconstitution(methodology, data, None);
    reviews.retain(|review| review.data_days().all(|(_, day)| Some(day) <= last));
    reviews
}

/// The schedule from its first reconstitution, effective on or after `from`, that has a snapshot
/// on or before each data day and prices by its effective day. It runs on past the data's end.
pub fn from_first_reconstitution(
    methodology: &Methodology,
    data: &MarketData,
    from: Option<NaiveDate>,
) -> Vec<ReviewDates> {
    let Some(first) = data.snapshots.days().next() else { return Vec::new() };
    let last = data
        .snapshots
        .days()
        .chain(data.prices.days.last().copied())
        .max()
        .unwrap_or(first);
    let earliest = from.max(data.prices.days.first().copied());
    let can_start = |review: &ReviewDates| {
        review.kind == ReviewKind::Reconstitution
            && Some(review.effective.day) >= earliest
            && review.data_days().all(|(_, day)| day >= first)
    };
    let reviews = methodology.reviews(first.year()..=last.year() + 1, &data.calendar);
    reviews.into_iter().skip_while(|review| !can_start(review)).collect()
}

/// The days of the snapshots that some review of the index may read. `days` are all the snapshots' days, ascending.
pub fn reviewed_snapshots(methodology: &Methodology, days: &[NaiveDate], calendar: &Calendar) -> Vec<NaiveDate> {
    let Some(first) = days.first() else { return Vec::new() };
    let Some(last) = days.last() else { return Vec::new() };
    let reviews = methodology.reviews(first.year()..=last.year() + 1, calendar);
    let read = reviews
        .iter()
        .flat_map(|review| review.data_days().map(|(_, day)| day).chain([review.struck()]));
    let latest = |day| days.iter().copied().rfind(|taken| previous_weekday(*taken) <= day);
    // The last snapshot also serves every review after it, however far the prices go.
    read.filter_map(latest).chain([*last]).collect()
}

/// Why no review of `schedule` takes effect by `last`.
pub fn no_start(
    methodology: &Methodology,
    data: &MarketData,
    schedule: &[ReviewDates],
    last: NaiveDate,
) -> HistoryError {
    HistoryError::NoStart(match (methodology.schedule(), data.snapshots.days().next(), schedule.first()) {
        (None, ..) => format!("{} has no [schedule]; add one to its file.", methodology.name()),
        (_, None, _) => "There is no snapshot; put them in the data folder as universe/YYYY-MM-DD.csv.".to_owned(),
        (_, Some(snapshot), Some(review)) => format!(
            "With snapshots from {snapshot}, the first in the period would take effect on {}, but the period ends on \
             {last}. Add an earlier snapshot or later prices, or widen the period.",
            review.effective.day
        ),
        (_, _, None) => format!("The period ends on {last}, and none takes effect within it. Start it earlier."),
    })
}
