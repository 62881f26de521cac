//! Chooses among the reviews that the open data can serve.

use egui::{Key, ScrollArea, Ui};

use crate::market::words;
use crate::methodology::ReviewKind;
use crate::ui::Cx;
use crate::ui::kit::{self, Dialog, Flow, list};
use crate::ui::proforma::timeline;
use crate::ui::theme::Tone;
use crate::workspace::{Edit, ReviewChoice, Workspace};

pub struct ReviewPicker {
    /// The reviews to choose from, newest first.
    review_choices: Vec<ReviewChoice>,
    cursor: usize,
    date: String,
    is_new: bool,
}

impl ReviewPicker {
    pub fn new(workspace: &Workspace) -> Self {
        let mut review_choices = workspace.review_choices();
        if matches!(review_choices.first(), Some(ReviewChoice::Scheduled(_))) {
            review_choices.reverse();
        }
        let cursor = review_choices
            .iter()
            .position(|choice| *choice == workspace.stage().choice)
            .unwrap_or(0);
        Self { review_choices, cursor, date: workspace.stage().request.date.to_string(), is_new: true }
    }

    /// The date being typed for a lone snapshot, which the user may know better than its name does.
    fn date_row(&mut self, ui: &mut Ui, kind: ReviewKind) -> Option<ReviewChoice> {
        let row = ui.horizontal(|ui| {
            ui.label("Data as of");
            let (date, entered) = kit::date_box(ui, &mut self.date, "Review date");
            let date = date?;
            (ui.button("Use this date").clicked() || entered).then_some(ReviewChoice::AsOf { kind, date })
        });
        row.inner
    }
}

fn describe(choice: &ReviewChoice) -> (String, String) {
    match choice {
        ReviewChoice::Scheduled(dates) => {
            let selection = words::date(dates.selection.day);
            let effective = words::date(dates.effective.day);
            (dates.label(), format!("Data as of {selection}, effective after the close of {effective}"))
        }
        ReviewChoice::AsOf { kind: ReviewKind::Reconstitution, .. } => {
            ("Reconstitution".into(), "Chooses the members afresh from this snapshot".into())
        }
        ReviewChoice::AsOf { .. } => ("Rebalance".into(), "Weights the current members again on this snapshot".into()),
    }
}

impl Dialog for ReviewPicker {
    fn title(&self) -> String {
        "Choose a review".into()
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn is_light(&self) -> bool {
        true
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let stage = cx.workspace.stage();
        timeline(ui, cx);
        ui.separator();
        let moved =
            kit::list_cursor(ui, &mut self.cursor, self.review_choices.len()) | std::mem::take(&mut self.is_new);
        let entered = ui.memory(|memory| memory.focused().is_none()) && ui.input(|input| input.key_pressed(Key::Enter));
        let mut picked = self.review_choices.get(self.cursor).filter(|_| entered).cloned();
        ScrollArea::vertical()
            .max_height(ui.content_rect().height() * 0.84 - 290.0)
            .show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (position, choice) in self.review_choices.iter().enumerate() {
                    let (title, detail) = describe(choice);
                    let remark = if *choice == stage.choice { "open" } else { "" };
                    let line = list::line(ui, position == self.cursor, &title, &detail, (remark, Tone::Accent));
                    if moved && position == self.cursor {
                        line.scroll_to_me(None);
                    }
                    picked = picked.take().or(line.clicked().then(|| choice.clone()));
                }
            });
        if matches!(self.review_choices.first(), Some(ReviewChoice::AsOf { .. })) {
            picked = self.date_row(ui, stage.request.kind).or(picked);
        }
        let Some(choice) = picked else { return Flow::Stay };
        if choice != stage.choice {
            cx.send(Edit::OpenReview(choice));
        }
        Flow::Close
    }
}
