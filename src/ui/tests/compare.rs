//! Each kind of comparison, on the sample.

use std::fmt::Write;

use super::harness::Window;
use crate::history::{Backtest, unwatched};
use crate::market::words;
use crate::ui::Tab;
use crate::workspace::Edit;

fn on_compare(index: &str) -> Window {
    let mut window = Window::on_sample(index);
    window.go_to(Tab::Compare);
    window
}

fn give_file(window: &mut Window, button: &str, text: &str) {
    let path = window.folder.path().join("theirs.csv");
    std::fs::write(&path, text).unwrap();
    window.click(button);
    window.give_path(&path);
}

#[test]
fn a_name_that_a_fund_holds_and_we_lack_comes_with_our_reason() {
    let mut window = on_compare("morningstar-ai");
    window.assert_shows("of weight moved");
    let trail = window.trail().clone();
    let universe = window.trail().universe().clone();
    let held = trail.proforma().unwrap().lines[0].row;
    let out = universe.rows().find(|row| !trail.is_in(*row)).unwrap();
    window.click("A fund's holdings");
    give_file(
        &mut window,
        "Open holdings…",
        &format!("id,weight_pct\n{},70\n{},30\n", universe.id(held), universe.id(out)),
    );
    window.assert_shows("Only ours 49");
    window.click("Only theirs 1");
    window.assert_shows("Traded a day: $1.55m is below the minimum of $1.6m for members");
    window.click(universe.name(out));
    assert_eq!(window.harness.state().location.security.as_ref(), Some(universe.id(out)));

    window.click("Another index");
    window.click("MSCI");
    window.assert_shows("active share");
}

#[test]
fn edited_rules_are_compared_as_a_pro_forma_and_as_a_history() {
    let mut window = on_compare("morningstar-ai");
    window.click("The rulebook,");
    window.assert_shows("The rules are as the rulebook has them");
    let rules = window.workspace().methodology();
    let index = rules.id().clone();
    let rules = rules.edited(&index, |own| own.steps.last_mut().unwrap().off = true).unwrap();
    window.send(Edit::SetRules { index, step: None, rules });
    window.assert_shows("In both 50");
    window.assert_shows("one-way turnover");
    window.click("The rulebook's history");
    window.assert_shows("tracking error a year");
}

#[test]
fn one_wrong_level_in_a_series_on_another_base_is_found() {
    let mut window = on_compare("bfaangs");
    let open = window.workspace();
    let history = Backtest::new(open.methodology().clone(), open.dataset().market_data().cloned().unwrap())
        .run(&unwatched)
        .unwrap();
    let mut published = String::from("Date,Close\n");
    for (position, day) in history.days.iter().enumerate() {
        let error = if position == 10 { 1.0005 } else { 1.0 };
        writeln!(published, "{},{:.6}", day.date, day.levels.price * 4.0 * error).unwrap();
    }
    window.click("Published levels");
    give_file(&mut window, "Open levels…", &published);
    window.assert_shows("multiplied by 0.250000");
    window.click("Levels differ");
    let is_listed =
        |window: &Window, position: usize| window.shows(&format!("{}, ", words::date(history.days[position].date)));
    assert_eq!([9, 10, 11].map(|position| is_listed(&window, position)), [false, true, false]);
    // The error ends on the next day, so that day's return differs too.
    window.click("Returns differ");
    assert_eq!([9, 10, 11, 12].map(|position| is_listed(&window, position)), [false, true, true, false]);
}
