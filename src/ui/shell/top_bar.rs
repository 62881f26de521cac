//! The menu, the index and review in hand, the tabs, and the keyboard's shortcuts to them.

use egui::{Align2, Button, Context, Frame, Margin, Panel, Popup, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::ui::kit::{self, text};
use crate::ui::preferences::Preferences;
use crate::ui::session::Session;
use crate::ui::theme::{self, palette};
use crate::ui::{Command, Cx, MenuAction, Tab};

const HEIGHT: f32 = 46.0;
/// From this width of the window on, in points, there is room for longer labels.
const ROOMY: f32 = 1400.0;

pub fn top_bar(ui: &mut Ui, cx: &mut Cx<'_>, session: &Session, preferences: &Preferences) {
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(10, 0));
    let width = ui.content_rect().width();
    Panel::top("top").exact_size(HEIGHT).frame(frame).show(ui, |ui| {
        ui.horizontal_centered(|ui| {
            Popup::menu(&menu_button(ui)).show(|ui| menu(ui, cx, session, preferences));
            let edited = if cx.workspace.is_edited() { "Edited: " } else { "" };
            let index = format!("{edited}{}", cx.workspace.methodology().name());
            let pickers = [
                (MenuAction::PickIndex, "Index", index, (width - 1030.0).clamp(130.0, 330.0)),
                (
                    MenuAction::PickReview,
                    "Review",
                    cx.workspace.stage().label(),
                    if width < 1200.0 { 140.0 } else { 200.0 },
                ),
            ];
            for (action, name, value, width) in pickers {
                if kit::dropdown(ui, name, &value, width)
                    .on_hover_text(format!("{value}\n{}", hint(ui, action)))
                    .clicked()
                {
                    cx.send(action);
                }
            }
            let find = if width >= ROOMY { "Find a security" } else { "Find" };
            let buttons = [(MenuAction::Find, find), (MenuAction::Present, "Present"), (MenuAction::Export, "Export…")];
            // The room for the buttons at the right is set aside first, so that Tab goes from left to right.
            let around = 2.0 * ui.spacing().button_padding.x + ui.spacing().item_spacing.x;
            let width_of = |label| {
                text::one_line(ui, label, theme::regular(theme::BODY), palette(ui).text, f32::INFINITY)
                    .size()
                    .x
                    .ceil()
            };
            let taken: f32 = buttons.iter().map(|(_, label)| width_of(label) + around).sum();
            let (_, room) = ui.allocate_space(vec2((ui.available_width() - taken).max(0.0), HEIGHT));
            tabs(ui, cx, room);
            for (action, label) in buttons {
                if ui.button(label).on_hover_text(hint(ui, action)).clicked() {
                    cx.send(action);
                }
            }
        });
    });
}

fn hint(ui: &Ui, action: MenuAction) -> String {
    format!("{}  {}", action.label(), action.shortcut_words(ui))
}

fn menu_button(ui: &mut Ui) -> egui::Response {
    let response = ui.add_sized([30.0, 26.0], Button::new("")).accessible_name("Menu");
    for offset in [-4.0, 0.0, 4.0] {
        ui.painter().hline(
            response.rect.x_range().shrink(9.0),
            response.rect.center().y + offset,
            (1.3, palette(ui).text),
        );
    }
    response
}

fn menu(ui: &mut Ui, cx: &mut Cx<'_>, session: &Session, preferences: &Preferences) {
    ui.set_min_width(280.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (position, section) in MenuAction::MENU.into_iter().enumerate() {
        if position > 0 {
            ui.separator();
        }
        for action in section.iter().copied() {
            let named = |change: Option<&str>| change.map(|change| format!("{} {change}", action.label()));
            let label = match action {
                MenuAction::Undo => named(session.undo.to_undo()),
                MenuAction::Redo => named(session.undo.to_redo()),
                MenuAction::ResetRules => cx.workspace.is_edited().then(|| action.label()),
                _ => Some(action.label()),
            };
            let shortcut = action.shortcut_words(ui);
            if ui
                .add_enabled(
                    label.is_some(),
                    Button::new(label.unwrap_or_else(|| action.label())).shortcut_text(shortcut),
                )
                .clicked()
            {
                cx.send(action);
            }
            match action {
                MenuAction::Open if !preferences.recent.is_empty() => recent_menu(ui, cx, preferences),
                MenuAction::Present => theme_menu(ui, cx, preferences),
                _ => {}
            }
        }
    }
}

fn recent_menu(ui: &mut Ui, cx: &mut Cx<'_>, preferences: &Preferences) {
    ui.menu_button("Open recent", |ui| {
        for path in &preferences.recent {
            if ui.button(path.display().to_string()).clicked() {
                cx.send(Command::Open(path.clone()));
            }
        }
    });
}

fn theme_menu(ui: &mut Ui, cx: &mut Cx<'_>, preferences: &Preferences) {
    ui.menu_button("Theme", |ui| {
        for action in MenuAction::THEMES {
            if ui
                .radio(action == MenuAction::Theme(preferences.theme), action.label())
                .clicked()
            {
                cx.send(action);
            }
        }
    });
}

/// Shows the tabs, centred in the room between the pickers and the buttons.
fn tabs(ui: &Ui, cx: &mut Cx<'_>, room: Rect) {
    let palette = palette(ui);
    let widths = Tab::ALL.map(|tab| {
        text::one_line(ui, tab.label(), theme::bold(14.0), palette.text, f32::INFINITY)
            .size()
            .x
    });
    let gap = ((room.width() - widths.iter().sum::<f32>()) / widths.len() as f32).clamp(8.0, 30.0);
    let mut left = room.center().x - widths.iter().map(|width| width + gap).sum::<f32>() / 2.0;
    for (tab, width) in Tab::ALL.into_iter().zip(widths) {
        let rect = Rect::from_x_y_ranges(left..=left + width + gap, ui.max_rect().y_range());
        left = rect.right();
        let response = ui.interact(rect, ui.scope_id().with(tab), Sense::click());
        let is_open = cx.location.tab == tab;
        response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, tab.label()));
        let color = if is_open || response.hovered() || response.has_focus() { palette.accent } else { palette.text };
        let font = if is_open { theme::bold(14.0) } else { theme::regular(14.0) };
        text::paint(
            ui,
            rect.center(),
            Align2::CENTER_CENTER,
            text::one_line(ui, tab.label(), font, color, f32::INFINITY),
        );
        if is_open || response.has_focus() {
            let underline = Align2::CENTER_BOTTOM.anchor_size(rect.center_bottom(), vec2(width + 8.0, 3.0));
            ui.painter()
                .rect_filled(underline, 1, if is_open { palette.accent } else { palette.accent_soft });
        }
        if response.clicked() {
            cx.send(MenuAction::GoTo(tab));
        }
    }
}

/// The action whose shortcut was just pressed.
pub fn shortcuts(ctx: &Context, tab: Tab) -> Option<Command> {
    // A text field has its own undo.
    let is_typing = ctx.text_edit_focused();
    let offered =
        MenuAction::all().filter(|action| !(is_typing && matches!(action, MenuAction::Undo | MenuAction::Redo)));
    let mut shortcuts: Vec<_> = offered.filter_map(|action| Some((action.shortcut()?, action))).collect();
    // Ctrl+S would also match Ctrl+Shift+S, so the longer ones are tried first.
    shortcuts.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
    ctx.input_mut(|input| shortcuts.into_iter().find(|(shortcut, _)| input.consume_shortcut(shortcut)))
        .map(|(_, action)| {
            if (action, tab) == (MenuAction::Save, Tab::Rules) { MenuAction::SaveRules } else { action }.into()
        })
}
