//! Makes an override, showing its knock-on changes before it is made.

use egui::Ui;

use crate::market::{IndexId, Row, SecurityId};
use crate::methodology::Methodology;
use crate::review::{self, Difference, Override, OverrideAction, Trail};
use crate::ui::job::Job;
use crate::ui::kit::{self, Dialog, Flow, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::Edit;

pub struct OverrideDialog {
    id: SecurityId,
    name: String,
    /// Each possible action, with the base that it is made in, if any, and the words for its button.
    choices: Vec<(OverrideAction, Option<IndexId>, String)>,
    chosen: usize,
    reason: String,
    knock_on: Job<usize, (String, Tone)>,
    is_new: bool,
}

impl OverrideDialog {
    /// The dialog for a security; none where there is nothing to override.
    pub fn new(trail: &Trail, row: Row) -> Option<Self> {
        let failed = trail
            .screens
            .iter()
            .filter(|screen| !screen.verdict(row).passes() && screen.at.can_be_passed());
        let pass = |screen: &std::sync::Arc<review::Screen>| {
            (
                OverrideAction::Pass { step: screen.at.id().to_owned() },
                None,
                format!("Let it through “{}”", screen.at.title()),
            )
        };
        let exclude = trail.is_in(row).then(|| {
            (OverrideAction::Exclude, None, "Exclude it, so that the next in line takes its place".to_owned())
        });
        let has_it = |base: &&Methodology| trail.is_in(row) && trail.selections.contains_key(base.id());
        let from_bases = trail.methodology().chain().skip(1).filter(has_it).map(|base| {
            let words = format!("Exclude it from the {}, and all that is built on that", base.name());
            (OverrideAction::Exclude, Some(base.id().to_owned()), words)
        });
        let choices: Vec<_> = exclude.into_iter().chain(from_bases).chain(failed.map(pass)).collect();
        let id = trail.universe().id(row).to_owned();
        let name = trail.universe().name(row).to_owned();
        (!choices.is_empty()).then(|| Self {
            id,
            name,
            choices,
            chosen: 0,
            reason: String::new(),
            knock_on: Job::default(),
            is_new: true,
        })
    }

    fn decision(&self, reason: &str) -> Override {
        let (action, index, _) = self.choices[self.chosen].clone();
        Override { index, ..Override::new(&self.id, action, reason) }
    }
}

fn knock_on(before: &Trail, decision: Override) -> (String, Tone) {
    let mut request = before.request.clone();
    let row = before.universe().find(&decision.id);
    let is_pass = decision.action != OverrideAction::Exclude;
    request.overrides.push(decision);
    let after = review::run(request);
    let still_out = row.filter(|_| is_pass).and_then(|row| after.excluded_at(row));
    match (&after.result, still_out, Difference::between(before, &after)) {
        (Err(failure), ..) => (failure.to_string(), Tone::Bad),
        (_, Some(screen), _) => (format!("It would still be out, at {}.", screen.at.title()), Tone::Caution),
        (.., Some(difference)) => (difference.story(before.universe()), Tone::Accent),
        _ => ("The review would then have a pro-forma.".into(), Tone::Good),
    }
}

impl Dialog for OverrideDialog {
    fn title(&self) -> String {
        format!("Override for {}", self.name)
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        for (position, (.., label)) in self.choices.iter().enumerate() {
            ui.radio_value(&mut self.chosen, position, label);
        }
        let trail = cx.reviewed.report.trail.clone();
        let trial = self.decision("trial");
        let is_current = self
            .knock_on
            .want(ui, self.chosen, || move |_: &_| Some(knock_on(&trail, trial)));
        let (effect, tone) = self
            .knock_on
            .value()
            .filter(|_| is_current)
            .map_or((self.knock_on.waiting_words("Working out the effect…"), Tone::Muted), |(effect, tone)| {
                (effect, *tone)
            });
        kit::callout(ui, tone, |ui| ui.label(effect));
        let field = kit::search_box(ui, &mut self.reason, "Reason (required)", f32::INFINITY);
        if std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        text::small(
            ui,
            Tone::Muted,
            "The override and its reason appear wherever it has an effect, and in every export.",
        );
        let reason = self.reason.trim();
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        kit::buttons(ui, |ui| {
            let clicked = ui
                .add_enabled_ui(!reason.is_empty(), |ui| kit::primary_button(ui, "Override"))
                .inner
                .clicked();
            let made = clicked || (entered && !reason.is_empty());
            if made {
                cx.send(Edit::SetOverride(self.decision(reason)));
                cx.send(Command::Say(Tone::Plain, if is_current { effect.to_owned() } else { String::new() }));
            }
            made
        })
    }
}
