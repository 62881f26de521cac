//! A first review: open a file, walk the screens, ask about a security, export.

use egui::{Key, Modifiers};

use super::harness::{Window, sample};
use crate::ui::{Command, MenuAction, Tab};

const SNAPSHOT: &str = "universe/2025-11-28.csv";

#[test]
fn the_window_opens_on_the_demo_and_then_rests() {
    let window = Window::open(None);
    window.assert_shows("Demo market (fictional)");
    window.assert_shows("kept by the buffer");
    let lines = &window.trail().proforma().unwrap().lines;
    let universe = window.trail().universe();
    assert_eq!(
        (lines.len(), universe.name(lines[0].row), lines[0].weight_pct),
        (50, "Vespermark Semiconductor Corp.", rust_decimal::dec!(4.62))
    );
    assert!(!window.harness.ctx.has_requested_repaint());
}

#[test]
fn a_typed_path_opens_a_snapshot_and_then_its_members() {
    let mut window = Window::on_sample("morningstar-ai");
    window.press(Modifiers::COMMAND, Key::O);
    window.give_path(&sample(SNAPSHOT));
    window.assert_shows("2025-11-28.csv · data as of 28 Nov 2025");
    assert!(!window.trail().has_members());
    window.send(MenuAction::OpenMembers);
    window.give_path(&sample("members.csv"));
    window.go_to(Tab::Proforma);
    window.assert_shows("deleted");
}

#[test]
fn a_file_that_fails_leaves_the_review_open() {
    let mut window = Window::open(Some(sample(SNAPSHOT)));
    window.send(MenuAction::Open);
    window.give_path(&sample("absent.csv"));
    window.assert_shows("There is no such file");
    assert_eq!(window.workspace().dataset().name, "2025-11-28.csv");
}

#[test]
fn the_arrow_keys_walk_every_screen_of_every_family() {
    let mut window = Window::open(Some(sample(SNAPSHOT)));
    for index in ["morningstar-ai", "bais", "msci-ai", "bfaangs", "b500v", "b500d"] {
        window.pick_index(index);
        window.send(Command::ShowScreen("data".into()));
        let count = window.trail().screens.len();
        for step in 1..=count {
            window.assert_shows(&format!("Step {step} of {count}"));
            window.press(Modifiers::NONE, Key::ArrowRight);
        }
    }
}

#[test]
fn a_click_or_the_finder_tells_why_a_security_is_out() {
    let mut window = Window::on_sample("morningstar-ai");
    window.go_to(Tab::Screens);
    window.click("Liquidity");
    window.click("Larchgate Systems");
    window.assert_shows("Deleted at Liquidity");
    window.assert_shows("Would pass. Ranks");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.shows("Deleted at Liquidity"));
    window.press(Modifiers::COMMAND, Key::K);
    window.fill("Name, ticker or id, or a command", "larchgate sys");
    window.assert_shows("Deleted at Liquidity");
    window.press(Modifiers::NONE, Key::Enter);
    window.assert_shows("Top 50: passed");
}

#[test]
fn the_pickers_change_the_index_and_the_review() {
    let mut window = Window::on_sample("morningstar-ai");
    window.click("Index: ");
    window.fill("Search by name, id or what it holds", "500 tech");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.trail().methodology().id(), "b500-technology");
    window.click("Review: ");
    window.click("Rebalance, Dec 2025");
    assert_eq!(window.trail().screens[1].at.id(), "members");
}

#[test]
fn an_export_writes_the_files_and_asks_before_replacing_them() {
    let mut window = Window::open(Some(sample(SNAPSHOT)));
    let folder = window.folder.path().join("out");
    let proforma = window.folder.path().join("out/proforma.csv");
    let export = |window: &mut Window| {
        for button in ["Export…", "Pro-forma workbook", "Committee pack", "Choose a folder…"] {
            window.click(button);
        }
        window.give_path(&folder);
    };
    export(&mut window);
    let written = std::fs::read_to_string(&proforma).unwrap();
    assert_eq!(written.lines().count(), 51);
    assert!(written.contains("\nD0001,Vespermark Semiconductor Corp.,Vespermark,Tier 1,add,386.92,USD,"));
    std::fs::write(&proforma, "old").unwrap();
    export(&mut window);
    window.assert_shows("Replace 6 files?");
    assert_eq!(std::fs::read_to_string(&proforma).unwrap(), "old");
    window.click("Replace");
    assert!(std::fs::read_to_string(&proforma).unwrap().starts_with("id,name,"));
}

#[test]
fn every_tab_shows_for_a_folder_and_for_a_review_that_failed() {
    let mut window = Window::on_sample("bfaangs");
    let bare = window.folder.path().join("bare 2025-11-28.csv");
    std::fs::write(&bare, "id,price,shares\nA,1,1\n").unwrap();
    for path in [None, Some(bare)] {
        window.send(path.map_or(Command::NOTHING, Command::Open));
        for tab in Tab::ALL {
            window.click(tab.label());
            assert_eq!(window.harness.state().location.tab, tab);
        }
    }
    window.go_to(Tab::Screens);
    window.assert_shows("that this data lacks");
    window.pick_index("morningstar-ai");
    window.click("Bloomberg 500");
    window.click("Waive and go on");
    let lines = window.trail().proforma().unwrap().lines.iter();
    let weights: Vec<_> = lines
        .map(|line| (window.trail().universe().id(line.row), line.weight_pct))
        .collect();
    assert_eq!(weights, [(&"A".into(), 100.into())]);
}
