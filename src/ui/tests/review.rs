//! A first review: open a file, walk the screens, ask about a security, export.

use egui::{Key, Modifiers};

use super::harness::{Window, sample};
use crate::ui::{Action, Tab};

#[test]
fn the_window_opens_on_the_demo_with_a_review_showing() {
    let window = Window::open(None);
    window.assert_shows("Demo market (fictional)");
    window.assert_shows("came in");
    assert_eq!(window.trail().proforma().unwrap().lines.len(), 50);
}
