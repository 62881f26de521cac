//! `.ods` spreadsheets. `calamine` reads a percentage as a plain number, so they are parsed here.

use std::io::{Cursor, Read};

use calamine::{Data, Dimensions};
use foldhash::{HashMap, HashSet};
use quick_xml::events::BytesStart;

use super::format::NumberFormat;
use super::markup::{self, Handler, attribute};
use super::sheet::{Address, GridBuilder, ParsedSheet};
use crate::import::Problem;
use crate::import::cell::{UNCALCULATED, trimmed};
use crate::import::table::archive::damaged;

pub fn sheets(bytes: &[u8], builder: GridBuilder) -> Result<Vec<ParsedSheet>, Problem> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut parser = Parser { builder, ..Parser::default() };
    for name in ["styles.xml", "content.xml"] {
        if let Some(index) = archive.index_for_name(name) {
            let mut text = String::new();
            archive
                .by_index(index)
                .map_err(damaged)?
                .read_to_string(&mut text)
                .map_err(damaged)?;
            markup::parse(&text, &mut parser)?;
        }
    }
    Ok(parser.sheets)
}

#[derive(Default)]
struct Parser {
    sheets: Vec<ParsedSheet>,
    /// Number formats, by the name of a number style or of a cell style that uses one.
    formats: HashMap<String, NumberFormat>,
    hidden_styles: HashSet<String>,
    /// The name of the style, or of the sheet, that is open.
    name: String,
    is_hidden: bool,
    builder: GridBuilder,
    /// Each run of columns: where it ends, and its format.
    column_formats: Vec<(u32, NumberFormat)>,
    next: Address,
    /// How many times the open row, and the open cell, are repeated.
    repeats: Address,
    /// The open row's cells: the first column, the repeats, the value and its format.
    row: Vec<(u32, u32, Data, NumberFormat)>,
    /// The open cell's value where its attributes give one, and its format.
    cell: (Option<Data>, NumberFormat),
    /// What the open cell says if it has neither a value nor text.
    fallback: Option<&'static str>,
    text: Option<String>,
    is_in_paragraph: bool,
    is_in_comment: bool,
}

impl Parser {
    fn open_cell(&mut self, tag: &BytesStart) {
        let count = |name| {
            attribute(tag, name)
                .and_then(|count| count.parse().ok())
                .unwrap_or(1_u32)
                .max(1)
        };
        let (row, column) = self.next;
        let end = (row.saturating_add(count("number-rows-spanned") - 1), column);
        self.builder.merge(Dimensions { start: self.next, end });
        let of_column = || {
            let run = self.column_formats.partition_point(|(end, _)| *end <= column);
            self.column_formats.get(run).map(|(_, format)| *format)
        };
        let mut format = attribute(tag, "style-name").map_or_else(of_column, |name| self.formats.get(&name).copied());
        let number = || {
            attribute(tag, "value")?
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .map(Data::Float)
        };
        // An error has a second type, after that of the value that it should have had.
        let mut types = tag
            .attributes()
            .flatten()
            .filter(|each| each.key.local_name().as_ref() == "value-type");
        let is_error = types.any(|each| each.value == "error");
        let value = match attribute(tag, "value-type").as_deref().filter(|_| !is_error) {
            Some("percentage") => {
                format = Some(NumberFormat::PERCENT);
                number()
            }
            Some("float" | "currency") => number(),
            Some("date") => attribute(tag, "date-value").map(|time| Data::String(markup::day_of(&time))),
            Some("boolean") => attribute(tag, "boolean-value").map(|flag| Data::Bool(flag == "true")),
            _ => None,
        };
        self.cell = (value, format.unwrap_or_default());
        self.text = None;
        self.repeats.1 = count("number-columns-repeated");
        self.fallback = attribute(tag, "formula").map(|_| UNCALCULATED);
    }

    fn close_row(&mut self) -> Result<(), Problem> {
        let cells = std::mem::take(&mut self.row);
        let end = self.next.0.saturating_add(self.repeats.0);
        let width = cells.iter().map(|(_, repeats, ..)| u64::from(*repeats)).sum();
        self.builder.allowance().check_table(self.repeats.0.into(), width)?;
        // Empty rows are repeated to the foot of the sheet.
        for row in (self.next.0..end).take_while(|_| !cells.is_empty()) {
            for (first, repeats, value, format) in &cells {
                (*first..first.saturating_add(*repeats))
                    .try_for_each(|column| self.builder.put((row, column), value, *format))?;
            }
        }
        self.next = (end, 0);
        Ok(())
    }
}

impl Handler for Parser {
    fn open(&mut self, tag: &BytesStart) {
        let number = |name| attribute(tag, name)?.parse::<u32>().ok();
        let styled = |name| self.formats.get(&attribute(tag, name)?).copied();
        match tag.local_name().as_ref() {
            "number-style" | "percentage-style" | "currency-style" | "style" => {
                let format = styled("data-style-name").or_else(|| styled("parent-style-name"));
                self.name = attribute(tag, "name").unwrap_or_default();
                self.formats.extend(format.map(|format| (self.name.clone(), format)));
            }
            "number" => {
                let commas = number("display-factor").and_then(u32::checked_ilog10).unwrap_or(0) / 3;
                let zeros = number("min-integer-digits").filter(|_| number("decimal-places") == Some(0));
                let code = "0".repeat(zeros.unwrap_or(1).clamp(1, 20) as usize) + &",".repeat(commas as usize);
                self.formats.insert(self.name.clone(), NumberFormat::parse(&code));
            }
            "table-properties" if attribute(tag, "display").as_deref() == Some("false") => {
                self.hidden_styles.insert(self.name.clone());
            }
            "table" => {
                self.is_hidden = attribute(tag, "style-name").is_some_and(|style| self.hidden_styles.contains(&style));
                self.name = attribute(tag, "name").unwrap_or_default();
                self.next = (0, 0);
                self.column_formats.clear();
            }
            "table-column" => {
                let start = self.column_formats.last().map_or(0, |(end, _)| *end);
                let end = start.saturating_add(number("number-columns-repeated").unwrap_or(1));
                self.column_formats
                    .push((end, styled("default-cell-style-name").unwrap_or_default()));
            }
            "table-row" => self.repeats.0 = number("number-rows-repeated").unwrap_or(1),
            "table-cell" | "covered-table-cell" => self.open_cell(tag),
            "annotation" => self.is_in_comment = true,
            "p" if !self.is_in_comment => {
                self.text = Some(self.text.take().map_or_default(|text| text + "\n"));
                self.is_in_paragraph = true;
            }
            "s" | "tab" | "line-break" => self.text(" "),
            _ => {}
        }
    }

    fn text(&mut self, more: &str) {
        if let Some(text) = self.text.as_mut().filter(|_| self.is_in_paragraph) {
            text.push_str(more);
        }
    }

    fn close(&mut self, tag: &str) -> Result<(), Problem> {
        match tag {
            "annotation" => self.is_in_comment = false,
            "p" => self.is_in_paragraph = false,
            "table-cell" | "covered-table-cell" => {
                let text = self.text.take().or_else(|| self.fallback.map(String::from));
                let text = text.filter(|text| !trimmed(text).is_empty());
                let value = self.cell.0.take().or(text.map(Data::String));
                self.row
                    .extend(value.map(|value| (self.next.1, self.repeats.1, value, self.cell.1)));
                self.next.1 = self.next.1.saturating_add(self.repeats.1);
            }
            "table-row" => self.close_row()?,
            "table" => {
                let grid = self.builder.finish()?;
                self.sheets
                    .push(ParsedSheet { name: self.name.clone(), is_visible: !self.is_hidden, grid });
            }
            _ => {}
        }
        Ok(())
    }
}
