//! Trying a rule change beside its step.

use egui::{Event, Modifiers, PointerButton};
use egui_kittest::kittest::Queryable;

use super::harness::Window;
use crate::methodology::{Methodology, catalogue};
use crate::review::{self, Request};
use crate::ui::{Command, MenuAction};

const LIMIT: &str = "Traded a day, at least";

fn editing(index: &str, step: &str) -> Window {
    let mut window = Window::on_sample(index);
    window.send(Command::ShowScreen(step.into()));
    window.click("Edit this step");
    window
}

/// The built-in file after these replacements.
fn file_with(index: &str, edits: &[(&str, &str)]) -> Methodology {
    let text = edits
        .iter()
        .fold(catalogue::text(index).unwrap(), |text, (from, to)| text.replacen(from, to, 1));
    Methodology::from_toml(&text, "edited.toml").unwrap()
}

#[test]
fn an_edit_in_the_window_equals_the_same_edit_in_the_file() {
    let mut window = editing("morningstar-ai", "liquidity");
    window.fill(LIMIT, "$25.5m");
    window.send(Command::ShowScreen("country".into()));
    window.click("Remove India");
    window.send(Command::ShowScreen("size".into()));
    window.click("Apply this step");
    let edits = [("2_000_000", "25_500_000"), ("\"IN\", ", ""), ("id = \"size\"", "id = \"size\"\noff = true")];
    let methodology = file_with("morningstar-ai", &edits);
    assert_eq!(*window.workspace().methodology(), methodology);
    let from_file = review::run(Request { methodology, ..window.workspace().stage().request.clone() });
    assert_eq!(window.trail().proforma().unwrap().lines, from_file.proforma().unwrap().lines);

    let by_rulebook = review::run(window.workspace().stage().request.clone());
    let dropped = review::Difference::between(&by_rulebook, &from_file).unwrap().dropped;
    window.click(&format!("{} dropped", dropped.len()));
    window.click(&format!("{} · ", from_file.universe().name(dropped[0])));
    assert_eq!(window.harness.state().location.security.as_ref(), Some(from_file.universe().id(dropped[0])));
    window.click("Reset");
    assert!(!window.workspace().is_edited() && !window.shows("Against the rulebook"));
}

#[test]
fn a_refused_number_changes_nothing_and_stays_as_typed() {
    let mut window = editing("b500", "free-float");
    let name = "Percentile for the minimum size";
    window.fill(name, "9");
    assert!(window.workspace().is_edited());
    window.harness.event(Event::Text("00".into()));
    window.settle();
    window.assert_shows("must be between 0 and 100, not 900");
    assert!(!window.workspace().is_edited());
    assert_eq!(
        window
            .harness
            .get_by(|node| node.is_text_input() && node.label().as_deref() == Some(name))
            .value()
            .unwrap(),
        "900"
    );
    window.fill(name, "95");
    let base = window.workspace().methodology().index(&"agge".into()).unwrap();
    assert_eq!(*base, file_with("agge", &[("percentile = 99", "percentile = 95")]));
}

#[test]
fn a_click_on_the_sensitivity_chart_sets_the_value() {
    let mut window = editing("morningstar-ai", "liquidity");
    let chart = window.harness.get_by_label(&format!("Sensitivity to {LIMIT}")).rect();
    let pos = chart.right_top() + egui::vec2(-9.0, 60.0);
    window.harness.event(Event::PointerMoved(pos));
    for pressed in [true, false] {
        window.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }
    window.settle();
    assert_eq!(*window.workspace().methodology(), file_with("morningstar-ai", &[("2_000_000", "200_000_000")]));
    window.send(MenuAction::Undo);
    assert!(!window.workspace().is_edited());
}

#[test]
fn what_the_panel_says_it_would_take_holds_on_a_rerun() {
    let mut window = Window::on_sample("morningstar-ai");
    for (index, first_claim) in [
        ("morningstar-ai", "It would enter if its country were Canada, for example."),
        ("b100", "It would enter with a share price 95.2% lower (price $19,634.30)."),
    ] {
        window.pick_index(index);
        let trail = window.trail().clone();
        let mut claims = 0;
        for row in trail.screens.iter().filter_map(|screen| screen.excluded().next()) {
            let room = trail.headroom(row, &|| true).unwrap();
            let Some(change) = room.change else { continue };
            let rerun = review::run(change.applied(&trail.request, row).unwrap());
            assert!(rerun.proforma().unwrap().line(row).is_some(), "{}", room.words);
            claims += 1;
            if claims == 1 {
                window.send(Command::Select(Some(trail.universe().id(row).into())));
                window.assert_shows(first_claim);
            }
        }
        assert!(claims > 0, "{index}");
    }
}
