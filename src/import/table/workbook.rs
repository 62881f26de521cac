//! Excel workbooks: a sheet's cells as the text that Excel shows, at full precision.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::archive::{FileContent, damaged};
use super::grid::Grid;
use super::header::{self, Vocabulary};
use crate::import::log::ReadLog;
use crate::import::{MappingChange, Part, Problem, ProblemKind, Remedy};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// The cells of the sheet that the mapping names, or of the only one that holds a table.
pub fn read(part: &Part, content: &FileContent, vocabulary: &Vocabulary, log: &mut ReadLog) -> Result<Grid, Problem> {
    let bytes = Cursor::new(&*part.source.bytes);
    let read = || {
        let mut workbook = match content {
            FileContent::Xls => Sheets::Xls(Xls::new(bytes).map_err(damaged)?),
            _ => Sheets::Xlsx(Xlsx::new(bytes).map_err(damaged)?),
        };
        choose(&mut workbook, part.mapping.sheet.as_deref(), vocabulary, log)
    };
    // The library trusts some offsets in a damaged file.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its parts do not fit together")))
}

fn choose(
    workbook: &mut Workbook,
    wanted: Option<&str>,
    vocabulary: &Vocabulary,
    log: &mut ReadLog,
) -> Result<Grid, Problem> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    log.report.sheets = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    if let Some(wanted) = wanted {
        let found = log.report.sheets.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let name = found.ok_or_else(|| which(&format!("It has no sheet {wanted}."), &log.report.sheets))?;
        return cells(workbook, log.report.sheet.insert(name.clone()));
    }
    // Two known headers tell a table from a page of notes.
    let (mut best, mut names, mut chosen) = (None, Vec::new(), Grid::default());
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let grid = cells(workbook, &sheet.name)?;
        let merit = header::find(&grid, vocabulary).map(|(_, known)| known.min(2));
        if merit > best {
            (best, names, chosen) = (merit, vec![sheet.name.clone()], grid);
        } else if merit == best && merit.is_some() {
            names.push(sheet.name.clone());
        }
    }
    if names.len() > 1 {
        return Err(which("Several sheets hold a table.", &names));
    }
    log.report.sheet = names.pop();
    if let Some(name) = log.report.sheet.clone().filter(|_| sheets.len() > 1) {
        log.warn(format_args!("Of its {} sheets, {name} was read.", sheets.len()));
    }
    Ok(chosen)
}

fn which(cause: &str, names: &[String]) -> Problem {
    let problem = Problem::new(ProblemKind::Question, cause).with_remedy(Remedy::ChooseSheet);
    names.iter().fold(problem, |problem, name| problem.answer(name, MappingChange::Sheet(name.clone())))
}

fn cells(workbook: &mut Workbook, sheet: &str) -> Result<Grid, Problem> {
    let mut filler = Filler::default();
    if let Sheets::Xlsx(workbook) = workbook {
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            filler.put(cell.get_position(), &cell.get_value().clone().into(), format)?;
        }
    } else {
        let range = workbook.worksheet_range(sheet).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            filler.put((top + row as u32, left + column as u32), value, "")?;
        }
    }
    filler.grid.end_row(filler.row as usize + 1);
    Ok(filler.grid)
}

/// Takes cells in reading order, with gaps.
#[derive(Default)]
struct Filler {
    grid: Grid,
    row: u32,
}

impl Filler {
    fn put(&mut self, (row, column): (u32, u32), value: &Data, format: &str) -> Result<(), Problem> {
        let (text, exact) = match value {
            Data::Empty => return Ok(()),
            Data::Float(number) => (shown(*number, format), true),
            Data::Int(number) => (shown(*number as f64, format), true),
            Data::Bool(flag) => (if *flag { "TRUE" } else { "FALSE" }.to_owned(), false),
            Data::DateTime(time) => {
                let written = time.as_datetime().map_or("#DATE!".to_owned(), |time| time.to_string());
                (written.trim_end_matches(" 00:00:00").to_owned(), false)
            }
            other => (other.to_string(), false),
        };
        if row > self.row {
            self.grid.end_row(self.row as usize + 1);
            self.row = row;
        }
        if row < self.row || (column as usize) < self.grid.open_width() {
            return Err(damaged("its cells are out of order"));
        }
        while self.grid.open_width() < column as usize {
            self.grid.push("", false)?;
        }
        self.grid.push(&text, exact)
    }
}

/// A number to Excel's 15 digits, with the per cent sign or the leading zeros of its format.
fn shown(number: f64, format: &str) -> String {
    // A sign in quotes or behind a backslash is only a label, and scales nothing.
    let percent = format.split('"').step_by(2).any(|code| code.replace("\\%", "").contains('%'));
    let scaled = if percent { number * 100.0 } else { number };
    let rounded: f64 = format!("{scaled:.14e}").parse().unwrap_or(scaled);
    let width = if format.bytes().all(|byte| byte == b'0') { format.len().min(20) } else { 0 };
    format!("{rounded:0width$}{}", if percent { "%" } else { "" })
}
