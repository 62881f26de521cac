//! The workbook, read back.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};

use crate::review::Report;

fn read_back() -> Xlsx<Cursor<Vec<u8>>> {
    let report = Report::awkward_example();
    Xlsx::new(Cursor::new(super::workbook(&report, report.proforma().unwrap()).unwrap())).unwrap()
}

fn rows(sheet: &str) -> Vec<Vec<Data>> {
    read_back()
        .worksheet_range(sheet)
        .unwrap()
        .rows()
        .map(<[Data]>::to_vec)
        .collect()
}

fn column(rows: &[Vec<Data>], title: &str) -> Vec<Data> {
    let position = rows[3].iter().position(|cell| cell == title).unwrap();
    rows[4..].iter().map(|row| row[position].clone()).collect()
}

fn assert_close(cells: &[Data], expected: &[f64]) {
    let close = |(cell, expected): (&Data, &f64)| matches!(cell, Data::Float(n) if (n / expected - 1.0).abs() < 1e-9);
    assert!(cells.len() == expected.len() && cells.iter().zip(expected).all(close), "{cells:?}");
}

#[test]
fn ids_and_names_stay_text() {
    let proforma = rows("Pro-forma");
    assert_eq!(column(&proforma, "Id")[0], Data::String("007".into()));
    assert_eq!(column(&proforma, "Name"), ["=1+1", "Søndre plc", "霧瀬電機"].map(|name| Data::String(name.into())));
    assert_eq!(column(&rows("Exclusions"), "Name"), [Data::String("@Dropped".into())]);
    for sheet in ["Summary", "Changes", "Exclusions", "Weight steps"] {
        assert_eq!(read_back().worksheet_formula(sheet).unwrap().used_cells().count(), 0, "{sheet}");
    }
}

#[test]
fn formulas_name_the_right_columns_and_hold_their_results() {
    let proforma = rows("Pro-forma");
    let formulas = read_back().worksheet_formula("Pro-forma").unwrap();
    let formula = |row, column| formulas.get_value((row, column)).unwrap().as_str();
    assert_eq!([formula(5, 9), formula(5, 10), formula(2, 9)], ["F6*G6*H6*I6", "J6/$J$3", "SUM(J5:J7)"]);
    let titles: Vec<_> = proforma[3][5..12].iter().map(Data::to_string).collect();
    assert_eq!(titles.join(","), "Price,Price unit,USD rate,Index shares,Market value (USD),Weight,Published weight");
    // 60% is capped at 50%, and the others share the rest 3 to 1. $375m buys 125m shares at 250p and $1.20.
    assert_close(&proforma[5][5..10], &[250.0, 0.01, 1.2, 125e6, 375e6]);
    assert_close(&column(&proforma, "Weight"), &[0.5, 0.375, 0.125]);
    assert_close(&column(&rows("Weight steps"), "1. Weights"), &[0.6, 0.3, 0.1]);
}

#[test]
fn every_sheet_is_stamped_and_the_summary_gives_the_details() {
    let sheets = read_back().sheet_names();
    assert_eq!(sheets, ["Summary", "Pro-forma", "Changes", "Exclusions", "Weight steps", "Members"]);
    assert!(rows("Members")[1].last().unwrap().to_string().starts_with("Edited methodology"));
    for sheet in &sheets[..5] {
        assert_eq!(rows(sheet)[1][0], "Edited methodology. Waived: traded a day. 1 committee override", "{sheet}");
    }
    let summary = rows("Summary");
    let beside = |label: &str| summary.iter().find(|row| row[0] == label).unwrap()[1].clone();
    assert_close(&[beside("One-way turnover"), beside("Additions"), beside("Deletions")], &[0.5, 2.0, 1.0]);
    assert_eq!(beside("@Dropped (D)"), "Excluded by the committee: Under offer");
    assert_close(&[beside("Members before"), beside("Members")], &[2.0, 3.0]);
    assert_eq!(beside("Edit 1"), "Cap: 50% instead of 60%");
    assert_eq!(beside("universe.csv"), "ab".repeat(32).as_str());
}

#[test]
fn nothing_in_it_comes_from_the_clock() {
    let report = Report::awkward_example();
    let bytes = super::workbook(&report, report.proforma().unwrap()).unwrap();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let properties = std::io::read_to_string(archive.by_name("docProps/core.xml").unwrap()).unwrap();
    assert_eq!(
        properties
            .matches(&format!(">{}T00:00:00Z<", report.trail.request.date))
            .count(),
        2,
        "{properties}"
    );
}
