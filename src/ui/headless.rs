//! The window's frames without a display, for the benchmarks and for a test of every view.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::App as _;
use egui::accesskit::{Action, ActionRequest, Toggled};
use egui::{Context, Event, FullOutput, RawInput, Rect, Role, vec2};

use super::{App, Command, MenuAction, Tab, job, kit};

/// Runs frames until no work is left, in the background or in a table.
pub fn settle(ctx: &Context, mut frame: impl FnMut()) {
    let mut quiet_frames = 0;
    while quiet_frames < 3 {
        let was_busy = job::is_at_work(ctx);
        while job::is_at_work(ctx) {
            std::thread::sleep(Duration::from_millis(2));
        }
        frame();
        let is_busy = was_busy || job::is_at_work(ctx) || kit::is_sorting(ctx);
        quiet_frames = if is_busy { 0 } else { quiet_frames + 1 };
    }
}

/// The app at 1920×1080.
pub struct Headless {
    ctx: Context,
    app: App,
}

impl Headless {
    /// Opens a window on what `path` holds, or else on the demo.
    pub(crate) fn open(path: Option<PathBuf>) -> Self {
        let ctx = Context::default();
        let mut window = Self { app: App::new(&eframe::CreationContext::_new_kittest(ctx.clone()), path, None), ctx };
        window.settle();
        window
    }

    /// Opens a window on this review, with its first security in the panel.
    #[cfg(feature = "bench")]
    pub(crate) fn showing(reviewed: std::sync::Arc<crate::workspace::Reviewed>) -> Self {
        let mut window = Self::open(None);
        let selected = reviewed.report.trail.universe().id(crate::market::Row::new(0)).to_owned();
        let then = Box::new(Command::Select(Some(selected)));
        window.send(Command::Adopt { name: String::new(), reviewed, confirmed: true, then });
        window
    }

    /// Lays out and tessellates one frame, and returns its number of meshes.
    pub fn frame(&mut self) -> usize {
        let mut output = self.run(Vec::new());
        let meshes = self
            .ctx
            .tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point)
            .len();
        output.drop_without_applying_deltas();
        meshes
    }

    fn run(&mut self, events: Vec<Event>) -> FullOutput {
        let screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, vec2(1920.0, 1080.0)));
        self.ctx.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| {
            let frame = &mut eframe::Frame::_new_kittest();
            self.app.logic(ui, frame);
            self.app.ui(ui, frame);
        })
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
        settle(&self.ctx.clone(), || _ = self.frame());
    }

    fn send(&mut self, command: Command) {
        self.app.queue.push(command);
        self.settle();
    }

    /// Clicks the last-drawn page or pill that is neither chosen nor `seen`, and returns its label.
    fn choose_next(&mut self, seen: &mut HashSet<String>) -> Option<String> {
        self.ctx.enable_accesskit();
        let mut output = self.run(Vec::new());
        self.ctx.disable_accesskit();
        let update = output.platform_output.accesskit_update.take();
        output.drop_without_applying_deltas();
        let update = update?;
        let nodes: HashMap<_, _> = update.nodes.into_iter().collect();
        let mut stack = vec![update.tree?.root];
        let (target_node, label) = loop {
            let id = stack.pop()?;
            let node = nodes.get(&id)?;
            if let (Role::Button, Some(Toggled::False), Some(label)) = (node.role(), node.toggled(), node.label())
                && seen.insert(label.to_owned())
            {
                break (id, label.to_owned());
            }
            stack.extend(node.children());
        };
        let click = ActionRequest { action: Action::Click, target_tree: update.tree_id, target_node, data: None };
        self.run(vec![Event::AccessKitActionRequest(click)])
            .drop_without_applying_deltas();
        self.settle();
        // Some pages ask for a file.
        self.app.dialogs.clear();
        Some(label)
    }

    /// Calls `measure` on each view in turn: every tab with its pages, every screen and every weighting
    /// step, with its tables sorted by their first column and filtered.
    pub fn visit_views(&mut self, mut measure: impl FnMut(&str, &mut Self)) {
        let Some(trail) = self.app.session.as_ref().map(|session| session.reviewed.report.trail.clone()) else {
            return;
        };
        let mut visit = |name: &str, window: &mut Self| {
            window.slowest_sorting_frame();
            window.settle();
            measure(name, window);
        };
        for tab in Tab::ALL {
            self.send(MenuAction::GoTo(tab).into());
            visit(tab.label(), self);
            // On the other tabs a choice may edit the rules.
            let has_pages = matches!(tab, Tab::Data | Tab::Proforma | Tab::History | Tab::Compare);
            let mut seen = HashSet::new();
            while has_pages && let Some(page) = self.choose_next(&mut seen) {
                visit(&format!("{}: {page}", tab.label()), self);
            }
        }
        for screen in &trail.screens {
            self.send(Command::ShowScreen(screen.at.id().into()));
            visit(&format!("screen {}", screen.at.id()), self);
        }
        for step in trail.weighting.iter().flat_map(|weighting| &weighting.steps) {
            self.send(Command::ShowWeightStep(step.at.id().into()));
            visit(&format!("step {}", step.at.id()), self);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_view_comes_to_rest() {
        let mut window = Headless::open(Some([env!("CARGO_MANIFEST_DIR"), "sample_data"].iter().collect()));
        let mut visited = String::new();
        let mut restless = Vec::new();
        window.visit_views(|view, window| {
            // Animations take some frames.
            let rests = (0..300).any(|_| window.frame() > 0 && !window.ctx.has_requested_repaint());
            restless.extend((!rests).then(|| view.to_owned()));
            visited += view;
        });
        assert!(restless.is_empty(), "{restless:?}");
        for page in ["Data: Checks", "Data: Snapshot", "Pro-forma: Trades", "History: Events", "Compare: Another"] {
            assert!(visited.contains(page), "{page} is not among {visited}");
        }
    }
}
