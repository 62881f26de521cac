//! Returns as text and colour.

use crate::market::{to_decimal, words};
use crate::ui::theme::Tone;

/// A percentage to two decimals, such as "12.34%".
pub fn pct(pct: f64) -> String {
    format!("{}%", words::fixed(to_decimal(pct), 2))
}

/// A change in per cent with its sign, such as "+12.34%".
pub fn signed_pct(change: f64) -> String {
    format!("{}{}", if change > 0.0 { "+" } else { "" }, pct(change))
}

pub fn tone_of(change: f64) -> Tone {
    match change {
        0.0 => Tone::Muted,
        ..0.0 => Tone::Bad,
        _ => Tone::Good,
    }
}
