//! The chart that suits each kind of screen.

mod categories;
mod histogram;
mod marks;
mod ranks;
mod size;
mod style;

use egui::Ui;

use super::header::buffered_label;
use crate::market::{Kind, Row, StepId, Unit};
use crate::methodology::measure;
use crate::review::{Facts, Screen};
use crate::ui::job::Memo;
use crate::ui::theme::palette;
use crate::ui::{Cx, kit};

/// The securities of a bar that was clicked.
pub struct BinSelection {
    pub label: String,
    pub rows: Vec<Row>,
    pub revision: u64,
}

/// The revision, the step and the field.
type CacheKey = (u64, StepId, Option<String>);

#[derive(Default)]
pub struct ScreenChart {
    field: Option<String>,
    step: StepId,
    /// The position of the group on show, in a step that ranks each group apart.
    pool: usize,
    bins: Memo<CacheKey, Option<histogram::Histogram>>,
    categories: Memo<CacheKey, Vec<marks::Bin>>,
}

/// Returns the fields that a step can be charted by, the most informative first.
fn fields(screen: &Screen) -> Vec<String> {
    let mut fields: Vec<String> = match &screen.facts {
        Facts::Ranks(crate::review::Ranked { rule, .. }) => {
            let numeric = rule
                .by
                .iter()
                .filter(|key| matches!(screen.frame.kind(&key.field), Kind::Number(_)));
            let mut keys: Vec<_> = numeric.map(|key| key.field.clone()).collect();
            // A size makes a better bar height than a score does, so scores go last.
            keys.sort_by_key(|key| screen.frame.kind(key) == Kind::Number(Unit::Plain) || rule.by.len() > 2);
            keys
        }
        Facts::Size(_) => vec![measure::ISSUER_MARKET_CAP.to_owned()],
        Facts::Groups(_) => vec![measure::GROUP.to_owned()],
        _ => Vec::new(),
    };
    for check in screen.checks() {
        if !fields.contains(&check.field) {
            fields.push(check.field.clone());
        }
    }
    fields
}

impl ScreenChart {
    /// Returns the field on show, if the step has any.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// Returns the securities of the bar that was clicked.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, height: f32) -> Option<BinSelection> {
        let fields = fields(screen);
        if self.step != *screen.at.id() || self.field.as_ref().is_none_or(|field| !fields.contains(field)) {
            self.step.clone_from(screen.at.id());
            self.field = fields.first().cloned();
            self.pool = 0;
        }
        let is_categorical = screen.ranking().is_none() && !matches!(screen.facts, Facts::Style(_));
        let is_yes_or_no = is_categorical && categories::is_yes_or_no(screen, self.field.as_deref());
        if matches!(screen.facts, Facts::Skipped)
            || screen.counts.came_in == 0
            || (is_yes_or_no && screen.counts.excluded == 0 && fields.len() < 2)
        {
            return None;
        }
        let top = ui.cursor().top();
        self.choices(ui, screen, fields);
        let subject = (cx.revision, self.step.clone(), self.field.clone());
        let field = self.field.as_deref();
        let name = format!("{} {}", cx.trail().methodology().id(), screen.at.title());
        kit::figure(ui, cx, &name, height - (ui.cursor().top() - top), |ui, cx| {
            let bins = self
                .bins
                .get(subject.clone(), || histogram::Histogram::new(screen, field.filter(|_| is_categorical)?));
            if !is_yes_or_no {
                legend(ui, screen, is_categorical && bins.is_none());
            }
            match &screen.facts {
                Facts::Ranks(crate::review::Ranked { rule, ranking, .. }) => {
                    ranks::chart(ui, cx, screen, rule, &ranking.pools[self.pool.min(ranking.pools.len() - 1)], field)
                }
                Facts::Size(size) => size::chart(ui, cx, screen, size),
                Facts::Style(scores) => style::chart(ui, cx, screen, scores),
                _ => {
                    return match bins {
                        Some(bins) => bins.chart(ui, cx, screen),
                        None => categories::chart(
                            ui,
                            cx,
                            screen,
                            field,
                            self.categories.get(subject, || categories::count(screen, field)),
                        ),
                    };
                }
            }
            None
        })
    }

    fn choices(&mut self, ui: &mut Ui, screen: &Screen, fields: Vec<String>) {
        let groups = screen
            .frame
            .groups
            .as_ref()
            .filter(|_| screen.ranking().is_some_and(|ranking| ranking.pools.len() > 1));
        if fields.len() < 2 && groups.is_none() {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().interact_size.y = 20.0;
            ui.spacing_mut().button_padding.y = 1.0;
            ui.spacing_mut().item_spacing.x = 4.0;
            kit::pills(ui, &mut self.pool, groups.into_iter().flat_map(|groups| groups.names.iter().enumerate()));
            if fields.len() > 1 {
                kit::pills(
                    ui,
                    &mut self.field,
                    fields
                        .into_iter()
                        .map(|field| (Some(field.clone()), screen.at.index.label(&field))),
                );
            }
        });
    }
}

/// Shows the legend in the bottom right corner, or `on_top`, left of Save picture, if category labels fill the bottom.
fn legend(ui: &mut Ui, screen: &Screen, on_top: bool) {
    let palette = palette(ui);
    let counts = screen.counts;
    if !on_top && ui.max_rect().width() < marks::MIN_WIDTH_FOR_HINTS + 160.0 {
        return;
    }
    let entries = [
        (palette.accent_soft, "in", true),
        (palette.good, buffered_label(screen), counts.buffered > 0),
        (palette.caution, "overridden", counts.overridden > 0),
        (palette.bad, "excluded", true),
        (palette.bad.gamma_multiply(size::FADED), "too small", matches!(screen.facts, Facts::Size(_))),
    ];
    let foot = if on_top { ui.max_rect().top() + 19.0 } else { ui.max_rect().bottom() };
    let mut corner = ui.new_child(
        egui::UiBuilder::new().max_rect(
            ui.max_rect()
                .with_max_y(foot)
                .with_max_x(ui.max_rect().right() - if on_top { 100.0 } else { 0.0 }),
        ),
    );
    kit::corner_legend(
        &mut corner,
        entries
            .into_iter()
            .filter(|(.., shown)| *shown)
            .map(|(color, label, _)| (color, label)),
    );
}
