//! Corrects one cell of the snapshot, showing what that does before it is done.

use egui::{Key, Ui};

use crate::import::{self, InvalidCell};
use crate::market::{CellEdit, OwnedValue, Row, SecurityId, field};
use crate::review::{self, Correction, Difference, Trail, cell_words};
use crate::ui::job::Job;
use crate::ui::kit::{self, Dialog, Flow, picker, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::{Edit, Workspace};

pub struct CorrectionDialog {
    id: SecurityId,
    name: String,
    column: String,
    value: String,
    reason: String,
    effect: Job<(String, OwnedValue), (String, Tone)>,
    is_new: bool,
}

impl CorrectionDialog {
    /// Opens on `proposed`, or else on the security's shares as they are.
    pub fn new(trail: &Trail, row: Row, proposed: Option<CellEdit>) -> Self {
        let universe = trail.universe();
        let as_it_is = || (field::SHARES.to_owned(), universe.value(field::SHARES, row).to_string());
        let (column, value) = proposed.map_or_else(as_it_is, |edit| (edit.column, edit.value.as_value().to_string()));
        let id = universe.id(row).clone();
        let name = universe.name(row).to_owned();
        Self { id, name, column, value, reason: String::new(), effect: Job::default(), is_new: true }
    }

    fn correction(&self, value: OwnedValue) -> Correction {
        Correction { id: self.id.clone(), column: self.column.clone(), value, reason: self.reason.trim().to_owned() }
    }

    fn cell(&mut self, ui: &mut Ui, trail: &Trail, row: Row) -> Result<OwnedValue, InvalidCell> {
        let request = &trail.request;
        let universe = trail.universe();
        let held = |column: &str| {
            request
                .column(column)
                .map_or(OwnedValue::Blank, |column| column.cells.get(row).into())
        };
        ui.horizontal(|ui| {
            let choices = || {
                let columns = universe.columns().iter().filter(|column| column.name != field::ID);
                let choice = |name: &String| {
                    (name.clone(), format!("{} ({})", field::label(name), cell_words(universe, name, &held(name))))
                };
                columns.map(|column| choice(&column.name)).collect()
            };
            if let Some(column) =
                picker::under(&kit::dropdown(ui, "Column", &field::label(&self.column), 170.0), choices, None)
            {
                self.value = held(&column).as_value().to_string();
                self.column = column;
            }
            ui.label(format!("from {} to", cell_words(universe, &self.column, &held(&self.column))));
            kit::search_box(ui, &mut self.value, "Value", f32::INFINITY);
        });
        import::read_cell(request, &self.column, &self.value)
    }
}

/// Says what a correction does to the index. The tone is bad if it cannot be made.
fn effect(workspace: &Workspace, before: &Trail, correction: Correction) -> (String, Tone) {
    let row = before.universe().find(&correction.id);
    let after = match workspace.apply(Edit::Correct(vec![correction])) {
        Ok(corrected) => review::run(corrected.request()),
        Err(refusal) => return (refusal.to_string(), Tone::Bad),
    };
    if after.request.corrections.last().is_some_and(|last| last.was.is_none()) {
        return (
            "The snapshot cannot take this value. A price in another currency needs its usd_rate first.".into(),
            Tone::Bad,
        );
    }
    let own = row.map_or_default(|row| format!("{}. ", super::outcome(&after, row).0));
    match (&after.result, Difference::between(before, &after)) {
        (Err(failure), _) => (failure.to_string(), Tone::Caution),
        (_, Some(difference)) => (own + &difference.story(before.universe()), Tone::Accent),
        _ => ("The review would then have a pro-forma.".into(), Tone::Good),
    }
}

impl Dialog for CorrectionDialog {
    fn title(&self) -> String {
        format!("Correct {}", self.name)
    }

    fn width(&self) -> f32 {
        580.0
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let Some(row) = cx.trail().universe().find(&self.id) else { return Flow::Close };
        let value = self.cell(ui, cx.trail(), row);
        let (words, tone) = match &value {
            Err(invalid) => (invalid.to_string(), Tone::Bad),
            Ok(value) => {
                let workspace = cx.workspace;
                let trail = &cx.reviewed.report.trail;
                let trial = self.correction(value.clone());
                let is_current = self.effect.want(ui, (self.column.clone(), value.clone()), || {
                    let workspace = workspace.clone();
                    let trail = trail.clone();
                    move |_: &_| Some(effect(&workspace, &trail, trial))
                });
                self.effect
                    .value()
                    .filter(|_| is_current)
                    .cloned()
                    .unwrap_or((self.effect.waiting_words("Working out the effect…").into(), Tone::Muted))
            }
        };
        kit::callout(ui, tone, |ui| ui.label(&words));
        let field = kit::search_box(ui, &mut self.reason, "Reason (required)", f32::INFINITY);
        if std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        text::small(ui, Tone::Muted, "Your file is not changed. Every export says that a cell was corrected.");
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let value = value.ok().filter(|_| !self.reason.trim().is_empty() && tone != Tone::Bad);
        kit::buttons(ui, |ui| {
            let clicked = ui
                .add_enabled_ui(value.is_some(), |ui| kit::primary_button(ui, "Correct"))
                .inner
                .clicked();
            let Some(correction) = value.filter(|_| clicked || entered).map(|value| self.correction(value)) else {
                return false;
            };
            cx.send(Edit::Correct(vec![correction]));
            cx.send(Command::Say(Tone::Plain, if tone == Tone::Muted { String::new() } else { words }));
            true
        })
    }
}
