//! Plays a capping pass by pass: who hit the cap, and then who was pushed over it by their excess.

use egui::{Button, Ui};

use crate::review::Capping;
use crate::ui::kit::text;
use crate::ui::theme::Tone;

const SECONDS_TO_START: f64 = 1.2;
/// The time to read a pass's sentence.
const SECONDS_A_PASS: f64 = 2.5;

#[derive(Default)]
pub struct PassPlayback {
    /// The number of passes made so far, or `None` while the step is shown whole.
    made: Option<usize>,
    /// The time, in seconds on egui's clock, when the next pass is due. It is `None` unless playing.
    due: Option<f64>,
}

impl PassPlayback {
    pub fn made(&self) -> Option<usize> {
        self.made
    }

    /// Shows the controls for a cap of `count` passes, in the current row.
    pub fn ui(&mut self, ui: &mut Ui, count: usize) {
        let now = ui.input(|input| input.time);
        if self.due.is_some_and(|due| now >= due) {
            let made = self.made.map_or(count, |made| made + 1);
            *self = Self { made: Some(made), due: (made < count).then_some(now + SECONDS_A_PASS) };
        }
        let play = Button::new(if self.due.is_some() { "Pause" } else { "▶ Play" }).min_size(egui::vec2(68.0, 0.0));
        if ui.add(play).on_hover_text("Shares out the excess, pass by pass").clicked() {
            self.made = self.made.filter(|made| *made < count).or(Some(0));
            self.due = self.due.is_none().then_some(now + SECONDS_TO_START);
        }
        let made = self.made.unwrap_or(count);
        let moves =
            [("‹", "Previous pass", made.checked_sub(1)), ("›", "Next pass", (made < count).then_some(made + 1))];
        for (arrow, name, to) in moves {
            if ui.add_enabled(to.is_some(), Button::new(arrow)).accessible_name(name).clicked() {
                *self = Self { made: to, due: None };
            }
        }
        let position = match self.made {
            None => crate::market::words::counted(count, "pass", "passes"),
            Some(0) => "Before".into(),
            Some(made) => format!("Pass {made} of {count}"),
        };
        text::small(ui, Tone::Muted, position);
        if let Some(due) = self.due {
            ui.request_repaint_after_secs((due - now) as f32);
        }
    }

    /// Returns a sentence on what the pass on show did, or `None` while the step is shown whole.
    pub fn story(&self, capping: &Capping) -> Option<String> {
        let before = || "The weights that this step starts from.".to_owned();
        Some(self.made?.checked_sub(1).map_or_else(before, |index| capping.pass_story(index)))
    }
}
