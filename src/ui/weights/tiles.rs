//! The squarified treemap layout of Bruls, Huizing and van Wijk.

use egui::Rect;

/// Cuts `area` into a tile for each size, each as nearly square as it can be. The sizes must be positive, largest first.
pub fn tiles(sizes: &[f64], mut area: Rect) -> Vec<Rect> {
    let mut tiles = Vec::new();
    let mut remaining = sizes.iter().sum::<f64>();
    let mut sizes = sizes;
    while !sizes.is_empty() {
        let short = f64::from(area.size().min_elem());
        let long = f64::from(area.size().max_elem());
        let (row, rest) = sizes.split_at(row_length(sizes, remaining * short / long));
        let sum = row.iter().sum::<f64>();
        let is_wide = area.width() >= area.height();
        let mut strip = cut(&mut area, sum / remaining, is_wide);
        let mut in_strip = sum;
        for size in row {
            tiles.push(cut(&mut strip, size / in_strip, !is_wide));
            in_strip -= size;
        }
        sizes = rest;
        remaining -= sum;
    }
    tiles
}

/// Returns how many tiles the next row takes: it grows while that makes its worst tile squarer.
/// `square` is the size of a square tile that spans the area's short side.
fn row_length(sizes: &[f64], square: f64) -> usize {
    let mut sum = 0.0;
    let mut best = f64::INFINITY;
    let improves = |size: &&f64| {
        sum += **size;
        let worst = (square * sizes[0] / (sum * sum)).max(sum * sum / (square * **size));
        worst <= std::mem::replace(&mut best, worst)
    };
    sizes.iter().take_while(improves).count().max(1)
}

/// Takes a share off the left or the top of `area`, and returns it.
fn cut(area: &mut Rect, share: f64, off_left: bool) -> Rect {
    let share = if (0.0..1.0).contains(&share) { share as f32 } else { 1.0 };
    let (part, rest) =
        if off_left { area.split_left_right_at_fraction(share) } else { area.split_top_bottom_at_fraction(share) };
    *area = rest;
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_have_their_sizes_and_do_not_overlap() {
        let sizes = [6.0, 6.0, 4.0, 3.0, 2.0, 2.0, 1.0];
        let area = Rect::from_x_y_ranges(0.0..=60.0, 0.0..=40.0);
        let tiles = tiles(&sizes, area);
        assert_eq!(tiles.len(), sizes.len());
        for (position, (tile, size)) in tiles.iter().zip(sizes).enumerate() {
            assert!((f64::from(tile.area()) - size * 100.0).abs() < 0.01);
            assert!(tile.size().max_elem() / tile.size().min_elem() < 3.0);
            assert!(area.expand(0.01).contains_rect(*tile));
            assert!(tiles[..position].iter().all(|other| !other.shrink(0.01).intersects(*tile)));
        }
    }
}
