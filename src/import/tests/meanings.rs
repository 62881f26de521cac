//! Finding the table in a file, and what its columns mean.

use super::*;
use crate::import::{read_levels, read_members};

/// Each member as `id=weight`, and the warnings.
fn members(text: &str) -> (String, String) {
    let (members, warnings) = read_members(&Part::of_text(text)).unwrap();
    let lines = members.unlabelled.iter().map(|each| format!("{}={}", each.id, each.weight_pct.unwrap().normalize()));
    (lines.collect::<Vec<_>>().join(" "), warnings.join("\n"))
}

/// The ids in `universe` of the members in `list`.
fn matched(universe: &str, list: &str) -> String {
    let (members, _) = read_members(&Part::of_text(list)).unwrap().0.matched_to(&read(universe).universe);
    members.unlabelled.iter().map(|each| each.id.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_cap_is_converted_from_the_currency_named_for_it() {
    let text =
        "id,price,currency,usd_rate,Market Cap,Market Cap - Currency\nA,1,USD,1,5e9,USD\nB,300,JPY,0.01,2e11,JPY\n";
    assert_eq!(column(&read(text), "market_cap"), "5000000000|2000000000");
    assert_says(&refusal(&text.replace("2e11,JPY", "2e11,EUR")), "in US dollars or in its price's currency");
}

#[test]
fn a_cap_in_doubt_is_named() {
    let warnings = |text| read(text).warnings.join("\n");
    assert_says(
        &warnings("id,price,currency,usd_rate,marketCap\nB,300,JPY,0.01,2e11\n"),
        "marketCap is taken as US dollars",
    );
    assert_eq!(warnings("id,price,currency,usd_rate,Market Cap (USD)\nB,300,JPY,0.01,2e11\n"), "");
    assert_says(&warnings("id,name,price,market_cap\nA,Alder,5,1e9\nC,Alder,6,1.01e9\nB,Birch,5,1e9\n"), "cap: A + C.");
}

#[test]
fn bloombergs_country_codes_are_not_taken_for_isos() {
    let text = "Ticker,COUNTRY\nAAA CH Equity,CH\nBBB US Equity,US\n";
    assert_says(&refusal(text), "Bloomberg's own code");
    assert_eq!(column(&answered(text, "They are ISO"), "country"), "CH|US");
    assert_eq!(column(&read("Ticker,COUNTRY\nAAA SW Equity,CH\n"), "country"), "CH");
}

#[test]
fn a_substituted_column_is_stated() {
    let part = Part::of_text("id,adtv_3m,Mine\nA,5e6,7\n")
        .mapped("columns.adtv_3m.field = 'adtv_90d'\ncolumns.Mine.field = 'eps'");
    assert_eq!(load(part).unwrap().warnings, ["test.csv: The column adtv_3m stands in for adtv_90d, by your mapping."]);
}

#[test]
fn summary_rows_and_second_tables_are_set_aside() {
    assert_eq!(column(&read("ticker,name,price\nALD,Alder,10\nAverage,,20\n"), "id"), "ALD");
    let (lines, warnings) =
        members("Ticker,Name,Weight\nALD,Alder,60\nBRC,Birch,40\n\nTicker,Name,Coupon\nT1,Bill,4\n");
    assert_eq!(lines, "ALD=60 BRC=40");
    assert_says(&warnings, "taken for another table");
}

#[test]
fn a_funds_cash_and_smallest_weights_stop_nothing() {
    let (lines, warnings) = members("Ticker,Name,% of Net Assets\nALD,Alder,99%\nBRC,Birch,<0.01%\n,Cash,1%\n");
    assert_eq!(lines, "ALD=99 BRC=0");
    assert_says(&warnings, "taken as 0");
    assert_says(&warnings, "1 row without an id was set aside, with a weight of 1%: line 4");
}

#[test]
fn isins_and_weights_are_recognised_under_unknown_headers() {
    let text = "Codice,Nome,Peso\nXS0000000017,Alder,60.5%\nXS0000000025,Birch,39.5%\n";
    let (lines, warnings) = members(text);
    assert_eq!(lines, "XS0000000017=60.5 XS0000000025=39.5");
    assert_says(&warnings, "Peso is inferred to be weight_pct");
    assert_says(&read_members(&Part::of_text(&text.replace("017", "018"))).unwrap_err(), "no id column");
}

#[test]
fn levels_are_found_under_a_label_and_beside_percentages() {
    let text = "As of:,\"Nov 28, 2025\"\nEffective date,Alder 50,Change\n2025-11-24,100,1%\n2025-11-25,.,\n2025-11-26,102,2%\n";
    let (series, _) = read_levels(&Part::of_text(text)).unwrap();
    let found: Vec<_> = series.iter().map(|each| (&*each.name, each.levels.values().copied().collect())).collect();
    assert_eq!(found, [("Alder 50", vec![100.0, 102.0])]);
}

#[test]
fn members_are_matched_by_any_identifier_and_a_repeated_ticker_by_name() {
    let universe = "id,ticker,cusip,sedol,name\nS1,ALD,00000A101,B000001,Alder & Co Inc\nS2,BRC,00000B101,B000002,Birch\n\
                    S3,ALD,,,Aldenhof AG\n";
    assert_eq!(matched(universe, "CUSIP\n00000B101\n"), "S2");
    assert_eq!(matched(universe, "SEDOL\nB000001\n"), "S1");
    assert_eq!(matched(universe, "Ticker,Name\nNASDAQ:BRC,\nALD,ALDENHOF AG\n"), "S2 S3");
    assert_eq!(matched(universe, "Ticker\nBRC.JO\nALD\n"), "BRC.JO ALD");
}
