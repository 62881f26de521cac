//! Cells that are unreadable, ambiguous or in another unit.

use super::*;
use crate::import::{ColumnMatch, Mapping, ProblemKind, limits};
use crate::market::{Kind, Origin, Row, UsdPrice, words};

const JUNK: &str =
    "id,price,free_float_pct,country,suspended\nA,$,50,US,N\nB,12..5,120,Atlantis,maybe\nC,#N/A N/A,40,NA,Y\n";

#[test]
fn all_unreadable_cells_are_listed_at_once() {
    let error = refusal(JUNK);
    let positions: Vec<_> = error
        .problems
        .iter()
        .map(|p| (p.line.unwrap(), p.column.as_deref().unwrap()))
        .collect();
    assert_eq!(positions, [(2, "price"), (3, "price"), (3, "free_float_pct"), (3, "country"), (3, "suspended")]);
    assert_eq!(error.files[0].columns[1].unreadable, 2);
}

#[test]
fn blanking_them_is_recorded() {
    let snapshot = load(MappedFile::of_text(JUNK).mapped("blank_unreadable = true")).unwrap();
    assert_eq!([column(&snapshot, "free_float_pct"), column(&snapshot, "country")], ["50||40", "US||NA"]);
    assert_says(&snapshot.waivers[0], "5 unreadable cells treated as blank (line 2 price, ");
}

#[test]
fn a_flood_of_problems_is_counted() {
    let rows: Vec<_> = (0..limits::PROBLEMS + 5).map(|row| format!("S{row},x")).collect();
    let error = refusal(&format!("id,price\n{}", rows.join("\n")));
    assert_eq!((error.problems.len(), error.unlisted), (limits::PROBLEMS, 5));
}

#[test]
fn the_decimal_mark_is_shown_by_the_file_or_asked() {
    assert_eq!(column(&read("id;price;eps\nA;1.234;0,5\n"), "price"), "1234");
    assert_eq!(column(&read("id;price;eps\nA;1.234;0.5\n"), "price"), "1.234");
    assert_eq!(column(&read("id,price\nA,1.234\n"), "price"), "1.234");
    assert_eq!(column(&read("id;oil_sands_pct\nA;26,375\n"), "oil_sands_pct"), "26.375");
    assert_eq!(column(&answered("id;price\nA;1.234\n", "A comma"), "price"), "1234");
    assert_eq!(column(&answered("id,price\nA,\"1,234\"\n", "A point"), "price"), "1234");
}

#[test]
fn one_stray_comma_does_not_multiply_its_neighbours() {
    let rows: Vec<_> = (0..12).map(|row| format!("S{row};1.234;0.5")).collect();
    let error = refusal(&format!("id;price;eps\n{}\nX;12,5;0.5\n", rows.join("\n")));
    assert_eq!((error.problems.len(), error.problems[0].line), (1, Some(14)));
}

#[test]
fn day_or_month_first_is_decided_per_column_or_asked() {
    let snapshot = read("id,first_trade_date,seen\nA,01/02/2020,01/02/2020\nB,13/02/2020,02/13/2020\n");
    assert_eq!(column(&snapshot, "first_trade_date"), "2020-02-01|2020-02-13");
    assert_eq!(column(&snapshot, "seen"), "2020-01-02|2020-02-13");
    assert_eq!(column(&answered("id,IPO date\nA,01/02/2020\n", "Month first"), "first_trade_date"), "2020-01-02");
}

#[test]
fn doubtful_units_are_asked_about() {
    let floats = "id,Free Float\nA,0.648\nB,1\nC,0.5%\n";
    assert_eq!(column(&answered(floats, "From 0 to 1"), "free_float_pct"), "64.8|100|0.5");
    assert_eq!(column(&answered(floats, "As written"), "free_float_pct"), "0.648|1|0.5");
    let caps = answered("id,price,market_cap\nA,10,2500\nB,4,1.2bn\n", "In millions");
    assert_eq!(column(&caps, "shares"), "250000000|300000000");
    assert_eq!(column(&answered("id,shares\nA,47.5\n", "In millions"), "shares"), "47500000");
    assert_eq!(column(&answered("id,adtv_3m\nA,3.5\n", "In millions"), "adtv_3m"), "3500000");
}

#[test]
fn a_unit_in_the_header_is_believed() {
    assert_eq!(column(&read("id,price,Market Cap (USD bn)\nA,10,2.5\n"), "market_cap"), "2500000000");
    assert!(read("id,Market cap (€m)\nA,2500\n").universe.column("market_cap").is_none());
    assert!(read("id,Price (USD),currency\nA,5,JPY\n").universe.column("price").is_none());
}

#[test]
fn a_euro_sign_never_passes_for_dollars() {
    assert_says(&refusal("id,price\nA,€12\n").problems[0].answers[0].label, "All prices are in EUR");
    let part = MappedFile::of_text("id,price\nA,€12\n").mapped("constants = { currency = 'EUR', usd_rate = 1.25 }");
    assert_eq!(load(part).unwrap().universe.usd_price(Row::new(0)), Some(UsdPrice(15.into())));
    assert_says(&refusal("id,market_cap\nA,€9bn\n"), "is in US dollars");
}

#[test]
fn a_missing_id_comes_with_the_report_and_the_candidates() {
    let text = "Kennung,Wert\nA1,5\nLAND,6\n";
    let error = refusal(text);
    assert_eq!(
        (error.problems[0].kind, error.files[0].columns[1].basis),
        (ProblemKind::MissingColumn, ColumnMatch::Own)
    );
    assert_eq!(column(&answered(text, "Kennung"), "id"), "A1|LAND");
}

#[test]
fn two_columns_for_one_field_are_asked_about() {
    let snapshot = answered("id,price,price\nA,1,2\n", "price (copy 2)");
    assert_eq!([column(&snapshot, "price"), column(&snapshot, "price_2")], ["2", "1"]);
}

#[test]
fn words_get_the_spelling_that_rules_compare() {
    let snapshot = read(
        "id,exchange,organization_type,ai_categories,ai_tier\nA,Nasdaq,closed end fund,\"X,  Y\",gold.\nB,NA,Mutual,X;Y,Glod\n",
    );
    assert_eq!(column(&snapshot, "exchange"), "UW|NA");
    assert_eq!(column(&snapshot, "organization_type"), "Closed-End Fund|Mutual");
    assert_eq!(column(&snapshot, "ai_categories"), "X;Y|X;Y");
    assert_eq!(
        words::each(&snapshot.warnings),
        ["test.csv: ai_tier holds \"Glod\", where rules expect Gold or Silver."]
    );
    assert_eq!(read("id,issuer\nA,Acme\nB,ACME\n").universe.issuer_count(), 1);
}

#[test]
fn a_users_own_columns_are_typed_where_every_cell_agrees() {
    let snapshot = read(
        "id,My Score,Zip,Listed?,Next Review,Note,SEDOL\nA,1.5,01234,yes,2025-01-02,5,2588173\nB,(2),99999,no,,x,2046251\n",
    );
    let kinds =
        ["zip", "listed", "next_review", "note", "sedol"].map(|name| snapshot.universe.column(name).unwrap().kind());
    assert_eq!(kinds, [Kind::Text, Kind::Flag, Kind::Date, Kind::Text, Kind::Text]);
    assert_eq!(column(&snapshot, "my_score"), "1.5|-2");
}

#[test]
fn exported_text_comes_back_as_it_was() {
    let names = ["=1+1", "'=x", "-", "@a", "'plain", "\tx"];
    let rows = names.map(|name| vec![name.into(), name.into()]);
    let csv = crate::export::Sheet::new(["id", "name"], rows).to_csv();
    assert_eq!(column(&read(&String::from_utf8(csv).unwrap()), "name"), names.join("|"));
}

#[test]
fn the_frozen_mapping_still_reads_and_survives_saving() {
    let mapping = Mapping::from_toml(include_str!("../../../tests/formats/mapping-v1.toml")).unwrap();
    assert_eq!(Mapping::from_toml(&mapping.to_toml()).unwrap(), mapping);
    let text = "Export\nKennung;Kurs;Stück;Streubesitz;Seit;Notiz;Filiale\nA;1.234;2,5;0,4;01/02/2020;x;12\n";
    let snapshot = load(MappedFile { mapping, ..MappedFile::of_text(text) }).unwrap();
    let cells =
        ["id", "price", "shares", "free_float_pct", "first_trade_date", "in_wagge"].map(|name| column(&snapshot, name));
    assert_eq!(cells, ["A", "1234", "2500000", "40", "2020-02-01", "Y"]);
    assert_eq!(snapshot.universe.column("in_wagge").unwrap().origin, Origin::Constant);
    assert_eq!((snapshot.universe.column("notiz"), snapshot.universe.text("filiale", Row::new(0))), (None, Some("12")));
    assert_eq!(snapshot.waived_columns, ["volume_100d"]);
}

#[test]
fn a_wrong_mapping_names_its_line() {
    assert_says(&Mapping::from_toml("version = 1\nshet = 'a'").unwrap_err(), "line 2");
    assert_says(&Mapping::from_toml("version = 2").unwrap_err(), "needs a newer");
    assert_says(&Mapping::from_toml("sheet = 'a'").unwrap_err(), "Begin it with version = 1");
}
