//! The sheets with a row for each security.

use rust_decimal::Decimal;
use rust_xlsxwriter::{Worksheet, XlsxError, column_name_to_number};

use super::styles::CellStyle::{Factor, Percent, Price, Rate, Weight, Whole};
use super::styles::{CellStyle, Content, fraction, put, titled_sheet};
use super::table::{FIRST_LINE, SheetTable, TOTAL_ROW};
use crate::export::Cell;
use crate::export::results::overrides;
use crate::market::{Row, country, field};
use crate::review::{ChangeKind, Proforma, ProformaLine, Report, Trail, Weighting};

/// The letters of the columns that the pro-forma's formulas name.
const PRICE: &str = "F";
const UNIT: &str = "G";
const RATE: &str = "H";
const INDEX_SHARES: &str = "I";
const VALUE: &str = "J";
const WEIGHT: &str = "K";
const PUBLISHED: &str = "L";
/// The letter of the last column that is printed.
const OVERRIDE: &str = "M";

/// What a decision on another security did to this one, or else the committee's own decisions on it.
fn override_mark(trail: &Trail, row: Row) -> Cell {
    trail.knock_on(row).map_or_else(|| overrides(trail, row), Cell::from)
}

pub fn proforma(report: &Report, proforma: &Proforma) -> Result<Worksheet, XlsxError> {
    let about = "Market value is price × price unit × USD rate × index shares. Weight is its part of the total.";
    let mut sheet = titled_sheet("Pro-forma", about, report)?;
    let trail = &report.trail;
    let universe = proforma.universe();
    let before = report.trail.before();
    let value = |line: &ProformaLine| {
        line.index_shares
            .saturating_mul(universe.usd_price(line.row).map_or_default(|price| price.0))
    };
    let total = proforma.lines.iter().map(value).fold(Decimal::ZERO, Decimal::saturating_add);
    let lines: Vec<_> = (FIRST_LINE..).zip(&proforma.lines).collect();
    SheetTable::new(&lines)
        .text("Id", 13, |(_, line)| universe.id(line.row))
        .prose("Name", 36, |(_, line)| universe.name(line.row))
        .text("Group", 16, |(_, line)| proforma.group(line.row))
        .text("Status", 10, |(_, line)| if line.is_addition { "Add" } else { "Keep" })
        .text("Currency", 11, |(_, line)| universe.currency(line.row).to_string())
        .column("Price", 13, Price, |(_, line)| universe.number(field::PRICE, line.row))
        .column("Price unit", 8, Price, |(_, line)| universe.currency(line.row).scale())
        .column("USD rate", 17, Rate, |(_, line)| universe.usd_rate(line.row))
        .column("Index shares", 17, Whole, |(_, line)| line.index_shares)
        .column("Market value (USD)", 21, Whole, |(number, line)| {
            Content::Formula(
                format!("={PRICE}{number}*{UNIT}{number}*{RATE}{number}*{INDEX_SHARES}{number}"),
                value(line),
            )
        })
        .column("Weight", 12, Weight, |(number, line)| {
            let weight = value(line).checked_div(total).unwrap_or_default();
            Content::Formula(format!("={VALUE}{number}/${VALUE}${}", TOTAL_ROW + 1), weight)
        })
        .column("Published weight", 12, Weight, |(_, line)| fraction(line.weight_pct))
        .prose("Override", 28, |(_, line)| override_mark(trail, line.row))
        .column("Previous weight", 12, Weight, |(_, line)| before.map(|before| fraction(before.of(line.row))))
        .column("Uncapped weight", 12, Weight, |(_, line)| fraction(line.uncapped_pct))
        .column("Capping factor", 12, Factor, |(_, line)| line.capping_factor())
        .column("Tilt", 11, Factor, |(_, line)| line.tilt)
        .column("Shares outstanding", 17, Whole, |(_, line)| universe.number(field::SHARES, line.row))
        .column("Free float", 9, Percent, |(_, line)| fraction(line.free_float_pct))
        .text("Ticker", 11, |(_, line)| universe.text(field::TICKER, line.row))
        .text("ISIN", 17, |(_, line)| universe.text(field::ISIN, line.row))
        .text("Issuer", 20, |(_, line)| universe.issuer(line.row))
        .text("Sector", 25, |(_, line)| universe.text("bics_sector", line.row))
        .text("Country", 18, |(_, line)| universe.text(field::COUNTRY, line.row).map(country::name))
        .write(&mut sheet)?;
    sheet.set_print_area(0, 0, (FIRST_LINE + lines.len() - 2) as u32, column_name_to_number(OVERRIDE))?;
    let totals = [(VALUE, Whole, total), (WEIGHT, Weight, Decimal::ONE), (PUBLISHED, Weight, Decimal::ONE)];
    put(&mut sheet, TOTAL_ROW, 1, &"Total".into(), &CellStyle::Text.format().set_bold())?;
    for (letter, style, sum) in totals {
        let formula = format!("=SUM({letter}{FIRST_LINE}:{letter}{})", FIRST_LINE + lines.len() - 1);
        put(
            &mut sheet,
            TOTAL_ROW,
            column_name_to_number(letter),
            &Content::Formula(formula, sum),
            &style.format().set_bold(),
        )?;
    }
    Ok(sheet)
}

/// The rows of `members.csv` under its headers, so that the workbook serves as the next review's members.
pub fn members(report: &Report) -> Result<Worksheet, XlsxError> {
    let mut sheet = Worksheet::new();
    let members = report.members_sheet().stamped(&report.stamp());
    sheet.set_name("Members")?.set_freeze_panes(1, 0)?;
    let heading = CellStyle::Text.heading();
    let plain = rust_xlsxwriter::Format::new();
    let date = plain.clone().set_num_format("yyyy-mm-dd");
    for (column, name) in (0..).zip(&members.header) {
        sheet.set_column_width(column, if name == field::NAME { 36 } else { 16 })?;
        put(&mut sheet, 0, column, &name.as_str().into(), &heading)?;
    }
    for (row, cells) in (1..).zip(members.rows) {
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| *cell != Cell::Blank) {
            let format = if matches!(cell, Cell::Date(_)) { &date } else { &plain };
            put(&mut sheet, row, column, &Content::Value(cell), format)?;
        }
    }
    Ok(sheet)
}

pub fn changes(report: &Report) -> Result<Worksheet, XlsxError> {
    let trail = &report.trail;
    let about = if trail.has_members() {
        "An addition has its new weight, and a deletion its old one."
    } else {
        "The review was given no current members, so every security is an addition."
    };
    let mut sheet = titled_sheet("Changes", about, report)?;
    SheetTable::new(&trail.changes())
        .text("Id", 13, |change| change.id.as_str())
        .prose("Name", 36, |change| change.name.as_str())
        .text("Change", 12, |change| if change.kind == ChangeKind::Addition { "Addition" } else { "Deletion" })
        .column("Weight", 12, Weight, |change| change.weight_pct.map(fraction))
        .prose("Excluded at", 18, |change| Some(trail.excluded_at(change.row?)?.at.title()))
        .prose("Reason", 52, |change| trail.change_reason(change))
        .prose("Override", 26, |change| change.row.map(|row| override_mark(trail, row)))
        .write(&mut sheet)?;
    Ok(sheet)
}

pub fn exclusions(report: &Report) -> Result<Worksheet, XlsxError> {
    let trail = &report.trail;
    let universe = report.trail.universe();
    let mut sheet = titled_sheet("Exclusions", "Members lost come first, then those that got furthest.", report)?;
    let titles: Vec<_> = trail.screens.iter().map(|screen| screen.at.title()).collect();
    let screens = trail.screens.iter().enumerate();
    let mut rows: Vec<(usize, Row)> = screens
        .flat_map(|(step, screen)| screen.excluded().map(move |row| (step, row)))
        .collect();
    rows.sort_by_key(|&(step, row)| (!trail.is_member(row), std::cmp::Reverse(step), universe.id_order(row)));
    let yes_no = |yes: bool| if yes { "Yes" } else { "No" };
    SheetTable::new(&rows)
        .text("Id", 13, |&(_, row)| universe.id(row))
        .prose("Name", 36, |&(_, row)| universe.name(row))
        .text("Member", 11, |&(_, row)| yes_no(trail.is_member(row)))
        .text("Near miss", 9, |&(step, row)| yes_no(trail.screens[step].is_near_miss(row)))
        .prose("Excluded at", 18, |&(step, _)| titles[step].as_str())
        .prose("Reason", 44, |&(step, row)| trail.screens[step].why(row))
        .prose("Would also fail", 22, |&(_, row)| report.other_failures(row))
        .prose("Override", 26, |&(_, row)| override_mark(trail, row))
        .write(&mut sheet)?;
    Ok(sheet)
}

pub fn weight_steps(report: &Report, proforma: &Proforma, weighting: &Weighting) -> Result<Worksheet, XlsxError> {
    let mut sheet = titled_sheet("Weight steps", "Each member's weight after each weighting step.", report)?;
    let universe = proforma.universe();
    let members: Vec<_> = proforma
        .lines
        .iter()
        .filter_map(|line| Some((line, weighting.member(line.row)?)))
        .collect();
    let mut table = SheetTable::new(&members)
        .text("Id", 13, |(line, _)| universe.id(line.row))
        .prose("Name", 36, |(line, _)| universe.name(line.row))
        .text("Group", 16, |(line, _)| proforma.group(line.row))
        .column("By float cap alone", 16, Weight, |(_, member)| fraction(weighting.by_float()[*member]));
    for (number, step) in (1..).zip(&weighting.steps) {
        let title = format!("{number}. {}", step.at.title());
        table = table.column(&title, 18, Weight, |(_, member)| fraction(step.weights[*member]));
    }
    table
        .column("Published weight", 14, Weight, |(line, _)| fraction(line.weight_pct))
        .write(&mut sheet)?;
    Ok(sheet)
}
