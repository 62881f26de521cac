//! Presenting a review to a committee.

use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};

use super::harness::Window;
use crate::review::{Override, OverrideAction, Subject};
use crate::ui::Command;
use crate::workspace::Edit;

fn presenting(index: &str) -> Window {
    let mut window = Window::on_sample(index);
    window.press(Modifiers::NONE, Key::F5);
    window
}

#[test]
fn the_slides_run_from_the_summary_to_the_checklist() {
    let mut window = presenting("morningstar-ai");
    let trail = window.trail().clone();
    window.assert_shows("one-way turnover");
    assert!(window.harness.ctx.zoom_factor() > 1.1 && !window.shows("Export…"));
    let screens = trail
        .screens
        .iter()
        .filter(|screen| screen.counts.excluded > 0)
        .map(|screen| screen.at.sentence());
    let weighting = trail.weighting.as_ref().unwrap();
    let stories = (0..weighting.steps.len()).map(|position| weighting.story(position));
    let slides: Vec<_> = screens
        .chain(stories)
        .chain(["Additions and deletions".into(), "Checklist".into()])
        .collect();
    for (position, words) in slides.iter().enumerate() {
        window.press(Modifiers::NONE, [Key::ArrowRight, Key::Space, Key::PageDown][position % 3]);
        window.assert_shows(words);
        window.assert_shows(&format!("{} / {}", position + 2, slides.len() + 1));
    }
    window.press(Modifiers::NONE, Key::Escape);
    window.assert_shows("Export…");
    assert!((window.harness.ctx.zoom_factor() - 1.0).abs() < f32::EPSILON);
}

#[test]
fn the_footer_says_what_happened_and_its_buttons_do_not_keep_the_arrows() {
    let mut window = presenting("morningstar-ai");
    window.send(Command::Say(crate::ui::theme::Tone::Good, "Saved the review".into()));
    window.assert_shows("Saved the review");
    window.press(Modifiers::NONE, Key::Tab);
    assert!(window.harness.ctx.memory(egui::Memory::focused).is_some());
    window.press(Modifiers::NONE, Key::ArrowRight);
    window.assert_shows("2 / ");
}

#[test]
fn members_lost_come_first_and_open_their_panel() {
    let mut window = presenting("morningstar-ai");
    let trail = window.trail().clone();
    let screen = trail.screens.iter().find(|screen| screen.counts.members_lost > 0).unwrap();
    window.click(&format!("{}, ", screen.at.title()));
    let rows = window.harness.query_all_by_role(egui::Role::Row);
    let first = rows
        .min_by(|a, b| a.rect().top().total_cmp(&b.rect().top()))
        .unwrap()
        .accesskit_node()
        .label()
        .unwrap();
    window.click(&first);
    window.assert_shows(&format!("Deleted at {}", screen.at.title()));
    window.press(Modifiers::NONE, Key::Escape);
    assert!(window.harness.state().location.presenting && !window.shows("Deleted at"));
}

#[test]
fn a_member_of_the_base_alone_is_no_member_lost() {
    let mut window = presenting("b500");
    let trail = window.trail().clone();
    for screen in trail.screens.iter().filter(|screen| screen.counts.excluded > 0) {
        window.press(Modifiers::NONE, Key::ArrowRight);
        let says_lost = window.shows("member lost") || window.shows("members lost");
        assert_eq!(says_lost, screen.counts.members_lost > 0, "{}", screen.at.title());
    }
}

#[test]
fn decisions_get_a_slide_and_a_mark_on_every_other() {
    let mut window = presenting("morningstar-ai");
    window.press(Modifiers::NONE, Key::End);
    let id = window
        .trail()
        .universe()
        .id(window.trail().proforma().unwrap().lines[0].row)
        .to_owned();
    window.send(Edit::SetOverride(Override::new(id, OverrideAction::Exclude, "Takeover agreed")));
    window.send(Edit::SetNote { subject: Subject::Step("liquidity".into()), text: "Look again in June".into() });
    window.assert_shows("Checklist");
    window.click("1 committee override");
    window.assert_shows("Excluded by the committee: Takeover agreed");
    window.assert_shows("Look again in June");
}
