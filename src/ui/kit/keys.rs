//! Keys pressed without a modifier, which belong to a view only while no dialog, menu or control wants them.

use egui::{Context, Id, Key, Modifiers, Popup};

fn free_id() -> Id {
    Id::unique("keys are free")
}

/// Says whether views may take such keys on this frame.
pub fn set_keys_free(ctx: &Context, free: bool) {
    ctx.data_mut(|data| data.insert_temp(free_id(), free));
}

pub(super) fn keys_are_free(ctx: &Context) -> bool {
    let unclaimed = ctx.memory(|memory| memory.focused().is_none()) && !Popup::is_any_open(ctx);
    unclaimed && ctx.data(|data| data.get_temp(free_id()).unwrap_or(true))
}

/// Returns whether `key` was pressed while the keys belong to the view, and consumes the press.
pub fn key_pressed(ctx: &Context, key: Key) -> bool {
    keys_are_free(ctx) && take(ctx, key)
}

pub(super) fn take(ctx: &Context, key: Key) -> bool {
    ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key))
}

/// Returns the step that ← or → moves to, among `count`.
pub fn step_by_arrows(ctx: &Context, current: usize, count: usize) -> Option<usize> {
    let next = if key_pressed(ctx, Key::ArrowLeft) {
        current.checked_sub(1)
    } else {
        key_pressed(ctx, Key::ArrowRight).then_some(current + 1)
    };
    next.filter(|next| *next < count)
}

/// Moves a dialog's cursor with ↑ and ↓ even while its search box has the focus. Returns whether it moved.
pub fn list_cursor(ctx: &Context, cursor: &mut usize, count: usize) -> bool {
    let up = take(ctx, Key::ArrowUp);
    let down = take(ctx, Key::ArrowDown);
    *cursor = (*cursor + usize::from(down))
        .saturating_sub(up.into())
        .min(count.saturating_sub(1));
    up || down
}

/// Rings whatever has the keyboard's focus, so that no control has to remember to.
pub fn ring_the_focus(ctx: &Context) {
    let focused = ctx.memory(egui::Memory::focused).filter(|_| !ctx.text_edit_focused());
    if let Some(response) = focused.and_then(|id| ctx.read_response(id)) {
        let stroke = egui::Stroke::new(2.0, ctx.global_style().visuals.selection.stroke.color);
        let painter = ctx
            .layer_painter(response.layer_id)
            .with_clip_rect(response.interact_rect.expand(4.0));
        painter.rect_stroke(response.rect.expand(1.0), 6, stroke, egui::StrokeKind::Outside);
    }
}
