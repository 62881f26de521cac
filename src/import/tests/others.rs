//! Members, rates, actions, levels, overrides and the data folder.

use chrono::NaiveDate;
use rust_decimal::dec;

use super::*;
use crate::import::actions::read_actions;
use crate::import::{
    FolderScope, Remedy, SourceFile, inspect, read_holdings, read_levels, read_market, read_members, read_members_on,
    read_overrides, read_rates,
};
use crate::market::{ActionKind, Currency, Row, UsdPrice, words};
use crate::review::{Override, OverrideAction};

fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("universe")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn members_come_from_a_list_or_a_pro_forma() {
    let members = |text| read_members(&MappedFile::of_text(text)).map(|(members, _)| members);
    let list = members("Index,ID\nB500,007\nb500,007\n,X\n").unwrap();
    assert_eq!((&list.by_index["b500"].len(), list.unlabelled[0].id.as_str()), (&1, "X"));
    let held = &members("id,price,index_shares,tilt,weight_pct\nA,junk,1500.5,0.25,100\n")
        .unwrap()
        .unlabelled[0];
    assert_eq!(
        (held.index_shares, held.tilt, held.weight_pct),
        (Some(dec!(1500.5)), Some(dec!(0.25)), Some(dec!(100)))
    );
    let kept = members("id,outcome\nA,in\nB,out\n").unwrap().unlabelled;
    assert_eq!(kept.iter().map(|member| member.id.as_str()).collect::<Vec<_>>(), ["A"]);
    assert_says(&members("id,weight\nA,0.4\nB,0.6\n").unwrap_err(), "add up to about 1");
}

#[test]
fn a_reviews_other_files_are_no_members() {
    for (text, file) in [
        ("id,name,change,weight_pct,step,reason\nA,a,delete,1,size,Small\n", "changes.csv"),
        ("id,name,outcome,step,reason\nA,a,out,size,Small\n", "decisions.csv"),
        ("step,id,weight_pct\nweight,A,100\ncap,A,100\n", "weights.csv"),
    ] {
        let error = read_members(&MappedFile::of_text(text)).unwrap_err();
        assert_eq!(error.problems.len(), 1);
        assert_says(&error, file);
        assert_says(&error, "use the proforma.csv");
    }
    assert!(read_members(&MappedFile::of_text("id,change\nA,0.5%\n")).is_ok());
}

#[test]
fn members_from_well_after_the_review_are_warned_of() {
    let part = SourceFile::new("fund_2025-06-30.csv", b"id\nA\n".as_slice()).into();
    let junk = read_members_on(&MappedFile::of_text("id,price\nA,junk"), day("2025-05-01")).unwrap();
    assert_says(&words::each(&junk.1).concat(), "prices and share counts are not used");
    assert_says(&words::each(&read_members_on(&part, day("2025-05-01")).unwrap().1).concat(), "after the review");
    assert_eq!(read_members_on(&part, day("2025-06-01")).unwrap().1, []);
}

#[test]
fn a_central_banks_table_becomes_dollars_per_unit() {
    let table = "Date,USD,JPY,CYP,\n2025-01-03,1.2,150,N/A,\n2025-01-02,1.1,176,N/A,\n";
    let (rates, warnings) = read_rates(&SourceFile::new("rates.zip", forms::zipped(table.as_bytes())).into()).unwrap();
    let rate = |code| rates.on(Currency::parse(code).unwrap(), day("2025-01-02"));
    assert_eq!([rate("EUR"), rate("JPY"), rate("CYP")], [Some(dec!(1.1)), Some(dec!(0.00625)), None]);
    let shown = inspect(&MappedFile::of_text(table)).unwrap().columns;
    let last: Vec<_> = shown
        .iter()
        .map(|column| format!("{} {}", column.name, column.cells.get(Row::new(3))))
        .collect();
    assert_eq!(last, ["date 2025-01-03", "currency JPY", "usd_rate 0.008"]);
    assert_eq!(warnings, []);
}

#[test]
fn wrong_rates_are_caught() {
    let rates = |rows: &str| read_rates(&MappedFile::of_text(&format!("date,currency,usd_rate\n{rows}\n")));
    assert_says(&rates("2025-01-02,EUR,1.1\n2025-01-02,EUR,1.2").unwrap_err(), "both line 2 and line 3");
    assert_says(&rates("2025-01-02,EUR,0").unwrap_err(), "must be above 0");
    assert_says(&rates("2025-01-02,JPY,150").unwrap().1[0], "units per dollar");
}

#[test]
fn actions_have_what_their_type_needs() {
    let actions =
        |rows: &str| read_actions(&MappedFile::of_text(&format!("date,id,type,amount,ratio,price,other_id\n{rows}\n")));
    let (read, _) = actions("2 Jan 2025,A,Stock Dividend,,5%,,\n2025-01-02,A,Spin-off,,0.5,$40,KID").unwrap();
    let read = read.actions;
    assert_eq!(read[0].kind, ActionKind::StockDividend { ratio: 0.05 });
    assert_eq!(read[1].kind, ActionKind::SpinOff { child: "KID".into(), ratio: 0.5, price: 40.0 });
    let flaws =
        actions("2025-01-02,A,split,,0,,\n2025-01-02,B,dividend,,,,\n2025-01-02,C,merger,,,,\n,D,suspension,,,,")
            .unwrap()
            .0
            .flaws;
    for (flaw, index) in flaws
        .iter()
        .zip(["2, column ratio", "3, column amount", "4, column type", "5, column date"])
    {
        assert_says(&flaw.problem, index);
    }
    assert_eq!(flaws.iter().map(|flaw| &*flaw.id).collect::<String>(), "ABCD");
    assert_says(&actions("2025-01-02,,suspension,,,,").unwrap_err(), "line 2, column id");
}

#[test]
fn levels_are_the_columns_of_numbers_beside_the_dates() {
    let text = "Date,Index,Open,Close,divisor\n01/13/2025,Demo 500,1,\"1,010.5\",3\n01/10/2025,Demo 500,1,1000,3\n";
    let (series, _) = read_levels(&MappedFile::of_text(text)).unwrap();
    assert_eq!((series.len(), series[0].name.as_str()), (1, "Close"));
    assert_eq!(series[0].levels, [(day("2025-01-10"), 1000.0), (day("2025-01-13"), 1010.5)].into());
}

#[test]
fn an_override_needs_its_reason() {
    let overrides = |rows: &str| read_overrides(&MappedFile::of_text(&format!("id,action,step,reason\n{rows}\n")));
    let row = &overrides("\nA,Pass,Size,'=late data").unwrap().0[0];
    assert_eq!(*row, Override::new("A", OverrideAction::Pass { step: "size".into() }, "=late data"));
    assert_says(&overrides("A,exclude,,").unwrap_err(), "line 2, column reason");
}

#[test]
fn positions_default_to_american_and_never_repeat() {
    let header = "date,id,weight_pct,currency,country\n2025-01-02,A,60,GBp,UK\n";
    let read = |row: &str| read_holdings(&MappedFile::of_text(&format!("{header}{row}\n")));
    let positions = read("2025-01-02,B,40,,").unwrap().0.positions;
    let homes: Vec<_> = positions.iter().map(|held| (held.currency, held.country())).collect();
    assert_eq!(homes, [(Currency::parse("GBX"), "GB"), (None, "US")]);
    assert_says(&read("2025-01-02,A,40,,").unwrap_err(), "both line 2 and line 3");
}

#[test]
fn a_data_folder_is_read_whole() {
    let folder = folder(&[
        ("Prices.CSV", "date;A\n03/01/2025;5,5\n"),
        ("Prices.mapping.toml", "version = 1\ndate_order = 'day_first'"),
        ("fx.csv", "date,currency,usd_rate\n2025-01-02,EUR,1.25\n"),
        ("withholding.csv", "country,rate_pct\nGermany,26.375\n"),
        ("closures.csv", "date,name\n2025-03-04,Storm\n"),
        ("listings.csv", "id,price\n"),
        ("universe/2025-01-02.csv", "Kennung,price,currency\nA,4,EUR\n"),
        ("universe/mapping.toml", "version = 1\ncolumns.Kennung.field = 'id'"),
        ("universe/~$2025-01-02.xlsx", "a lock file"),
    ]);
    let (market, warnings) = read_market(folder.path(), &FolderScope::Everything, &[]).unwrap();
    assert_eq!(market.prices.days, [day("2025-01-03")]);
    assert_eq!(
        market.snapshots.get(day("2025-01-02")).unwrap().unwrap().usd_price(Row::new(0)),
        Some(UsdPrice(dec!(5)))
    );
    assert_eq!(market.withholding_pct["DE"], [(NaiveDate::MIN, 26.375)].into());
    assert_eq!(market.calendar.holiday(day("2025-03-04")), Some("Storm"));
    assert!(warnings.is_empty() && market.listings.is_none());
}

#[test]
fn every_file_of_a_folder_is_read_or_named() {
    let folder = folder(&[
        ("prices.csv", "date,id,close,Volume\n2025-01-02,A,5,7\n"),
        ("dividends.csv", "ticker,ex date,value,note\nA,2025-01-02,0.5,x\n"),
        ("actions-2025.csv", "date,id,type,ratio\n2025-01-02,A,split,3:2\n"),
        ("sectors.xlsx", ""),
        ("README.md", ""),
    ]);
    let (market, warnings) = read_market(folder.path(), &FolderScope::Prices(Remedy::plain), &[]).unwrap();
    let kinds: Vec<_> = market.actions.into_iter().map(|action| action.kind).collect();
    assert_eq!(kinds, [ActionKind::Split { ratio: 1.5 }, ActionKind::Dividend { amount: 0.5 }]);
    for said in
        ["dividends.csv: Columns not read: note.", "prices.csv: Columns not read: Volume.", "folder: sectors.xlsx."]
    {
        assert_says(&words::each(&warnings).concat(), said);
    }
}

#[test]
fn a_vendors_table_gives_actions_as_they_were_declared() {
    let table = "date,action,ticker,value,contraticker\n2025-01-02,dividend,A,0.25,\n2025-02-03,split,A,4,\n\
                 2025-02-03,listed,B,,\n2025-02-04,tickerchangefrom,NEW,,OLD\n2025-02-07,delisted,C,12.5,\n\
                 2025-03-03,spinoff,D,0.5,KID\n2025-03-03,spinoffdividend,D,6,KID\n";
    let (table, warnings) = read_actions(&MappedFile::of_text(table)).unwrap();
    let read: Vec<_> = table
        .actions
        .into_iter()
        .map(|action| (action.date, action.id, action.kind))
        .collect();
    let expected = [
        ("2025-01-02", "A", ActionKind::Dividend { amount: 1.0 }),
        ("2025-02-03", "A", ActionKind::Split { ratio: 4.0 }),
        ("2025-02-04", "OLD", ActionKind::IdChange { new_id: "NEW".into(), ratio: 1.0 }),
        ("2025-02-10", "C", ActionKind::Delisting { price: None }),
        ("2025-03-03", "D", ActionKind::SpinOff { child: "KID".into(), ratio: 0.5, price: 12.0 }),
    ];
    assert_eq!(read, expected.map(|(date, id, kind)| (day(date), id.into(), kind)));
    assert_says(&words::each(&warnings).concat(), "not used: listed (1)");
}

#[test]
fn a_funds_file_is_a_basket_of_the_day_in_its_title() {
    let text = "Holdings:,As of 03-Mar-2025\n\nName,Ticker,Identifier,Weight,Shares Held,Local Currency\n\
                ALDER,ALD,01,99,600,CAD\nUS DOLLAR,,CASH_USD,1,5,USD\n";
    let holdings = read_holdings(&MappedFile::of_text(text)).unwrap().0;
    let [held] = &holdings.positions[..] else { panic!("{holdings:?}") };
    assert_eq!((held.date, &*held.id, held.weight_pct), (day("2025-03-03"), "ALD", Some(99.0)));
    assert_eq!((held.currency, held.index_shares), (Currency::parse("CAD"), None));
    assert_says(
        &read_holdings(&MappedFile::of_text("id,weight_pct\nA,100\n")).unwrap_err(),
        "no date in its title or name",
    );
}

#[test]
fn given_holdings_need_no_snapshots() {
    let folder = folder(&[("prices.csv", "date,A\n2025-01-02,5\n"), ("universe/latest.csv", "id\nA\n")]);
    assert_says(
        &read_market(folder.path(), &FolderScope::Everything, &[]).err().unwrap(),
        "latest.csv: Its name has no date",
    );
    assert_eq!(
        read_market(folder.path(), &FolderScope::Prices(Remedy::plain), &[])
            .unwrap()
            .0
            .prices
            .ids,
        ["A"]
    );
}
