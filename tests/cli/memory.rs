//! Damaged and sparse files are read, or refused, in bounded memory.

#![cfg(test)]
#![cfg(target_os = "linux")]

use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::process::{Command, Output};
use std::sync::Arc;

use parquet::basic::{Compression, ZstdLevel};
use parquet::data_type::{ByteArray, ByteArrayType};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

const MOST_KILOBYTES: usize = 200_000;
const MEGABYTE: usize = 1 << 20;
const TOO_MANY_BYTES: &str = "bytes, the limit for that size, so it may be damaged. Download or restore it again.";
const TOO_MANY_CELLS: &str = "cells, the limit for that size, so it may be damaged. Download or restore it again.";

const XLSB: &[u8] = include_bytes!("../files/formats.xlsb");
const SAVED_FAMILY: &[u8] = include_bytes!("../formats/review-v3.iwr");
const RULES: &str =
    "version = 1\nid = 'all'\nname = 'All'\n[[step]]\nid = 'w'\ntitle = 'W'\nweight = { by = 'market_cap' }";
const XML: &str = r#"<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet Name="Data"><Table>
<Row><Cell><Data Type="String">id</Data></Cell></Row><Row><Cell><Data Type="String">A</Data></Cell></Row>
<Row Index="1048576"><Cell Index="999999999"><Data Type="Number">1</Data></Cell></Row></Table></Worksheet></Workbook>"#;

/// Runs the program in `folder`. A failed allocation aborts it, which leaves no exit status.
fn run_in_little_memory(folder: &Path, args: &str) -> Output {
    Command::new("sh")
        .args(["-c", &format!(r#"ulimit -d {MOST_KILOBYTES} && exec "$0" {args}"#)])
        .arg(env!("CARGO_BIN_EXE_index-workbench"))
        .env("RAYON_NUM_THREADS", "2")
        .current_dir(folder)
        .output()
        .unwrap()
}

/// The exit status of `inspect`.
fn inspected(bytes: &[u8]) -> Option<i32> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), bytes).unwrap();
    run_in_little_memory(folder.path(), "inspect file").status.code()
}

/// Each command must refuse the file, and say its name and the cause.
#[track_caller]
fn assert_refused_by(commands: &[&str], name: &str, bytes: &[u8], cause: &str) {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        (name, bytes),
        ("rules.toml", RULES.as_bytes()),
        ("market.csv", b"id,price,shares\nA,10,100000000\n"),
        ("holdings.csv", b"date,id,weight_pct\n2025-01-02,A,100\n"),
    ];
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    for command in commands {
        let output = run_in_little_memory(folder.path(), &command.replace("FILE", name));
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{command}: {said}");
        assert!(said.contains(name) && said.contains(cause), "{command}: {said}");
    }
}

const AS_MEMBERS: &str = "review rules.toml --universe market.csv --date 2025-11-28 --members FILE --out out";

#[track_caller]
fn assert_table_refused(bytes: &[u8], cause: &str) {
    let as_prices = "levels --holdings holdings.csv --data FILE --out out";
    assert_refused_by(&["inspect FILE", AS_MEMBERS, as_prices], "damaged.dat", bytes, cause);
}

#[track_caller]
fn assert_saved_review_refused(bytes: &[u8], cause: &str) {
    assert_refused_by(&["verify FILE", AS_MEMBERS], "damaged.iwr", bytes, cause);
}

/// The name and the bytes of each entry of an archive.
type Entries = Vec<(String, Vec<u8>)>;

fn unzipped(archive: &[u8]) -> Entries {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let positions = 0..archive.len();
    let entry = |position| {
        let mut entry = archive.by_index(position).unwrap();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        (String::from_utf8_lossy(entry.name_raw()).into_owned(), bytes)
    };
    positions.map(entry).collect()
}

fn zipped(entries: Entries) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The archive with one text replaced in one of its entries.
fn edited(archive: &[u8], name: &str, old: &str, new: &str) -> Vec<u8> {
    let mut entries = unzipped(archive);
    let (_, bytes) = entries.iter_mut().find(|(own, _)| own == name).unwrap();
    let text = std::str::from_utf8(bytes).unwrap();
    assert!(text.contains(old), "{text}");
    *bytes = text.replacen(old, new, 1).into_bytes();
    zipped(entries)
}

/// The archive with three more entries, each within the limit of the smallest file but together beyond it.
fn padded(archive: &[u8]) -> Vec<u8> {
    let mut entries = unzipped(archive);
    entries.extend((0..3).map(|number| (format!("padding/{number}"), vec![b' '; 10 * MEGABYTE])));
    zipped(entries)
}

/// The archive with a directory in which every entry claims to unpack to one byte.
fn understated(mut archive: Vec<u8>) -> Vec<u8> {
    for entry in memchr::memmem::find_iter(&archive.clone(), b"PK\x01\x02") {
        archive[entry + 24..entry + 28].copy_from_slice(&1_u32.to_le_bytes());
    }
    archive
}

/// A sound table, and then `sheets` sheets that each repeat one cell.
fn ods(sheets: usize, rows: usize, columns: usize, cell_attributes: &str, text: &str) -> Vec<u8> {
    let row = |text| format!("<table-row><table-cell><p>{text}</p></table-cell></table-row>");
    let filler = |number| {
        format!(
            "<table name='F{number}'><table-row number-rows-repeated='{rows}'>\
             <table-cell number-columns-repeated='{columns}' {cell_attributes}><p>{text}</p></table-cell>\
             </table-row></table>"
        )
    };
    let fillers: String = (0..sheets).map(filler).collect();
    let content = format!("<document><table name='Data'>{}{}</table>{fillers}</document>", row("id"), row("A"));
    zipped(vec![("content.xml".into(), content.into_bytes())])
}

fn xlsx(fill: impl FnOnce(&mut rust_xlsxwriter::Worksheet)) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    fill(workbook.add_worksheet().write(0, 0, "id").unwrap());
    workbook.add_worksheet();
    workbook.save_to_buffer().unwrap()
}

/// An `.xls` workbook whose one column shows one shared string in every row.
fn xls(rows: u16, text: &str) -> Vec<u8> {
    let record = |kind: u16, data: &[u8]| [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat();
    let begin = |part: u8| record(0x0809, &[0, 6, part, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let end = record(0x000a, &[]);
    let strings = record(0x00fc, &[&[0; 8][..], &(text.len() as u16).to_le_bytes(), &[0], text.as_bytes()].concat());
    let globals = |sheet_offset: u32| {
        let sheet = record(0x0085, &[&sheet_offset.to_le_bytes()[..], b"\0\0\x01\0S"].concat());
        [begin(0x05), sheet, strings.clone(), end.clone()].concat()
    };
    let cells = (0..rows).flat_map(|row| record(0x00fd, &[&row.to_le_bytes()[..], &[0; 8]].concat()));
    let stream = [globals(globals(0).len() as u32), begin(0x10), cells.collect(), end.clone()].concat();
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

/// A file with the one column `id`, in which every cell of every row group is `text`, or null.
fn parquet(groups: usize, rows: usize, text: Option<&str>) -> Vec<u8> {
    let schema = parquet::schema::parser::parse_message_type("message table { optional binary id (UTF8); }").unwrap();
    let properties = WriterProperties::builder().set_compression(Compression::ZSTD(ZstdLevel::default()));
    let mut writer = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build())).unwrap();
    let values = text.map_or_default(|text| vec![ByteArray::from(text); rows]);
    let levels = vec![i16::from(text.is_some()); rows];
    for _ in 0..groups {
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column
            .typed::<ByteArrayType>()
            .write_batch(&values, Some(&levels), None)
            .unwrap();
        column.close().unwrap();
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

/// The sample with bytes changed in it or, where it is an archive, in each of its entries that holds cells.
fn flipped(sample: &[u8], flips: &[(Index, u8)]) -> Vec<u8> {
    if sample.starts_with(b"PK") {
        let mut entries = unzipped(sample);
        for (name, bytes) in &mut entries {
            if ["sheet2", "content", "Strings"].iter().any(|word| name.contains(word)) {
                *bytes = flipped(bytes, flips);
            }
        }
        return zipped(entries);
    }
    let mut bytes = sample.to_vec();
    for (position, byte) in flips {
        *position.get_mut(&mut bytes) = *byte;
    }
    bytes
}

#[test]
fn a_cell_in_the_far_corner_costs_no_memory() {
    assert_eq!(inspected(include_bytes!("../files/stray.xls")), Some(0));
    assert_eq!(inspected(XML.as_bytes()), Some(0));
    assert_eq!(inspected(XML.replace("1048576", "999999999").as_bytes()), Some(1));
}

#[test]
fn repeated_cells_are_limited_though_they_are_blank() {
    assert_table_refused(&ods(1, 1_048_576, 16_384, "value-type='date' date-value=''", ""), TOO_MANY_CELLS);
    // Spreadsheets end each sheet with just such a block, of cells that have no value.
    assert_eq!(inspected(&ods(1, 1_048_576, 16_384, "", "")), Some(0));
}

#[test]
fn the_sheets_of_a_workbook_share_one_limit() {
    let text = "x".repeat(1_000);
    assert_eq!(inspected(&ods(1, 100, 100, "", &text)), Some(0));
    assert_table_refused(&ods(2, 100, 100, "", &text), TOO_MANY_BYTES);
}

#[test]
fn a_shared_string_counts_for_each_cell_that_shows_it() {
    let text = "x".repeat(30_000);
    let workbook = xlsx(|sheet| _ = sheet.write_column(1, 0, vec![text.as_str(); 1_000]).unwrap());
    assert_table_refused(&workbook, TOO_MANY_BYTES);
    assert_eq!(inspected(&xls(1, "id")), Some(0));
    assert_table_refused(&xls(30_000, &text[..8_000]), TOO_MANY_BYTES);
}

#[test]
fn a_merged_cell_counts_for_each_row_that_it_covers() {
    let workbook = xlsx(|sheet| {
        sheet.write_column(1, 0, 0..1_000).unwrap();
        sheet
            .merge_range(1, 1, 1_000, 1, &"x".repeat(30_000), &rust_xlsxwriter::Format::new())
            .unwrap();
    });
    assert_table_refused(&workbook, TOO_MANY_BYTES);
}

#[test]
fn sheets_cannot_share_their_cells() {
    let cause = "two of its sheets share their cells";
    assert_table_refused(&edited(&xlsx(|_| {}), "xl/_rels/workbook.xml.rels", "sheet2", "sheet1"), cause);
    assert_table_refused(&edited(XLSB, "xl/_rels/workbook.bin.rels", "sheet2", "sheet1"), cause);
}

#[test]
fn the_entries_of_an_archive_share_one_limit_whatever_sizes_they_declare() {
    let workbook = padded(XLSB);
    assert_table_refused(&workbook, TOO_MANY_BYTES);
    assert_table_refused(&understated(workbook), "larger than its declared");
}

#[test]
fn packed_text_is_limited_in_proportion_to_its_size() {
    let mut text = b"date,id,close\n".to_vec();
    text.extend(format!("2025-01-02,A,10{}\n", " ".repeat(5_000)).repeat(6_000).bytes());
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&text).unwrap();
    assert_table_refused(&gzip.finish().unwrap(), TOO_MANY_BYTES);
    assert_table_refused(&zipped(vec![("prices.csv".into(), text)]), TOO_MANY_BYTES);
}

#[test]
fn short_rows_count_as_wide_as_their_header() {
    let headers: Vec<_> = (0..1_999).map(|number| format!("score_{number}")).collect();
    let text = format!("id,{}\n{}", headers.join(","), "A\n".repeat(40_000));
    assert_refused_by(&["inspect FILE", AS_MEMBERS], "short.csv", text.as_bytes(), TOO_MANY_CELLS);
}

#[test]
fn parquet_is_limited_by_its_nulls_and_by_what_its_dictionary_repeats() {
    assert_eq!(inspected(&parquet(1, 1, Some("A"))), Some(0));
    assert_table_refused(&parquet(5, 500_000, None), TOO_MANY_CELLS);
    let repeated = parquet(1, 1_000, Some(&"x".repeat(30_000)));
    assert_refused_by(&["inspect FILE", AS_MEMBERS], "damaged.parquet", &repeated, TOO_MANY_BYTES);
}

#[test]
fn a_parquet_page_that_claims_gigabytes_is_refused_before_it_is_read() {
    // A dictionary page of 9 bytes, unpacked and packed, and then its count of entries.
    let header = |size: &[u8], entries: &[u8]| [b"\x15\x04\x15", size, b"\x15\x12\x4c\x15", entries, b"\0\0"].concat();
    let billion = b"\x80\xa8\xd6\xb9\x07";
    for (header, cause) in [(header(billion, b"\x02"), TOO_MANY_BYTES), (header(b"\x12", billion), TOO_MANY_CELLS)] {
        let mut file = parquet(1, 1, Some("ALDER"));
        file[4..4 + header.len()].copy_from_slice(&header);
        assert_table_refused(&file, cause);
    }
}

#[test]
fn a_saved_review_is_limited_as_a_whole_with_its_family() {
    assert_saved_review_refused(&padded(SAVED_FAMILY), TOO_MANY_BYTES);
    let mut entries = unzipped(SAVED_FAMILY);
    let (_, relative) = entries.iter_mut().find(|(name, _)| name == "family/small.iwr").unwrap();
    *relative = padded(relative);
    assert_saved_review_refused(&zipped(entries), TOO_MANY_BYTES);
}

#[test]
fn a_saved_family_lists_each_index_once() {
    let repeated = edited(SAVED_FAMILY, "review.json", r#"["big",null]"#, r#"["big",null],["small","0"]"#);
    assert_saved_review_refused(&repeated, "its family lists small twice");
}

#[test]
fn a_saved_number_has_the_bound_of_any_cell() {
    let numbers = [("weight_pct", "60"), ("index_shares", "10000000"), ("price_usd", "60"), ("fund_size", "100000000")];
    for (key, number) in numbers {
        let old = format!(r#""{key}":"{number}""#);
        let new = format!(r#""{key}":"{}""#, rust_decimal::Decimal::MAX);
        assert_saved_review_refused(&edited(SAVED_FAMILY, "review.json", &old, &new), "is beyond 10^20");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 25, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_costs_no_memory(flips in prop::collection::vec(any::<(Index, u8)>(), 1..6)) {
        let samples: [&[u8]; 5] = [
            include_bytes!("../files/formats.xls"),
            XLSB,
            include_bytes!("../files/snapshot.parquet"),
            include_bytes!("../files/formats.ods"),
            XML.as_bytes(),
        ];
        for sample in samples {
            prop_assert!(matches!(inspected(&flipped(sample, &flips)), Some(0 | 1)));
        }
    }
}
