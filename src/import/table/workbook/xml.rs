//! Excel 2003 XML spreadsheets, which fund sites name `.xls`.

use calamine::{Data, Dimensions};
use foldhash::HashMap;
use quick_xml::events::BytesStart;

use super::format::NumberFormat;
use super::markup::{self, Handler, attribute};
use super::sheet::{Address, GridBuilder, ParsedSheet};
use crate::import::Problem;
use crate::import::cell::UNCALCULATED;
use crate::import::table::decode::decode;

pub fn sheets(bytes: &[u8], builder: GridBuilder) -> Result<Vec<ParsedSheet>, Problem> {
    let mut parser = Parser { builder, ..Parser::default() };
    markup::parse(&decode(bytes, None)?.text, &mut parser)?;
    Ok(parser.sheets)
}

#[derive(Default)]
struct Parser {
    sheets: Vec<ParsedSheet>,
    /// Number formats, by style id.
    formats: HashMap<String, NumberFormat>,
    /// The id of the style, or the name of the sheet, that is open.
    name: String,
    is_hidden: bool,
    builder: GridBuilder,
    next: Address,
    /// The rows, or the columns, that the open row or cell covers beyond its own.
    span: Address,
    next_styled_column: u32,
    /// The first and last column of each styled run.
    column_formats: Vec<(u32, u32, NumberFormat)>,
    row_format: Option<NumberFormat>,
    format: NumberFormat,
    is_in_comment: bool,
    /// The type and text of the open `Data`, or the text of `Visible`.
    text: Option<(String, String)>,
    value: Data,
}

impl Handler for Parser {
    fn open(&mut self, tag: &BytesStart) {
        let number = |name| attribute(tag, name)?.parse::<u32>().ok();
        let index = || number("Index").map(|index| index.saturating_sub(1));
        let styled = |name| self.formats.get(&attribute(tag, name)?).copied();
        match tag.local_name().as_ref() {
            "Style" => {
                let inherited = styled("Parent");
                self.name = attribute(tag, "ID").unwrap_or_default();
                self.formats.extend(inherited.map(|format| (self.name.clone(), format)));
            }
            "NumberFormat" => {
                let code = attribute(tag, "Format").unwrap_or_default();
                let format = if code == "Percent" { NumberFormat::PERCENT } else { NumberFormat::parse(&code) };
                self.formats.insert(self.name.clone(), format);
            }
            "Worksheet" => {
                self.name = attribute(tag, "Name").unwrap_or_default();
                self.is_hidden = false;
                self.next = (0, 0);
                self.next_styled_column = 0;
                self.column_formats = Vec::new();
            }
            "Column" => {
                let first = index().unwrap_or(self.next_styled_column);
                let last = first.saturating_add(number("Span").unwrap_or(0));
                self.column_formats
                    .extend(styled("StyleID").map(|format| (first, last, format)));
                self.next_styled_column = last.saturating_add(1);
            }
            "Row" => {
                self.row_format = styled("StyleID");
                self.next = (index().unwrap_or(self.next.0), 0);
                self.span.0 = number("Span").unwrap_or(0);
            }
            "Cell" => {
                self.next.1 = index().unwrap_or(self.next.1);
                self.span.1 = number("MergeAcross").unwrap_or(0);
                let (row, column) = self.next;
                let of_column = self
                    .column_formats
                    .iter()
                    .find(|(first, last, _)| (*first..=*last).contains(&column));
                self.format = styled("StyleID")
                    .or(self.row_format)
                    .or(of_column.map(|run| run.2))
                    .unwrap_or_default();
                self.value = attribute(tag, "Formula").map_or(Data::Empty, |_| Data::String(UNCALCULATED.into()));
                let end = (row.saturating_add(number("MergeDown").unwrap_or(0)), column);
                self.builder.merge(Dimensions { start: self.next, end });
            }
            "Comment" => self.is_in_comment = true,
            "Data" | "Visible" if !self.is_in_comment => {
                self.text = Some((attribute(tag, "Type").unwrap_or_default(), String::new()));
            }
            _ => {}
        }
    }

    fn text(&mut self, more: &str) {
        if let Some((_, text)) = &mut self.text {
            text.push_str(more);
        }
    }

    fn close(&mut self, tag: &str) -> Result<(), Problem> {
        match tag {
            "Comment" => self.is_in_comment = false,
            "Visible" => self.is_hidden = self.text.take().is_some_and(|(_, text)| text.contains("Hidden")),
            "Data" if let Some((kind, text)) = self.text.take() => {
                self.value = match (kind.as_str(), text.trim().parse::<f64>()) {
                    ("Number", Ok(number)) if number.is_finite() => Data::Float(number),
                    ("Boolean", _) => Data::Bool(text.trim() == "1"),
                    ("DateTime", _) => Data::String(markup::day_of(&text)),
                    _ => Data::String(text),
                };
            }
            "Cell" => {
                self.builder.put(self.next, &self.value, self.format)?;
                self.next.1 = self.next.1.saturating_add(self.span.1).saturating_add(1);
            }
            "Row" => self.next.0 = self.next.0.saturating_add(self.span.0).saturating_add(1),
            "Worksheet" => {
                let grid = self.builder.finish()?;
                self.sheets
                    .push(ParsedSheet { name: self.name.clone(), is_visible: !self.is_hidden, grid });
            }
            _ => {}
        }
        Ok(())
    }
}
