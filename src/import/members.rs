//! Current members: a list, an earlier pro-forma or a fund's holdings.

use chrono::NaiveDate;
use foldhash::HashSet;

use super::frame::Frame;
use super::schema::MEMBERS;
use super::{Fault, ImportError, Part, Problem, securities};
use crate::market::{Holding, Members, words};

/// A list from longer after a review than this is warned of.
const LATEST_LIST_DAYS: i64 = 31;

/// A review's other files have ids too, but no list of members: their telling headers, and what each is.
const OTHER_REPORTS: [(&[&str], &str); 3] = [
    (&["change", "step", "reason"], "changes.csv, which lists only additions and deletions"),
    (&["outcome", "step", "reason"], "decisions.csv, which lists every security, in or out"),
    (&["step", "id", "weight_pct"], "weights.csv, which lists the weights after every step"),
];

/// The members under the file's own ids. [`Members::matched_to`] turns those into a universe's.
pub fn read_members(part: &Part) -> Result<(Members, Vec<String>), ImportError> {
    members_in(read_list(part)?)
}

/// The members that a review on `day` starts from.
pub fn read_members_on(part: &Part, day: NaiveDate) -> Result<(Members, Vec<String>), ImportError> {
    let mut frame = read_list(part)?;
    if let Some(own) = frame.log.report.date.filter(|own| (*own - day).num_days() > LATEST_LIST_DAYS) {
        let (own, day) = (words::date(own), words::date(day));
        frame.log.warn(format_args!(
            "It is as of {own}, after the review of {day}. Members and tickers may have changed in between."
        ));
    }
    members_in(frame)
}

pub(super) fn read_list(part: &Part) -> Result<Frame, ImportError> {
    let frame = securities::read(part, &MEMBERS)?;
    let has = |header: &&str| frame.log.report.columns.iter().any(|column| column.header == *header);
    let Some((_, what)) = OTHER_REPORTS.iter().find(|(headers, _)| headers.iter().all(has)) else { return Ok(frame) };
    let message = format!("This is a review's {what}. For its members, use the proforma.csv beside it.");
    Err(Problem::new(Fault::File, message).of_file(&part.source.name))
}

fn members_in(mut frame: Frame) -> Result<(Members, Vec<String>), ImportError> {
    // A bare list loses nothing by naming a member twice, but two weights for one member cannot both hold.
    if frame.column("weight_pct").or(frame.column("index_shares")).is_some() {
        securities::refuse_repeats(&mut frame, &["id", "index"]);
    }
    if frame.len() == 0 {
        frame.log.warn("It lists no members.");
    }
    let (mut members, mut seen) = (Members::default(), HashSet::default());
    for row in frame.rows() {
        let index = frame.text("index", row).map(str::to_lowercase);
        let excluded = frame.text("outcome", row).is_some_and(|outcome| outcome.eq_ignore_ascii_case("out"));
        let Some(id) = frame.text("id", row).filter(|id| !excluded && seen.insert((index.clone(), *id))) else {
            continue;
        };
        let list = index.map_or(&mut members.unlabelled, |index| members.by_index.entry(index).or_default());
        list.push(Holding {
            id: id.to_owned(),
            name: frame.owned_text("name", row),
            isin: frame.owned_text("isin", row),
            ticker: frame.owned_text("ticker", row),
            weight_pct: frame.number("weight_pct", row),
            index_shares: frame.number("index_shares", row),
            tilt: frame.number("tilt", row),
        });
    }
    frame.log.finish_with(members)
}
