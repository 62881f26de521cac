//! The window's frames without a display, for the benchmarks.

use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::App as _;
use egui::{Context, RawInput, Rect, vec2};

use super::{App, Command, MenuAction, Tab, job, kit};
use crate::market::Row;
use crate::workspace::Reviewed;

/// The app at 1920×1080.
pub struct Headless {
    ctx: Context,
    app: App,
}

impl Headless {
    pub(crate) fn showing(reviewed: Option<Arc<Reviewed>>) -> Self {
        let ctx = Context::default();
        let mut window = Self { app: App::new(&eframe::CreationContext::_new_kittest(ctx.clone()), None, None), ctx };
        window.settle();
        if let Some(reviewed) = reviewed {
            let selected = reviewed.report.trail.universe().id(Row::new(0)).to_owned();
            window.send(Command::Adopt {
                name: String::new(),
                reviewed,
                confirmed: true,
                then: Box::new(Command::Select(Some(selected))),
            });
        }
        window
    }

    /// Lays out and tessellates one frame, and returns its number of meshes.
    pub fn frame(&mut self) -> usize {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, vec2(1920.0, 1080.0))),
            ..RawInput::default()
        };
        let mut output = self.ctx.run_ui(input, |ui| {
            let frame = &mut eframe::Frame::_new_kittest();
            self.app.logic(ui, frame);
            self.app.ui(ui, frame);
        });
        let meshes = self.ctx.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point).len();
        output.drop_without_applying_deltas();
        meshes
    }

    /// The slowest of the frames that it takes to turn a table's order round.
    pub fn slowest_sorting_frame(&mut self) -> Duration {
        kit::sort_and_filter_tables(&self.ctx, "e");
        let mut slowest = Duration::ZERO;
        loop {
            let start = Instant::now();
            self.frame();
            slowest = slowest.max(start.elapsed());
            if !kit::is_sorting(&self.ctx) {
                return slowest;
            }
        }
    }

    fn settle(&mut self) {
        job::settle(&self.ctx.clone(), || _ = self.frame());
    }

    fn send(&mut self, command: Command) {
        self.app.queue.push(command);
        self.settle();
    }

    /// Calls `measure` on each view in turn: every tab, screen and weighting step, with its tables
    /// sorted by their first column and filtered.
    pub fn visit_views(&mut self, mut measure: impl FnMut(&str, &mut Self)) {
        let Some(trail) = self.app.session.as_ref().map(|session| session.reviewed.report.trail.clone()) else {
            return;
        };
        let tabs = Tab::ALL.map(|tab| (tab.label().to_owned(), MenuAction::GoTo(tab).into()));
        let screens = trail
            .screens
            .iter()
            .map(|screen| (format!("screen {}", screen.at.id()), Command::ShowScreen(screen.at.id().into())));
        let steps = trail.weighting.iter().flat_map(|weighting| &weighting.steps);
        let steps = steps.map(|step| (format!("step {}", step.at.id()), Command::ShowWeightStep(step.at.id().into())));
        for (name, command) in tabs.into_iter().chain(screens).chain(steps) {
            self.send(command);
            self.slowest_sorting_frame();
            self.settle();
            measure(&name, self);
        }
    }
}
