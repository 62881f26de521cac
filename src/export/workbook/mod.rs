//! `proforma.xlsx`: a review as a workbook that a fund manager can audit.

mod lists;
mod styles;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod trades;

use rust_xlsxwriter::{DocProperties, Workbook, XlsxError};

use crate::review::{Proforma, Report};

pub(super) fn workbook(report: &Report, proforma: &Proforma) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    workbook.set_properties(&DocProperties::new().set_title(report.title()).set_author("Index Workbench"));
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
