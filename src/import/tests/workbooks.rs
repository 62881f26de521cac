//! A workbook's cell keeps its type, in each kind of workbook.

use std::io::{Cursor, Read, Write};

use proptest::prelude::*;
use proptest::sample::Index;
use rust_xlsxwriter::{Format, Workbook};

use super::damage::{cuts, damaged, read_every_way, seeded};
use super::*;
use crate::import::SourceFile;
use crate::market::words;

/// Made-up, and written by other libraries than those that read them.
const XLS: &[u8] = include_bytes!("../../../tests/files/formats.xls");
const XLSB: &[u8] = include_bytes!("../../../tests/files/formats.xlsb");
const STRAY: &[u8] = include_bytes!("../../../tests/files/stray.xls");
const ODS: &[u8] = include_bytes!("../../../tests/files/formats.ods");
const XML: &str = r##"<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style><Style ss:ID="q" ss:Parent="p"/>
<Style ss:ID="m"><NumberFormat ss:Format="#,##0.0,,"/></Style></Styles>
<Worksheet ss:Name="Notes"><Table><Row><Cell><Data ss:Type="String">R&D &amp; more</Data></Cell></Row></Table></Worksheet>
<Worksheet ss:Name="Data"><Table><Column ss:Index="4" ss:StyleID="m"/>
<Row><Cell><Data ss:Type="String">id</Data></Cell><Cell><Data ss:Type="String">country</Data></Cell>
<Cell><Data ss:Type="String">oil_sands_pct</Data></Cell><Cell><Data ss:Type="String">ADTV 3M (USD m)</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">ALDER</Data><Comment><Data>Checked</Data></Comment></Cell>
<Cell ss:MergeDown="1"><Data ss:Type="String">JP</Data></Cell>
<Cell ss:StyleID="p"><Data ss:Type="Number">0.62</Data></Cell><Cell><Data ss:Type="Number">300000</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">BIRCH</Data></Cell>
<Cell ss:Index="3" ss:StyleID="q"><Data ss:Type="Number">0.031234567</Data></Cell>
<Cell><Data ss:Type="Number">2500000</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">CEDAR</Data></Cell><Cell><Data ss:Type="String">US</Data></Cell>
<Cell><Data ss:Type="Number">4</Data></Cell><Cell><Data ss:Type="Number">10000000</Data></Cell></Row>
</Table></Worksheet></Workbook>"##;

fn xlsx(traded_format: &str) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let format = |code: &str| Format::new().set_num_format(code);
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(0, 0, ["id", "country", "oil_sands_pct", "ADTV 3M (USD m)"])
        .unwrap();
    sheet
        .merge_range(1, 1, 2, 1, "JP", &Format::new())
        .unwrap()
        .write(3, 1, "US")
        .unwrap();
    let rows = [("ALDER", 0.62, "0.0%", 3e5), ("BIRCH", 0.031_234_567, "0.00%", 2.5e6), ("CEDAR", 4.0, "0.0_%", 1e7)];
    for (row, (id, share, code, traded)) in (1..).zip(rows) {
        sheet
            .write(row, 0, id)
            .unwrap()
            .write_with_format(row, 2, share, &format(code))
            .unwrap();
        sheet.write_with_format(row, 3, traded, &format(traded_format)).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

/// A sample with one of its parts changed, in a sound archive.
fn with_part(sample: &[u8], name: &str, change: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(sample)).unwrap();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut content = Vec::new();
    old.by_name(name).unwrap().read_to_end(&mut content).unwrap();
    let changed = old.index_for_name(name);
    for index in (0..old.len()).filter(|index| Some(*index) != changed) {
        archive.raw_copy_file(old.by_index(index).unwrap()).unwrap();
    }
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&change(&content)).unwrap();
    archive.finish().unwrap().into_inner()
}

fn open(bytes: impl Into<Vec<u8>>) -> Result<Snapshot, ImportError> {
    load(SourceFile::new("book.xls", bytes.into()).into())
}

#[test]
fn every_kind_gives_per_cent_multiples_and_merged_cells_alike() {
    // The root entry's link to its children, which a lax writer gets wrong.
    let mut lax = XLS.to_vec();
    let root = lax.windows(4).rposition(|bytes| bytes == b"R\0o\0").unwrap();
    lax[root + 76] = 0;
    for bytes in [XLS.to_vec(), lax, XLSB.to_vec(), ODS.to_vec(), XML.into(), xlsx("#,##0.0,,")] {
        let snapshot = open(bytes).unwrap();
        let columns = ["id", "country", "oil_sands_pct", "adtv_3m"].map(|name| column(&snapshot, name));
        assert_eq!(columns, ["ALDER|BIRCH|CEDAR", "JP|JP|US", "62|3.1234567|4", "300000|2500000|10000000"]);
    }
}

#[test]
fn a_format_in_thousands_under_a_header_in_millions_is_refused() {
    assert_says(&open(xlsx("#,##0,")).unwrap_err(), "is formatted in another multiple");
}

#[test]
fn errors_and_uncalculated_formulas_are_unreadable_in_any_column() {
    let error = refusal("id,issuer,score\nA,#REF!,1\nB,#N/A,#DIV/0!\n");
    let places: Vec<_> = error
        .problems
        .iter()
        .map(|problem| (problem.line, problem.column.as_deref()))
        .collect();
    assert_eq!(places, [(Some(2), Some("issuer")), (Some(3), Some("score"))]);
    let formula = XML.replace(r#"<Cell><Data ss:Type="Number">4</Data></Cell>"#, r#"<Cell ss:Formula="=2+2"/>"#);
    assert_says(&open(formula).unwrap_err(), "a formula that was never calculated");
}

#[test]
fn a_stray_cell_in_the_far_corner_is_set_aside() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(2, 1, ["id", "price"])
        .unwrap()
        .write_column(3, 1, ["ALDER", "BIRCH"])
        .unwrap();
    sheet
        .write_column(3, 2, [10, 20])
        .unwrap()
        .write(3, 9_000, "note")
        .unwrap()
        .write(65_535, 16_383, "x")
        .unwrap();
    for bytes in [STRAY.to_vec(), workbook.save_to_buffer().unwrap()] {
        let snapshot = open(bytes).unwrap();
        assert_eq!([column(&snapshot, "id"), column(&snapshot, "price")], ["ALDER|BIRCH", "10|20"]);
        assert_says(&words::each(&snapshot.warnings).join("\n"), "not read: \"x\" on line 65536");
    }
}

#[test]
fn of_two_tables_the_one_that_fits_the_purpose_is_read() {
    let mut workbook = Workbook::new();
    workbook
        .add_worksheet()
        .write_row(0, 0, ["Country", "Weight"])
        .unwrap()
        .write_row(1, 0, ["US", "100"])
        .unwrap();
    workbook
        .add_worksheet()
        .write_row(0, 0, ["Ticker", "Weight"])
        .unwrap()
        .write_row(1, 0, ["ALD", "100"])
        .unwrap();
    let snapshot = open(workbook.save_to_buffer().unwrap()).unwrap();
    assert_eq!(column(&snapshot, "id"), "ALD");
    assert_says(&words::each(&snapshot.warnings).join("\n"), "Sheet2 was read");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn damage_causes_no_panic(cuts in cuts(), flips in prop::collection::vec(any::<(Index, u8)>(), 1..20)) {
        read_every_way(damaged(XML.as_bytes(), &cuts));
        for (sample, part) in [(ODS, "content.xml"), (XLSB, "xl/worksheets/sheet2.bin"), (XLSB, "xl/styles.bin")] {
            read_every_way(with_part(sample, part, |content| damaged(content, &cuts)));
        }
        let mut bytes = XLS.to_vec();
        for (position, byte) in flips {
            *position.get_mut(&mut bytes) = byte;
        }
        read_every_way(bytes);
    }
}
