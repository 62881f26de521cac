//! `findings.csv`, as a review, a family and a history write it.

use crate::folder::Folder;

const HEADER: &str = "id,date,check,effect_bp,description,status,decides_membership,index,caveats\n";

/// A monthly index of the largest `count` securities, by market cap.
fn largest(id: &str, count: usize) -> String {
    format!(
        "version = 1\nid = '{id}'\nname = '{id}'
         step = [
             {{ id = 'top', title = 'Top', rank = {{ to = {count}, by = [{{ field = 'market_cap' }}] }} }},
             {{ id = 'weight', title = 'Weight', weight = {{ by = 'market_cap' }} }},
         ]
         [schedule]\nreconstitution = [7]
         selection = {{ day = 'first business day' }}\neffective = {{ day = 'third Friday' }}"
    )
}

/// Since May, the share count of B has risen by half and that of C has fallen to a tenth.
fn two_snapshots() -> Folder {
    Folder::with(&[
        ("two.toml", &largest("two", 2)),
        ("three.toml", &largest("three", 3)),
        ("2025-05-30.csv", "id,price,shares\nA,60,100\nB,10,100\nC,30,100"),
        ("2025-07-01.csv", "id,price,shares\nA,60,100\nB,10,150\nC,30,10"),
        ("overrides.csv", "id,action,reason\nA,exclude,Under offer"),
    ])
}

const SNAPSHOTS: &str = "--universe 2025-07-01.csv --previous 2025-05-30.csv --out out";

#[test]
fn a_review_says_which_findings_decide_a_membership() {
    let folder = two_snapshots();
    folder.run(&format!("review two.toml {SNAPSHOTS}")).succeeds();
    let written = folder.read("out/findings.csv").unwrap();
    assert!(written.starts_with(HEADER), "{written}");
    let column = |name| folder.column("out/findings.csv", name);
    assert_eq!(column("id"), ["C", "B"]);
    assert_eq!(column("check"), ["shares_jump"; 2]);
    assert_eq!(column("status"), ["open"; 2]);
    assert_eq!(column("decides_membership"), ["Y"; 2]);
    assert_eq!(column("index"), ["two"; 2]);
    assert_eq!(column("caveats"), [""; 2]);
}

#[test]
fn a_reviews_findings_carry_its_stamp() {
    let folder = two_snapshots();
    folder
        .run(&format!("review three.toml {SNAPSHOTS} --overrides overrides.csv"))
        .succeeds();
    assert_eq!(folder.column("out/findings.csv", "decides_membership"), ["N"; 2]);
    let stamp = &folder.column("out/proforma.csv", "caveats")[0];
    assert!(stamp.contains("1 committee override"), "{stamp}");
    assert_eq!(folder.column("out/findings.csv", "caveats"), [stamp.as_str(); 2]);
}

#[test]
fn a_family_lists_a_security_once_under_the_index_that_it_moves_most() {
    let folder = two_snapshots();
    folder.run(&format!("review three.toml two.toml {SNAPSHOTS}")).succeeds();
    assert_eq!(folder.column("out/findings.csv", "id"), ["C", "B"]);
    assert_eq!(folder.column("out/findings.csv", "index"), ["two"; 2]);
    // C would be 3,000 of 9,000 in the index of two, and is not in it.
    assert_eq!(folder.column("out/findings.csv", "effect_bp")[0], "3333.33");
}

#[test]
fn a_history_writes_the_same_columns_and_leaves_blank_what_it_does_not_know() {
    let folder = Folder::with(&[
        ("two.toml", &largest("two", 2)),
        ("prices.csv", "date,A,B\n2025-07-01,100,50\n2025-07-18,100,50\n2025-07-21,50,50\n"),
        ("universe/2025-07-01.csv", "id,price,shares,country\nA,100,10,US\nB,50,20,US\n"),
        ("universe/2025-07-21.csv", "id,price,shares,country\nA,50,20,US\nB,50,20,US\n"),
        ("holdings.csv", "date,id,index_shares\n2025-07-18,A,10\n2025-07-18,B,20\n"),
    ]);
    let written = |command: &str| {
        folder.run(&format!("{command} --data . --out out")).succeeds();
        folder.read("out/findings.csv").unwrap()
    };
    let start = format!("{HEADER}A,2025-07-21,missing_split,2500.00,");
    for (command, end) in [
        ("history two.toml", ",open,,two,\n"),
        ("history two.toml --accept-proposals", ",accepted,,two,1 proposed corporate action was accepted.\n"),
        ("levels --holdings holdings.csv", ",open,,,\n"),
    ] {
        let written = written(command);
        assert!(written.starts_with(&start) && written.ends_with(end), "{command}: {written}");
    }
}
