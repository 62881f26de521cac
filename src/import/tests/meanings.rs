//! Finding the table in a file, and what its columns mean.

use super::*;
use crate::import::{read_levels, read_members};
use crate::market::words;

/// Each member as `id=weight`, and the warnings.
fn members(text: &str) -> (String, String) {
    let (members, warnings) = read_members(&MappedFile::of_text(text)).unwrap();
    let lines = members
        .unlabelled
        .iter()
        .map(|each| format!("{}={}", each.id, each.weight_pct.unwrap().normalize()));
    (lines.collect::<Vec<_>>().join(" "), words::each(&warnings).join("\n"))
}

/// The ids in `universe` of the members in `list`.
fn matched(universe: &str, list: &str) -> String {
    let (members, _) = read_members(&MappedFile::of_text(list))
        .unwrap()
        .0
        .matched_to(&read(universe).universe);
    members
        .unlabelled
        .iter()
        .map(|each| each.id.as_str())
        .collect::<Vec<_>>()
        .join(" ")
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
    let warnings = |text| words::each(&read(text).warnings).join("\n");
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
    let part = MappedFile::of_text("id,adtv_3m,Mine\nA,5e6,7\n")
        .mapped("columns.adtv_3m.field = 'adtv_90d'\ncolumns.Mine.field = 'eps'");
    assert_eq!(
        words::each(&load(part).unwrap().warnings),
        ["test.csv: The column adtv_3m stands in for adtv_90d, by your mapping."]
    );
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
    let (lines, warnings) = members("Ticker,Name,% of Net Assets\nALD,Alder,99%\nBRC,Birch,<0.01%\n,Margin,1%\n");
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
    assert_says(&read_members(&MappedFile::of_text(&text.replace("017", "018"))).unwrap_err(), "no id column");
}

#[test]
fn levels_are_found_under_a_label_and_beside_percentages() {
    let text = "As of:,\"Nov 28, 2025\"\nEffective date,Alder 50,Change\n2025-11-24,100,1%\n2025-11-25,.,\n2025-11-26,102,2%\n";
    let (series, _) = read_levels(&MappedFile::of_text(text)).unwrap();
    let found: Vec<_> = series
        .iter()
        .map(|each| (&*each.name, each.levels.values().copied().collect()))
        .collect();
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

#[test]
fn other_identifiers_bare_weights_and_dates_are_recognised_too() {
    assert_eq!(members("Codice,Peso\n000000AA7,60.5\n000000BB4,39.5\n").0, "000000AA7=60.5 000000BB4=39.5");
    assert_eq!(members("Codice;Peso\nB000009;0,605\nB000010;0,395\n").0, "B000009=60.5 B000010=39.5");
    let (lines, warnings) = members("Titre,Cours,Poids\nALD US Equity,12,70\nBRC GY Equity,34,30\n");
    assert_eq!(lines, "ALD US Equity=70 BRC GY Equity=30");
    assert_says(&warnings, "Titre is inferred to be ticker");
    let (series, warnings) = read_levels(&MappedFile::of_text("Jour,Cours\n2025-11-24,100\n2025-11-25,101\n")).unwrap();
    assert_eq!(series[0].levels.len(), 2);
    assert_says(&words::each(&warnings).join(""), "Jour is inferred to be date");
}

#[test]
fn cash_and_futures_are_set_aside_in_any_list_but_not_a_ticker_that_spells_them() {
    let text =
        "Ticker,Name,Kind,Weight\nCASH,Cashmere Bank,Stock,90\nUSD,US Dollar,Other,9\nESZ5,Dec 25,Index Future,1\n";
    let (lines, warnings) = members(text);
    assert_eq!(lines, "CASH=90");
    assert_says(&warnings, "2 rows were set aside as cash");
}

#[test]
fn a_footer_in_any_script_is_no_security() {
    assert_eq!(
        column(&read("id,name,price\nA,Alder,10\n合計,,10\n本資料は、情報提供を目的としています。,,\n"), "id"),
        "A"
    );
}

#[test]
fn a_venue_or_a_country_settles_a_ticker() {
    let universe = "id,name,country\nALD,Alder & Company,US\nBRC,BRC SE,DE\nCDR.T,Cedar,JP\nDGW,Dogwood,\n";
    assert_eq!(matched(universe, "Ticker\nBRC.DE\nCDR JP Equity\nALD.L\n"), "BRC CDR.T ALD.L");
    assert_eq!(matched(universe, "Ticker,Name\nDGW.PA,DOGWOOD SA\n"), "DGW");
    let fund = "Ticker,Name,Country,Weight\nALD,ALDER,Germany,1\nALD,ALDER & CO INC,United States,99\n";
    assert_eq!(matched(universe, fund), "ALD (ALDER) ALD");
    assert_eq!(matched(universe, "Ticker,Name,Country\nBRC,BRCANA LTD,South Africa\n"), "BRC (BRCANA LTD)");
    assert_eq!(matched(universe, "Ticker,Name,Country\nBRC,BRC SE,Ireland\n"), "BRC");
    let abroad = read_members(&MappedFile::of_text("Ticker,Name,Country\nALD,Alder AG,Germany\n"))
        .unwrap()
        .0;
    assert_says(&abroad.matched_to(&read(universe).universe).1[0].to_string(), "two countries: ALD.");
    assert_eq!(matched("id,cusip\nS1,000000AA7\n", "Ticker,CUSIP\nOTHER,000000AA7\n"), "S1");
}

#[test]
fn a_file_of_another_kind_is_one_problem() {
    let days = (1..=28).flat_map(|day| ["A", "B"].map(|id| format!("2025-02-{day:02},{id},10\n")));
    let error = refusal(&format!("date,id,close\n{}", days.collect::<String>()));
    assert_eq!(error.problems.len(), 1);
    assert_says(&error, "It seems to hold prices, not a list of securities");
}

#[test]
fn small_print_is_not_offered_as_the_id() {
    let print = "Past performance is no guide to the future and capital is at risk in every fund";
    let error = refusal(&format!("Hinweis,Kennung,price\n{print},a1,10\n{print},b2,20\n"));
    let answers: Vec<_> = error.problems[0].answers.iter().map(|answer| &*answer.label).collect();
    assert_eq!(answers, ["Kennung is the id"]);
}

#[test]
fn every_answer_cures_its_problem_and_keeps_every_row() {
    let doubtful = [
        "Kennung,price\na1,10\nb2,20\n",
        "id;price\nA;1.234\nB;2.345\n",
        "id,first_trade_date\nA,01/02/2020\nB,03/04/2020\n",
        "id,free_float_pct\nA,0.5\nB,1\n",
        "id,price,market_cap\nA,1,500\nB,1,600\n",
        "id,price,market_cap\nA,1,€5bn\nB,1,€6bn\n",
        "id,price,usd_rate\nA,€1,1.1\nB,€2,1.1\n",
        "id,Last Price,Close\nA,1,2\nB,3,4\n",
        "Ticker,COUNTRY\nAAA CH Equity,CH\nBBB US Equity,US\n",
        "Ticker,COUNTRY\nAAA JP Equity,JN\nBBB US Equity,US\n",
        "id,price\nA,1\nB,oops\n",
    ];
    for text in doubtful {
        let answers = refusal(text).problems.swap_remove(0).answers;
        assert!(!answers.is_empty(), "{text}");
        for answer in answers {
            assert_eq!(answered(text, &answer.label).universe.len(), 2, "{text}");
        }
    }
}

#[test]
fn a_mapping_serves_a_packed_file_under_either_name() {
    for name in ["u.mapping.toml", "u.csv.mapping.toml"] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("u.csv.gz"), "").unwrap();
        std::fs::write(folder.path().join(name), "version = 1\nno_layout = true").unwrap();
        assert!(MappedFile::read(&folder.path().join("u.csv.gz")).unwrap().mapping.no_layout, "{name}");
    }
}

#[test]
fn the_shares_that_a_fund_holds_are_not_taken_for_those_outstanding() {
    let shares = |text| read_members(&MappedFile::of_text(text)).unwrap().0.unlabelled[0].shares;
    assert_eq!(shares("ticker,shares,weight (%)\nALD,5000000,100\n"), None);
    assert_eq!(shares("id,shares,weight_pct\nALD,5000000,100\n"), Some(5_000_000.into()));
}
