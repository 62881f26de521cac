//! The days of a lone snapshot's files, and the files of a review's other data days.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::WorkspaceError;
use crate::import::{self, FileReport, MappedFile};
use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{Rates, Universe};
use crate::review::Request;

/// A file dated further than this from the day that it serves is warned of.
const NEAR_DAYS: i64 = 31;

/// A warning where a file's own date is far from the day that it serves.
pub fn far_from(day: NaiveDate, file: &FileReport) -> Option<Notice> {
    let dated = file.date.filter(|own| (*own - day).num_days().abs() > NEAR_DAYS)?;
    Some(Notice::new(MarketReason::FarFromItsDay { file: file.name.clone(), dated, serves: day }))
}

/// Reads each day's data, row for row with the request's snapshot, and adds the reading's warnings to `warnings`.
pub fn read(
    files: &BTreeMap<String, MappedFile>,
    rates: Option<&Rates>,
    request: &Request,
    warnings: &mut Vec<Notice>,
) -> Result<BTreeMap<String, Universe>, WorkspaceError> {
    let dates = request.next_scheduled();
    let mut dated = BTreeMap::new();
    for (name, part) in files {
        let day = request.scheduled().and_then(|dates| dates.day(name));
        let snapshot = import::read_snapshot(std::slice::from_ref(part), rates, day)?;
        warnings.extend(snapshot.warnings.into_iter().chain(snapshot.waivers));
        warnings.extend(snapshot.files.first().zip(day).and_then(|(file, day)| far_from(day, file)));
        let mut universe = snapshot.universe.aligned_to(&request.universe)?;
        if dates.as_ref().is_some_and(|dates| dates.gives_only_prices(name)) {
            let (repriced, splits) = request.universe.at_prices_of(&universe)?;
            let split = |ids| Notice::new(MarketReason::SplitByDataDay { ids, data_day: name.clone() });
            warnings.extend(Listed::any(splits).map(split));
            universe = repriced;
        }
        dated.insert(name.clone(), universe);
    }
    Ok(dated)
}
