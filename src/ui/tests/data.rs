//! Files as analysts have them: mapped, waived, joined, and refused with their reasons.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, Modifiers};
use rust_decimal::dec;

use super::harness::Window;
use crate::import::MappedFile;
use crate::market::Row;
use crate::ui::{MenuAction, Tab};

const RULES: &str = r#"version = 1
id = "liquid"
name = "Liquid"
step = [
    { id = "parent", title = "Parent", keep = { field = "in_wagge", is = true } },
    { id = "liquidity", title = "Liquidity", keep = { field = "adtv_3m", at_least = 2000000 } },
    { id = "weight", title = "Equal weights", weight = {} },
]"#;
/// What is traded is in millions, under a header that we do not know.
const SNAPSHOT: &str = "id,price,shares,Umschlag\nA,10,1000000,5\nB,20,1000000,3\nC,30,1000000,1\n";

fn write(window: &Window, name: &str, text: &str) -> PathBuf {
    let path = window.folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path
}

fn open(window: &mut Window, name: &str, text: &str) {
    let path = write(window, name, text);
    window.send(MenuAction::Open);
    window.give_path(&path);
}

fn on_data() -> Window {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("market 2025-11-28.csv");
    std::fs::write(&path, SNAPSHOT).unwrap();
    let mut window = Window::in_folder(Some(path), folder);
    open(&mut window, "rules.toml", RULES);
    window.go_to(Tab::Data);
    window
}

fn members(window: &Window) -> Option<Vec<&str>> {
    let trail = window.trail();
    Some(
        trail
            .proforma()?
            .lines
            .iter()
            .map(|line| trail.universe().id(line.row).as_str())
            .collect(),
    )
}

#[test]
fn a_waiver_lets_the_review_go_on_until_it_is_withdrawn() {
    let mut window = on_data();
    window.assert_shows("2 columns are missing");
    window.click("Waive and go on");
    assert_eq!(members(&window).unwrap(), ["A", "B", "C"]);
    window.click("Warnings and waivers");
    window.click("Withdraw Traded a day");
    assert_eq!(members(&window), None);
    assert_eq!(window.trail().waived.iter().map(|missing| &missing.column).collect::<Vec<_>>(), ["in_wagge"]);
}

#[test]
fn a_mapping_made_in_the_window_is_saved_beside_the_file_and_read_with_it() {
    let mut window = on_data();
    window.click("Waive In World Aggregate");
    window.click("market 2025-11-28.csv");
    window.click("Umschlag");
    window.click("Read as: ");
    window.click("Traded a day");
    window.assert_shows("What is its unit?");
    window.click("In millions");
    assert_eq!(members(&window).unwrap(), ["A", "B"]);

    assert!(window.workspace().has_work());
    window.click("Save mapping…");
    window.give_path(&window.folder.path().join("market 2025-11-28.mapping.toml"));
    assert!(!window.workspace().has_work());
    let part = MappedFile::read(&window.folder.path().join("market 2025-11-28.csv")).unwrap();
    let snapshot = crate::import::read_snapshot(&[part], None, None).unwrap();
    assert_eq!(snapshot.universe.number("adtv_3m", Row::new(0)), Some(dec!(5_000_000)));
    assert_eq!(snapshot.waived_columns, ["in_wagge"]);

    // A waiver that came with a mapping can be withdrawn like any other.
    open(&mut window, "market 2025-11-28.csv", SNAPSHOT);
    assert_eq!(members(&window).unwrap(), ["A", "B"]);
    window.click("Warnings and waivers");
    window.click("Withdraw In World Aggregate");
    assert_eq!(members(&window), None);
}

#[test]
fn a_list_and_a_constant_supply_missing_columns() {
    let mut window = on_data();
    window.click("Supply In World Aggregate");
    window.click("Yes for a fund's holdings or a list…");
    window.give_path(&write(&window, "parent.csv", "ticker\nB\nC\nGONE\n"));
    window.click("Supply Traded a day");
    window.fill("Value", "3m");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(members(&window).unwrap(), ["B", "C"]);
    window.click("parent.csv");
    window.click("Unmatched 1");
    window.assert_shows("4, No match, GONE");
}

#[test]
fn a_failed_load_changes_nothing_lists_every_problem_and_opens_once_they_are_answered() {
    let mut window = on_data();
    let before = window.workspace().clone();
    open(&mut window, "odd 2025-11-28.csv", "Kennnummer,price,shares\nX,12..5,1000000\nY,20,$\nZ,30,1000000\n");
    for problem in ["3 problems", "It has no id column", "2, price, \"12..5\"", "3, shares, \"$\""] {
        window.assert_shows(problem);
    }
    window.click("Columns of odd");
    window.click("Kennnummer, ");
    window.click("Read as: ");
    window.click("Id");
    window.assert_shows("2 problems");
    assert!(window.workspace().is_same_as(&before));

    window.click("Treat unreadable cells as blank");
    assert_eq!(window.trail().universe().numbers("price").unwrap(), [None, Some(dec!(20)), Some(dec!(30))]);
    window.click("Warnings and waivers");
    window.assert_shows("2 unreadable cells treated as blank");
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_file_can_be_joined_and_its_conflicts_are_listed() {
    let mut window = on_data();
    window.click("Snapshot");
    let path = write(&window, "more.csv", "id,shares,in_wagge\nA,1000000,Y\nB,2000000,N\n");
    window.harness.input_mut().dropped_files.push(Arc::new(Dropped(path)));
    window.settle();
    window.click("Join it");
    window.click("Conflicts 1");
    window.assert_shows("B, Shares, 1000000, 2000000, 3");
    window.click("Remove");
    assert!(window.trail().universe().column("in_wagge").is_none());
}

#[test]
fn a_template_has_the_headers_that_the_index_reads() {
    let mut window = on_data();
    let path = window.folder.path().join("template.csv");
    window.click("Save an empty template…");
    window.give_path(&path);
    let expected = "id,name,issuer,currency,usd_rate,price,shares,in_wagge,adtv_3m\n";
    assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
}

#[test]
fn a_snapshot_that_names_no_day_is_asked_about() {
    let mut window = on_data();
    open(&mut window, "undated.csv", SNAPSHOT);
    window.fill("Snapshot date", "2024-05-31");
    window.click("Use this date");
    assert_eq!(window.trail().request.date.to_string(), "2024-05-31");
    assert_eq!(window.workspace().dataset().warnings, []);
}

#[test]
fn a_column_that_a_join_did_not_bring_is_asked_for_again() {
    let mut window = on_data();
    window.click("Supply Traded a day");
    window.click("Join a file…");
    window.give_path(&write(&window, "more.csv", "id,Handel\nA,5000000\nB,1\nC,1\n"));
    assert_eq!(window.workspace().dataset().files.parts.len(), 2);
    window.assert_shows("Supply “Traded a day");
}

#[test]
fn a_data_folders_question_is_answered_once_for_all_its_snapshots() {
    let mut window = on_data();
    let folder = window.folder.path().join("market");
    std::fs::create_dir_all(folder.join("universe")).unwrap();
    write(&window, "market/prices.csv", "date,id,close\n2025-11-27,A,10\n2025-11-28,A,10\n");
    write(&window, "market/universe/mapping.toml", "# Ours\nversion = 1\n");
    for day in [27, 28] {
        write(&window, &format!("market/universe/2025-11-{day}.csv"), "id,price,free_float_pct\nA,10,0.5\n");
    }
    window.send(crate::ui::Command::Open(folder.clone()));
    window.click("From 0 to 1");
    assert_eq!(window.workspace().dataset().name, "market");
    assert_eq!(window.trail().universe().number("free_float_pct", Row::new(0)), Some(dec!(50)));
    assert!(
        std::fs::read_to_string(folder.join("universe/mapping.toml"))
            .unwrap()
            .starts_with("# Ours")
    );
}
