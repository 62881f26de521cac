//! `proforma.xlsx`: a review as a workbook that a fund manager can audit.

mod lists;
mod styles;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod trades;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, XlsxError};

use crate::review::{Proforma, Report};

/// The largest snapshot that gets a workbook, which is built in memory and has a row for every security.
pub const MOST_SECURITIES: usize = 200_000;

pub(super) fn workbook(report: &Report, proforma: &Proforma) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // The review's day stands in for the clock, so that one review is always the same bytes.
    let created = ExcelDateTime::parse_from_str(&report.trail.request.date.to_string())
        .or_else(|_| ExcelDateTime::from_ymd(1900, 1, 1))?;
    workbook.set_properties(
        &DocProperties::new()
            .set_title(report.title())
            .set_author("Index Workbench")
            .set_creation_datetime(&created),
    );
    workbook.push_worksheet(summary::summary(report, proforma)?);
    workbook.push_worksheet(lists::proforma(report, proforma)?);
    workbook.push_worksheet(lists::changes(report)?);
    if let Some((trades, fund_usd)) = report.trades().zip(report.fund_size) {
        workbook.push_worksheet(trades::trades(report, &trades, fund_usd)?);
    }
    workbook.push_worksheet(lists::exclusions(report)?);
    if let Some(weighting) = &report.trail.weighting {
        workbook.push_worksheet(lists::weight_steps(report, proforma, weighting)?);
    }
    workbook.push_worksheet(lists::members(report)?);
    workbook.save_to_buffer()
}
