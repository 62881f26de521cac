//! Present: the review as slides for a committee, in place of the bars and tabs.

mod footer;
mod record;
mod screen;
mod slides;
mod summary;

use egui::{Context, Key, Order, Ui};

use super::job::Memo;
use super::weights::{Treemap, WeightsPage};
use super::{Command, Cx, MenuAction, kit, proforma};
pub use footer::Status;
use slides::{Deck, Topic};

/// The page is enlarged until it holds about this many points, whatever the screen.
const SLIDE_SIZE: egui::Vec2 = egui::vec2(1120.0, 630.0);

#[derive(Default)]
pub struct Presentation {
    /// The zoom to go back to afterwards. It is `None` while not presenting.
    usual_zoom: Option<f32>,
    position: usize,
    /// The id of the slide on show, by which it is found again when a decision adds or removes others.
    shown: Option<String>,
    deck: Memo<u64, Deck>,
    screen: screen::ScreenSlide,
    weights: WeightsPage,
    treemap: Treemap,
}

impl Presentation {
    /// Enlarges the type while presenting, and puts it back afterwards.
    pub fn zoom(&mut self, ctx: &Context, presenting: bool) {
        if presenting {
            let usual = *self.usual_zoom.get_or_insert(ctx.zoom_factor());
            let wanted = (ctx.content_rect().size() * ctx.zoom_factor() / SLIDE_SIZE)
                .min_elem()
                .max(usual.min(1.0));
            if (wanted - ctx.zoom_factor()).abs() > 0.02 {
                ctx.set_zoom_factor(wanted);
            }
        } else if let Some(usual) = self.usual_zoom {
            ctx.set_zoom_factor(usual);
            *self = Self::default();
        }
    }

    /// `panel` draws the security panel, which goes between the footer and the slide.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, status: Status<'_>, panel: impl FnOnce(&mut Ui, &mut Cx<'_>)) {
        let deck = self.deck.get(cx.revision, || Deck::of(cx.reviewed));
        let position = self.shown.as_ref().and_then(|id| deck.find(id));
        let position = position.unwrap_or(self.position.min(deck.slides.len() - 1));
        let mut next = follow_keys(ui, cx, position, deck.slides.len());
        next = footer::footer(ui, cx, deck, position, status).or(next);
        let queued = cx.queue.len();
        panel(ui, cx);
        // The panel's links to steps turn to their slides, and leave the tab behind as it was.
        let is_link = |command: &mut Command| matches!(command, Command::ShowScreen(_) | Command::ShowWeightStep(_));
        for link in cx.queue.extract_if(queued.., is_link) {
            if let Command::ShowScreen(id) | Command::ShowWeightStep(id) = link {
                next = deck.find(&id).or(next);
            }
        }
        kit::page(ui, |ui| {
            let clicked = match deck.slides[position].topic {
                Topic::Summary => summary::summary(ui, cx, deck, &mut self.treemap),
                Topic::Weights(step) => self
                    .weights
                    .ui(ui, cx, &deck.weight_steps, step)
                    .and_then(|step| deck.of_topic(Topic::Weights(step))),
                Topic::Screen(screen) => {
                    self.screen.ui(ui, cx, screen);
                    None
                }
                Topic::Changes => {
                    changes(ui, cx, deck);
                    None
                }
                Topic::Record => {
                    record::record(ui, cx);
                    None
                }
            };
            next = clicked.or(next);
        });
        self.position = next.unwrap_or(position);
        self.shown = Some(deck.slides[self.position].id.clone());
        if self.position != position {
            ui.request_repaint();
        }
    }
}

/// Returns the slide that a key leads to. A presenter's clicker sends Page Up and Page Down.
fn follow_keys(ctx: &Context, cx: &mut Cx<'_>, position: usize, count: usize) -> Option<usize> {
    if kit::key_pressed(ctx, Key::Escape) {
        cx.send(if cx.selected().is_some() { Command::Select(None) } else { MenuAction::Present.into() });
    }
    reclaim_keys(ctx);
    let back = position.saturating_sub(1);
    let forward = (position + 1).min(count - 1);
    let moves = [
        (Key::ArrowLeft, back),
        (Key::PageUp, back),
        (Key::ArrowRight, forward),
        (Key::PageDown, forward),
        (Key::Space, forward),
        (Key::Home, 0),
        (Key::End, count - 1),
    ];
    moves.into_iter().find(|(key, _)| kit::key_pressed(ctx, *key)).map(|(_, to)| to)
}

/// A button that was tabbed to keeps Space, but gives up the focus to a key that can only turn the slide.
fn reclaim_keys(ctx: &Context) {
    let turns = [Key::ArrowLeft, Key::ArrowRight, Key::PageUp, Key::PageDown];
    if ctx.input(|input| turns.iter().any(|key| input.key_pressed(*key))) && !ctx.text_edit_focused() {
        let focused = ctx.memory(egui::Memory::focused).and_then(|id| ctx.read_response(id));
        if let Some(control) = focused.filter(|control| control.layer_id.order == Order::Background) {
            control.surrender_focus();
        }
    }
}

fn changes(ui: &mut Ui, cx: &mut Cx<'_>, deck: &Deck) {
    let trail = cx.trail();
    kit::heading(ui, slides::CHANGES, "Deletions first, then additions; the heaviest first");
    if !trail.has_members() {
        kit::text::lead(ui, "There are no current members, so everything is an addition.");
    }
    ui.horizontal(|ui| deck.summary.figures(ui, trail));
    proforma::changes_table(trail, &deck.summary.changes)
        .wrapping()
        .keyed("slide")
        .show(ui, cx, |_| {});
}
