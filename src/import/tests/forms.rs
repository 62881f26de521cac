//! One snapshot saved in every form gives one universe.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;
use crate::import::{ProblemKind, SourceFile, limits};

pub const CLEAN: &str = "\
id,name,country,price,shares,free_float_pct,suspended,first_trade_date
007,Müritz Söhne,DE,1234.5,47078635,64.8,N,2014-07-16
NA,Émeraude Frères,US,15.67,305818918,100,Y,2008-08-02
";

fn of_bytes(bytes: impl Into<Vec<u8>>) -> MappedFile {
    SourceFile::new("test.csv", bytes.into()).into()
}

#[track_caller]
fn assert_clean(part: MappedFile) {
    let clean = read(CLEAN);
    let other = load(part).unwrap();
    for name in clean.universe.columns().iter().map(|column| &column.name) {
        assert_eq!(column(&other, name), column(&clean, name));
    }
}

pub fn zipped(bytes: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("inner.csv", zip::write::SimpleFileOptions::default())
        .unwrap();
    archive.write_all(bytes).unwrap();
    archive.finish().unwrap().into_inner()
}

pub fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("Notes")
        .unwrap()
        .write(0, 0, "Fictional data")
        .unwrap();
    let format = |code: &str| Format::new().set_num_format(code);
    for name in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 0, "As of 29 Oct 2025").unwrap();
        sheet.write_row(2, 1, CLEAN.lines().next().unwrap().split(',')).unwrap();
        sheet
            .write_with_format(3, 1, 7, &format("000"))
            .unwrap()
            .write_row(3, 2, ["Müritz Söhne", "DE"])
            .unwrap();
        sheet
            .write_row(3, 4, [1234.5, 47_078_635.0])
            .unwrap()
            .write(3, 7, false)
            .unwrap();
        sheet.write_with_format(3, 6, 0.648, &format("0.0%")).unwrap();
        sheet
            .write_with_format(3, 8, ExcelDateTime::from_ymd(2014, 7, 16).unwrap(), &format("d/m/yy"))
            .unwrap();
        sheet
            .write_row(4, 1, ["NA", "Émeraude Frères", "US", "15.67", "305,818,918"])
            .unwrap();
        sheet
            .write_with_format(4, 6, 1, &Format::new().set_num_format_index(9))
            .unwrap();
        sheet.write(4, 7, true).unwrap().write(4, 8, 39662).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn any_encoding() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        assert_clean(of_bytes(utf16(&text, u16::to_le_bytes)));
        assert_clean(of_bytes(utf16(&text, u16::to_be_bytes)));
        assert_clean(of_bytes(text));
    }
    assert_clean(of_bytes(encoding_rs::WINDOWS_1252.encode(CLEAN).0));
    assert_clean(of_bytes(encoding_rs::MACINTOSH.encode(CLEAN).0).mapped("encoding = 'macintosh'"));
    let (before, after) = CLEAN.split_once('è').unwrap();
    assert_clean(of_bytes([before.as_bytes(), &[0xe8], after.as_bytes()].concat()));
}

#[test]
fn a_guessed_code_page_is_said() {
    let snapshot = load(of_bytes(encoding_rs::WINDOWS_1252.encode(CLEAN).0)).unwrap();
    assert_says(&snapshot.warnings[0], "windows-1252. If \"Müritz Söhne\" is misspelt");
}

#[test]
fn any_delimiter_and_line_end() {
    for delimiter in [",", ", ", ";", "\t", "|"] {
        for end in ["\n", "\r\n", "\r", "\n\n"] {
            assert_clean(of_bytes(CLEAN.replace(',', delimiter).replace('\n', end)));
        }
    }
    assert_clean(of_bytes(format!("sep=;\n{}", CLEAN.replace(',', ";"))));
    assert_clean(of_bytes(CLEAN.replace('\n', ",\n")));
    assert_eq!(column(&read("id, name\nA, \"B, Inc.\"\n"), "name"), "B, Inc.");
}

#[test]
fn titles_empty_rows_and_footers() {
    let text =
        format!("Universe, final\nDate:,29/10/2025\n,,,\n{CLEAN},,,,\nTotal,,,,352897553\n\nSource: a vendor, Inc.\n");
    assert_clean(MappedFile::of_text(&text));
    let snapshot = read(&text);
    assert_eq!(snapshot.date.unwrap().to_string(), "2025-10-29");
    assert_eq!(snapshot.files[0].set_aside.iter().map(|row| row.line).collect::<Vec<_>>(), [1, 2, 8, 10]);
    assert_says(&snapshot.warnings[0], "ends above line 8");
}

#[test]
fn a_last_security_is_no_footer() {
    assert_eq!(column(&read("id,name,price\nA,Alder,1\nSUM,Summit,2\n"), "id"), "A|SUM");
    assert_eq!(column(&read("id,name,price\nA,Alder,1\nB US Equity,,\n"), "id"), "A|B US Equity");
}

#[test]
fn typed_by_hand_or_in_europe() {
    assert_clean(MappedFile::of_text(
        "First Trade Date;SUSPENDED;Free Float (%);Shares (m);Last Price;Country;Company;ID
         16.07.2014;nein;64,8 %;47,078635;1.234,50;Deutschland;Müritz Söhne;007
         02.08.2008;ja;100;305,818918;15,67;U.S.A.;Émeraude Frères;NA",
    ));
}

#[test]
fn packed() {
    assert_clean(of_bytes(zipped(CLEAN.as_bytes())));
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(CLEAN.as_bytes()).unwrap();
    assert_clean(of_bytes(packer.finish().unwrap()));
}

#[test]
fn a_workbook_with_per_cent_cells_serials_and_padded_ids() {
    assert_clean(of_bytes(workbook(&["Data"])));
}

#[test]
fn two_sheets_with_tables_are_asked_about() {
    let part = of_bytes(workbook(&["May", "June"]));
    let error = load(part.clone()).unwrap_err();
    assert_eq!(error.problems[0].answers.iter().map(|answer| &answer.label).collect::<Vec<_>>(), ["May", "June"]);
    assert_eq!(error.files[0].sheets, ["Notes", "May", "June"]);
    assert_clean(part.mapped("sheet = 'june'"));
}

#[test]
fn broken_rows_are_refused_with_their_line() {
    assert_says(&refusal("id,name,price,eps\r\rA,Alder, Inc.,5,\rB,Birch,6,1\r"), "line 3: It has 5 cells");
    assert_says(&refusal("id,name\nA,\"Alder\nB,Birch\n"), "line 2: A quote opens here");
    assert_says(&refusal("id,shares,eps\nA,500000,1\nB,60"), "line 3: The file ends in the middle");
    assert_says(&refusal("id,name,price\nA,\"two\nlines\",1\n\nA,x,2\n"), "both line 2 and line 5");
}

#[test]
fn what_is_no_table_is_refused() {
    let files: [&[u8]; 6] =
        [b"", b"%PDF-1.7\n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", b"<html>", b"{\"id\": 1}", b"PK\x03\x04"];
    for bytes in files {
        assert_eq!(load(of_bytes(bytes)).unwrap_err().problems[0].kind, ProblemKind::File);
    }
}

#[test]
fn limits_are_kept() {
    let fault = |part| load(part).unwrap_err().problems[0].kind;
    assert_eq!(fault(of_bytes(format!("id{}\n", ",x".repeat(limits::FIELDS)))), ProblemKind::Limit);

    let mut archive = zipped(CLEAN.as_bytes());
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[directory + 24..directory + 28].copy_from_slice(&(2 * limits::FILE_BYTES as u32).to_le_bytes());
    assert_eq!(fault(of_bytes(archive)), ProblemKind::Limit);
}
