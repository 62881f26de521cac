//! A whole quarter: check, correct, run the family, hand over the trades, save, and go on.

use std::path::PathBuf;

use rust_decimal::dec;

use super::harness::Window;
use crate::ui::{Command, MenuAction, Tab};
use crate::workspace::{Edit, Workspace};

const BIG: &str = r#"id = "big"
name = "Big"
schedule = { reconstitution = [3, 6, 9, 12], selection = { day = "last business day", months_before = 1 }, effective = { day = "third Friday" } }
step = [
    { id = "top", title = "Top", rank = { to = 2, by = [{ field = "market_cap" }] } },
    { id = "weight", title = "Weight", weight = { by = "market_cap" } },
]"#;
const SMALL: &str = r#"version = 1
id = "small"
name = "Small"
step = [{ id = "less", title = "Less", less = "big" }, { id = "weight", title = "Weight", weight = { by = "market_cap" } }]
[[uses]]
version = 1
"#;
const MAY: &str =
    "Kennung,price,shares,adtv_3m\nA,60,1000000,1e6\nB,40,1000000,1e6\nC,35,1000000,1e6\nD,5,1000000,1e6\n";

fn write(window: &Window, name: &str, text: &str) -> PathBuf {
    let path = window.folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path
}

fn members(window: &Window) -> Vec<&str> {
    let trail = window.trail();
    trail
        .proforma()
        .unwrap()
        .lines
        .iter()
        .map(|line| trail.universe().id(line.row).as_str())
        .collect()
}

/// May's review of both indices, under a mapping made in the window.
fn in_may() -> Window {
    let mut window = Window::on_sample("bfaangs");
    window.send(Command::Open(write(&window, "2025-05-30.csv", MAY)));
    window.click("Kennung is the id");
    window.send(Command::Open(write(&window, "small.toml", &format!("{SMALL}{BIG}"))));
    window.send(Command::Open(write(&window, "big.toml", &format!("version = 1\n{BIG}"))));
    window.go_to(Tab::Proforma);
    window.click("Family");
    window.click("Add an index…");
    window.click("Small");
    window
}

#[test]
fn a_quarter_from_its_checks_to_its_trades() {
    let mut window = in_may();
    window.assert_shows("✓ Big and Small share no member");
    window.assert_shows("✓ Big and Small leave no gap");
    window.send(MenuAction::Save);
    window.give_path(&window.folder.path().join("may.iwr"));

    // C overtakes B, and D's shares are a hundredfold.
    let august = MAY.replace("C,35", "C,45").replace("D,5,1000000", "D,5,100000000");
    window.send(MenuAction::NextQuarter);
    window.give_path(&write(&window, "2025-08-29.csv", &august));
    window.assert_shows("Shares went from 1m to 100m (100 times). But for that, it would be out of the index.");
    assert_eq!(members(&window), ["D", "A"]);
    window.click("D, ");
    window.click("Correct it…");
    window.fill("Reason (required)", "Two zeros too many");
    window.click("Correct");
    assert_eq!(members(&window), ["A", "C"]);
    window.send(MenuAction::Undo);
    assert_eq!(members(&window), ["D", "A"]);
    window.send(MenuAction::Redo);
    window.assert_shows("Nothing that bears on this index looks wrong");

    window.send(Command::Select(None));
    window.go_to(Tab::Proforma);
    window.assert_shows("2 securities move between them");
    window.click("Causes");
    window.assert_shows("A, 60.00%, 57.14%, −2.86%");
    window.click("Trades");
    window.fill("Fund size", "105m");
    window.assert_shows("buys $45m and sells $45m");

    let out = window.folder.path().join("out");
    window.send(MenuAction::Export);
    window.click("Choose a folder…");
    window.give_path(&out);
    let read = |name: &str| std::fs::read_to_string(out.join(name)).unwrap();
    assert!(read("big/trades.csv").contains("C,C,0,1000000,1000000,45000000,45,45,1 corrected cell"));
    assert!(read("small/proforma.csv").contains("1 corrected cell"));
    assert!(read("moves.csv").contains("B,B,Big,Small"));
    assert_eq!(august, std::fs::read_to_string(window.folder.path().join("2025-08-29.csv")).unwrap());

    let saved = window.folder.path().join("august.iwr");
    window.send(MenuAction::Save);
    window.give_path(&saved);
    let (reviewed, verification) = Workspace::open_saved(&saved).unwrap();
    assert!(verification.is_intact());
    assert_eq!(reviewed.workspace.decisions().fund_size, Some(dec!(105_000_000)));
    let family = reviewed.workspace.run_family(None);
    assert_eq!(family.reviews.iter().map(|each| each.overview().changes).collect::<Vec<_>>(), [Some((1, 1)); 2]);
}

#[test]
fn an_override_flows_down_the_family_and_a_changed_file_is_reloaded_under_it() {
    let mut window = in_may();
    window.send(Command::Select(Some("A".into())));
    window.click("Override…");
    window.fill("Reason (required)", "Under offer");
    window.click("Override");
    window.send(Command::Select(None));
    window.send(Edit::OpenRelative("small".into()));
    assert_eq!(members(&window), ["A", "D"]);
    window.send(Command::Select(Some("D".into())));
    window.click("Override…");
    window.fill("Reason (required)", "Too small");
    window.click("Override");
    window.send(Command::Select(None));
    window.assert_shows("✗ Big and Small leave no gap between them, but for D.");
    window.send(MenuAction::Undo);

    write(&window, "2025-05-30.csv", &MAY.replace("D,5,", "D,50,"));
    window.wait_until_it_shows("2025-05-30.csv changed on disk");
    window.click("Reload the data");
    assert_eq!(members(&window), ["A", "C"]);
}
