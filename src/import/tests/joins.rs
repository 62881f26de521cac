//! Several files as one universe.

use super::*;
use crate::import::read_rates;
use crate::market::{MatchedBy, Row, UsdPrice, words};

const MARKET: &str = "\
id,isin,ticker,issuer,price,country
S1,XX0000000001,AAA,Alder,10,US
S2,,BB/B,Alder,20,
S3,,CCC,Cedar,30,US
";

fn joined(other: MappedFile) -> Result<Snapshot, ImportError> {
    read_snapshot(&[MappedFile::of_text(MARKET), other], None, None)
}

#[test]
fn rows_meet_by_isin_or_ticker_and_the_rest_is_reported() {
    let scores = "Symbol,ISIN,controversy_level,country\nOLD,XX0000000001,4,CA\nBB.B,,2,GB\nZZZ,,1,US\n";
    let snapshot = joined(MappedFile::of_text(scores)).unwrap();
    assert_eq!([column(&snapshot, "controversy_level"), column(&snapshot, "country")], ["4|2|", "US|GB|US"]);
    let report = snapshot.files[1].join.as_ref().unwrap();
    assert_eq!(report.matched_by, [(MatchedBy::Isin, 1), (MatchedBy::LooseTicker, 1)]);
    assert_eq!((report.unmatched[0].line, report.uncovered, report.conflicts.len()), (4, 1, 1));
    assert_says(&words::each(&snapshot.warnings).join("\n"), "S1 country (US against CA on line 2)");
}

#[test]
fn an_issuers_row_reaches_all_its_classes() {
    let snapshot = joined(MappedFile::of_text("Issuer,oil_sands_pct\nALDER,7\n")).unwrap();
    assert_eq!(column(&snapshot, "oil_sands_pct"), "7|7|");
    let both = MappedFile::of_text("id,issuer,oil_sands_pct\nS3,Alder,7\n").mapped("join_on = 'issuer'");
    assert_eq!(column(&joined(both).unwrap(), "oil_sands_pct"), "7|7|");
}

#[test]
fn holdings_supply_a_parent_column_and_nothing_else() {
    let snapshot =
        joined(MappedFile::of_text("Ticker,price\nAAA,99\nBBB,99\n").mapped("supplies = 'in_wagge'")).unwrap();
    assert_eq!([column(&snapshot, "in_wagge"), column(&snapshot, "price")], ["Y|Y|N", "10|20|30"]);
}

#[test]
fn another_files_currency_is_not_put_on_our_prices() {
    let snapshot = joined(MappedFile::of_text("id,price,currency,usd_rate\nS1,1500,JPY,0.0066\n")).unwrap();
    assert_eq!(snapshot.universe.usd_price(Row::new(0)), Some(UsdPrice(10.into())));
}

#[test]
fn a_file_that_cannot_be_joined_is_named() {
    let error = joined(MappedFile::of_text("id,eps\nX,1\n")).unwrap_err();
    assert_eq!((error.problems[0].part, error.files.len()), (1, 2));
    assert_says(&joined(MappedFile::of_text("id,eps\nS1,1\nS1,2\n")).unwrap_err(), "both line 2 and line 3");
}

#[test]
fn missing_rates_come_from_the_file_of_rates_on_the_day() {
    let text = "id,price,currency,usd_rate\nA,200,GBp,\nB,5,EUR,1.2\n";
    assert_says(&refusal(text), "line 2, column usd_rate, for A: 1 price is in GBP");
    let (rates, _) =
        read_rates(&MappedFile::of_text("date,currency,usd_rate\n2025-01-02,GBP,1.25\n2025-01-06,GBP,1.5\n")).unwrap();
    let on = |day: &str| read_snapshot(&[MappedFile::of_text(text)], Some(&rates), day.parse().ok());
    assert_eq!(column(&on("2025-01-03").unwrap(), "usd_rate"), "1.25|1.2");
    assert_says(&on("2025-06-01").unwrap().warnings[0], "its rate of 6 Jan 2025");
    assert_says(&on("2024-12-31").unwrap_err(), "on or before 2024-12-31");
}

#[test]
fn a_companys_cap_in_a_further_file_is_not_counted_once_for_each_class() {
    let screener = "\
Symbol,Name,Last Sale,Net Change,% Change,Market Cap,Country,IPO Year,Volume,Sector,Industry
ALD,Alder Inc. Class C Capital Stock,$100.00,1,1%,8000000000,United States,,5,Finance,Banks
ALDA,Alder Inc. Class A Common Stock,$100.00,1,1%,8000000000,United States,,5,Finance,Banks
";
    let parts = [screener, "id,market_cap\nALD,8000000000\nALDA,8000000000\n"].map(MappedFile::of_text);
    let snapshot = read_snapshot(&parts, None, None).unwrap();
    assert_eq!(column(&snapshot, "market_cap"), "4000000000|4000000000");
    let conflicts = snapshot.files[1].join.as_ref().unwrap().conflicts.iter();
    let conflicts: Vec<_> = conflicts
        .map(|each| format!("{} {} {}", each.id, each.kept, each.other))
        .collect();
    assert_eq!(conflicts, ["ALD 4000000000 8000000000", "ALDA 4000000000 8000000000"]);
}
