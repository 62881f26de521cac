use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rust_decimal::dec;
use zip::write::SimpleFileOptions;

use super::reading::entry;
use super::verification::Verification;
use super::*;
use crate::import::MappedFile;
use crate::market::Calendar;
use crate::methodology::{Setting, catalogue};
use crate::review::{EngineCorrection, Override, OverrideAction, Subject, Waivers};
use crate::workspace::{Dataset, Edit, Reviewed, SnapshotFiles, Workspace};

const SNAPSHOT: &str = "id,name,country,Last price,shares,in_wagge,bics_code
F1,=1+1,US,10,600,Y,131010\nF2,Fuel Two,CA,10,300,Y,131010\nF3,Fuel Three,US,10,100,Y,131010
G1,Gold One,US,20,100,Y,18101511\nG2,Gold Two,ZA,20,300,Y,18101511";

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/formats/review-{name}.iwr"))
}

/// A review with one of everything that a saved review holds.
fn decided() -> Reviewed {
    let snapshot = MappedFile::of_text(SNAPSHOT).mapped("[columns]\n\"Last price\" = { field = \"price\" }");
    let files = SnapshotFiles { parts: vec![snapshot], date: "2025-10-29".parse().ok(), ..SnapshotFiles::default() };
    let members = SourceFile::new("members.csv", "id,weight_pct\nF1,60\nF3,40".as_bytes());
    let dataset = Dataset::read_files(files, Calendar::default()).unwrap();
    let opened = Workspace::open(dataset, catalogue::find("bfaangs").unwrap()).unwrap();
    let mut workspace = opened.with_members(members.into()).unwrap();
    let decision = |id: &str, action| Edit::SetOverride(Override::new(id, action, "Agreed"));
    let edits = [
        Edit::SetWaivers(Waivers { all: true, ..Waivers::default() }),
        Edit::SetParameter {
            index: "bfaangs".into(),
            step: "rank".into(),
            position: 3,
            key: "to".into(),
            setting: Setting::Count(2),
        },
        decision("F2", OverrideAction::Exclude),
        decision("G2", OverrideAction::Pass { step: "region".into() }),
        Edit::SetNote { subject: Subject::Security("F1".into()), text: "Watch its float".into() },
        Edit::SetNote { subject: Subject::Step("rank".into()), text: "Two are enough".into() },
        Edit::MarkReviewed { step: "region".into(), is_reviewed: true },
    ];
    for edit in edits {
        workspace = workspace.apply(edit).unwrap();
    }
    workspace.run(None)
}

fn assert_is_whole(path: &Path) {
    let (reviewed, verification) = Workspace::open_saved(path).unwrap();
    let workspace = &reviewed.workspace;
    let report = &reviewed.report;
    let original = decided();
    assert!(verification.is_intact() && verification.corrections.is_empty(), "{verification:?}");
    // Fuel and Gold share the index equally: 600 and 100, and 300 and 100.
    let weights: Vec<_> = report.proforma().unwrap().lines.iter().map(|line| line.weight_pct).collect();
    assert_eq!(weights, [dec!(42.8571428571), dec!(37.5), dec!(12.5), dec!(7.1428571429)]);
    assert_eq!((workspace.decisions(), &report.inputs), (original.workspace.decisions(), &original.report.inputs));
    assert_eq!(report.edits, ["Top 10 of each: Last rank 2, was 10"]);
    assert_eq!((report.trail.waived.len(), report.trail.turnover_pct()), (3, Some(dec!(50))));
    assert_eq!(workspace.dataset().files.parts, original.workspace.dataset().files.parts);
    assert_eq!(report.trail.universe(), original.report.trail.universe());
}

/// The archive with its JSON changed.
fn rewritten(change: impl Fn(String) -> String) -> Vec<u8> {
    let bytes = decided().archive(&[]).unwrap();
    let mut old = zip::ZipArchive::new(Cursor::new(&bytes[..])).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in [MAIN_ENTRY, DIGEST_ENTRY, "sources/0", "sources/1"] {
        new.start_file(name, SimpleFileOptions::default()).unwrap();
        new.write_all(change(String::from_utf8(entry(&mut old, name).unwrap()).unwrap()).as_bytes())
            .unwrap();
    }
    new.finish().unwrap().into_inner()
}

fn opened(bytes: &[u8]) -> Result<Verification, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Workspace::open_saved(file.path())
        .map(|(_, verification)| verification)
        .map_err(|error| error.to_string())
}

#[test]
fn a_saved_review_opens_whole() {
    let file = tempfile::NamedTempFile::new().unwrap();
    decided().save(file.path()).unwrap();

    assert_is_whole(file.path());
}

#[test]
fn every_frozen_version_opens_whole() {
    assert_is_whole(&frozen("v1"));
    assert_is_whole(&frozen("v2"));
}

#[test]
fn the_third_version_holds_a_family_with_its_corrections_and_its_last_snapshot() {
    let (reviewed, verification) = Workspace::open_saved(&frozen("v3")).unwrap();
    assert!(verification.is_intact());
    assert_eq!(reviewed.report.stamp(), "1 corrected cell. 1 committee override");
    assert_eq!(reviewed.checks.findings.iter().map(|finding| &finding.id).collect::<Vec<_>>(), ["C"]);
    let family = reviewed.workspace.run_family(None);
    let traded = |each: &Reviewed| {
        each.report
            .trades()
            .unwrap()
            .iter()
            .map(|trade| trade.id.to_string())
            .collect::<Vec<_>>()
            .concat()
    };
    assert_eq!(family.reviews.iter().map(traded).collect::<Vec<_>>(), ["CAB", "ACD"]);
}

#[test]
fn a_review_from_before_a_correction_keeps_its_result_and_names_the_correction() {
    let (reviewed, verification) = Workspace::open_saved(&frozen("v1-before-a-correction")).unwrap();
    assert_eq!(verification.corrections, [EngineCorrection::CountriesByName].into());
    assert!(verification.is_intact() && verification.corrected[0].starts_with("A was 60.0000000000%"));
    assert_eq!(reviewed.report.stamp(), "Saved before a correction. Cap on a name not in the data");
    let heaviest = |reviewed: &Reviewed| reviewed.report.proforma().unwrap().lines[0].weight_pct;
    assert_eq!(
        (heaviest(&reviewed), heaviest(&reviewed.workspace.with_engine_corrections().run(None))),
        (dec!(60), dec!(50))
    );
}

#[test]
fn a_review_under_rules_that_are_now_refused_keeps_its_result_and_names_the_cure() {
    for (name, heaviest, cure) in [
        ("v3-leading-zeros", dec!(25), "write 2_000_000"),
        ("v3-repeated-measure", dec!(60), "defined twice"),
        ("v3-group-without-groups", dec!(60), "needs a [groups] table"),
    ] {
        let (reviewed, verification) = Workspace::open_saved(&frozen(name)).unwrap();
        assert!(verification.is_intact(), "{verification:?}");
        assert_eq!(verification.corrections, [EngineCorrection::MisreadRulesAreRefused].into());
        assert_eq!(reviewed.report.proforma().unwrap().lines[0].weight_pct, heaviest);
        assert!(verification.corrected[0].contains(cure), "{verification:?}");

        let saved_again = SourceFile::new("again.iwr", reviewed.archive(&[]).unwrap());
        assert!(Workspace::from_saved(&saved_again).unwrap().1.is_intact());
    }
}

#[test]
fn a_review_that_took_a_large_measure_as_blank_keeps_its_result() {
    let (reviewed, verification) = Workspace::open_saved(&frozen("v3-large-measure")).unwrap();
    assert!(verification.is_intact(), "{verification:?}");
    assert_eq!(verification.corrections, [EngineCorrection::LargeMeasuresAreKept].into());
    let heaviest = |reviewed: &Reviewed| {
        let row = reviewed.report.proforma().unwrap().lines[0].row;
        reviewed.report.trail.universe().id(row).to_string()
    };
    assert_eq!([heaviest(&reviewed), heaviest(&reviewed.workspace.with_engine_corrections().run(None))], ["B", "A"]);
}

#[test]
fn a_rebalance_that_lacked_its_bases_groups_keeps_its_result() {
    let (reviewed, verification) = Workspace::open_saved(&frozen("v3-inherited-groups")).unwrap();
    assert!(verification.is_intact(), "{verification:?}");
    assert_eq!(verification.corrections, [EngineCorrection::RebalancesInheritGroups].into());
    let weights = |reviewed: &Reviewed| {
        let lines = &reviewed.report.proforma().unwrap().lines;
        lines.iter().map(|line| line.weight_pct).collect::<Vec<_>>()
    };
    // Each is weighted by its share of its group: 60 and 20 are in one, and 15 and 5 in the other.
    assert_eq!(weights(&reviewed), [dec!(60), dec!(20), dec!(15), dec!(5)]);
    assert_eq!(
        weights(&reviewed.workspace.with_engine_corrections().run(None)),
        [dec!(37.5), dec!(37.5), dec!(12.5), dec!(12.5)]
    );
}

#[test]
fn any_edit_is_noticed() {
    assert!(!opened(&rewritten(|text| text)).unwrap().is_edited);
    for (was, is) in [("Watch its float", "Fine"), ("Agreed", "Forced"), ("\"version\":3", "\"version\":1")] {
        assert!(opened(&rewritten(|json| json.replace(was, is))).unwrap().is_edited, "{was}");
    }
}

#[test]
fn the_pack_carries_the_digest_of_the_saved_review_before_and_after_it_is_reopened() {
    let source = SourceFile::new("saved.iwr", decided().archive(&[]).unwrap());
    let (reopened, verification) = Workspace::from_saved(&source).unwrap();
    for reviewed in [decided(), reopened] {
        assert_eq!(Some(&reviewed.digests().unwrap()[0].sha256), verification.digest.as_ref());
    }
}

#[test]
fn each_pack_of_a_family_carries_a_digest_that_its_file_is_verified_to_have() {
    let (reviewed, verification) = Workspace::open_saved(&frozen("v3")).unwrap();
    let family = reviewed.workspace.run_family(None);
    let of_pack =
        |each: &Reviewed| (each.workspace.methodology().name().to_owned(), each.digests().unwrap()[0].sha256.clone());
    assert_eq!(family.reviews.iter().map(of_pack).collect::<Vec<_>>(), verification.family_digests);
}

#[test]
fn a_changed_result_is_found() {
    let differences = opened(&rewritten(|json| json.replace("37.5000000000", "37.6")))
        .unwrap()
        .differences;
    assert_eq!(differences.len(), 1);
    assert!(differences[0].starts_with("G2 was 37.6%"), "{differences:?}");
}

#[test]
fn newer_and_damaged_files_are_told_apart() {
    assert!(
        opened(&rewritten(|json| json.replacen("\"version\":3", "\"version\":4", 1)))
            .unwrap_err()
            .contains("newer")
    );
    assert!(
        opened(&rewritten(|text| text.replace("F3,40", "F3,41")))
            .unwrap_err()
            .contains("SHA-256")
    );
    assert!(opened(b"id,price").unwrap_err().contains("damaged"));
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_flipped_bit_is_refused_or_harmless(position: prop::sample::Index, bit in 0..8_u8) {
        let mut bytes = std::fs::read(frozen("v3")).unwrap();
        *position.get_mut(&mut bytes) ^= 1 << bit;
        prop_assert!(opened(&bytes).map_or_else(|error| error.contains("damaged"), |verification| verification.differences.is_empty()));
    }
}
