//! Scales, ticks and labelled axes for the charts that we paint ourselves.

use egui::emath::inverse_lerp;
use egui::{Align2, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, lerp, pos2, vec2};

use super::text;
use crate::ui::theme::{self, palette};

/// A range of values, linear or logarithmic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub min: f64,
    pub max: f64,
    pub log: bool,
}

impl Axis {
    pub fn linear(min: f64, max: f64) -> Self {
        Self { min, max: if max > min { max } else { min + min.abs().max(1.0) }, log: false }
    }

    /// Both ends must be positive.
    pub fn log(min: f64, max: f64) -> Self {
        Self { min, max: if max > min { max } else { min * 10.0 }, log: true }
    }

    fn warp(self, value: f64) -> f64 {
        if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }

    /// How far along the axis a value lies: 0 at one end and 1 at the other.
    pub fn share(self, value: f64) -> f32 {
        inverse_lerp(self.warp(self.min)..=self.warp(self.max), self.warp(value)).unwrap_or(0.0) as f32
    }

    pub fn value(self, share: f32) -> f64 {
        let warped = lerp(self.warp(self.min)..=self.warp(self.max), f64::from(share));
        if self.log { 10_f64.powf(warped) } else { warped }
    }

    /// Round values along the axis, at most about `most` of them.
    pub fn ticks(self, most: usize) -> Vec<f64> {
        let most = most.max(2) as f64;
        let (low, high) = (self.warp(self.min), self.warp(self.max));
        let within = |tick: &f64| (-0.001..=1.001).contains(&self.share(*tick));
        if self.log && high - low >= 1.0 {
            let leads: &[f64] = if (high - low) * 3.0 <= most { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let powers =
                (low.floor() as i32..=high.ceil() as i32).step_by(((high - low) / most).ceil().max(1.0) as usize);
            return powers
                .flat_map(|power| leads.iter().map(move |lead| lead * 10_f64.powi(power)))
                .filter(within)
                .collect();
        }
        let least = (self.max - self.min) / most;
        let unit = 10_f64.powf(least.log10().floor());
        let step =
            [1.0, 2.0, 5.0, 10.0].into_iter().map(|lead| lead * unit).find(|step| *step >= least).unwrap_or(unit);
        let first = (self.min / step).floor();
        (0..=most as usize + 1).map(|place| (first + place as f64) * step).filter(within).collect()
    }
}

/// A plot area with room at the left and below for its axes.
pub struct Canvas {
    pub rect: Rect,
    pub x: Axis,
    pub y: Axis,
    /// Senses hovers and clicks over the plot area.
    pub response: Response,
}

impl Canvas {
    const LEFT: f32 = 52.0;
    const BELOW: f32 = 34.0;
    const ABOVE: f32 = 22.0;

    /// Takes the room that is left in `ui`.
    pub fn new(ui: &mut Ui, x: Axis, y: Axis) -> Self {
        let (id, whole) = ui.allocate_space(ui.available_size());
        let rect = Rect::from_min_max(whole.min + vec2(Self::LEFT, Self::ABOVE), whole.max - vec2(8.0, Self::BELOW));
        Self { rect, x, y, response: ui.interact(rect, id, Sense::CLICK) }
    }

    pub fn x_of(&self, value: f64) -> f32 {
        lerp(self.rect.x_range(), self.x.share(value))
    }

    pub fn y_of(&self, value: f64) -> f32 {
        self.rect.bottom() - self.rect.height() * self.y.share(value)
    }

    pub fn point(&self, x: f64, y: f64) -> Pos2 {
        pos2(self.x_of(x), self.y_of(y))
    }

    /// The x value at a place on screen, held within the axis.
    pub fn x_at(&self, screen_x: f32) -> f64 {
        self.x.value(inverse_lerp(self.rect.left()..=self.rect.right(), screen_x).unwrap_or(0.0).clamp(0.0, 1.0))
    }

    /// A label in the axes' style.
    pub fn label(ui: &Ui, at: Pos2, anchor: Align2, label: &str, width: f32) -> Rect {
        text::paint(ui, at, anchor, text::one_line(ui, label, theme::regular(11.5), palette(ui).muted, width))
    }

    /// The base line and the axis's title under it.
    pub fn x_title(&self, ui: &Ui, title: &str) {
        ui.painter().hline(self.rect.x_range(), self.rect.bottom(), (1.0, palette(ui).line));
        Self::label(
            ui,
            self.rect.center_bottom() + vec2(0.0, Self::BELOW),
            Align2::CENTER_BOTTOM,
            title,
            self.rect.width(),
        );
    }

    /// A tick whose words are empty is left out.
    pub fn x_axis(&self, ui: &Ui, title: &str, words: impl Fn(f64) -> String) {
        self.x_title(ui, title);
        for tick in self.x.ticks((self.rect.width() / 70.0) as usize) {
            Self::label(ui, pos2(self.x_of(tick), self.rect.bottom() + 4.0), Align2::CENTER_TOP, &words(tick), 90.0);
        }
    }

    /// Grid lines with their values, and the axis's title above them.
    pub fn y_axis(&self, ui: &Ui, title: &str, words: impl Fn(f64) -> String) {
        Self::label(
            ui,
            self.rect.left_top() - vec2(Self::LEFT, Self::ABOVE),
            Align2::LEFT_TOP,
            title,
            self.rect.width(),
        );
        let ticks =
            self.y.ticks((self.rect.height() / 24.0) as usize).into_iter().map(|tick| (self.y_of(tick), words(tick)));
        for (y, label) in ticks.filter(|(_, label)| !label.is_empty()) {
            ui.painter().hline(self.rect.x_range(), y, (1.0, palette(ui).line.gamma_multiply(0.6)));
            Self::label(ui, pos2(self.rect.left() - 6.0, y), Align2::RIGHT_CENTER, &label, Self::LEFT);
        }
    }

    /// A dashed line, as for a limit.
    pub fn dashed(ui: &Ui, from: Pos2, to: Pos2, color: egui::Color32) {
        ui.painter().extend(Shape::dashed_line(&[from, to], Stroke::new(1.0, color), 4.0, 3.0));
    }

    /// A tick's value as an exact number, for putting into words.
    pub fn decimal(value: f64) -> rust_decimal::Decimal {
        rust_decimal::Decimal::try_from(value)
            .ok()
            .and_then(|number| number.round_sf(10))
            .unwrap_or_default()
            .normalize()
    }

    /// The words for a tick of a count or a rank, which has none between whole numbers.
    pub fn whole(tick: f64) -> String {
        if tick.fract() == 0.0 { crate::market::words::count(tick as usize) } else { String::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        assert_eq!(Axis::linear(0.0, 18.0).ticks(5), [0.0, 5.0, 10.0, 15.0]);
        assert_eq!(Axis::log(8e4, 2e9).ticks(8), [1e5, 1e6, 1e7, 1e8, 1e9]);
    }
}
