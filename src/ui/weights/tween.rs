//! Animates a list of numbers to new values.

use egui::{Ui, emath::easing, lerp};

const SECONDS: f64 = 0.5;

#[derive(Default)]
pub struct Tween {
    from: Vec<f64>,
    to: Vec<f64>,
    started: f64,
}

impl Tween {
    /// Returns the values to draw now, on their way to `target`. It asks for frames only until they arrive.
    pub fn toward(&mut self, ui: &Ui, target: &[f64]) -> Vec<f64> {
        let now = ui.input(|input| input.time);
        if self.to != target {
            let from = if self.to.len() == target.len() { self.at(now) } else { target.to_vec() };
            *self = Self { from, to: target.to_vec(), started: now };
        }
        if now - self.started < SECONDS && self.from != self.to {
            ui.request_repaint();
        }
        self.at(now)
    }

    fn at(&self, now: f64) -> Vec<f64> {
        let share = f64::from(easing::cubic_in_out(((now - self.started) / SECONDS).clamp(0.0, 1.0) as f32));
        self.from
            .iter()
            .zip(&self.to)
            .map(|(from, to)| lerp(*from..=*to, share))
            .collect()
    }
}
