//! `levels` and `history`, from files to files.

use crate::folder::Folder;

const PRICES: (&str, &str) = ("prices.csv", "date,A,B\n2025-07-01,100,50\n2025-07-18,100,50\n2025-07-21,55,50\n");
const SPLIT: (&str, &str) = ("actions.csv", "date,id,type,amount,ratio,price,other_id\n2025-07-21,A,split,,2,,\n");
const SNAPSHOT: (&str, &str) = ("universe/2025-07-01.csv", "id,price,shares,country\nA,100,10,US\nB,50,20,US\n");
const MONTHLY: (&str, &str) = (
    "monthly.toml",
    r#"version = 1
id = "monthly"
name = "Monthly"

[schedule]
reconstitution = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
selection = { day = "first business day" }
effective = { day = "third Friday" }

[[step]]
id = "liquidity"
title = "Liquidity"
keep = { field = "adtv_3m", at_least = 1 }

[[step]]
id = "weight"
title = "Equal weights"
weight = {}
"#,
);

/// The exit status and standard error of a command on the folder's data.
fn run(folder: &Folder, command: &str) -> (i32, String) {
    let done = folder.run(&format!("{command} --data . --out out"));
    (done.status, done.said)
}

#[test]
fn levels_writes_every_weekday_and_every_event() {
    let holdings = ("holdings.csv", "date,id,index_shares\n2025-07-17,A,10\n2025-07-17,B,20\n");
    let folder = Folder::with(&[PRICES, SPLIT, holdings]);
    let (status, said) = run(&folder, "levels --holdings holdings.csv --base-level 100");
    assert_eq!(status, 0, "{said}");
    assert_eq!(
        folder.read("out/levels.csv").unwrap(),
        "date,price_return,total_return,net_return,divisor\n\
         2025-07-17,100.00000000,100.00000000,100.00000000,20.000000000000\n\
         2025-07-18,100.00000000,100.00000000,100.00000000,20.000000000000\n\
         2025-07-21,105.00000000,105.00000000,105.00000000,20.000000000000\n"
    );
    assert_eq!(
        folder.read("out/events.csv").unwrap(),
        "date,id,type,at,description,value_before,value_after,divisor_before,divisor_after\n\
         2025-07-17,,holdings,close,A basket of 2 members.,0.00,2000.00,,20.000000000000\n\
         2025-07-21,A,split,open,\"Split, 2 for 1. Price $100.00 to $50.00, index shares 10 to 20.\",\
         2000.00,2000.00,20.000000000000,20.000000000000\n"
    );
}

#[test]
fn a_member_without_a_price_is_named_and_nothing_is_written() {
    let folder =
        Folder::with(&[PRICES, ("holdings.csv", "date,id,weight_pct\n2025-07-01,A,50\n2025-07-01,GHOST,50\n")]);
    let (status, said) = run(&folder, "levels --holdings holdings.csv");
    assert!(status == 1 && said.contains("GHOST"), "{said}");
    assert_eq!(folder.read("out/levels.csv"), None);
}

#[test]
fn a_missing_split_is_proposed_and_applied_only_when_accepted() {
    let later = ("universe/2025-07-21.csv", "id,price,shares,country\nA,55,20,US\nB,50,20,US\n");
    let folder = Folder::with(&[PRICES, SNAPSHOT, later, MONTHLY]);
    let (status, said) = run(&folder, "history monthly.toml --waive-missing");
    assert!(status == 0 && said.starts_with("warning: Missing split: A on 2025-07-21 (2,750 bp)"), "{said}");
    assert!(folder.read("out/levels.csv").unwrap().contains("2025-07-21,775.00000000"));
    assert!(
        folder
            .read("out/findings.csv")
            .unwrap()
            .contains("A,2025-07-21,missing_split,2750.00,")
    );
    let proposed = folder.read("out/proposed-actions.csv").unwrap();
    assert!(proposed.contains("\n2025-07-21,A,split,,2,,,"), "{proposed}");

    assert_eq!(run(&folder, "history monthly.toml --waive-missing --accept-proposals").0, 0);
    let levels = folder.read("out/levels.csv").unwrap();
    assert!(levels.contains("2025-07-21,1050.00000000") && levels.contains("1 proposed corporate action was accepted"));

    let saved = Folder::with(&[PRICES, SNAPSHOT, later, MONTHLY, ("actions.csv", &proposed)]);
    let (_, said) = run(&saved, "history monthly.toml --waive-missing");
    assert!(said.contains("price return 1050.00") && !said.contains("not read"), "{said}");
}

#[test]
fn what_the_closes_are_can_be_overruled() {
    let prices = ("prices.csv", "date,A\n2025-07-18,50\n2025-07-21,55\n");
    let folder = Folder::with(&[prices, SPLIT, ("holdings.csv", "date,id,weight_pct\n2025-07-18,A,100\n")]);
    let (_, said) = run(&folder, "levels --holdings holdings.csv");
    assert!(said.contains("taken as adjusted for splits") && said.contains("price return 1100.00"), "{said}");
    let (_, said) = run(&folder, "levels --holdings holdings.csv --closes raw");
    assert!(said.contains("Split not in the prices: A") && said.contains("price return 2200.00"), "{said}");
    assert!(
        folder
            .read("out/levels.csv")
            .unwrap()
            .contains("The closes were stated to be raw.")
    );
}

#[test]
fn a_funds_lines_without_prices_are_left_out_only_if_they_are_small() {
    let fund = |weight| {
        format!(
            "As of 18-Jul-2025\nName,Ticker,Identifier,Weight,Shares Held\nBirch,B,01,99,5\nEscrow,X,02,{weight},5\n"
        )
    };
    let small = Folder::with(&[PRICES, ("fund.csv", &fund(1))]);
    assert_eq!(run(&small, "levels --holdings fund.csv").0, 0);
    assert!(
        small
            .read("out/levels.csv")
            .unwrap()
            .contains("1.00% of the fund, are left out: X.")
    );
    assert_eq!(run(&Folder::with(&[PRICES, ("fund.csv", &fund(5))]), "levels --holdings fund.csv").0, 1);
}

#[test]
fn a_users_methodology_back_tests_once_its_missing_column_is_waived() {
    let folder = Folder::with(&[PRICES, SPLIT, SNAPSHOT, MONTHLY]);
    let (status, said) = run(&folder, "history monthly.toml");
    assert!(status == 1 && said.contains("2025-07-18") && said.contains("adtv_3m"), "{said}");

    let (status, said) = run(&folder, "history monthly.toml --waive-missing");
    assert!(status == 0 && said.contains("(adtv_3m) is missing and waived"), "{said}");
    let levels = folder.read("out/levels.csv").unwrap();
    assert!(levels.contains("2025-07-21,1050.00000000") && levels.contains("waived"), "{levels}");
    assert!(
        folder
            .read("out/reviews.csv")
            .unwrap()
            .contains("2025-07-18,reconstitution,2025-07-01,2025-07-01,2,")
    );
    assert!(
        folder
            .read("out/reviews/2025-07-18/proforma.csv")
            .unwrap()
            .contains("50.0000000000")
    );
}

#[test]
fn a_period_without_a_reconstitution_says_when_the_first_would_be() {
    let folder = Folder::with(&[PRICES, SNAPSHOT, MONTHLY]);
    let (status, said) = run(&folder, "history monthly.toml --from 2025-07-19");
    assert!(status == 1 && said.contains("2025-08-15"), "{said}");
    assert_eq!(run(&folder, "history monthly.toml --from 2025-07-19 --to 2025-07-01").0, 2);
    assert_eq!(run(&folder, "history monthly.toml --base-level 0").0, 2);
}
