//! The History tab: back-test, look into a day, open a review, compare, export.

use std::fs;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::{Window, sample};
use crate::history::{Backtest, History, unwatched};
use crate::ui::{Command, Tab};
use crate::workspace::Edit;

fn on_history(index: &str) -> (Window, History) {
    let mut window = Window::on_sample(index);
    window.go_to(Tab::History);
    let workspace = window.workspace();
    let backtest = Backtest::new(workspace.methodology().clone(), workspace.dataset().market_data().cloned().unwrap());
    (window, backtest.run(&unwatched).unwrap())
}

#[test]
fn a_day_is_inspected_and_a_review_opened_from_the_plot() {
    let (mut window, history) = on_history("morningstar-ai");
    window.assert_shows("1,212.81");

    window.harness.get_by_label("Level by day").click();
    window.settle();
    let heading = window.harness.get_by_label_contains("Basket on ").value().unwrap();
    assert!(heading.ends_with("Jun 2025"), "the middle of the plot is in June, not {heading}");

    let review = &history.reviews[2];
    let day = review.dates.effective.day;
    window.fill("Day to inspect", &day.to_string());
    window.press(Modifiers::NONE, Key::Enter);
    window.assert_shows(
        "1,155,556.538780 × value after $1,031,420,548.15 / value before $1,215,237,268.73 = 980,767.122036",
    );
    window.assert_shows(history.name(history.basket_on(day).unwrap()[0].id));

    let picked = window
        .workspace()
        .apply(Edit::OpenReview(window.workspace().review_choices()[2].clone()))
        .unwrap()
        .run(None)
        .report
        .trail;
    window.click(&format!("Open {}", review.dates.label()));
    assert_eq!(window.harness.state().location.tab, Tab::Weights);
    assert_eq!(window.workspace().stage().dates.as_ref(), Some(&review.dates));
    assert!(window.trail().has_members());
    assert_eq!(window.trail().request.members, picked.request.members);
    assert_eq!(window.trail().turnover_pct(), review.trail.turnover_pct());

    // The first frame back has the history, as it was not started again.
    window.harness.state_mut().location.tab = Tab::History;
    window.harness.step();
    assert!(window.shows("maximum drawdown") && !window.shows("Back-testing"));
}

#[test]
fn edited_rules_are_back_tested_and_stamp_the_export_which_opens_as_a_benchmark() {
    let (mut window, _) = on_history("bais");
    let index = window.workspace().methodology().id().clone();
    let rules = window
        .workspace()
        .methodology()
        .edited(&index, |own| own.name = "Trial".into())
        .unwrap();
    window.send(Edit::SetRules { index, step: None, rules });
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

#[test]
fn a_days_points_in_euros_add_up_to_its_return() {
    let folder = tempfile::tempdir().unwrap();
    let rules = "version = 1\nid = 'own'\nname = 'Own'\nlevels = { currency = 'EUR' }\n\
        schedule = { reconstitution = [7], selection = { day = 'first business day' }, effective = { day = 'third Friday' } }\n\
        step = [{ id = 'weight', title = 'Weight', weight = { by = 'market_cap' } }]";
    write(
        folder.path(),
        &[
            ("own.toml", rules),
            ("data/universe/2025-07-01.csv", "id,price,shares\nA,100,1000000\nB,50,2000000\n"),
            ("data/prices.csv", "date,A,B\n2025-07-01,100,50\n2025-07-18,100,50\n2025-07-21,110,50\n"),
            ("data/fx.csv", "date,currency,usd_rate\n2025-07-01,EUR,1.00\n2025-07-21,EUR,1.25\n"),
        ],
    );
    let mut window = Window::in_folder(Some(folder.path().join("data")), folder);
    window.send(Command::Open(window.folder.path().join("own.toml")));
    window.go_to(Tab::History);
    window.click("One day");
    // In euros A goes from 100 to 88, and B from 50 to 40. Each is half of the index.
    window.assert_shows("−160.00 (−16.00%)");
    window.assert_shows("A: −60.00 points, on a return of −12.00%");
    window.assert_shows("B: −100.00 points, on a return of −20.00%");
    window.assert_shows("−160.00 in all, from 2 securities");
}

fn write(folder: &std::path::Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
}

#[test]
fn a_proposal_is_accepted_undone_and_saved_as_an_action() {
    let mut window = Window::on_sample("bais");
    let data = window.folder.path().join("data");
    write(
        &data,
        &[
            ("prices.csv", "date,A,B\n2025-07-01,100,50\n2025-07-02,55,50\n2025-07-03,55,50\n"),
            (
                "holdings.csv",
                "date,id,index_shares\n2025-07-01,A,10\n2025-07-01,B,20\n2025-07-03,A,20\n2025-07-03,B,20\n",
            ),
        ],
    );
    window.send(Command::Open(data.clone()));
    for text in ["775.00", "may move this history by up to 2,750 bp", "as in a 2-for-1 split", "hold none"] {
        window.assert_shows(text);
    }
    window.click("Accept for A");
    assert!(window.shows("1,050.00") && window.shows("was accepted") && !window.shows("may move"));
    window.press(Modifiers::COMMAND, Key::Z);
    window.assert_shows("775.00");

    window.click("Accept 1 proposal");
    window.click("Back to the index");
    window.assert_shows("Save the accepted actions first?");
    window.click("Save as actions…");
    window.click("Save");
    assert!(window.workspace().plotted.is_none());
    assert!(
        fs::read_to_string(data.join("actions-accepted.csv"))
            .unwrap()
            .contains("2025-07-02,A,split,,2,")
    );
    window.send(Command::Open(data));
    assert!(window.shows("1,050.00") && window.shows("Findings 0"));
}

#[test]
fn overruled_closes_are_stamped_on_the_review_too() {
    let (mut window, _) = on_history("bais");
    window.click("Findings");
    window.click("What the closes are");
    window.click("Closes are raw");
    assert_eq!(window.workspace().run(None).report.stamp(), "The closes were stated to be raw");
}

#[test]
fn a_file_of_levels_opens_on_its_own() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[("index.csv", "date,close\n2025-07-01,200\n2025-07-02,150\n2025-07-03,220\n")]);
    let window = Window::in_folder(Some(folder.path().join("index.csv")), folder);
    for text in ["index.csv", "220.00", "+10.00%", "−25.00%"] {
        window.assert_shows(text);
    }
}
