//! A pair of bars for each sector, country or group: its weight before the review and after.

use rust_decimal::Decimal;

use super::{Colour, Legend};
use crate::market::to_f64;
use crate::review::Exposure;

/// The number of rows that a long list keeps, above one row for all the others.
const SHOWN: usize = 12;

pub struct ExposureBars {
    /// Heaviest first.
    pub rows: Vec<Exposure>,
    /// The weight of a full bar, in per cent.
    longest_pct: Decimal,
}

impl ExposureBars {
    pub const BEFORE: Colour = Colour::AccentSoft;
    pub const AFTER: Colour = Colour::Accent;

    /// `rows` must be heaviest first.
    pub fn new(mut rows: Vec<Exposure>) -> Self {
        if rows.len() > SHOWN + 1 {
            let others = rows.split_off(SHOWN);
            rows.push(Exposure {
                name: format!("{} others", others.len()),
                count: others.iter().map(|each| each.count).sum(),
                before_pct: others.iter().map(|each| each.before_pct).sum(),
                after_pct: others.iter().map(|each| each.after_pct).sum(),
            });
        }
        let weights = rows.iter().flat_map(|row| row.before_pct.into_iter().chain([row.after_pct]));
        Self { longest_pct: weights.max().unwrap_or_default(), rows }
    }

    /// Returns the length of the bar for a weight, as a share of a full bar.
    pub fn length(&self, pct: Decimal) -> f32 {
        to_f64(pct.checked_div(self.longest_pct).unwrap_or_default()) as f32
    }

    /// Returns the two colours, or nothing if the weights before are not known.
    pub fn legend(&self) -> Legend {
        if self.rows.iter().all(|row| row.before_pct.is_none()) {
            return Vec::new();
        }
        vec![(Self::BEFORE, "before".into()), (Self::AFTER, "after".into())]
    }
}
