//! Two-part linear capping: each weight after against its weight before, on the line that made it.

use rust_decimal::Decimal;

use super::charts::{PLOT_LEFT, PLOT_RIGHT, axis_step, float};
use super::pages::Pages;
use super::style::{Align, SMALL};
use crate::export::palette::{ACCENT, Colour, INK, PAPER};
use crate::market::words;
use crate::review::Fit;

type Spot = (f32, f32);

impl Pages {
    /// `weights` has each capped unit's weight before.
    pub fn two_part_line(&mut self, fit: &Fit, weights: &[Decimal]) {
        let top = fit.line.top;
        let kink = fit.line.kink;
        let height = self.weight_axis(float(fit.cap) * 1.1);
        let widest = float(top.before) * 1.03;
        let across = |weight: f32| PLOT_LEFT + weight / widest * (PLOT_RIGHT - PLOT_LEFT);
        let spot = |before: Decimal| (across(float(before)), height(float(fit.line.after(before))));
        self.limit_lines(&[(fit.cap, PLOT_LEFT, PLOT_RIGHT)], &height);
        self.stroke(spot(Decimal::ZERO), spot(kink.before));
        self.stroke(spot(kink.before), spot(top.before));
        self.dot(spot(kink.before), 4.2, INK);
        self.dot(spot(kink.before), 3.4, PAPER);
        for before in weights {
            self.dot(spot(*before), 2.0, ACCENT);
        }
        let shift = |before, after| format!("{} to {}", words::weight(before), words::weight(after));
        let (x, y) = spot(kink.before);
        let rank = words::ordinal(fit.line.kink_rank);
        let side = if x > f32::midpoint(PLOT_LEFT, PLOT_RIGHT) { Align::Right } else { Align::Left };
        let style = SMALL.coloured(INK);
        let below = if matches!(side, Align::Right) { 24.0 } else { 5.0 };
        self.text(x + 4.0, y + below, &format!("Kink at the {rank}: {}", shift(kink.before, kink.after)), style, side);
        let (x, y) = spot(top.before);
        self.text(
            x,
            y - style.leading() - 3.0,
            &format!("Heaviest: {}", shift(top.before, top.after)),
            style,
            Align::Right,
        );
        let step = axis_step(widest);
        for weight in (0_u8..)
            .map(|tick| f32::from(tick) * step)
            .take_while(|weight| *weight <= widest)
        {
            self.text(across(weight), self.y, &format!("{}%", (weight * 100.0).round() / 100.0), SMALL, Align::Centre);
        }
        let within = fit.group.as_ref().map(|group| format!(", in {group}")).unwrap_or_default();
        let title = format!("Weight before (across) against weight after (up){within}");
        self.text(f32::midpoint(PLOT_LEFT, PLOT_RIGHT), self.y + SMALL.leading(), &title, SMALL, Align::Centre);
        self.y += 28.0;
    }

    fn stroke(&mut self, from: Spot, to: Spot) {
        const HALF_WIDTH: f32 = 0.45;
        let length = (to.0 - from.0).hypot(to.1 - from.1).max(f32::EPSILON);
        let dx = (to.1 - from.1) / length * HALF_WIDTH;
        let dy = (from.0 - to.0) / length * HALF_WIDTH;
        self.shape(
            [(from.0 + dx, from.1 + dy), (to.0 + dx, to.1 + dy), (to.0 - dx, to.1 - dy), (from.0 - dx, from.1 - dy)],
            ACCENT,
        );
    }

    fn dot(&mut self, (x, y): Spot, radius: f32, colour: Colour) {
        let corners = (0..16_u8).map(|corner| (f32::from(corner) * std::f32::consts::TAU / 16.0).sin_cos());
        self.shape(corners.map(|(sin, cos)| (x + radius * cos, y + radius * sin)), colour);
    }
}
