//! The program's icon: a funnel of three bars.

use egui::{Color32, IconData, Pos2, Rect, pos2};

use super::theme::LIGHT;

const SIDE: u16 = 128;

/// How much of the pixel at `at` a rounded rectangle covers.
fn coverage(shape: Rect, radius: f32, at: Pos2) -> f32 {
    (radius - shape.shrink(radius).distance_to_pos(at) + 0.5).clamp(0.0, 1.0)
}

pub fn icon() -> IconData {
    let tile = Rect::from_min_max(pos2(6.0, 6.0), pos2(122.0, 122.0));
    let bars = [(32.0, 100.0), (56.0, 80.0), (80.0, 58.0)]
        .map(|(top, right)| Rect::from_min_max(pos2(28.0, top), pos2(right, top + 16.0)));
    let pixel = |at: Pos2| {
        let bar = bars.iter().map(|bar| coverage(*bar, 7.0, at)).sum();
        let color: Color32 = LIGHT.accent.lerp_to_gamma(LIGHT.on_accent, bar);
        [color.r(), color.g(), color.b(), (coverage(tile, 26.0, at) * 255.0) as u8]
    };
    let centres = (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| pos2(f32::from(x) + 0.5, f32::from(y) + 0.5)));
    IconData { rgba: centres.flat_map(pixel).collect(), width: SIDE.into(), height: SIDE.into() }
}
