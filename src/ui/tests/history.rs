//! The History tab: back-test, look into a day, open a review, compare, export.

use std::fs;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::{Window, sample};
use crate::history::{Backtest, History, decimal, unwatched};
use crate::market::words;
use crate::ui::{Command, Tab};

fn on_history(index: &str) -> (Window, History) {
    let mut window = Window::on_sample(index);
    window.go_to(Tab::History);
    let workspace = window.workspace();
    let backtest = Backtest::new(workspace.methodology.clone(), workspace.data.market.clone().unwrap());
    (window, backtest.run(&unwatched).unwrap())
}

#[test]
fn a_day_is_inspected_and_a_review_opened_from_the_plot() {
    let (mut window, history) = on_history("morningstar-ai");
    window.assert_shows(&words::fixed(decimal(history.days.last().unwrap().levels.price), 2));

    window.harness.get_by_label("Level by day").click();
    window.settle();
    let heading = window.harness.get_by_label_contains("Basket on ").value().unwrap();
    assert!(heading.ends_with("Jun 2025"), "the middle of the plot is in June, not {heading}");

    let review = &history.reviews[2];
    let day = review.dates.effective.day;
    window.fill("Day to inspect", &day.to_string());
    window.press(Modifiers::NONE, Key::Enter);
    window.assert_shows(&history.events_on(day).iter().find(|event| event.id.is_none()).unwrap().change.arithmetic());
    window.assert_shows(history.name(&history.basket_on(day).unwrap()[0].id));

    let picked = window.workspace().with_occasion(&window.workspace().occasions()[2]).unwrap().run(None).report.trail;
    window.click(&format!("Open {}", review.dates.label()));
    assert_eq!(window.harness.state().place.tab, Tab::Weights);
    assert_eq!(window.workspace().stage.dates.as_ref(), Some(&review.dates));
    assert!(window.trail().has_members());
    assert_eq!(window.trail().request.members, picked.request.members);
    assert_eq!(window.trail().turnover_pct(), review.trail.turnover_pct());

    // The first frame back has the history, as it was not started again.
    window.harness.state_mut().place.tab = Tab::History;
    window.harness.step();
    assert!(window.shows("maximum drawdown") && !window.shows("Back-testing"));
}

#[test]
fn edited_rules_are_back_tested_and_stamp_the_export_which_opens_as_a_benchmark() {
    let (mut window, _) = on_history("bais");
    let change = Box::new(|workspace: &mut crate::workspace::Workspace| {
        workspace.methodology = workspace.methodology.edited("bais", |index| index.name = "Trial".into()).unwrap();
        Ok(())
    });
    window.send(Command::Edit { name: "rename".into(), change });
    let out = window.folder.path().join("out");
    window.click("Export history…");
    window.give_path(&out);
    for file in ["levels.csv", "events.csv", "reviews.csv"] {
        assert!(fs::read_to_string(out.join(file)).unwrap().contains("Edited methodology"), "{file}");
    }

    window.click("Other indices and benchmarks");
    window.click("A benchmark file…");
    window.give_path(&out.join("levels.csv"));
    window.assert_shows("caveats has no numbers");
    window.click("OK");
    window.click("price_return");
    window.assert_shows("tracking error");
    assert!(window.harness.query_by_label("0.00%").is_some(), "an index tracks its own levels exactly");
}

#[test]
fn a_lone_snapshot_offers_a_folder_or_the_demo() {
    let mut window = Window::open(Some(sample("universe/2025-11-28.csv")));
    window.go_to(Tab::History);
    window.assert_shows("Open the demo market");
    window.click("Open a data folder…");
    window.give_path(&sample(""));
    window.go_to(Tab::History);
    window.assert_shows("maximum drawdown");
}
