//! `inspect`: a file as it was understood.

use std::path::PathBuf;

use super::inputs::Reading;
use super::{CommandError, output};
use crate::export::Sheet;
use crate::import::{self, ColumnReport, FileReport};
use crate::market::{Currency, Kind, Origin, Row, field, words};

#[derive(clap::Args)]
#[group(skip)]
pub struct InspectArguments {
    /// A snapshot, holdings, prices or any other input, as CSV or Excel
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: InspectArguments) -> Result<(), CommandError> {
    for part in arguments.reading.parts(&[arguments.file])? {
        let inspection = import::inspect(&part).inspect_err(|error| error.files.iter().for_each(describe))?;
        let columns = &inspection.columns;
        let report = &inspection.report;
        describe(report);
        output::say(format_args!("Read as {}.", inspection.taken_for));
        let rates = (!inspection.lacking_rates.is_empty()).then(|| {
            let currencies = words::list(inspection.lacking_rates.iter().map(Currency::code), "and");
            format!("{}: A review will need rates to US dollars for {currencies} (--fx).", report.name)
        });
        output::warn(&report.warnings);
        output::warn(rates);
        output::warn(report.waiver());
        let rows = columns.first().map_or(0, |column| column.cells.len());
        let row = |row| columns.iter().map(|column| column.cells.get(row).into()).collect();
        output::print(&Sheet::new(columns.iter().map(|column| &column.name), Row::all(rows).map(row)).to_csv())?;
    }
    Ok(())
}

fn describe(report: &FileReport) {
    let Some(header_line) = report.header_line.filter(|_| !report.columns.is_empty()) else { return };
    let delimiter = |delimiter: char| if delimiter == '\t' { "tab".to_owned() } else { delimiter.to_string() };
    let facts = [
        ("File", Some(report.name.clone())),
        ("Layout", report.layout.clone()),
        ("Encoding", report.encoding.map(str::to_owned)),
        ("Delimiter", report.delimiter.map(delimiter)),
        (
            "Sheet",
            report
                .sheet
                .as_ref()
                .map(|sheet| format!("{sheet} (of {})", report.sheets.join(", "))),
        ),
        ("Date", report.date.map(|day| day.to_string())),
        ("Rows", Some(format!("{}, below the header on line {header_line}", words::count(report.rows)))),
    ];
    for (label, fact) in facts.into_iter().filter_map(|(label, fact)| Some((label, fact?))) {
        output::say(format_args!("{label:<10} {fact}"));
    }
    for rows in report.set_aside.chunk_by(|a, b| a.why == b.why) {
        let lines = words::first_few(rows.iter().map(|row| row.line), rows.len());
        output::say(format_args!("{:<10} line {lines}: {}", "Set aside", rows[0].why));
    }
    describe_columns(report);
    for added in &report.added {
        let origin = match added.origin {
            Origin::Inferred => "Inferred",
            Origin::Constant => "Constant",
            Origin::Derived | Origin::Read => "Derived",
        };
        output::say(format_args!("{origin:<10} {}: {}", added.field, added.how));
    }
}

fn describe_columns(report: &FileReport) {
    /// How many columns are described. A wide price file has thousands, all alike.
    const SHOWN: usize = 150;
    let header = ["Column", "Read as", "Why", "Type", "Filled", "Example"].map(str::to_owned);
    let rows: Vec<_> = [header]
        .into_iter()
        .chain(report.columns.iter().take(SHOWN).map(cells))
        .collect();
    let width = |position: usize| rows.iter().map(|row| row[position].chars().count()).max().unwrap_or(0).min(40);
    let widths: Vec<_> = (0..6).map(width).collect();
    output::say("");
    for row in &rows {
        let padded: Vec<_> = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:<width$}"))
            .collect();
        output::say(padded.join("  ").trim_end());
    }
    if report.columns.len() > SHOWN {
        output::say(format_args!("and {} more", words::count(report.columns.len() - SHOWN)));
    }
    output::say("");
}

fn cells(column: &ColumnReport) -> [String; 6] {
    let kind = match column.kind {
        _ if column.field.is_none() => "",
        Kind::Text => "text",
        Kind::Code => "code",
        Kind::Country => field::COUNTRY,
        Kind::List => "list",
        Kind::Flag => "yes/no",
        Kind::Date => "date",
        Kind::Number(_) => "number",
    };
    let unit = column.unit.map_or_default(|unit| format!(", {}", unit.label().to_lowercase()));
    let example = column.samples.first().map(|(written, read)| {
        if written == read || read.is_empty() { written.clone() } else { format!("{written} is {read}") }
    });
    [
        column.header.clone(),
        column.field.clone().unwrap_or_default(),
        column.basis.label().to_owned(),
        format!("{kind}{unit}"),
        words::count(column.filled),
        example
            .unwrap_or_default()
            .chars()
            .filter(|letter| !letter.is_control())
            .take(50)
            .collect(),
    ]
}
