//! Current members: a list, an earlier pro-forma or a fund's holdings.

use foldhash::HashSet;

use super::schema::MEMBERS;
use super::{ImportError, Part, securities};
use crate::market::{Holding, Members};

/// The members under the file's own ids. [`Members::matched_to`] turns those into a universe's.
pub fn read_members(part: &Part) -> Result<(Members, Vec<String>), ImportError> {
    let mut frame = securities::read(part, &MEMBERS)?;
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
