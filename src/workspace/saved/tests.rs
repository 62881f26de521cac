use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rust_decimal::dec;

use super::*;
use crate::export::Subject;
use crate::methodology::{Setting, catalogue};
use crate::review::{Override, OverrideAction};

const SNAPSHOT: &str = "id,name,country,Last price,shares,in_wagge,bics_code
F1,=1+1,US,10,600,Y,131010\nF2,Fuel Two,CA,10,300,Y,131010\nF3,Fuel Three,US,10,100,Y,131010
G1,Gold One,US,20,100,Y,18101511\nG2,Gold Two,ZA,20,300,Y,18101511";

fn frozen() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/review-v1.iwr")
}

/// A review with one of everything that a saved review holds.
fn decided() -> Reviewed {
    let snapshot = Part::of_text(SNAPSHOT).mapped("[columns]\n\"Last price\" = { field = \"price\" }");
    let files = SnapshotFiles { parts: vec![snapshot], rates: None, date: "2025-10-29".parse().ok() };
    let members = Source::new("members.csv", "id,weight_pct\nF1,60\nF3,40".as_bytes());
    let opened = Workspace::of_files(files, catalogue::find("bfaangs").unwrap(), Calendar::default()).unwrap();
    let mut workspace = opened.with_members(Some(members.into())).unwrap();
    workspace.waivers.all = true;
    workspace.methodology = workspace.methodology.with_setting("bfaangs", 3, "to", Setting::Count(2)).unwrap();
    let decision = |id: &str, action| Override { id: id.into(), action, reason: "Agreed".into() };
    workspace.decisions.set_override(decision("F2", OverrideAction::Exclude));
    workspace.decisions.set_override(decision("G2", OverrideAction::Pass { step: "region".into() }));
    workspace.decisions.set_note(Subject::Security("F1".into()), "Watch its float");
    workspace.decisions.set_note(Subject::Step("rank".into()), "Two are enough");
    workspace.decisions.reviewed.insert("region".into());
    workspace.run(None)
}

fn assert_is_whole(path: &Path) {
    let (reviewed, verification) = Workspace::open_saved(path).unwrap();
    let (workspace, report, original) = (&reviewed.workspace, &reviewed.report, decided());
    assert_eq!(verification.differences, [""; 0]);
    // Fuel and Gold share the index equally: 600 and 100, and 300 and 100.
    let weights: Vec<_> = report.proforma().unwrap().lines.iter().map(|line| line.weight_pct).collect();
    assert_eq!(weights, [dec!(42.8571428571), dec!(37.5), dec!(12.5), dec!(7.1428571429)]);
    assert_eq!((&workspace.decisions, &report.inputs), (&original.workspace.decisions, &original.report.inputs));
    assert_eq!(report.edits, ["Top 10 of each: Last rank 2, was 10"]);
    assert_eq!((report.trail.waived.len(), report.trail.turnover_pct()), (3, Some(dec!(50))));
    assert_eq!(workspace.data.files.parts, original.workspace.data.files.parts);
    assert_eq!(report.trail.universe(), original.report.trail.universe());
}

/// The archive with its JSON changed.
fn rewritten(change: impl Fn(String) -> String) -> Vec<u8> {
    let bytes = decided().archive().unwrap();
    let (mut old, mut new) =
        (zip::ZipArchive::new(Cursor::new(&bytes[..])).unwrap(), zip::ZipWriter::new(Cursor::new(Vec::new())));
    for name in [MAIN_ENTRY, "sources/0", "sources/1"] {
        new.start_file(name, SimpleFileOptions::default()).unwrap();
        new.write_all(change(String::from_utf8(entry(&mut old, name).unwrap()).unwrap()).as_bytes()).unwrap();
    }
    new.finish().unwrap().into_inner()
}

fn opened(bytes: &[u8]) -> Result<Verification, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Workspace::open_saved(file.path()).map(|(_, verification)| verification).map_err(|error| error.to_string())
}

#[test]
fn a_saved_review_opens_whole() {
    let file = tempfile::NamedTempFile::new().unwrap();
    decided().save(file.path()).unwrap();

    assert_is_whole(file.path());
}

#[test]
fn the_frozen_first_version_opens_whole() {
    assert_is_whole(&frozen());
}

#[test]
fn a_changed_result_is_found() {
    let differences = opened(&rewritten(|json| json.replace("37.5000000000", "37.6"))).unwrap().differences;
    assert_eq!(differences.len(), 1);
    assert!(differences[0].starts_with("G2 was 37.6%"), "{differences:?}");
}

#[test]
fn newer_and_damaged_files_are_told_apart() {
    assert!(
        opened(&rewritten(|json| json.replacen("\"version\":1", "\"version\":2", 1))).unwrap_err().contains("newer")
    );
    assert!(opened(&rewritten(|text| text.replace("F3,40", "F3,41"))).unwrap_err().contains("SHA-256"));
    assert!(opened(b"id,price").unwrap_err().contains("damaged"));
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_flipped_bit_is_refused_or_harmless(place: prop::sample::Index, bit in 0..8_u8) {
        let mut bytes = std::fs::read(frozen()).unwrap();
        *place.get_mut(&mut bytes) ^= 1 << bit;
        prop_assert!(opened(&bytes).map_or_else(|error| error.contains("damaged"), |verification| verification.differences.is_empty()));
    }
}
