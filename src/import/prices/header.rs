//! What the rows above the data say of each column: which field it holds, and of which security.

use super::layout::{PriceField, vocabulary};
use crate::import::cell::number::NumberText;
use crate::import::cell::{self, date};
use crate::import::table::{self, Grid, UNNAMED};
use crate::import::{DecimalMark, Mapping, Problem, ProblemKind, limits};

/// The most rows that a header takes.
const DEEPEST: usize = 4;
/// A file with more columns than this has one for each security, even if two of them are headed `ID` and `PRICE`.
const WIDEST_LONG: usize = 30;

/// What the header rows say of one column.
#[derive(Clone, Debug, Default)]
pub struct ColumnHeading {
    /// The column's header in messages, which is also the key to its rule in a mapping.
    pub header: String,
    /// The word that names the column's field. Empty for a column of closes that is headed only by its security.
    pub word: String,
    /// The column's security, if the header names one.
    pub security: Option<String>,
    pub holds_dates: bool,
}

pub struct Header {
    pub headings: Vec<ColumnHeading>,
    /// The rows of the head at which the header and the data begin.
    pub top: usize,
    pub body: usize,
    /// Whether each column is of one security that the header names.
    pub is_wide: bool,
}

pub fn is_number(text: &str) -> bool {
    NumberText::new(text).is_some_and(|written| {
        [DecimalMark::Point, DecimalMark::Comma]
            .into_iter()
            .any(|mark| written.value(mark, 0).is_some())
    })
}

fn is_date(text: &str, read: fn(&str) -> date::DateReadings) -> bool {
    let readings = read(text);
    readings.day_first.or(readings.month_first).is_some()
}

struct HeaderFinder<'a> {
    grid: &'a Grid,
    mapping: &'a Mapping,
}

/// Reads the header in the first rows of a file.
pub fn read(grid: &Grid, mapping: &Mapping) -> Result<Header, Problem> {
    let head = HeaderFinder { grid, mapping };
    let stated = mapping
        .header_line
        .and_then(|line| (0..grid.len()).find(|row| grid.line(*row) >= line));
    let body = stated.map(|row| row + 1).or_else(|| head.first_dated_row());
    let body = body.or_else(|| table::find_header(grid, vocabulary()).map(|(row, _)| row + 1));
    let body = body.ok_or_else(|| Problem::new(ProblemKind::File, "It is empty. A table needs a header row."))?;
    if body == 0 {
        return Err(Problem::new(
            ProblemKind::MissingColumn,
            "It has no header. Add a first row such as date,id,close.",
        )
        .at(1));
    }
    Ok(head.header(body))
}

impl HeaderFinder<'_> {
    fn text(&self, row: usize, column: usize) -> &str {
        let written = self.grid.cell(row, column).text;
        cell::text(written).unwrap_or(written)
    }

    fn field(&self, word: &str) -> Option<PriceField> {
        let mapped =
            crate::import::mapping::rule_for(&self.mapping.columns, word).and_then(|(_, rule)| rule.field.as_ref());
        PriceField::of(mapped.map_or(word, String::as_str)).map(|(field, _)| field)
    }

    /// The column in which this row has the header of the dates.
    fn date_header(&self, row: usize) -> Option<usize> {
        let is_date_word = |column: &usize| self.field(self.text(row, *column)) == Some(PriceField::Date);
        (0..self.grid.width(row).min(WIDEST_LONG)).find(is_date_word)
    }

    fn first_dated_row(&self) -> Option<usize> {
        let grid = self.grid;
        let is_data = |row: &usize| {
            let above = row.saturating_sub(DEEPEST)..*row;
            let under_header = above.clone().filter_map(|above| self.date_header(above));
            // A data frame is saved with its dates under no header.
            let unheaded = above.rev().take(1).filter(|above| self.text(*above, 0).is_empty()).map(|_| 0);
            under_header
                .chain(unheaded)
                .any(|column| is_date(self.text(*row, column), date::in_price_file))
                || (grid.filled(*row).take(WIDEST_LONG).any(|text| is_date(text, date::spelled))
                    && grid.filled(*row).any(|text| is_number(text) && !is_date(text, date::spelled))
                    && (*row == 0 || (0..*row).any(|above| grid.filled(above).count() > 1)))
        };
        let first = (0..grid.len().min(limits::TITLE_ROWS + DEEPEST)).find(is_data)?;
        // A row with a mistyped date is data all the same.
        let mut headed = (0..first)
            .rev()
            .filter(|row| grid.filled(*row).count() * 2 > grid.filled(first).count());
        let headed = headed.find_map(|row| Some((row, self.date_header(row)?)));
        let has_figures = |row: usize| grid.filled(row).any(|text| is_number(text) && text.contains(['.', ',']));
        let mistyped = headed.and_then(|(header, column)| {
            let is_label = |row| self.field(self.text(row, column)).is_some();
            (header + 1..first).find(|row| has_figures(*row) || !(self.text(*row, column).is_empty() || is_label(*row)))
        });
        Some(mistyped.unwrap_or(first))
    }

    /// Whether most of a column's first cells pass a test.
    fn mostly(&self, body: usize, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let cells = (body..self.grid.len())
            .filter_map(|row| cell::text(self.grid.cell(row, column).text))
            .take(5);
        let passes: Vec<_> = cells.map(test).collect();
        passes.iter().filter(|passes| **passes).count() * 2 > passes.len()
    }

    fn header(&self, body: usize) -> Header {
        let grid = self.grid;
        // A header has no empty line within it.
        let joined = (body.saturating_sub(DEEPEST).max(1)..body).rev();
        let first = joined
            .take_while(|row| grid.line(*row) == grid.line(row - 1) + 1)
            .last()
            .unwrap_or(body)
            - 1;
        let band = first..body;
        let width = band.clone().map(|row| grid.width(row)).max().unwrap_or(0);
        let holds_dates = |column: usize| {
            let words = || band.clone().map(|row| self.text(row, column));
            let is_headed = words().any(|word| self.field(word) == Some(PriceField::Date));
            let is_bare = column == 0 && self.text(body - 1, 0).is_empty();
            let mut cells = (body..grid.len())
                .filter_map(|row| cell::text(grid.cell(row, column).text))
                .peekable();
            (is_headed && (cells.peek().is_none() || cells.take(5).any(|text| is_date(text, date::in_price_file))))
                || self.mostly(body, column, |text| {
                    is_date(text, if is_bare { date::in_price_file } else { date::spelled })
                })
        };
        let dated: Vec<_> = (0..width).map(holds_dates).collect();
        let words = |row: usize| {
            let columns = (0..width).filter(|column| !dated[*column]);
            columns
                .map(|column| self.text(row, column))
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
        };
        let main = band.clone().rfind(|row| !words(*row).is_empty()).unwrap_or(body - 1);
        let names_fields = |row: &usize| {
            let words = words(*row);
            let is_close = |word: &&str| self.field(word).is_some_and(PriceField::can_be_close);
            words.iter().any(is_close)
                && words.iter().filter(|word| self.field(word).is_some()).count() * 2 > words.len()
        };
        let (fields, ids) = if names_fields(&main) || self.is_long(body, main, &dated) {
            let has_ids = words(main)
                .iter()
                .any(|word| self.field(word).is_some_and(PriceField::is_identifier));
            let closes = words(main)
                .into_iter()
                .filter(|word| self.field(word).is_some_and(PriceField::can_be_close));
            let closes: Vec<_> = closes.collect();
            let repeats = closes.iter().skip(1).any(|word| *word == closes[0]);
            let names_securities = |row: &usize| {
                let is_title = grid
                    .filled(*row)
                    .any(|text| is_date(text, date::spelled) || text.ends_with(':'));
                let label = self.field(self.text(*row, 0));
                let is_labelled = label.is_some_and(PriceField::is_identifier);
                let is_bare = self.text(*row, 0).is_empty() || self.text(*row, 0).ends_with(" Equity");
                !names_fields(row)
                    && !is_title
                    && (is_labelled || is_bare || (repeats && grid.filled(*row).count() > 1))
            };
            (Some(main), (first..main).rev().filter(|_| !has_ids).find(names_securities))
        } else {
            ((first..main).rev().find(names_fields), Some(main))
        };
        let mut headings = self.headings(&dated, band, fields, ids);
        if fields.is_none() {
            self.split_joined_words(&mut headings);
        }
        Header { headings, top: fields.into_iter().chain(ids).min().unwrap_or(main), body, is_wide: ids.is_some() }
    }

    /// Whether the file is in long form, with securities in rows and not in columns, though most headers in `row` are
    /// unknown.
    fn is_long(&self, body: usize, row: usize, dated: &[bool]) -> bool {
        let field = |column: usize| self.field(self.text(row, column)).filter(|_| !dated[column]);
        let width = dated.len();
        let has_close = (0..width).any(|column| field(column).is_some_and(PriceField::can_be_close));
        let mut ids = (0..width)
            .filter(|column| field(*column).is_some_and(PriceField::is_identifier))
            .peekable();
        let has_ids = ids.peek().is_some();
        let is_serial = |text: &str| text.len() >= 5 && text.bytes().all(|byte| byte.is_ascii_digit());
        let are_ids = ids.any(|column| self.mostly(body, column, |text| !is_number(text) || is_serial(text)));
        are_ids
            || (has_close
                && width <= WIDEST_LONG
                && (has_ids || (0..width).any(|column| field(column) == Some(PriceField::Close))))
    }

    fn headings(
        &self,
        dated: &[bool],
        band: std::ops::Range<usize>,
        fields: Option<usize>,
        ids: Option<usize>,
    ) -> Vec<ColumnHeading> {
        let mut word = "";
        let mut security = "";
        let heading = |(column, &holds_dates): (usize, &bool)| {
            let own_word = fields.map_or("", |row| self.text(row, column));
            let own_id = ids.map_or("", |row| self.text(row, column));
            // The upper row may name only the first column of each group.
            if !own_word.is_empty() || fields > ids {
                word = own_word;
            }
            let is_label = holds_dates && self.field(own_id).is_some();
            if !(own_id.is_empty() || is_label) || ids > fields {
                security = own_id;
            }
            let or_unnamed =
                |header: String| if header.is_empty() { format!("{UNNAMED}{}", column + 1) } else { header };
            if holds_dates {
                let header = band
                    .clone()
                    .rev()
                    .map(|row| self.text(row, column))
                    .find(|word| !word.is_empty());
                let word = header.unwrap_or_default().to_owned();
                return ColumnHeading { header: or_unnamed(word.clone()), word, security: None, holds_dates };
            }
            let header = or_unnamed(cell::spaced(&format!("{word} {security}")));
            let security =
                Some(cell::spaced(security)).filter(|id| !id.is_empty() && (fields.is_none() || !word.is_empty()));
            ColumnHeading { header, word: word.to_owned(), security, holds_dates }
        };
        dated.iter().enumerate().map(heading).collect()
    }

    /// Splits headers that join a security and a field: `ALD.Close`, `Close_ALD`, `('Close', 'ALD')`.
    fn split_joined_words(&self, headings: &mut [ColumnHeading]) {
        fn bare(text: &str) -> &str {
            text.trim_matches(['(', ')', '\'', '"', ' ', ',', '_', '.'])
        }
        let part = |heading: &ColumnHeading| {
            let joined = heading.security.as_deref()?;
            let joints = joined
                .match_indices(['.', '_', ' ', ','])
                .map(|(at, _)| (bare(&joined[..at]), bare(&joined[at..])));
            let both_ways = joints.flat_map(|(left, right)| [(left, right), (right, left)]);
            let known = both_ways.filter(|(word, id)| {
                !id.is_empty() && self.field(word).is_some_and(|field| field >= PriceField::RawClose)
            });
            known
                .max_by_key(|(word, _)| word.len())
                .map(|(word, id)| (word.to_owned(), id.to_owned()))
        };
        let named = || headings.iter().filter(|heading| heading.security.is_some());
        let parted = named().take(WIDEST_LONG).filter_map(part).count();
        if parted * 2 > named().take(WIDEST_LONG).count() {
            for heading in headings.iter_mut().filter(|heading| !heading.holds_dates) {
                let (word, id) = part(heading).unzip();
                heading.word = word.unwrap_or_default();
                heading.security = id;
            }
        }
    }
}
