//! Current members: a list, an earlier pro-forma or a fund's holdings.

use chrono::NaiveDate;
use foldhash::HashSet;
use rust_decimal::Decimal;

use super::frame::DataFrame;
use super::schema::{MEMBERS, PRICED_MEMBERS, Schema};
use super::{ImportError, MappedFile, Mapping, Problem, ProblemKind, securities};
use crate::import::TableKind;
use crate::market::notice::{FileReason, Notice};
use crate::market::{Codes, Currency, Holding, Members, Row, SharePrice, UsdPrice, Value, field};

/// A members file that is dated more days than this after the review gets a warning.
const LATEST_LIST_DAYS: i64 = 31;

/// The files of a review that have ids but are not lists of members: the headers that identify each, and its
/// description.
const OTHER_REPORTS: [(&[&str], &str); 3] = [
    (&["change", "step", "reason"], "changes.csv, which lists only additions and deletions"),
    (&["outcome", "step", "reason"], "decisions.csv, which lists every security, in or out"),
    (&["step", "id", "weight_pct"], "weights.csv, which lists the weights after every step"),
];

/// The sheets of our own workbook that list members: of the index alone, and of its whole chain.
const OWN_SHEET: &str = "Pro-forma";
const CHAIN_SHEET: &str = "Members";

/// What a review starts from.
#[derive(Debug)]
pub struct MemberList {
    pub members: Members,
    /// The day of the members' prices and share counts.
    pub price_date: Option<NaiveDate>,
}

/// The members under the file's own ids. [`Members::matched_to`] turns those into a universe's.
pub fn read_members(part: &MappedFile) -> Result<(Members, Vec<Notice>), ImportError> {
    read_priced(part, &[OWN_SHEET], None).map(|(list, warnings)| (list.members, warnings))
}

/// The members that a review on `day` starts from.
pub fn read_members_on(part: &MappedFile, day: NaiveDate) -> Result<(MemberList, Vec<Notice>), ImportError> {
    read_priced(part, &[CHAIN_SHEET, OWN_SHEET], Some(day))
}

fn read_priced(
    part: &MappedFile,
    sheets: &[&str],
    day: Option<NaiveDate>,
) -> Result<(MemberList, Vec<Notice>), ImportError> {
    let read = |schema| members_in(dated_against(day, read_sheet(part, sheets, schema)?));
    // Prices only sharpen the turnover, so a list serves without them.
    read(&PRICED_MEMBERS).or_else(|error| {
        let (list, mut warnings) = read(&MEMBERS).map_err(|error| error.or_wrong_kind(part, TableKind::Securities))?;
        warnings.extend(
            error
                .problems
                .first()
                .map(|problem| Notice::new(FileReason::MembersPricesUnused { problem: problem.to_string() })),
        );
        Ok((list, warnings))
    })
}

fn dated_against(day: Option<NaiveDate>, mut frame: DataFrame) -> DataFrame {
    if let Some((own, day)) = frame
        .log
        .report
        .date
        .zip(day)
        .filter(|(own, day)| (*own - *day).num_days() > LATEST_LIST_DAYS)
    {
        frame
            .log
            .warn(FileReason::MembersAfterReview { list_day: own, review_day: day });
    }
    frame
}

pub(super) fn read_list(part: &MappedFile) -> Result<DataFrame, ImportError> {
    read_sheet(part, &[OWN_SHEET], &MEMBERS)
}

/// Reads a list of members. In a workbook that this program wrote, the first of `sheets` that it has is read.
fn read_sheet(part: &MappedFile, sheets: &[&str], schema: &Schema) -> Result<DataFrame, ImportError> {
    let frame = securities::read(part, schema).or_else(|error| {
        let has = |sheet: &&str| error.files.iter().flat_map(|file| &file.sheets).any(|own| own == sheet);
        match sheets
            .iter()
            .copied()
            .find(has)
            .filter(|_| part.mapping.sheet.is_none() && has(&OWN_SHEET))
        {
            Some(sheet) => {
                let mapping = Mapping { sheet: Some(sheet.to_owned()), ..part.mapping.clone() };
                securities::read(&MappedFile { mapping, ..part.clone() }, schema)
            }
            None => Err(error),
        }
    })?;
    let has = |header: &&str| frame.log.report.columns.iter().any(|column| column.header == *header);
    let Some((_, what)) = OTHER_REPORTS.iter().find(|(headers, _)| headers.iter().all(has)) else { return Ok(frame) };
    let message = format!("This is a review's {what}. For its members, use the proforma.csv beside it.");
    Err(Problem::new(ProblemKind::File, message).of_file(&part.source.name))
}

/// Whether the column `index` holds row numbers, as a saved data frame's does, and not the ids of indices.
fn has_row_numbers(frame: &DataFrame) -> bool {
    let numbers = frame.rows().map(|row| frame.text("index", row)?.parse::<u32>().ok());
    let numbers: Option<HashSet<_>> = numbers.collect();
    numbers.is_some_and(|numbers| numbers.len() == frame.len() && (frame.len() > 1 || numbers.iter().any(|n| *n < 2)))
}

/// A member's price, in US dollars. In a file that states no currency or rate, it is in the security's own currency.
fn price(frame: &DataFrame, row: Row) -> Option<SharePrice> {
    let converted = || {
        let currency = frame.text("currency", row).map_or(Some(Currency::USD), Currency::parse)?;
        let rate = frame
            .number("usd_rate", row)
            .or((currency == Currency::USD).then_some(Decimal::ONE))?;
        frame.number("price", row)?.checked_mul(rate * currency.scale())
    };
    let price = frame
        .number("price_usd", row)
        .or_else(converted)
        .filter(|price| *price > Decimal::ZERO)?;
    let is_local = ["price_usd", "currency", "usd_rate"]
        .iter()
        .all(|name| frame.column(name).is_none());
    Some(if is_local { SharePrice::Local(price) } else { SharePrice::Usd(UsdPrice(price)) })
}

fn members_in(mut frame: DataFrame) -> Result<(MemberList, Vec<Notice>), ImportError> {
    let is_labelled = frame.column("index").is_some() && !has_row_numbers(&frame);
    // A bare list loses nothing by naming a member twice, but two weights for one member cannot both hold.
    if frame.column("weight_pct").or(frame.column("index_shares")).is_some() {
        securities::refuse_repeats(&mut frame, if is_labelled { &["id", "index"] } else { &["id"] });
    }
    if frame.len() == 0 {
        frame.log.warn(FileReason::NoMembers);
    }
    // Under a fund's own headers, "Shares" are those that it holds.
    let is_ours = |name: &str| frame.log.report.columns.iter().any(|column| column.header == name);
    let has_shares_outstanding =
        frame.column("weight_pct").is_none() || is_ours("weight_pct") || is_ours("index_shares");
    let mut members = Members::default();
    let mut seen = HashSet::default();
    for row in frame.rows() {
        let index = frame.text("index", row).filter(|_| is_labelled).map(str::to_lowercase);
        let excluded = frame
            .text("outcome", row)
            .is_some_and(|outcome| outcome.eq_ignore_ascii_case("out"));
        let Some(id) = frame
            .text("id", row)
            .filter(|id| !excluded && seen.insert((index.clone(), *id)))
        else {
            continue;
        };
        let list = index.map_or(&mut members.unlabelled, |index| members.by_index.entry(index.into()).or_default());
        list.push(Holding {
            id: id.into(),
            name: frame.owned_text("name", row),
            codes: Codes::new(|name| frame.text(name, row)).into(),
            weight_pct: frame.number("weight_pct", row),
            index_shares: frame.number("index_shares", row),
            tilt: frame.number("tilt", row),
            group: frame.owned_text("group", row),
            price: price(&frame, row),
            free_float_pct: frame.number(field::FREE_FLOAT_PCT, row),
            capping_factor: frame.number("capping_factor", row).filter(|factor| *factor > Decimal::ZERO),
            shares: frame
                .number("shares", row)
                .filter(|shares| has_shares_outstanding && *shares > Decimal::ZERO),
        });
    }
    let stated = frame
        .rows()
        .find_map(|row| if let Value::Date(day) = frame.value("price_date", row) { Some(day) } else { None });
    let list = MemberList { members, price_date: stated.or(frame.log.report.date) };
    frame.log.finish_with(list)
}
