//! `inspect`, and the flags that say how to read a review's files.

use crate::folder::Folder;

const MARKET: (&str, &str) = ("market.csv", "Symbol;Price;Shares (m);Free Float\nAAA;10,5;20;0,5\nBB/B;5,25;20;1\n");
const FRACTION: &str = "version = 1\ncolumns.\"Free Float\".unit = \"fraction\"\n";
const PARENT_ONLY: (&str, &str) = (
    "parent.toml",
    r#"version = 1
id = "parent"
name = "Parent only"

[[step]]
id = "parent"
title = "Parent"
keep = { field = "in_parent", is = true }

[[step]]
id = "weight"
title = "Weights"
weight = { by = "float_cap" }
"#,
);

#[test]
fn a_question_is_answered_by_a_mapping_given_or_beside_the_file() {
    let folder = Folder::with(&[MARKET, ("answers.toml", FRACTION)]);
    let asked = folder.run("inspect market.csv");
    assert_eq!((asked.status, asked.printed.as_str()), (1, ""));
    assert!(asked.said.contains("columns.\"Free Float\".unit = \"fraction\""), "{}", asked.said);

    let understood = "id,ticker,price,shares,free_float_pct\nAAA,AAA,10.5,20000000,50\nBB/B,BB/B,5.25,20000000,100\n";
    let answered = folder.run("inspect market.csv --mapping answers.toml");
    assert_eq!(answered.printed, understood);
    assert!(answered.said.contains("Delimiter  ;") && answered.said.contains("in millions"), "{}", answered.said);
    assert_eq!(
        Folder::with(&[MARKET, ("market.mapping.toml", FRACTION)])
            .run("inspect market.csv")
            .printed,
        understood
    );
}

#[test]
fn several_files_make_one_review() {
    let folder = Folder::with(&[
        MARKET,
        PARENT_ONLY,
        ("market.mapping.toml", FRACTION),
        ("fund.csv", "Ticker\nAAA\nBB.B\n"),
        ("fund.mapping.toml", "version = 1\nsupplies = \"in_parent\"\n"),
        ("members.csv", "Symbol\nBBB\n"),
    ]);
    let review = "review parent.toml --universe market.csv --universe fund.csv --members members.csv --out out";
    let done = folder.run(review);
    assert_eq!(done.status, 0, "{}", done.said);
    let proforma = folder.read("out/proforma.csv").unwrap();
    let row = |id| proforma.lines().find(|line| line.starts_with(id)).unwrap();
    assert!(row("AAA").contains(",add,") && row("AAA").contains(",50.0000000000,"), "{proforma}");
    assert!(row("BB/B").contains(",keep,"), "{proforma}");
    assert_eq!(folder.run(&format!("{review} --mapping market.mapping.toml")).status, 2);
}

#[test]
fn unreadable_cells_stop_a_review_unless_blanked_and_then_are_stamped() {
    let snapshot = "id,price,shares,free_float_pct,currency,in_parent\nA,10,$,50,USD,Y\nB,8,100,50,EUR,Y\n";
    let folder = Folder::with(&[PARENT_ONLY, ("u.csv", snapshot), ("fx.csv", "Date,USD,JPY\n2025-01-02,1.25,160\n")]);
    let review = "review parent.toml --universe u.csv --fx fx.csv --date 2025-01-03 --out out";
    let stopped = folder.run(review);
    assert_eq!((stopped.status, folder.read("out/proforma.csv")), (1, None));
    assert!(stopped.said.contains("u.csv, line 2, column shares"), "{}", stopped.said);

    assert_eq!(folder.run(&format!("{review} --blank-unreadable")).status, 0);
    let proforma = folder.read("out/proforma.csv").unwrap();
    assert!(proforma.contains(",EUR,1.25,") && proforma.contains("Unreadable cells waived"), "{proforma}");
}
