//! What each tab is for, and every shortcut.

use egui::{Grid, ScrollArea, Ui};

use crate::ui::kit::{self, Dialog, Flow, text};
use crate::ui::theme::Tone;
use crate::ui::{Cx, MenuAction, TITLE, Tab};

const KEYS: [(&str, &str); 6] = [
    ("Open a tab", "Ctrl+1 to Ctrl+7"),
    ("Previous or next step", "← →"),
    ("Move in a table", "↑ ↓ Home End"),
    ("Copy a table", "Ctrl+C"),
    ("Next control", "Tab"),
    ("Close a dialog or the panel", "Esc"),
];

fn purpose(tab: Tab) -> &'static str {
    match tab {
        Tab::Data => "The files as they were understood, with their warnings. Map columns and join files here.",
        Tab::Screens => "Who each step excluded, and why. Drag a threshold to try another.",
        Tab::Weights => "Who gave up weight at each step, and who received it.",
        Tab::Proforma => "The new basket, its changes and turnover, and the checklist of limits.",
        Tab::History => "The back-test on a data folder, through reviews and corporate actions.",
        Tab::Compare => "This result against the rulebook, the last review, another index or a file.",
        Tab::Rules => "Every rule, to edit or to build an index of your own from.",
    }
}

pub struct Help;

impl Dialog for Help {
    fn title(&self) -> String {
        format!("{TITLE} {}", env!("CARGO_PKG_VERSION"))
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn is_light(&self) -> bool {
        true
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Cx<'_>) -> Flow {
        ui.spacing_mut().interact_size.y = 16.0;
        ScrollArea::vertical().max_height(ui.content_rect().height() * 0.84 - 110.0).show(ui, |ui| {
            ui.label("Open a snapshot or a data folder, choose an index, and follow the tabs. Click any security for its whole story.");
            Grid::new("tabs").spacing([16.0, 5.0]).show(ui, |ui| {
                for tab in Tab::ALL {
                    text::strong(ui, Tone::Plain, tab.label());
                    text::toned(ui, Tone::Muted, purpose(tab));
                    ui.end_row();
                }
            });
            kit::section(ui, "Keys");
            let actions = MenuAction::MENU.into_iter().flatten().filter_map(|action| Some((action.label(), ui.format_shortcut(&action.shortcut()?))));
            let keys: Vec<_> = actions.chain(KEYS.map(|(what, keys)| (what.to_owned(), keys.to_owned()))).collect();
            Grid::new("keys").spacing([24.0, 5.0]).show(ui, |ui| {
                for pair in keys.chunks(2) {
                    for (what, keys) in pair {
                        ui.label(what.trim_end_matches('…'));
                        text::toned(ui, Tone::Muted, keys);
                    }
                    ui.end_row();
                }
            });
            ui.add_space(6.0);
            text::small(ui, Tone::Muted, "The demo market is fictional. Index Workbench is not affiliated with any index provider.");
        });
        Flow::close_if(kit::primary_button(ui, "Close").clicked())
    }
}
