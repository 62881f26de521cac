//! The sheet of trades. Its formulas read the fund size from a cell above the table.

use rust_decimal::Decimal;
use rust_xlsxwriter::{Worksheet, XlsxError};

use super::styles::CellStyle::{Price, Text, Weight, Whole};
use super::styles::{Content, fraction, put, titled_sheet};
use super::table::{FIRST_LINE, SheetTable, TOTAL_ROW};
use crate::export::Cell;
use crate::review::{Report, Trade};

pub fn trades(report: &Report, trades: &[Trade], fund_usd: Decimal) -> Result<Worksheet, XlsxError> {
    let mut sheet =
        titled_sheet("Trades", "Change the fund size, and every trade follows. A sale is negative.", report)?;
    let fund = format!("$C${}", TOTAL_ROW + 1);
    let lines: Vec<_> = (FIRST_LINE..).zip(trades).collect();
    let formula = |text: String, result: Option<Decimal>| {
        result.map_or(Cell::Blank.into(), |result| Content::Formula(text, result))
    };
    SheetTable::new(&lines)
        .text("Id", 13, |(_, trade)| &trade.id)
        .prose("Name", 36, |(_, trade)| trade.name.as_str())
        .column("Price (USD)", 18, Price, |(_, trade)| trade.price.map(|price| price.0))
        .column("Held weight", 12, Weight, |(_, trade)| fraction(trade.held_pct))
        .column("Target weight", 12, Weight, |(_, trade)| fraction(trade.target_pct))
        .column("Held shares", 15, Whole, |(line, trade)| {
            formula(format!("=ROUND({fund}*D{line}/C{line},0)"), trade.held_shares)
        })
        .column("Target shares", 15, Whole, |(line, trade)| {
            formula(format!("=ROUND({fund}*E{line}/C{line},0)"), trade.target_shares)
        })
        .column("Shares to trade", 15, Whole, |(line, trade)| formula(format!("=G{line}-F{line}"), trade.shares()))
        .column("Trade (USD)", 17, Whole, |(line, trade)| {
            let text = if trade.shares().is_some() {
                format!("=H{line}*C{line}")
            } else {
                format!("={fund}*(E{line}-D{line})")
            };
            Content::Formula(text, trade.usd)
        })
        .column("Traded a day (USD)", 17, Whole, |(_, trade)| trade.daily_usd)
        .column("Days of volume", 10, Price, |(line, trade)| {
            formula(format!("=ABS(I{line})/J{line}"), trade.days_of_volume())
        })
        .write(&mut sheet)?;
    put(&mut sheet, TOTAL_ROW, 1, &"Fund size (USD)".into(), &Text.format().set_bold())?;
    put(&mut sheet, TOTAL_ROW, 2, &fund_usd.into(), &Whole.format().set_bold())?;
    Ok(sheet)
}
