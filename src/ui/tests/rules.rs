//! Building, saving and reloading a methodology of one's own.

use std::fs;
use std::time::Duration;

use egui::{Key, Modifiers};

use super::harness::Window;
use crate::methodology::Methodology;
use crate::ui::{Command, Tab};
use crate::workspace::{Edit, ReviewChoice, read_rules};

const BY_HAND: &str = r#"version = 1
id = "liquid-20"
name = "Liquid 20"

[schedule]
reconstitution = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
selection = { day = "last business day", months_before = 1 }
effective = { day = "third Friday", postponed_by_holiday = true }

[[step]]
id = "screen"
title = "Traded a day"
keep = { field = "adtv_3m", at_least = 5_000_000 }

[[step]]
id = "rank"
title = "Top {to}"
rank = { to = 20, members_to = 25, by = [{ field = "float_cap" }] }

[[step]]
id = "weight"
title = "Equal weights"
weight = {}

[[step]]
id = "sector-cap"
title = "Sector cap"
cap = { of = "bics_sector", pct = 30 }
"#;

fn add(window: &mut Window, template: &str) {
    window.click("Add a step…");
    window.fill("Search", template);
    window.click(template);
}

/// The file is watched from a thread that `settle` does not wait for.
fn wait_for(window: &mut Window, done: impl Fn(&Window) -> bool) {
    for _ in 0..600 {
        if done(window) {
            return;
        }
        std::thread::sleep(Duration::from_millis(50));
        window.settle();
    }
    panic!("the change on disk was not noticed");
}

#[test]
fn an_index_built_in_the_window_is_the_one_written_by_hand() {
    let mut window = Window::on_sample("morningstar-ai");
    window.go_to(Tab::Rules);
    window.click("New index…");
    window.fill("Name of the new index", "Liquid 20");
    window.click("From nothing");
    window.click("Create");
    add(&mut window, "Sector cap");
    add(&mut window, "Equal weights");
    add(&mut window, "Top N");
    window.fill("Last rank for members", "25");
    window.assert_shows("members must be allowed to stay at least down to the last rank");
    window.fill("Last rank", "20");
    assert!(!window.shows("Not applied yet"));
    add(&mut window, "Screen: keep those that pass");
    window.click("Condition 1, column");
    window.fill("Search", "traded a day");
    window.press(Modifiers::NONE, Key::Enter);
    window.fill("Condition 1, limit", "5m");
    window.click("Schedule");
    window.click("Monthly");
    let review_choices = window.workspace().review_choices();
    let off_quarter = review_choices
        .iter()
        .rfind(|each| matches!(each, ReviewChoice::Scheduled(dates) if dates.label().contains("Nov")));
    let november = window
        .workspace()
        .apply(Edit::OpenReview(off_quarter.unwrap().clone()))
        .unwrap();
    assert!(november.stage().label().contains("Nov") && november.run(None).report.trail.has_members());

    let path = window.folder.path().join("mine.toml");
    fs::write(&path, "someone's file").unwrap();
    window.click("Save rules as…");
    window.give_path(&path);
    assert_eq!(fs::read_to_string(&path).unwrap(), "someone's file");
    window.click("Replace");
    assert_eq!(read_rules(&path).unwrap(), Methodology::from_toml(BY_HAND, "by hand").unwrap());
    assert!(!window.workspace().is_edited() && window.trail().has_members());
    assert_eq!(window.workspace().review_choices(), review_choices);
}

#[test]
fn the_file_is_followed_and_a_broken_one_keeps_the_last_good_result() {
    let mut window = Window::on_sample("morningstar-ai");
    let path = window.folder.path().join("mine.toml");
    let write = |rank: &str| fs::write(&path, BY_HAND.replace("to = 20, members_to = 25", rank)).unwrap();
    let members = |window: &Window| window.trail().proforma().unwrap().lines.len();
    write("to = 20");
    window.send(Command::Open(path.clone()));
    write("to = twenty");
    wait_for(&mut window, |window| window.shows("mine.toml, line 18"));
    assert_eq!(members(&window), 20);
    write("to = 30");
    wait_for(&mut window, |window| members(window) == 30);
    assert!(!window.shows("last good rules") && !window.workspace().is_edited());

    window.go_to(Tab::Rules);
    window.click("Top 30");
    window.fill("Last rank", "35");
    write("to =  40");
    wait_for(&mut window, |window| window.shows("changed on disk"));
    window.click("Keep my edits");
    assert_eq!(members(&window), 35);
    window.click("Save rules");
    window.assert_shows("Replace mine.toml?");
}

#[test]
fn looking_at_built_in_rules_changes_nothing() {
    let mut window = Window::on_sample("morningstar-ai");
    for index in ["morningstar-ai", "msci-ai", "bfaangs", "agge"] {
        window.pick_index(index);
        window.go_to(Tab::Rules);
        for part in ["Schedule", "Groups", "Measures", "Levels"] {
            window.click(part);
        }
        window.press(Modifiers::NONE, Key::Escape);
        let count = window.workspace().methodology().definition().steps.len();
        for position in (1..=count).rev() {
            window.press(Modifiers::NONE, Key::ArrowLeft);
            window.assert_shows(&format!("Step {position} of {count}"));
        }
        assert!(!window.workspace().is_edited() && !window.shows("Not applied yet"), "{index}");
    }
}

fn start_from(template: &str) -> Window {
    let mut window = Window::on_sample("morningstar-ai");
    window.go_to(Tab::Rules);
    for label in ["New index…", "Template", template, "Create"] {
        window.click(label);
    }
    window
}

#[test]
fn a_template_is_edited_and_saved_with_its_comments() {
    let mut window = start_from("A ladder of caps");
    window.click("Measures");
    window.fill("Formula of measure 1", "max(4, 9 -");
    window.assert_shows("The formula ends where");
    window.fill("Formula of measure 1", "5 + 0 * floa");
    window.press(Modifiers::NONE, Key::Tab);
    assert_eq!(window.workspace().methodology().measure("ladder_pct").unwrap().formula.text(), "5 + 0 * float_cap");
    window.assert_shows("30 values from 5% to 5%");
    let path = window.folder.path().join("mine.toml");
    window.press(Modifiers::COMMAND, Key::S);
    window.give_path(&path);
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains("# A measure's name gives") && text.contains("5 + 0 * float_cap"), "{text}");
}

#[test]
fn caps_that_undo_each_other_are_held_together() {
    let mut window = start_from("Top 100");
    add(&mut window, "Security cap");
    window.fill("Cap", "3");
    add(&mut window, "Sector cap");
    window.fill("Cap", "20");
    window.click("Hold the caps together");
    assert!(window.trail().checklist().iter().all(crate::review::LimitCheck::passes));
    window.send(Command::ShowWeightStep("limits".into()));
    window.assert_shows("Limits that bind");
}
