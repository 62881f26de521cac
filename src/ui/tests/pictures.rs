//! Each tab in both themes, and the manual's screenshots, against their stored pictures.
//!
//! Drawing needs a software Vulkan driver, so plain `cargo test` leaves these tests out.
//! `.ci/pictures check` runs them, and `.ci/pictures` redraws the pictures that have changed.

use std::path::Path;

use egui::{Vec2, vec2};
use egui_kittest::SnapshotOptions;

use super::harness::Window;
use crate::ui::Tab;

/// The smallest window that the program is designed for, where labels collide first.
const TAB_SIZE: Vec2 = vec2(1100.0, 700.0);
const MANUAL_SIZE: Vec2 = vec2(1440.0, 860.0);

/// The squared distance at which two colours differ: about 3 of a channel's 255 levels.
/// Versions of the renderer may round a blend differently.
const COLOUR_TOLERANCE: f32 = 5.0;
/// How many pixels may differ by more than that. A changed letter takes more.
const PIXEL_TOLERANCE: usize = 2;

/// Compares the window, once it has come to rest, with `folder/name.png`. A difference fails the test
/// when the window is dropped, so that one run reports all of a test's pictures.
fn compare(window: &mut Window, folder: &str, name: &str) {
    window.harness.remove_cursor();
    window.settle();
    window.harness.run();
    let options = SnapshotOptions::new()
        .output_path(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
        .threshold(COLOUR_TOLERANCE)
        .max_failed_pixels(PIXEL_TOLERANCE);
    window.harness.snapshot_options(name, &options);
}

/// A small window on the sample data, showing `tab`.
fn on_tab(tab: Tab) -> Window {
    let mut window = Window::on_sample("morningstar-ai");
    window.harness.set_size(TAB_SIZE);
    window.go_to(tab);
    window
}

/// Asserts that the window shows each of `texts`, and then compares its light and dark pictures.
#[track_caller]
fn assert_page(window: &mut Window, name: &str, texts: &[&str]) {
    for text in texts {
        window.assert_shows(text);
    }
    for (theme, suffix) in [(egui::Theme::Light, "light"), (egui::Theme::Dark, "dark")] {
        window.harness.ctx.set_theme(theme);
        compare(window, "tests/pictures", &format!("{name}-{suffix}"));
    }
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn data() {
    let mut window = on_tab(Tab::Data);
    window.click("Snapshot");
    assert_page(&mut window, "data", &["690", "issuers", "Vespermark Semiconductor"]);
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn screens() {
    let mut window = on_tab(Tab::Screens);
    window.click("Liquidity");
    assert_page(
        &mut window,
        "screens",
        &["Step 5 of 8", "Excluded 2", "$1.55m is below the minimum of $1.6m for members"],
    );
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn weights() {
    let mut window = on_tab(Tab::Weights);
    window.click("Caps within tiers");
    assert_page(&mut window, "weights", &["Step 3 of 5", "8 securities gave up 35.88%, which went to 42 others"]);
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn proforma() {
    assert_page(&mut on_tab(Tab::Proforma), "proforma", &["Members 50", "8.56%", "one-way turnover", "6 of 6"]);
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn history() {
    let mut window = on_tab(Tab::History);
    window.click("One day");
    assert_page(&mut window, "history", &["1,212.81", "+4.32 (+0.36%)", "+4.32 in all, from 50 securities"]);
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn comparison() {
    assert_page(&mut on_tab(Tab::Compare), "compare", &["Against the rebalance, Sep 2025", "In both 44", "7.84%"]);
}

#[test]
#[ignore = "needs a Vulkan driver"]
fn rules() {
    let mut window = on_tab(Tab::Rules);
    window.click("Liquidity");
    assert_page(&mut window, "rules", &["Step 5 of 13", "Current members need $1.6m", "50 members"]);
}

/// Follows `docs/first-review.md` and `docs/first-quarter.md` on the demo market.
#[test]
#[ignore = "needs a Vulkan driver"]
fn the_manuals_screenshots() {
    const FOLDER: &str = "docs/images";
    let mut window = Window::open(None);
    window.harness.set_size(MANUAL_SIZE);
    window.settle();

    window.click("Liquidity");
    window.assert_shows("kept by the buffer");
    compare(&mut window, FOLDER, "screens");

    window.go_to(Tab::Weights);
    window.click("Concentration cap");
    window.assert_shows("summed to 63.08%, over the 22.5% limit");
    compare(&mut window, FOLDER, "weights");

    window.go_to(Tab::History);
    window.assert_shows("2,525.61");
    compare(&mut window, FOLDER, "history");

    window.click("Review: ");
    window.click("Rebalance, Sep 2026");
    window.click("Garnetpoint Silicon");
    window.assert_shows("Shares went from 1.09bn to 1.09m");
    compare(&mut window, FOLDER, "checks");
}
