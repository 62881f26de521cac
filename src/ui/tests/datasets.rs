//! Work belongs to the data that it was done on, and a review is the same however it is opened.

use std::path::PathBuf;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::Window;
use crate::methodology::catalogue;
use crate::ui::{Command, MenuAction, Tab};
use crate::workspace::Workspace;

/// The largest security alone, chosen on the last business day of a month before March.
fn top_one(id: &str, name: &str, months_before: u32) -> String {
    format!(
        r#"version = 1
id = "{id}"
name = "{name}"
schedule = {{ reconstitution = [3], selection = {{ day = "last business day", months_before = {months_before} }}, effective = {{ day = "third Friday" }} }}
step = [
    {{ id = "top", title = "Top", rank = {{ to = 1, by = [{{ field = "market_cap" }}] }} }},
    {{ id = "weight", title = "Weight", weight = {{ by = "market_cap" }} }},
]"#
    )
}

const ALD_IS_LARGEST: &str = "id,price,shares\nALD,60,1000000\nBIR,40,1000000\nCED,10,1000000\n";
const BIR_IS_LARGEST: &str = "id,price,shares\nALD,60,1000000\nBIR,40,2000000\nCED,10,1000000\n";

fn write(window: &Window, name: &str, text: &str) -> PathBuf {
    let path = window.folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    path
}

fn only_member(window: &Window) -> String {
    let trail = window.trail();
    trail.universe().id(trail.proforma().unwrap().lines[0].row).to_string()
}

fn exclude(window: &mut Window, id: &str) {
    window.send(Command::Select(Some(id.into())));
    window.click("Override…");
    window.fill("Reason (required)", "Under offer");
    window.click("Override");
    window.send(Command::Select(None));
}

fn save_as(window: &mut Window, name: &str) -> PathBuf {
    let file = window.folder.path().join(name);
    window.press(Modifiers::COMMAND, Key::S);
    window.give_path(&file);
    file
}

#[test]
fn a_file_of_the_same_name_in_another_folder_is_other_data() {
    let mut window = Window::on_sample("bfaangs");
    let first = write(&window, "a/2025-11-28.csv", ALD_IS_LARGEST);
    window.send(Command::Open(first.clone()));
    window.send(Command::Open(write(&window, "late.toml", &top_one("late", "Late", 1))));
    exclude(&mut window, "BIR");
    let file = save_as(&mut window, "a.iwr");
    let saved = std::fs::read(&file).unwrap();

    window.send(Command::Open(write(&window, "b/2025-11-28.csv", BIR_IS_LARGEST)));
    assert_eq!(only_member(&window), "BIR");
    window.press(Modifiers::COMMAND, Key::S);
    window.assert_shows("Save the review");
    assert_eq!(std::fs::read(&file).unwrap(), saved);
    window.press(Modifiers::NONE, Key::Escape);

    window.send(Command::Open(first));
    assert_eq!(window.trail().request.overrides[0].id, "BIR");
}

#[test]
fn an_edited_file_with_a_built_in_id_takes_its_members_from_its_own_back_test() {
    let mut window = Window::on_sample("bais");
    let members = |window: &Window| window.trail().request.members_of(window.trail().methodology()).count();
    // Of the fifty that the last review chose, one has left since.
    assert_eq!(members(&window), 49);
    let text = catalogue::text("bais").unwrap().replace("to = 50", "to = 30");
    window.send(Command::Open(write(&window, "bais.toml", &text)));
    assert_eq!(members(&window), 29);
    window.send(MenuAction::ResetRules);
    assert_eq!(members(&window), 49);
}

/// A family on a data folder: Late is chosen in February, when BIR is the largest, and Early in January.
fn saved_family_with_two_selection_days() -> (Window, PathBuf) {
    let mut window = Window::on_sample("bfaangs");
    write(&window, "data/universe/2025-01-31.csv", ALD_IS_LARGEST);
    write(&window, "data/universe/2025-02-28.csv", BIR_IS_LARGEST);
    let closes = ["2025-01-31", "2025-02-28", "2025-03-21"].map(|day| format!("{day},60,40,10\n"));
    write(&window, "data/prices.csv", &format!("date,ALD,BIR,CED\n{}", closes.concat()));
    window.send(Command::Open(window.folder.path().join("data")));
    window.send(Command::Open(write(&window, "early.toml", &top_one("early", "Early", 2))));
    window.send(Command::Open(write(&window, "late.toml", &top_one("late", "Late", 1))));
    window.go_to(Tab::Proforma);
    window.click("Family");
    window.click("Add an index…");
    window.click("Early");
    let file = save_as(&mut window, "family.iwr");
    (window, file)
}

#[test]
fn each_index_of_a_saved_family_keeps_the_data_of_its_own_selection_day() {
    let (_first, file) = saved_family_with_two_selection_days();
    let mut window = Window::open(Some(file.clone()));
    assert_eq!(only_member(&window), "BIR");
    switch_to(&mut window, "Early");
    assert_eq!(only_member(&window), "ALD");
    assert!(!window.shows("Not saved"));

    window.press(Modifiers::COMMAND, Key::S);
    window.assert_shows("Saved ");
    let (reopened, verification) = Workspace::open_saved(&file).unwrap();
    assert!(verification.is_intact());
    let members = reopened.workspace.run_family(None).members_sheet().to_csv();
    let members = String::from_utf8(members).unwrap();
    assert!(members.contains("late,BIR,") && members.contains("early,ALD,"), "{members}");
}

#[test]
fn saving_asks_before_it_replaces_what_was_saved_elsewhere_meanwhile() {
    let (mut window, file) = saved_family_with_two_selection_days();
    let mut colleague = Window::open(Some(file.clone()));
    exclude(&mut colleague, "BIR");
    colleague.press(Modifiers::COMMAND, Key::S);
    let theirs = std::fs::read(&file).unwrap();

    window.press(Modifiers::COMMAND, Key::S);
    window.assert_shows("It was changed outside this window");
    assert_eq!(std::fs::read(&file).unwrap(), theirs);
    window.click("Replace it");
    assert_eq!(Workspace::open_saved(&file).unwrap().0.workspace.decisions().overrides, []);
}

fn switch_to(window: &mut Window, name: &str) {
    window.go_to(Tab::Proforma);
    window.click("Family");
    window.harness.get_by_role_and_label(egui::Role::Link, name).click();
    window.settle();
}

#[test]
fn removing_an_index_asks_about_the_work_that_only_it_has() {
    let (mut window, _) = saved_family_with_two_selection_days();
    exclude(&mut window, "BIR");
    switch_to(&mut window, "Early");
    window.click("Remove Late");
    window.assert_shows("saved and exported without the override for BIR.");
    assert_eq!(window.workspace().rules_together().len(), 2);
    window.click("Remove it");
    assert_eq!(window.workspace().rules_together().len(), 1);
}

#[test]
fn data_that_undo_brings_back_is_offered_for_reloading_if_its_file_has_changed() {
    let mut window = Window::on_sample("bfaangs");
    window.send(Command::Open(write(&window, "a/2025-11-28.csv", ALD_IS_LARGEST)));
    window.send(Command::Open(write(&window, "b/2025-11-28.csv", ALD_IS_LARGEST)));
    write(&window, "a/2025-11-28.csv", BIR_IS_LARGEST);
    window.send(MenuAction::Undo);
    window.wait_until_it_shows("2025-11-28.csv changed on disk");
}
