//! A bar for each rank, with the cut-off and the buffer zone.

use egui::{Align2, Rangef, Ui, pos2};

use super::marks::{self, ThresholdLine};
use crate::market::{Row, Unit, to_f64, words};
use crate::methodology::{Rank, Setting};
use crate::review::Screen;
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange, PlotArea, text};
use crate::ui::theme::palette;

/// The last rank shown, as a multiple of the cut-off.
const RANGE_FACTOR: f64 = 1.7;

pub fn chart(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, rule: &Rank, ranked: &[Row], field: Option<&str>) {
    let index = &screen.at.index;
    let cells = field.map(|field| screen.frame.cells(field));
    let cutoff = rule.members_to.or(rule.to).unwrap_or(ranked.len());
    let x = marks::frozen_while_dragging(
        ui,
        AxisRange::linear(0.5, (cutoff as f64 * RANGE_FACTOR).min(ranked.len().max(cutoff) as f64 + 2.0).ceil() + 0.5),
    );
    let shown = &ranked[..ranked.len().min(x.max as usize)];
    let value = |row: Row| cells.as_ref().map_or(Some(1.0), |cells| cells.number(row).map(to_f64));
    let (low, high) = shown
        .iter()
        .filter_map(|row| value(*row))
        .fold((f64::MAX, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    let unit = field.map_or(Unit::Plain, |field| index.unit_of(field));
    let y = if unit == Unit::Usd && low > 0.0 && low < high {
        AxisRange::log(low / 2.0, high * 1.3)
    } else {
        AxisRange::linear(low.min(0.0), high * 1.08)
    };
    let title = field.map_or_default(|field| index.label(field) + if y.log { ", log scale" } else { "" });
    let y_axis = if field.is_some() { Axis::in_unit(y, unit).title(title) } else { Axis::unlabelled(y) };
    let members = if shown.len() <= 300 && shown.iter().any(|row| screen.frame.is_member(*row)) {
        "; a dot marks a current member"
    } else {
        ""
    };
    let palette = palette(ui);
    let lines = thresholds(rule);
    let selected = cx.selected();
    let mut hovered = None;
    let area = kit::plot(ui, &Axis::counts(x).title(format!("Rank{members}")), &y_axis, |items, area| {
        if let Some((to, members_to)) = rule.to.zip(rule.members_to) {
            items.shade([to as f64 + 0.5, members_to as f64 + 0.5], palette.good_wash);
        }
        hovered = area
            .hovered_x()
            .and_then(|x| shown.get((x.round() as usize).checked_sub(1)?))
            .copied();
        let slot = area.x_of(1.0) - area.x_of(0.0);
        let stride = (1.0 / slot).ceil().max(1.0);
        let half = f64::from(if slot > 3.0 { 0.4 } else { stride / 2.0 + 0.3 / slot });
        let lowest = area.above(y.min, 2.0);
        let mut dots = Vec::new();
        for (position, &row) in shown.iter().enumerate().step_by(stride as usize) {
            let rank = position as f64 + 1.0;
            let top = value(row).map_or(lowest, |value| value.max(lowest));
            let is_marked = [hovered, selected].contains(&Some(row));
            let color = if is_marked { palette.text } else { marks::color(palette, screen.verdict(row)) };
            items.bar([rank - half, rank + half], [y.min, top], color);
            if !members.is_empty() && screen.frame.is_member(row) {
                dots.push([rank, area.above(top, 4.0)]);
            }
        }
        items.points(dots, (slot * 0.3).clamp(1.0, 2.2), palette.accent);
        for (line, _) in &lines {
            line.add_to(items, area, palette);
        }
    });
    if screen.at.step.rule.sorts_by_group() {
        group_bands(ui, &area, screen, shown);
    }
    for (line, shift) in lines {
        line.handle(ui, cx, &area, screen, |x| Setting::Count(((x - shift).round() as usize).max(1)));
    }
    if let Some(row) = hovered {
        marks::hover_security(cx, &area, screen, row);
    }
}

/// Returns each threshold's line with its offset from its rank, since a line stands between two bars.
fn thresholds(rule: &Rank) -> Vec<(ThresholdLine<'static>, f64)> {
    let limits = [
        ("from", rule.from, -0.5, "from"),
        ("to", rule.to, 0.5, if rule.from.is_some() { "to" } else { "top" }),
        ("members_to", rule.members_to, 0.5, "members to"),
    ];
    let line = |(key, rank, shift, word): (&'static str, Option<usize>, f64, &str)| {
        let x = rank? as f64 + shift;
        let label = format!("{word} {}", words::count(rank?));
        let label_left = key == "from" || (key == "to" && rule.members_to.is_some());
        Some((ThresholdLine { x, label, is_buffer: key == "members_to", label_left, key: Some(key) }, shift))
    };
    limits.into_iter().filter_map(line).collect()
}

/// Names each run of one group along the top.
fn group_bands(ui: &Ui, area: &PlotArea, screen: &Screen, shown: &[Row]) {
    let Some(groups) = &screen.frame.groups else { return };
    let mut first = 0.5;
    for run in shown.chunk_by(|a, b| groups.of(*a) == groups.of(*b)) {
        let span = Rangef::new(area.x_of(first) + 2.0, area.x_of(first + run.len() as f64) - 2.0);
        ui.painter()
            .hline(span, area.rect.bottom() + 2.0, (3.0, palette(ui).series(groups.of(run[0]).unwrap_or(0))));
        text::chart_label(
            ui,
            pos2(span.center(), area.rect.top() + 2.0),
            Align2::CENTER_TOP,
            groups.name_of(run[0]).unwrap_or_default(),
            span.span(),
        );
        first += run.len() as f64;
    }
}
