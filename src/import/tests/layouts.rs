//! Fictional files in vendors' layouts.

use super::*;
use crate::import::read_members;
use crate::market::{Origin, Row};

pub const SCREENER: &str = "\
Symbol,Name,Last Sale,Net Change,% Change,Market Cap,Country,IPO Year,Volume,Sector,Industry
ALD,Alder Inc. Class C Capital Stock,$100.00,1,1%,8000000000.00,United States,,5,Finance,Banks
ALDA,Alder Inc. Class A Common Stock,$50.00,1,1%,4000000000.00,United States,,5,Finance,Banks
ALDN,Alder Inc. 5.25% Notes due 2060,$25.00,1,1%,2000000000.00,United States,,5,Finance,Banks
ALD^B,Alder Inc. Series B,$25.00,1,1%,,United States,,5,Finance,Banks
BIR,Birch Partners L.P. Common Units,$10.00,1,1%,900000000.00,United States,,5,Energy,Pipelines
CED,Cedar plc American Depositary Shares,$10.00,1,1%,900000000.00,United Kingdom,,5,Energy,Oil
NA,Preferred Elm Corp. Common Stock,$10.00,1,1%,900000000.00,,,5,Real Estate,Real Estate Investment Trusts
";

#[test]
fn a_screener_counts_each_company_once_and_says_what_it_guessed() {
    let snapshot = read(SCREENER);
    assert_eq!(column(&snapshot, "security_type"), "Common Stock|Common Stock|Note|Preferred|Unit|ADR|REIT");
    assert_eq!(column(&snapshot, "market_cap"), "4000000000|2000000000|||900000000|900000000|900000000");
    assert_eq!(snapshot.universe.issuer_count(), 4);
    assert_eq!(snapshot.universe.text("organization_type", Row::new(4)), Some("Partnership"));
    assert_eq!(snapshot.universe.column("issuer").unwrap().origin, Origin::Inferred);
    assert!(snapshot.universe.column("volume_100d").is_none());
}

#[test]
fn a_given_column_replaces_a_guess() {
    let parts = [SCREENER, "id,security_type\nALD,Tracking Stock\n"].map(MappedFile::of_text);
    let snapshot = read_snapshot(&parts, None, None).unwrap();
    assert!(column(&snapshot, "security_type").starts_with("Tracking Stock|Common Stock"));
}

#[test]
fn finviz_is_in_millions_and_thousands() {
    let snapshot = read(
        "No.,Ticker,Company,Sector,Industry,Country,Market Cap,Shares Outstanding,Shares Float,Average Volume,Price
         1,ALD,Alder Inc,Healthcare,Drugs,USA,2000.00,200.00,150.00,1856.42,10.00
         2,BIR,Birch Bond ETF,Financial,Exchange Traded Fund,USA,,,,10.05,25.00",
    );
    let columns = ["shares", "free_float_pct", "volume_100d", "bics_sector", "organization_type"]
        .map(|name| column(&snapshot, name));
    assert_eq!(columns, ["200000000|", "75|", "1856420|10050", "Health Care|Financials", "Corporation|ETF"]);
}

#[test]
fn terminal_fields_have_their_units() {
    let snapshot = read(
        "Ticker,PX_LAST,CRNCY,EQY_SH_OUT,EQY_FLOAT,CNTRY_OF_RISK,EQY_PRIM_SECURITY_COMP_EXCH,TRADE_STATUS
         ALD US Equity,10,USD,47.5,19,US,US,Y
         BIR CH Equity,10,USD,2,2,CN,CH,N",
    );
    let columns = ["shares", "free_float_pct", "listing_country", "suspended"].map(|name| column(&snapshot, name));
    assert_eq!(columns, ["47500000|2000000", "40|100", "US|", "N|Y"]);
    let in_pence = read("Ticker,PX_LAST,CRNCY,usd_rate,CUR_MKT_CAP\nA,250,GBp,1.2,50000000\n");
    assert_eq!(in_pence.universe.market_cap(Row::new(0)), Some(60_000_000.into()));
}

fn holdings(text: &str) -> Vec<String> {
    let (members, _) = read_members(&MappedFile::of_text(text)).unwrap();
    members
        .unlabelled
        .iter()
        .map(|holding| format!("{} {}", holding.id, holding.weight_pct.unwrap()))
        .collect()
}

#[test]
fn holdings_lose_their_cash_and_tell_tickers_apart() {
    let british = "Fund Holdings as of,\"24/Feb/2022\"\n\u{a0}
Issuer Ticker,Name,Asset Class,Weight (%),Price,Nominal,Market Value,Market Currency
SAN,SANDAL SA,Equity,60,5,\"1,000.00\",\"5,000.00\",EUR
SAN,SANTA AG,Equity,39,5,\"1,000.00\",\"5,000.00\",EUR
-,UNLISTED LTD,Equity,0.5,5,1,1,EUR
EUR,EUR CASH,Cash,0.5,100,1,1,EUR\n";
    assert_eq!(holdings(british), ["SAN (SANDAL SA) 60", "SAN (SANTA AG) 39", "UNLISTED LTD 0.5"]);
    let german =
        "Emittententicker,Name,Anlageklasse,Gewichtung (%)\nALD,ALDER,Aktien,\"99,50\"\nFX,FUT,Futures,\"0,00\"\n";
    assert_eq!(holdings(german), ["ALD 99.50"]);
    let spdr = "Name,Ticker,Identifier,Weight,Shares Held\nALDER,ALD,012345678,99.9,5\nUS DOLLAR,-,999USDZ92,0.1,5\n";
    assert_eq!(holdings(spdr), ["ALD 99.9"]);
}

#[test]
fn a_funds_shares_are_not_shares_outstanding() {
    let snapshot = read("Ticker,Name,Asset Class,Market Value,Weight (%),Shares,Price\nA,ALDER,Equity,50,100,10,5\n");
    assert_eq!((snapshot.universe.market_cap(Row::new(0)), snapshot.files[0].is_holdings), (None, true));
}
