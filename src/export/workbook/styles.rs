//! How cells look, and how values get into them.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use rust_xlsxwriter::{ExcelDateTime, Format, FormatAlign, FormatBorder, Formula, Worksheet, XlsxError};

use crate::export::Cell;
use crate::export::palette::{ACCENT, CAUTION, INK, MUTED, PANEL};
use crate::review::Report;

/// The most characters that Excel holds in a cell.
const LONGEST_TEXT: usize = 32_767;
/// Excel's code for the paper size.
const A4: u8 = 9;
/// The height of one line of text, in points.
pub const LINE_HEIGHT: u16 = 15;
/// The greatest height that Excel allows a row, in points.
const TALLEST_ROW: u16 = 409;

/// What a cell holds, which sets its number format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellStyle {
    Text,
    /// Text that wraps.
    Prose,
    Whole,
    Price,
    Factor,
    /// An exchange rate, which may be as small as 0.0000238.
    Rate,
    Weight,
    Percent,
    Date,
}

impl CellStyle {
    pub fn format(self) -> Format {
        let code = match self {
            // An indent keeps text clear of the number to its left.
            Self::Text => return Format::new().set_num_format("@").set_align(FormatAlign::Left).set_indent(1),
            Self::Prose => return Self::Text.format().set_text_wrap().set_align(FormatAlign::Top),
            Self::Whole => "#,##0",
            Self::Price => "#,##0.00##",
            Self::Factor => "0.000000",
            Self::Rate => "0.000000########",
            Self::Weight => "0.0000%",
            Self::Percent => "0.0%",
            Self::Date => "d mmm yyyy",
        };
        Format::new().set_num_format(code).set_align(FormatAlign::Right)
    }

    pub fn heading(self) -> Format {
        let format = self.format().set_bold().set_text_wrap().set_align(FormatAlign::Top);
        format
            .set_background_color(PANEL)
            .set_border_bottom(FormatBorder::Thin)
            .set_border_bottom_color(ACCENT)
    }
}

/// What goes into a cell.
#[derive(PartialEq)]
pub enum Content {
    Value(Cell),
    /// A formula and its result, which is stored for programs that do not calculate.
    Formula(String, Decimal),
}

impl<T: Into<Cell>> From<T> for Content {
    fn from(value: T) -> Self {
        Self::Value(value.into())
    }
}

/// The height in points that wrapped text needs in `width` characters. Not every spreadsheet fits a row to its text.
pub fn height_of(text: &str, width: u8) -> u16 {
    // Four characters are lost to the indent and to the breaks between words.
    let room = usize::from(width) - 4;
    let lines: usize = text.lines().map(|line| line.chars().count().div_ceil(room).max(1)).sum();
    (lines.max(1) * usize::from(LINE_HEIGHT)).min(TALLEST_ROW.into()) as u16
}

/// A percentage as a fraction of 1, which is how a spreadsheet holds it.
pub fn fraction(pct: Decimal) -> Decimal {
    pct / Decimal::ONE_HUNDRED
}

/// Writes one cell. Text is always written as a string, so nothing that a user typed can run.
pub fn put(sheet: &mut Worksheet, row: u32, column: u16, content: &Content, format: &Format) -> Result<(), XlsxError> {
    match content {
        Content::Value(Cell::Blank) => sheet.write_blank(row, column, format),
        Content::Value(Cell::Text(text)) => {
            sheet.write_string_with_format(row, column, &text[..text.floor_char_boundary(LONGEST_TEXT)], format)
        }
        Content::Value(Cell::Number(number)) => {
            sheet.write_number_with_format(row, column, number.to_f64().unwrap_or(0.0), format)
        }
        Content::Value(Cell::Float(number, _)) => sheet.write_number_with_format(row, column, *number, format),
        Content::Value(Cell::Date(day)) => match ExcelDateTime::parse_from_str(&day.to_string()) {
            Ok(date) => sheet.write_datetime_with_format(row, column, date, format),
            // Excel's calendar starts in 1900.
            Err(_) => sheet.write_string_with_format(row, column, day.to_string(), format),
        },
        Content::Formula(formula, result) => {
            sheet.write_formula_with_format(row, column, Formula::new(formula).set_result(result.to_string()), format)
        }
    }
    .map(drop)
}

/// A new sheet. Its first row names the review, and its second has the review's stamp, or `about` if there is none.
pub fn titled_sheet(name: &str, about: &str, report: &Report) -> Result<Worksheet, XlsxError> {
    let mut sheet = Worksheet::new();
    sheet.set_name(name)?.set_screen_gridlines(false).set_row_height(0, 26)?;
    sheet
        .set_paper_size(A4)
        .set_print_fit_to_pages(1, 0)
        .set_footer("&L&A&RPage &P of &N");
    let text = CellStyle::Text.format();
    put(&mut sheet, 0, 0, &report.title().into(), &text.clone().set_bold().set_font_size(15).set_font_color(INK))?;
    match report.stamp() {
        stamp if stamp.is_empty() => put(&mut sheet, 1, 0, &about.into(), &text.set_font_color(MUTED))?,
        stamp => put(&mut sheet, 1, 0, &stamp.into(), &text.set_bold().set_font_color(CAUTION))?,
    }
    Ok(sheet)
}
