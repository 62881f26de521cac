//! Workbooks of each kind, and the choice of a sheet.

mod compound;
mod format;
mod links;
mod markup;
mod ods;
mod sheet;
mod xls;
mod xls_strings;
mod xlsb;
mod xlsx;
mod xml;

use std::panic::{AssertUnwindSafe, catch_unwind};

use foldhash::HashSet;
use sheet::{GridBuilder, Workbook};

use super::archive::{WorkbookKind, damaged};
use super::grid::{Grid, past_limit};
use super::header::{self, Vocabulary};
use crate::import::allowance::Allowance;
use crate::import::log::ReadLog;
use crate::import::{MappedFile, MappingChange, Problem, ProblemKind, Remedy, limits};
use crate::market::notice::FileReason;

/// The cells of the sheet that the mapping names, or of the only one that holds a table.
pub fn read(
    part: &MappedFile,
    kind: WorkbookKind,
    allowance: &Allowance,
    vocabulary: &Vocabulary,
    log: &mut ReadLog,
) -> Result<Grid, Problem> {
    let bytes = &*part.source.bytes;
    let read = || {
        let builder = GridBuilder::new(allowance);
        let mut workbook: Box<dyn Workbook> = match kind {
            WorkbookKind::Xlsx => Box::new(xlsx::XlsxWorkbook::new(bytes, builder)?),
            WorkbookKind::Xls => Box::new(xls::XlsWorkbook::new(bytes, builder)?),
            WorkbookKind::Xlsb => Box::new(xlsb::XlsbWorkbook::new(bytes, builder)?),
            WorkbookKind::Xml => Box::new(xml::sheets(bytes, builder)?),
            WorkbookKind::Ods => Box::new(ods::sheets(bytes, builder)?),
        };
        choose(&mut *workbook, part.mapping.sheet.as_deref(), vocabulary, log)
    };
    // `calamine` panics on some offsets in a damaged file.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its parts do not fit together")))
}

fn choose(
    workbook: &mut dyn Workbook,
    wanted: Option<&str>,
    vocabulary: &Vocabulary,
    log: &mut ReadLog,
) -> Result<Grid, Problem> {
    let sheets = workbook.sheets();
    if sheets.len() > limits::SHEETS {
        return Err(past_limit(limits::SHEETS, "sheets"));
    }
    if sheets.iter().map(|(name, _)| name).collect::<HashSet<_>>().len() < sheets.len() {
        return Err(damaged("two of its sheets have one name"));
    }
    log.report.sheets = sheets.iter().map(|(name, _)| name.clone()).collect();
    if let Some(wanted) = wanted {
        let found = log
            .report
            .sheets
            .iter()
            .find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let name = found.ok_or_else(|| which(&format!("It has no sheet {wanted}."), &log.report.sheets))?;
        return workbook.cells(log.report.sheet.insert(name.clone()));
    }
    // Two known headers tell a table from a page of notes.
    let mut best = None;
    let mut names = Vec::new();
    let mut chosen = Grid::default();
    for (name, _) in sheets.iter().filter(|(_, is_visible)| *is_visible) {
        let grid = workbook.cells(name)?;
        let merit = header::find(&grid, vocabulary).map(|(_, known)| known.min(2));
        if merit > best {
            best = merit;
            names = vec![name.clone()];
            chosen = grid;
        } else if merit == best && merit.is_some() {
            names.push(name.clone());
        }
    }
    if names.len() > 1 {
        return Err(which("Several sheets hold a table.", &names));
    }
    log.report.sheet = names.pop();
    if let Some(name) = log.report.sheet.clone().filter(|_| sheets.len() > 1) {
        log.warn(FileReason::SheetChosen { name, sheets: sheets.len() });
    }
    Ok(chosen)
}

fn which(cause: &str, names: &[String]) -> Problem {
    let problem = Problem::new(ProblemKind::Question, cause).with_remedy(Remedy::ChooseSheet);
    names
        .iter()
        .fold(problem, |problem, name| problem.answer(name, MappingChange::Sheet(name.clone())))
}
