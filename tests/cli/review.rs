//! `review`, `verify`, `list` and `calendar`, from files to files.

use crate::folder::Folder;

const SNAPSHOT: (&str, &str) = (
    "universe-2025-10-29.csv",
    "id,name,country,price,shares,free_float_pct,in_wagge,bics_code,nuclear_tier,nuclear_revenue
F1,=1+1,US,10,600,50,Y,131010,,\nF2,Fuel Two,CA,10,100,100,Y,131010,,\nG1,Gold One,US,20,100,100,Y,18101511,,\nG2,Gold Two,ZA,20,300,100,Y,18101511,,\n",
);
const REVIEW: &str = "review BFAANGS --universe universe-2025-10-29.csv --out out";

#[test]
fn a_review_writes_its_files_and_takes_its_date_from_the_name() {
    let folder = Folder::with(&[SNAPSHOT, ("members.csv", "id,weight_pct\nF1,50\nG2,50\n")]);
    let done = folder.run(&format!("{REVIEW} --members members.csv"));
    assert!(done.said.contains("as of 2025-10-29") && done.said.contains("one-way turnover 62.50%"), "{}", done.said);
    let holds = |file: &str, line: &str| {
        let text = folder.read(file).unwrap();
        assert!(text.contains(line), "{text}");
    };
    // Two categories have 50% each; F1 has 3,000 of Fuel's 4,000 afloat.
    holds(
        "out/proforma.csv",
        "F1,'=1+1,F1,Fuel,keep,10,USD,1,600,50,37.5000000000,1.0000000000,37500000,37.5000000000,",
    );
    holds(
        "out/changes.csv",
        "G2,Gold Two,delete,50.0000000000,region,\"Country: South Africa, and must be United States or Canada",
    );
    // The dollar price and value, no previous index shares, the index and its three days.
    holds("out/proforma.csv", ",10,375000000,,bfaangs,2025-10-29,2025-10-29,2025-12-10,");
    holds("out/decisions.csv", "G2,Gold Two,out,region,");
    holds("out/weights.csv", "weight,G1,50.0000000000");
}

#[test]
fn a_proforma_serves_as_the_next_members_file() {
    let folder = Folder::with(&[SNAPSHOT]);
    folder.run(REVIEW);
    let said = folder.run(&format!("{REVIEW}2 --members out/proforma.csv")).said;
    assert!(said.contains("0 added, 0 deleted, one-way turnover 0.00%"), "{said}");
}

#[test]
fn overrides_are_stamped_saved_and_verified() {
    let overrides = ("overrides.csv", "id,action,step,reason\nG2,pass,region,Moves to Toronto\nF2,exclude,,Takeover\n");
    let folder = Folder::with(&[SNAPSHOT, overrides]);
    assert_eq!(
        folder
            .run(&format!("{REVIEW} --overrides overrides.csv --save kept.iwr"))
            .status,
        0
    );
    let proforma = folder.read("out/proforma.csv").unwrap();
    assert!(
        proforma.contains("Passed through Region by the committee: Moves to Toronto")
            && proforma.contains("2 committee overrides"),
        "{proforma}"
    );
    assert!(folder.read("out/decisions.csv").unwrap().contains("F2,Fuel Two,out,committee,"));
    assert_eq!(folder.run("verify kept.iwr").status, 0);
    assert_eq!(folder.run("verify overrides.csv").status, 1);
}

#[test]
fn a_failed_review_writes_nothing_and_wrong_usage_exits_with_2() {
    let folder = Folder::with(&[SNAPSHOT]);
    let failed = folder.run("review bais --universe universe-2025-10-29.csv --out out");
    assert!(
        failed.status == 1 && failed.said.contains("adtv_90d, needed by liquidity and share-class"),
        "{}",
        failed.said
    );
    assert_eq!(folder.run(&format!("{REVIEW} --kind rebalance")).status, 2);
    assert_eq!(folder.run("calendar bais --from 2026 --to 2025").status, 2);
    assert_eq!(folder.read("out/decisions.csv"), None);
}

#[test]
fn list_and_calendar_print_csv() {
    let folder = Folder::with(&[]);
    assert!(
        folder
            .run("list")
            .printed
            .contains("\nb1000-health-care,Bloomberg US 1000 Health Care,Bloomberg,")
    );
    let dates = folder.run("calendar morningstar-ai --from 2026 --to 2026").printed;
    assert!(dates.ends_with("2026-12-18,reconstitution,2026-11-30,2026-11-30,,2026-12-21,2026-12-07\n"), "{dates}");
}
