//! Columns that a layout guesses. Each is marked as inferred, and never replaces one that was given.

use rust_decimal::{Decimal, dec};

use super::frame::DataFrame;
use super::layout::{CompanyCap, Inference, Layout, LayoutRule};
use super::schema::SNAPSHOT;
use super::typing::from_texts;
use crate::market::notice::{FileReason, Listed};
use crate::market::{Cells, Column, Kind, Origin, Row, Value, field, words};

/// Two classes repeat one cap if the smaller cap, or implied share count, is at least this fraction of the larger.
/// Otherwise they are tracking stocks, each with a cap of its own.
const SAME_COMPANY: Decimal = dec!(0.9);

pub fn apply(layout: &Layout, frame: &mut DataFrame) {
    let mut inferred = Vec::new();
    for inference in &layout.infer {
        let name = &inference.field;
        if frame.column(name).is_some() || frame.column(&inference.from).is_none() {
            continue;
        }
        let texts: Vec<_> = frame.rows().map(|row| guess(inference, frame, row)).collect();
        if let Ok(cells) = from_texts(name, SNAPSHOT.kind_of(name).unwrap_or(Kind::Text), &texts) {
            frame.add(Column::new(name, cells).with_origin(Origin::Inferred), &inference.how);
            inferred.push(words::in_sentence(&field::label(name)));
        }
    }
    if !inferred.is_empty() {
        frame
            .log
            .warn(FileReason::FieldsInferred { fields: inferred.iter().map(ToString::to_string).collect() });
    }
    if let Some(rule) = &layout.company_cap {
        count_caps_once(rule, frame);
    }
    if let Some(caution) = &layout.caution {
        frame.log.warn(FileReason::LayoutCaution(caution.clone()));
    }
}

fn guess(inference: &Inference, frame: &DataFrame, row: Row) -> Option<String> {
    let text = |name: &str| {
        Some(frame.value(name, row))
            .filter(|value| *value != Value::Blank)
            .map(|v| v.to_string())
    };
    let own = text(&inference.from);
    let applies = |rule: &&LayoutRule| match &rule.from {
        Some(other) => text(other).is_some_and(|text| rule.matches.is_in(&text)),
        None => own.as_ref().is_some_and(|text| rule.matches.is_in(text)),
    };
    let ruled = inference.rules.iter().find(applies).map(|rule| &rule.value);
    match ruled.or(inference.otherwise.as_ref()) {
        Some(value) => Some(value.clone()),
        None => Some(inference.strip.iter().fold(own?, |text, pattern| pattern.removed_from(&text))),
    }
}

/// Shares a company's cap equally among its classes, as the file does not say how it divides.
/// A day's trading is no guide: it can give nearly all of a company to the class that indices leave out.
fn count_caps_once(rule: &CompanyCap, frame: &mut DataFrame) {
    let Some(given) = frame.column(field::MARKET_CAP).cloned() else { return };
    let mut caps = vec![None; frame.len()];
    let is_share = |row| {
        !rule
            .not_shares
            .iter()
            .any(|kind| frame.text("security_type", row) == Some(kind))
    };
    let close = |a: Decimal, b: Decimal| a.min(b) >= a.max(b) * SAME_COMPANY;
    let shares = |&(cap, row): &(Decimal, Row)| cap.checked_div(frame.number(field::PRICE, row)?);
    let repeats = |a: &(Decimal, Row), b: &(Decimal, Row)| {
        close(a.0, b.0) || shares(a).zip(shares(b)).is_some_and(|(a, b)| close(a, b))
    };
    let mut shared = Vec::new();
    for classes in super::caps::classes_by_company(frame, field::ID, is_share) {
        for company in classes.chunk_by(repeats) {
            if let [(cap, _), _, ..] = company {
                let ids = company.iter().filter_map(|(_, row)| frame.text(field::ID, *row));
                shared.push((*cap, ids.collect::<Vec<_>>().join(" + ")));
            }
            for &(cap, row) in company {
                caps[row] = Some((cap / Decimal::from(company.len())).round_dp(2));
            }
        }
    }
    // Where the file gives shares, sizes come from those.
    if !shared.is_empty() && frame.column(field::SHARES).is_none() {
        shared.sort_unstable_by(|a, b| b.cmp(a));
        let classes = Listed::of(shared.iter().map(|(_, ids)| ids));
        frame.log.warn(FileReason::CapSharedAmongClasses { classes });
    }
    frame.put(Column { name: "company_market_cap".to_owned(), ..given });
    frame.add(
        Column::new(field::MARKET_CAP, Cells::Number(caps)).with_origin(Origin::Inferred),
        "The company's cap, shared equally among its listed classes. Warrants, preferreds and notes get none.",
    );
}
