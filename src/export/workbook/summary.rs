//! The first sheet: what the review is, what it found, and how it departs from the rulebook.

use rust_decimal::Decimal;
use rust_xlsxwriter::{Format, FormatAlign, Worksheet, XlsxError};

use super::styles::{CellStyle, Content, fraction, height_of, put, titled_sheet};
use crate::export::cover::DISCLAIMER;
use crate::export::palette::{GAIN, LOSS, MUTED};
use crate::market::words;
use crate::review::{Proforma, Report};

/// The columns' widths in characters: that of the labels, and then the four that a sentence spans.
const WIDTHS: [u8; 5] = [46, 22, 16, 16, 26];
const LAST_COLUMN: u16 = 4;

struct Summary {
    sheet: Worksheet,
    /// The next row to write, counted from 0.
    row: u32,
}

pub fn summary(report: &Report, proforma: &Proforma) -> Result<Worksheet, XlsxError> {
    let mut sheet = titled_sheet("Summary", "No waivers, overrides or edits.", report)?;
    for (column, width) in (0..).zip(WIDTHS) {
        sheet.set_column_width(column, width)?;
    }
    let mut summary = Summary { sheet, row: 2 };
    summary.review(report)?;
    summary.result(report, proforma)?;
    summary.checklist(report)?;
    let numbered =
        |noun: &str, sentences: Vec<String>| (1..).map(|n| format!("{noun} {n}")).zip(sentences).collect::<Vec<_>>();
    summary.sentences("Methodology edits", &numbered("Edit", report.edits.clone()))?;
    summary.sentences("Waivers", &numbered("Waiver", report.waivers()))?;
    summary.sentences("Overrides", &report.override_lines())?;
    summary.sentences("Corrections", &report.correction_lines())?;
    summary.sentences("Open findings", &numbered("Finding", report.open_findings.clone()))?;
    summary.sentences("Notes", &report.note_lines())?;
    summary.sentences("Warnings", &numbered("Warning", words::each(&report.warnings())))?;
    let inputs: Vec<_> = report
        .inputs
        .iter()
        .map(|input| (input.name.clone(), input.sha256.clone()))
        .collect();
    summary.sentences("Input files and their SHA-256", &inputs)?;
    summary.row += 1;
    summary.sentence(concat!("Index Workbench ", env!("CARGO_PKG_VERSION")), DISCLAIMER)?;
    Ok(summary.sheet)
}

impl Summary {
    fn review(&mut self, report: &Report) -> Result<(), XlsxError> {
        let index = report.trail.methodology();
        self.heading(&["Review"])?;
        self.sentence("Index", &format!("{} ({})", index.name(), index.id()))?;
        if !report.source.is_empty() {
            self.sentence("Data", &report.source)?;
        }
        report
            .key_dates()
            .into_iter()
            .try_for_each(|(label, day)| self.figure(label, day, CellStyle::Date))
    }

    fn result(&mut self, report: &Report, proforma: &Proforma) -> Result<(), XlsxError> {
        let trail = &report.trail;
        let members = proforma.lines.len();
        self.heading(&["Result"])?;
        let rows = trail.universe().len();
        let (added, deleted) = report.change_counts().unzip();
        let counts = [
            ("Securities in the snapshot", Some(rows)),
            ("Excluded", Some(rows - members)),
            ("Members before", report.members_before()),
            ("Additions", added),
            ("Deletions", deleted),
            ("Members", Some(members)),
            ("Companies", report.companies()),
        ];
        for (label, count) in counts.into_iter().filter_map(|(label, count)| Some((label, count?))) {
            self.figure(label, Decimal::from(count), CellStyle::Whole)?;
        }
        match trail.turnover_pct().zip(trail.before()) {
            Some((turnover, before)) => {
                put(
                    &mut self.sheet,
                    self.row,
                    2,
                    &before.basis.words().into(),
                    &CellStyle::Text.format().set_font_color(MUTED),
                )?;
                self.figure("One-way turnover", fraction(turnover), CellStyle::Weight)
            }
            None => self.sentence("One-way turnover", "Not known: the review was given no members' weights"),
        }
    }

    fn checklist(&mut self, report: &Report) -> Result<(), XlsxError> {
        self.heading(&["Checklist", "Limit", "Actual", "Headroom", "Result"])?;
        for check in report.trail.checklist() {
            let (verdict, colour) = if check.passes() { ("Pass", GAIN) } else { ("FAIL", LOSS) };
            let number = |number| {
                if check.is_of_weights() {
                    (fraction(number).into(), CellStyle::Weight.format())
                } else {
                    (crate::export::Cell::Number(number).into(), CellStyle::Factor.format())
                }
            };
            let cells: [(Content, Format); 5] = [
                (check.label.as_str().into(), CellStyle::Text.format()),
                (check.limit_words().into(), CellStyle::Text.format()),
                number(check.actual_pct),
                number(check.headroom_pct()),
                (verdict.into(), CellStyle::Text.format().set_bold().set_font_color(colour)),
            ];
            (0..)
                .zip(&cells)
                .try_for_each(|(column, (cell, format))| put(&mut self.sheet, self.row, column, cell, format))?;
            self.row += 1;
        }
        Ok(())
    }

    fn heading(&mut self, titles: &[&str]) -> Result<(), XlsxError> {
        self.row += 1;
        for column in 0..=LAST_COLUMN {
            let style = if (2..=3).contains(&column) { CellStyle::Weight } else { CellStyle::Text };
            put(&mut self.sheet, self.row, column, &titles.get(usize::from(column)).copied().into(), &style.heading())?;
        }
        self.row += 1;
        Ok(())
    }

    fn figure(&mut self, label: &str, value: impl Into<Content>, style: CellStyle) -> Result<(), XlsxError> {
        put(&mut self.sheet, self.row, 0, &label.into(), &CellStyle::Text.format())?;
        put(&mut self.sheet, self.row, 1, &value.into(), &style.format().set_align(FormatAlign::Left).set_indent(1))?;
        self.row += 1;
        Ok(())
    }

    /// A section with a label and a sentence on each row, or the word "None".
    fn sentences(&mut self, title: &str, lines: &[(String, String)]) -> Result<(), XlsxError> {
        self.heading(&[title])?;
        if lines.is_empty() {
            return self.sentence("None", "");
        }
        lines.iter().try_for_each(|(label, text)| self.sentence(label, text))
    }

    fn sentence(&mut self, label: &str, text: &str) -> Result<(), XlsxError> {
        let height = height_of(label, WIDTHS[0]).max(height_of(text, WIDTHS[1..].iter().sum()));
        self.sheet.set_row_height(self.row, height)?.merge_range(
            self.row,
            1,
            self.row,
            LAST_COLUMN,
            "",
            &CellStyle::Prose.format(),
        )?;
        put(&mut self.sheet, self.row, 0, &label.into(), &CellStyle::Prose.format())?;
        put(&mut self.sheet, self.row, 1, &text.into(), &CellStyle::Prose.format())?;
        self.row += 1;
        Ok(())
    }
}
