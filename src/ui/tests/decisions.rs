//! A committee's decisions, and keeping them.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::{Window, sample};
use crate::market::Row;
use crate::ui::{Command, MenuAction, Tab};

/// Returns the id of the heaviest member, which is now excluded.
fn exclude_the_heaviest(window: &mut Window) -> String {
    let trail = window.trail();
    let id = trail.universe().id(trail.proforma().unwrap().lines[0].row).to_owned();
    window.send(Command::Select(Some(id.clone())));
    window.click("Override…");
    window.assert_shows("Adds ");
    let before = window.workspace().decisions().overrides.len();
    window.click("Override");
    assert_eq!(window.workspace().decisions().overrides.len(), before, "an override needs a reason");
    window.fill("Reason (required)", "Under investigation");
    window.click("Override");
    id.into()
}

fn on_snapshot() -> Window {
    Window::open(Some(sample("universe/2025-11-28.csv")))
}

#[test]
fn an_override_is_saved_and_found_again() {
    let mut window = on_snapshot();
    let id = exclude_the_heaviest(&mut window);
    window.assert_shows("Out at Committee");
    window.assert_shows("Not saved");
    let file = window.folder.path().join("december.iwr");
    window.press(Modifiers::COMMAND, Key::S);
    window.give_path(&file);
    assert!(!window.shows("Not saved"));

    let mut reopened = Window::open(Some(file));
    reopened.assert_shows("it gives the saved result");
    reopened.click("1 override");
    reopened.assert_shows("Excluded by the committee: Under investigation");
    assert!(!reopened.trail().is_in(reopened.trail().universe().find(&id).unwrap()));
}

#[test]
fn decisions_are_undone_and_redone_one_by_one() {
    let mut window = on_snapshot();
    window.click("Reviewed");
    window.click("Note on this step");
    window.fill("Note", "Agreed without comment");
    window.click("Keep the note");
    window.assert_shows("Note: Agreed without comment");
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!((window.shows("Note: Agreed"), window.workspace().decisions().reviewed.len()), (false, 1));
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    window.assert_shows("Note: Agreed without comment");
}

#[test]
fn unsaved_work_is_asked_about_and_survives_a_crash() {
    let mut window = on_snapshot();
    exclude_the_heaviest(&mut window);
    window.send(MenuAction::Quit);
    window.assert_shows("Save this review first?");
    window.click("Cancel");
    window.pick_index("bais");
    window.assert_shows("Save this review first?");

    let Window { harness, folder } = window;
    drop(harness);
    let mut restarted = Window::in_folder(Some(sample("universe/2025-11-28.csv")), folder);
    restarted.click("Restore");
    assert_eq!(restarted.workspace().decisions().overrides[0].reason, "Under investigation");
    restarted.press(Modifiers::COMMAND, Key::Z);
    restarted.assert_shows("Not saved");
}

#[test]
fn changing_a_rule_takes_its_reviewed_mark_away() {
    let mut window = on_snapshot();
    for step in ["size", "liquidity"] {
        window.send(Command::ShowScreen(step.into()));
        window.click("Reviewed");
    }
    let threshold = window.harness.get_by_label("Threshold at least $2m").rect().center();
    window.harness.drag_at(threshold);
    for distance in [30.0, 90.0] {
        window.harness.hover_at(threshold + egui::vec2(distance, 0.0));
        window.settle();
    }
    window.harness.drop_at(threshold + egui::vec2(90.0, 0.0));
    window.settle();
    assert!(window.workspace().is_edited());
    assert_eq!(Vec::from_iter(&window.workspace().decisions().reviewed), ["size"]);
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(!window.workspace().is_edited(), "a whole drag is one change");
}

fn save_as(window: &mut Window, name: &str) -> std::path::PathBuf {
    let file = window.folder.path().join(name);
    window.press(Modifiers::COMMAND, Key::S);
    window.give_path(&file);
    file
}

#[test]
fn decisions_come_back_with_their_index_and_with_their_data() {
    let mut first = on_snapshot();
    exclude_the_heaviest(&mut first);
    let file = save_as(&mut first, "december.iwr");
    let mut window = Window::open(Some(file.clone()));
    window.pick_index("bais");
    assert_eq!(window.workspace().decisions().overrides, []);
    window.pick_index("morningstar-ai");
    assert!(!window.shows("Not saved"));
    window.send(Command::Open(sample("universe/2025-11-28.csv")));
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(Window::open(Some(file)).workspace().decisions().overrides[0].reason, "Under investigation");
}

#[test]
fn saving_asks_before_it_drops_what_the_file_holds() {
    let mut window = on_snapshot();
    let id = exclude_the_heaviest(&mut window);
    let file = save_as(&mut window, "december.iwr");
    let saved = std::fs::read(&file).unwrap();
    window.press(Modifiers::COMMAND, Key::Z);
    window.press(Modifiers::COMMAND, Key::S);
    window.assert_shows(&format!("december.iwr holds the override for {id}"));
    assert_eq!(std::fs::read(&file).unwrap(), saved);
    window.click("Save without them");
    assert_ne!(std::fs::read(&file).unwrap(), saved);
}

#[test]
fn members_stay_with_their_index() {
    let mut window = on_snapshot();
    let list = window.folder.path().join("list.csv");
    std::fs::write(&list, format!("id\n{}", window.trail().universe().id(Row::new(0)))).unwrap();
    window.send(MenuAction::OpenMembers);
    window.give_path(&list);
    window.pick_index("bais");
    assert!(!window.trail().has_members());
    window.pick_index("morningstar-ai");
    assert!(window.trail().is_member(Row::new(0)));
}

#[test]
fn work_outlasts_quitting_without_a_request_to_close_until_it_is_discarded() {
    let quit_and_restart = |window: Window| {
        let Window { mut harness, folder } = window;
        eframe::App::on_exit(harness.state_mut(), None);
        drop(harness);
        Window::in_folder(Some(sample("universe/2025-11-28.csv")), folder)
    };
    let mut window = on_snapshot();
    exclude_the_heaviest(&mut window);
    let mut window = quit_and_restart(window);
    window.click("Restore");
    // With nothing decided any more, it is still a review that no file holds.
    window.click("1 override");
    window.click("Withdraw");
    window.assert_shows("Not saved");
    let mut window = quit_and_restart(window);
    window.click("Restore");
    window.send(MenuAction::Quit);
    window.click("Don't save");
    assert!(!quit_and_restart(window).shows("Restore unsaved work?"));
}

#[test]
fn a_data_day_is_stood_in_for_until_its_file_is_given() {
    let mut window = on_snapshot();
    let stamp = |window: &Window| window.harness.state().session.as_ref().unwrap().reviewed.report.stamp();
    assert!(stamp(&window).contains("No data of the shares day"));
    window.go_to(crate::ui::Tab::Data);
    window.click("Data days");
    window.click("Open the file of the shares day");
    window.give_path(&sample("universe/2025-11-28.csv"));
    assert!(!stamp(&window).contains("shares day") && !window.shows("⚠ The snapshot stands in"));
}

#[test]
fn an_override_leaves_each_tab_on_its_page() {
    let mut window = on_snapshot();
    for (tab, page) in
        [(Tab::Screens, "Step 5 of"), (Tab::Weights, "Weights each security"), (Tab::Proforma, "in the ten heaviest")]
    {
        window.go_to(tab);
        if tab == Tab::Screens {
            window.send(Command::ShowScreen("liquidity".into()));
        }
        window.assert_shows(page);
        exclude_the_heaviest(&mut window);
        window.assert_shows(page);
    }
}
