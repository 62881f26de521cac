//! A bar for each rank, with the cut-off and the buffer zone.

use egui::{Align2, Rangef, Rect, Ui, pos2};

use super::marks::{self, Threshold};
use crate::market::{Row, Unit, to_f64, words};
use crate::methodology::{Rank, Setting};
use crate::review::Screen;
use crate::ui::Cx;
use crate::ui::kit::{Axis, Canvas};
use crate::ui::theme::palette;

/// How far past the last seat the chart looks.
const REACH: f64 = 1.7;

pub fn chart(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, rule: &Rank, ranked: &[Row], field: Option<&str>) {
    let (index, cells) = (&screen.at.index, field.map(|field| screen.frame.cells(field)));
    let last_seat = rule.members_to.or(rule.to).unwrap_or(ranked.len());
    let x = marks::steady(
        ui,
        Axis::linear(0.5, (last_seat as f64 * REACH).min(ranked.len().max(last_seat) as f64 + 2.0).ceil() + 0.5),
    );
    let shown = &ranked[..ranked.len().min(x.max as usize)];
    let value = |row: Row| cells.as_ref().map_or(Some(1.0), |cells| cells.number(row).map(to_f64));
    let (low, high) = shown
        .iter()
        .filter_map(|row| value(*row))
        .fold((f64::MAX, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    let unit = field.map_or(Unit::Plain, |field| index.unit_of(field));
    let y = if unit == Unit::Usd && low > 0.0 && low < high {
        Axis::log(low / 2.0, high * 1.3)
    } else {
        Axis::linear(low.min(0.0), high * 1.08)
    };
    let canvas = Canvas::new(ui, x, y);
    let title = field.map(|field| index.label(field) + if y.log { ", log scale" } else { "" }).unwrap_or_default();
    canvas.y_axis(
        ui,
        &title,
        |tick| if field.is_some() { words::number(Canvas::decimal(tick), unit) } else { String::new() },
    );
    let members = if shown.len() <= 300 && shown.iter().any(|row| screen.frame.is_member(*row)) {
        "; a dot marks a current member"
    } else {
        ""
    };
    canvas.x_axis(ui, &format!("Rank{members}"), Canvas::whole);
    if let (Some(to), Some(members_to)) = (rule.to, rule.members_to) {
        let zone =
            Rangef::new(canvas.x_of(to as f64 + 0.5), canvas.x_of(members_to as f64 + 0.5).min(canvas.rect.right()));
        ui.painter().rect_filled(Rect::from_x_y_ranges(zone, canvas.rect.y_range()), 0, palette(ui).good_wash);
    }
    let slot = canvas.x_of(1.0) - canvas.x_of(0.0);
    let stride = (1.0 / slot).ceil().max(1.0) as usize;
    let pointed_at = canvas
        .response
        .hover_pos()
        .and_then(|at| shown.get((canvas.x_at(at.x).round() as usize).checked_sub(1)?))
        .copied();
    let selected = cx.selected();
    for (place, &row) in shown.iter().enumerate().step_by(stride) {
        let span = Rangef::point(canvas.x_of(place as f64 + 1.0)).expand(if slot > 3.0 {
            slot * 0.4
        } else {
            slot * stride as f32 / 2.0 + 0.3
        });
        let top = value(row).map_or(canvas.rect.bottom(), |value| canvas.y_of(value)).min(canvas.rect.bottom() - 2.0);
        let color = if [pointed_at, selected].contains(&Some(row)) {
            palette(ui).text
        } else {
            marks::color(ui, screen.verdict(row))
        };
        ui.painter().rect_filled(Rect::from_x_y_ranges(span, top..=canvas.rect.bottom()), 0, color);
        if !members.is_empty() && screen.frame.is_member(row) {
            ui.painter().circle_filled(
                pos2(span.center(), top - 4.0),
                (slot * 0.3).clamp(1.0, 2.2),
                palette(ui).accent,
            );
        }
    }
    if screen.at.step.rule.sorts_by_group() {
        group_bands(ui, &canvas, screen, shown);
    }
    let lines = [
        ("from", rule.from, -0.5, "from"),
        ("to", rule.to, 0.5, "top"),
        ("members_to", rule.members_to, 0.5, "members to"),
    ];
    for (key, rank, shift, word) in
        lines.into_iter().filter_map(|(key, rank, shift, word)| Some((key, rank?, shift, word)))
    {
        let word = if key == "to" && rule.from.is_some() { "to" } else { word };
        let label_left = key == "from" || (key == "to" && rule.members_to.is_some());
        let line = Threshold {
            x: rank as f64 + shift,
            label: format!("{word} {}", words::count(rank)),
            is_buffer: key == "members_to",
            label_left,
            key: Some(key),
        };
        line.show(ui, cx, &canvas, screen, |x| Setting::Count(((x - shift).round() as usize).max(1)));
    }
    if let Some(row) = pointed_at {
        marks::point_at(cx, &canvas, screen, row);
    }
}

/// Names each run of one group along the top.
fn group_bands(ui: &Ui, canvas: &Canvas, screen: &Screen, shown: &[Row]) {
    let Some(groups) = &screen.frame.groups else { return };
    let mut first = 0.5;
    for run in shown.chunk_by(|a, b| groups.of(*a) == groups.of(*b)) {
        let span = Rangef::new(canvas.x_of(first) + 2.0, canvas.x_of(first + run.len() as f64) - 2.0);
        ui.painter().hline(span, canvas.rect.bottom() + 2.0, (3.0, palette(ui).series(groups.of(run[0]).unwrap_or(0))));
        Canvas::label(
            ui,
            pos2(span.center(), canvas.rect.top() + 2.0),
            Align2::CENTER_TOP,
            groups.name_of(run[0]).unwrap_or_default(),
            span.span(),
        );
        first += run.len() as f64;
    }
}
