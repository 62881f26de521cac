//! Which reviews an edit reaches, and which data is the same data.

use std::path::Path;

use rust_decimal::dec;

use super::*;
use crate::import::{MappedFile, SourceFile};
use crate::market::{Calendar, OwnedValue};
use crate::methodology::Setting;
use crate::review::{Correction, Override, OverrideAction, Subject};

const SNAPSHOT: &str = "id,price,shares\nA,60,1000\nB,40,1000\nC,30,1000\nD,10,1000\n";
const BIG: &str = r#"version = 1
id = "big"
name = "Big"
step = [
    { id = "top", title = "Top", rank = { to = 2, by = [{ field = "market_cap" }] } },
    { id = "weight", title = "Weight", weight = { by = "market_cap" } },
]"#;
/// Every security that Big does not hold.
const SMALL: &str = r#"version = 1
id = "small"
name = "Small"
step = [{ id = "less", title = "Less", less = "big" }, { id = "weight", title = "Weight", weight = { by = "market_cap" } }]
[[uses]]
"#;

fn big() -> Methodology {
    Methodology::from_toml(BIG, "big.toml").unwrap()
}

fn small() -> Methodology {
    Methodology::from_toml(&format!("{SMALL}{BIG}"), "small.toml").unwrap()
}

fn open(part: MappedFile, date: &str) -> Workspace {
    let files = SnapshotFiles { parts: vec![part], date: date.parse().ok(), ..SnapshotFiles::default() };
    Workspace::open(Dataset::read_files(files, Calendar::default()).unwrap(), big()).unwrap()
}

fn open_file(path: &Path, text: &str, date: &str) -> Workspace {
    std::fs::write(path, text).unwrap();
    open(MappedFile::read(path).unwrap(), date)
}

fn after(workspace: &Workspace, edits: impl IntoIterator<Item = Edit>) -> Workspace {
    edits
        .into_iter()
        .fold(workspace.clone(), |workspace, edit| workspace.apply(edit).unwrap())
}

/// Big and Small, with Big in hand.
fn family() -> Workspace {
    after(&open(MappedFile::of_text(SNAPSHOT), "2025-11-28"), [Edit::AddToFamily(small().into())])
}

/// Each index's members, heaviest first.
fn members(workspace: &Workspace) -> Vec<String> {
    let of_review = |reviewed: &Reviewed| {
        let lines = &reviewed.report.proforma().unwrap().lines;
        lines
            .iter()
            .map(|line| reviewed.report.trail.universe().id(line.row).as_str())
            .collect()
    };
    workspace.run_family(None).reviews.iter().map(of_review).collect()
}

fn exclusion(id: &str) -> Override {
    Override::new(id, OverrideAction::Exclude, "Under offer")
}

#[test]
fn an_override_reaches_what_is_built_on_its_index_and_can_be_withdrawn_from_there() {
    let in_small = after(&family(), [Edit::SetOverride(exclusion("A")), Edit::OpenRelative("small".into())]);
    assert_eq!(members(&in_small), ["BC", "AD"]);
    let seen = Override { index: Some("big".into()), ..exclusion("A") };
    assert_eq!(in_small.decisions().overrides, std::slice::from_ref(&seen));

    let withdrawn = after(&in_small, [Edit::WithdrawOverride(seen), Edit::SetOverride(exclusion("C"))]);
    assert_eq!(members(&withdrawn), ["AB", "D"]);
    assert_eq!(after(&withdrawn, [Edit::OpenRelative("big".into())]).decisions().overrides, []);
}

#[test]
fn a_file_of_overrides_keeps_its_order_and_loses_none_that_fits_no_index() {
    let in_small = Override { index: Some("small".into()), ..exclusion("D") };
    let misspelt = Override::new("C", OverrideAction::Pass { step: "tpo".into() }, "Keep it");
    let workspace = family().with_family_decisions(&[in_small, exclusion("A"), misspelt], &[], None);
    let ids = |each: &Workspace| {
        each.decisions()
            .overrides
            .iter()
            .map(|own| own.id.to_string())
            .collect::<String>()
    };
    // Small has no base, so A is excluded both in Big and in Small itself.
    assert_eq!(workspace.each_in_hand().iter().map(ids).collect::<Vec<_>>(), ["AC", "DAAC"]);
    assert!(workspace.run(None).report.proforma().unwrap_err().to_string().contains("tpo"));
}

#[test]
fn an_override_that_was_stated_twice_is_withdrawn_at_once() {
    let named = Override { index: Some("big".into()), ..exclusion("A") };
    let twice = family().with_family_decisions(&[exclusion("A"), named], &[], None);
    assert_eq!(members(&after(&twice, [Edit::WithdrawOverride(exclusion("A"))])), ["AB", "CD"]);
}

#[test]
fn a_correction_reaches_every_review_of_the_snapshot_and_a_note_only_its_own() {
    let value = OwnedValue::Number(dec!(9000));
    let correction = Correction { id: "D".into(), column: "shares".into(), value, reason: "Filing".into() };
    let note = Edit::SetNote { subject: Subject::Security("D".into()), text: "Watch".into() };
    let workspace = after(&family(), [Edit::Correct(vec![correction]), note]);
    assert_eq!(members(&workspace), ["DA", "BC"]);
    let notes: Vec<_> = workspace
        .each_in_hand()
        .iter()
        .map(|each| each.decisions().notes.len())
        .collect();
    assert_eq!(notes, [1, 0]);

    let compared = workspace.alone().review_of(&small()).unwrap();
    assert!(compared.is_in(compared.universe().find("B").unwrap()), "a comparison is made on the corrected data");
}

#[test]
fn a_family_follows_an_edit_of_the_rules_and_says_so_until_it_is_reset() {
    let setting = Setting::Count(3);
    let edit = Edit::SetParameter { index: "big".into(), step: "top".into(), position: 0, key: "to".into(), setting };
    assert_eq!(edit.name(&family()), "change to top");
    let edited = after(&family(), [edit, Edit::OpenRelative("small".into())]);
    assert_eq!(members(&edited), ["ABC", "D"]);
    assert_eq!(edited.run(None).report.stamp(), "Edited methodology");

    let reset = after(&edited, [Edit::OpenRelative("big".into()), Edit::ResetRules]);
    assert_eq!(members(&reset), ["AB", "CD"]);
}

#[test]
fn work_on_an_index_that_is_not_in_hand_is_still_unsaved_work() {
    let saved = family();
    let in_small = after(&saved, [Edit::OpenRelative("small".into())]);
    assert!(saved.is_same_as(&in_small));
    let decided = after(&in_small, [Edit::SetOverride(exclusion("D")), Edit::OpenRelative("big".into())]);
    assert!(!saved.is_same_as(&decided));
    assert_eq!(saved.lacks_of(&decided), ["the override for D"]);
    assert!(decided.has_work_missing_from(&saved));
    assert!(!decided.has_work_missing_from(&after(&decided, [Edit::OpenRelative("small".into())])));
}

#[test]
fn an_index_outside_the_family_leaves_the_family_unsaved() {
    let outsider = big().edited(&"big".into(), |own| own.id = "other".into()).unwrap();
    let outside = after(&family(), [Edit::OpenIndex(outsider.into())]);
    assert!(family().has_work() && !outside.has_work());
    let inside = after(&outside, [Edit::OpenRelative("big".into())]);
    assert_eq!(members(&inside), ["AB", "CD"]);
    assert!(inside.has_work_missing_from(&outside));
}

#[test]
fn a_mended_file_keeps_its_decisions_and_next_quarters_under_the_same_name_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("universe.csv");
    let decided = after(&open_file(&path, SNAPSHOT, "2025-08-29"), [Edit::SetOverride(exclusion("A"))]);
    let changed = SNAPSHOT.replace("D,10", "D,11");
    assert_eq!(members(&open_file(&path, &changed, "2025-08-29").after(&decided)), ["BC"]);
    assert_eq!(members(&open_file(&path, &changed, "2025-11-28").after(&decided)), ["AB"]);
}

#[test]
fn a_saved_review_keeps_its_members_when_a_file_is_added_and_loses_only_those_of_a_file_that_is_removed() {
    let list = |name: &str, text: &str| MappedFile::from(SourceFile::new(name, text.as_bytes()));
    let with_big = family().with_members(list("big.csv", "index,id\nbig,A\nbig,C")).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    with_big.run(None).save(file.path()).unwrap();
    let reopened = Workspace::open_saved(file.path()).unwrap().0.workspace;
    let counts = |workspace: &Workspace| {
        let count = |each: &Workspace| each.request().members_of(each.methodology()).count();
        workspace.each_in_hand().iter().map(count).collect::<Vec<_>>()
    };
    assert_eq!(counts(&reopened), [2, 0]);

    let with_both = reopened.with_members(list("small.csv", "index,id\nsmall,B")).unwrap();
    assert_eq!(counts(&with_both), [2, 1]);
    let first = with_both.members_in_use().next().unwrap().clone();
    assert_eq!(counts(&after(&with_both, [Edit::RemoveMembersFile(first)])), [0, 1]);
}

/// Two indices of the sample folder whose latest reconstitutions have different selection days.
fn family_in_a_folder() -> Workspace {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_data");
    let opened = Workspace::open(Dataset::read_folder(&folder, &[]).unwrap(), find_index("morningstar-ai").unwrap());
    after(&opened.unwrap(), [Edit::AddToFamily(find_index("bfaangs").unwrap().into())])
}

fn reopened(workspace: &Workspace) -> Workspace {
    let file = tempfile::NamedTempFile::new().unwrap();
    workspace.run(None).save(file.path()).unwrap();
    Workspace::open_saved(file.path()).unwrap().0.workspace
}

#[test]
fn an_index_that_returns_to_a_saved_family_is_as_it_was_saved() {
    let saved = reopened(&family_in_a_folder());
    let edits = [Edit::RemoveFromFamily("bfaangs".into()), Edit::AddToFamily(find_index("bfaangs").unwrap().into())];
    let again = after(&saved, edits);
    assert!(again.each_in_hand()[1].earlier_snapshot().is_some());
    assert!(again.is_same_as(&saved));
}

#[test]
fn going_to_another_review_of_its_folder_and_back_leaves_a_saved_family_saved() {
    let open = family_in_a_folder();
    let saved = reopened(&open).after(&open);
    let elsewhere = after(&saved, [Edit::OpenReview(saved.review_choices()[0].clone())]);
    assert!(!elsewhere.is_same_as(&saved));
    assert!(after(&elsewhere, [Edit::OpenReview(saved.stage().choice.clone())]).is_same_as(&saved));
}
