//! Each layout of price file gives the prices and actions that it holds.

use std::io::Write;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::import::tests::damage::{cuts, damaged, seeded};
use crate::import::{SourceFile, read_snapshot};
use crate::market::{ActionKind, CloseAdjustment, Currency, PriceKind, Row, words};

const LONG: &str =
    "date,id,volume,close,open\n2025-01-03,B,7,2.5,2\n2025-01-02,A,7,1.234,N/A\r\n2025-01-03,\"A\",7,0,1e1\n";
const WIDE: &str = "Date,A,OPEN,007\n2025-01-03,0,2.5,\n2025-01-02,1.234,-1,0.30000000000000004\n";
const STACKED: &str =
    "Price,Close,Close,Adj Close,Adj Close\nTicker,A,B,A,B\nDate,,,,\n2025-01-02,10,20,9,20\n2025-01-03,9,21,9,21\n";
const PARQUET: &[u8] = include_bytes!("../../../tests/files/prices.parquet");

fn file(name: &str, bytes: impl AsRef<[u8]>) -> PriceFile {
    (&MappedFile::from(SourceFile::new(name, bytes.as_ref()))).into()
}

fn read(text: &str) -> PriceData {
    read_prices(&[file("prices.csv", text)]).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn refusal(text: &str) -> String {
    read_prices(&[file("prices.csv", text)]).unwrap_err().to_string()
}

/// Every close, as "id month-day close".
fn closes(PriceData { prices, .. }: &PriceData) -> String {
    let of = |(security, id)| {
        let close = move |(line, day): (usize, &chrono::NaiveDate)| {
            Some(format!("{id} {} {}", day.format("%m-%d"), prices.get(PriceKind::Close, line, security)?))
        };
        prices.days.iter().enumerate().filter_map(close)
    };
    let mut all: Vec<_> = prices.ids.iter().enumerate().flat_map(of).collect();
    all.sort();
    all.join(", ")
}

/// Every action, as "month-day type number".
fn actions(data: &PriceData) -> String {
    let said = data.actions.iter().cloned().map(|mut action| {
        let number = action.kind.split_factor().or(action.kind.money_mut().copied()).unwrap();
        format!("{} {} {}", action.date.format("%m-%d"), action.kind.name(), (number * 1e4).round() / 1e4)
    });
    said.collect::<Vec<_>>().join(", ")
}

#[test]
fn blocks_of_any_size_give_the_same_prices() {
    for block_bytes in [1, 1000] {
        let long = read_in_blocks(&[file("prices.csv", LONG)], block_bytes).unwrap();
        assert_eq!(closes(&long), "A 01-02 1.234, A 01-03 0, B 01-03 2.5");
        assert_eq!(long.prices.get(PriceKind::Open, 1, 1), Some(10.0));
        let wide = read_in_blocks(&[file("prices.csv", WIDE)], block_bytes).unwrap();
        assert_eq!(
            closes(&wide),
            "007 01-02 0.30000000000000004, A 01-02 1.234, A 01-03 0, OPEN 01-02 -1, OPEN 01-03 2.5"
        );
    }
}

#[test]
fn every_layout_gives_the_same_closes() {
    let layouts = [
        "Kurse\nDatum;Symbol;Schlusskurs\n02.01.2025;A;1.234,50\n13.01.2025;B;7\n",
        ",A,B\n2025-01-02,1234.5,\n2025-01-13,,7\n",
        "Dates,Ticker,PX_LAST\n1/2/2025,A,\"1,234.5\"\n1/13/2025,B,$7\nSource: a vendor\n",
        "Ticker,A,A,B,B\nPrice,Close,Volume,Close,Volume\nDate,,,,\n2025-01-02,1234.5,9,,\n2025-01-13,,,7,9\n",
        ",Close,,Volume,\n,A,B,A,B\n2025-01-02 00:00:00-05:00,1234.5,,9,\n2025-01-13 00:00:00-05:00,,7,,9\n",
        "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2025-01-02,1234.5,,2025-01-13,7\n",
        "Start Date,1/1/2025\nEnd Date,\n\n,A,,B,\n,Last Price,Volume,Last Price,Volume\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n\
         45659,1234.5,9,#N/A N/A,#N/A N/A\n45670,#N/A N/A,#N/A N/A,7,9\n",
        "Index,A.High,A.Close,B.High,B.Close\n2025-01-02,1,1234.5,,\n2025-01-13,,,1,7\n",
        "<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>,<VOL>\nA.US,D,20250102,000000,1234.5,9\nB.US,D,20250113,000000,7,9\n",
        "gvkey,iid,datadate,tic,prccd\n001,01,20250102,A,1234.5\n002,01,20250113,B,7\n",
        "SYMBOL,SERIES,CLOSE,LAST,TIMESTAMP\nA,EQ,1234.5,1,02-JAN-2025\nA,N2,32,1,02-JAN-2025\nB,EQ,7,1,13-JAN-2025\n",
        "timestamp,symbol,close\r1735794000000,A,1234.5\r1736744400000,B,7\r",
    ];
    for text in layouts {
        let data = read(text);
        assert_eq!((closes(&data).as_str(), data.flaws.len()), ("A 01-02 1234.5, B 01-13 7", 0), "{text}");
    }
}

#[test]
fn a_files_name_gives_its_security_or_its_day() {
    let by_security =
        [file("prices/BRK.B.csv", "Date,Close\n03/04/2025,5\n"), file("prices/c.csv", "Date,Close\n30/04/2025,6\n")];
    assert_eq!(closes(&read_prices(&by_security).unwrap()), "BRK.B 04-03 5, c 04-30 6");
    assert!(
        read_prices(&by_security[..1])
            .unwrap_err()
            .to_string()
            .contains("Does the day or the month come first?")
    );
    assert_eq!(closes(&read_prices(&[file("prices/eod20250102.csv", "Symbol,Close\nA,5\n")]).unwrap()), "A 01-02 5");
    assert_eq!(closes(&read("Security,A US Equity\nPeriod,D\n\nDate,PX_LAST\n2025-01-02,5\n")), "A US Equity 01-02 5");
    assert!(refusal("date,close\n2025-01-02,5\n").contains("It has no id column"));
    assert!(refusal("date,id,worth\n2025-01-02,A,5\n").contains("columns.worth.field = \"close\""));
}

#[test]
fn packed_and_typed_files_are_read() {
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzipped.write_all(LONG.as_bytes()).unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{LONG}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [gzipped.finish().unwrap(), utf16] {
        assert_eq!(closes(&read_prices(&[file("prices.csv", bytes)]).unwrap()), closes(&read(LONG)));
    }
    assert_eq!(closes(&read_prices(&[file("prices.parquet", PARQUET)]).unwrap()), "A 01-02 10.1, A 01-03 11.25");
    let snapshot = SourceFile::new("u.parquet", &include_bytes!("../../../tests/files/snapshot.parquet")[..]);
    let universe = read_snapshot(&[snapshot.into()], None, None).unwrap().universe;
    let row: Vec<_> = universe
        .columns()
        .iter()
        .map(|column| column.cells.get(Row::new(0)).to_string())
        .collect();
    assert_eq!(row, ["007", "1.25", "3000000", "N", "2020-02-03"]);

    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(2, 0, ["Date", "A", "B"])
        .unwrap()
        .write(3, 0, "2025-01-02")
        .unwrap()
        .write(3, 1, 1.234)
        .unwrap();
    assert_eq!(
        closes(&read_prices(&[file("prices.xlsx", workbook.save_to_buffer().unwrap())]).unwrap()),
        "A 01-02 1.234"
    );
}

#[test]
fn actions_come_from_the_files_own_columns() {
    let rows = |header: &str, rows: [&str; 3]| {
        let [first, second, third] = rows;
        actions(&read(&format!(
            "date,id,{header}\n2025-01-02,A,{first}\n2025-01-03,A,{second}\n2025-01-06,A,{third}\n"
        )))
    };
    // A dividend of 2 on a close of 100, and then a 2-for-1 split.
    let expected = "01-03 dividend 2, 01-06 split 2";
    assert_eq!(rows("close,Dividends,Stock Splits", ["100,0,0", "98,2,0", "49,0,2:1"]), expected);
    assert_eq!(rows("close,adjClose,divCash,splitFactor", ["100,49,0,1", "98,49,2,1", "49,49,0,2"]), expected);
    assert_eq!(rows("Close,Adjusted_close", ["100,49", "98,49", "49,49"]), expected);
    assert_eq!(rows("PRC,RET", ["100,C", "-98,0", "49,0"]), expected);
    let split_first = "01-06 split 2, 01-03 dividend 2";
    assert_eq!(rows("close,closeadj,closeunadj", ["50,49,100", "49,49,98", "49,49,49"]), split_first);
    assert_eq!(rows("prccd,ajexdi,trfd", ["100,2,0.98", "98,2,1", "49,1,1"]), split_first);
}

#[test]
fn rounding_in_an_adjusted_close_is_no_dividend() {
    let day = |nth: u32| {
        let close = 20.0 + f64::from(nth * 37 % 11) / 100.0;
        format!(
            "2025-{:02}-{:02},A,{close:.2},{:.2}\n",
            1 + nth / 4,
            1 + nth % 4 * 7,
            close * if nth < 20 { 0.3 } else { 0.31 }
        )
    };
    let data = read(&format!("date,id,Close,Adj Close\n{}", (0..40).map(day).collect::<String>()));
    assert!(
        matches!(&data.actions[..], [only] if matches!(only.kind, ActionKind::Dividend { amount } if (0.62..0.68).contains(&amount)))
    );
}

#[test]
fn a_delisting_return_is_earned_after_the_last_close() {
    assert_eq!(
        actions(&read("PERMNO,date,PRC,DLRET\n70001,20250102,10,\n70001,20250103,,-0.3\n")),
        "01-03 delisting 7"
    );
    assert_eq!(actions(&read("PERMNO,date,PRC,DLRET\n70001,20250103,-10,-1\n")), "01-06 delisting 0");
}

#[test]
fn headers_say_what_the_closes_are_and_rows_their_currency() {
    assert_eq!(
        read("date,id,Adj Close\n2025-01-02,A,1\n").prices.listings[0].closes,
        Some(CloseAdjustment::TotalReturn)
    );
    assert_eq!(read(STACKED).prices.listings[1].closes, Some(CloseAdjustment::SplitAdjusted));
    let listing = &read("date,ticker,isin,close,currency\n2025-01-02,A,XX0000000001,1,GBp\n")
        .prices
        .listings[0];
    assert_eq!(
        (listing.closes, Some(listing.currencies[0].0), &*listing.aliases[0]),
        (None, Currency::parse("GBX"), "XX0000000001")
    );
}

#[test]
fn a_bad_cell_is_its_securitys_flaw_and_a_bad_row_the_files() {
    let data = read(
        "date,id,close\n2025-01-02,A,1\n2025-01-02,A,1.0\n2025-01-02,B,1\n2025-01-02,B,2\n2025-01-02,B,2\n2025-01-03,C,1..5\nsoon,D,1\n2025-01-03,A,3\n",
    );
    assert_eq!(closes(&data), "A 01-02 1, A 01-03 3");
    let said = [
        "line 5, column close: B has both 1 and 2",
        "line 7, column close: \"1..5\" is not",
        "line 8, column date: \"soon\"",
    ];
    assert_eq!(data.flaws.len(), said.len());
    assert!(data.flaws.iter().zip(said).all(|(flaw, said)| flaw.problem.contains(said)), "{:?}", data.flaws);
    assert!(refusal("date,A,B\n2025-01-02,1,2\n2025-01-03,1,234.5,2\n").contains("line 3: It has 4 cells"));
    assert!(refusal("date,A,B\n2025-01-02,1,2\n2025-01-03,1").contains("line 3: The file ends in the middle"));
    assert!(refusal("date,A,B\n2025-01-32,1.5,2\n2025-02-03,1,2\n").contains("line 2, column date"));
    assert!(refusal("date;A\n2025-01-02;1.234\n").contains("What is its decimal mark?"));
}

#[test]
fn a_time_that_may_be_another_zones_is_asked_about() {
    let tokyo = "date,A\n2025-01-05 15:00:00+00:00,1\n2025-01-06 15:00:00+00:00,2\n";
    assert!(refusal(tokyo).contains("time_of_day = \"nearest_day\""));
    let answered = MappedFile::of_text(tokyo).mapped("time_of_day = 'nearest_day'");
    assert_eq!(closes(&read_prices(&[(&answered).into()]).unwrap()), "A 01-06 1, A 01-07 2");
    assert_eq!(closes(&read("date,A\n2025-01-07T16:00:00-05:00,1\n")), "A 01-07 1");
    assert_eq!(closes(&read("date,A\n2025-01-06 16:30:00Z,1\n2025-01-10 16:30:00Z,2\n")), "A 01-06 1, A 01-10 2");
}

#[test]
fn a_weekends_price_is_fridays_where_friday_has_none() {
    let data = read("date,A,B\n2025-05-30,1,\n2025-05-31,2,3\n");
    assert_eq!(closes(&data), "A 05-30 1, B 05-30 3");
    assert!(words::each(&data.warnings).concat().contains("as Friday has its own: 1 price"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn damage_never_panics_or_makes_the_size_of_a_block_matter(
        bytes in select(vec![LONG.as_bytes(), WIDE.as_bytes(), STACKED.as_bytes(), PARQUET]),
        cuts in cuts(),
    ) {
        let files = [file("prices.csv", damaged(bytes, &cuts))];
        let [small, large] = [7, 1000].map(|size| read_in_blocks(&files, size).map(|data| (closes(&data), data.flaws)).ok());
        prop_assert_eq!(small, large);
    }
}
