//! What a change of rules, data or overrides does to a pro-forma.

use rust_decimal::Decimal;

use super::Trail;
use crate::market::{Row, Universe, words};
use crate::review::proforma::Proforma;

/// The difference between the pro-formas of two reviews of the same snapshot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The securities that only the second review holds, heaviest first.
    pub added: Vec<Row>,
    /// The securities that only the first review holds, heaviest first.
    pub dropped: Vec<Row>,
    /// The one-way turnover from the first pro-forma to the second.
    pub turnover_pct: Decimal,
}

impl Difference {
    /// Compares two reviews. Returns none unless both have a pro-forma, on snapshots of as many rows.
    pub fn between(from: &Trail, to: &Trail) -> Option<Self> {
        let old = from.proforma()?;
        let new = to.proforma().filter(|_| from.universe().len() == to.universe().len())?;
        let only_in = |one: &Proforma, other: &Proforma| {
            one.lines
                .iter()
                .map(|line| line.row)
                .filter(|row| other.line(*row).is_none())
                .collect()
        };
        let bought = new
            .lines
            .iter()
            .map(|line| line.weight_pct - old.line(line.row).map_or(Decimal::ZERO, |old| old.weight_pct));
        Some(Self {
            added: only_in(new, old),
            dropped: only_in(old, new),
            turnover_pct: bought.filter(Decimal::is_sign_positive).sum(),
        })
    }

    /// Returns the difference in words: "Adds A and B. Drops C. Moves 1.20% of the weight."
    pub fn story(&self, universe: &Universe) -> String {
        if self.added.is_empty() && self.dropped.is_empty() && self.turnover_pct.is_zero() {
            return "The pro-forma is unchanged.".into();
        }
        let part = |verb: &str, rows: &[Row]| {
            (!rows.is_empty()).then(|| {
                format!(
                    "{verb} {}. ",
                    words::first_few(rows.iter().map(|row| universe.name(*row)), rows.len()).trim_end_matches('.')
                )
            })
        };
        let parts = [part("Adds", &self.added), part("Drops", &self.dropped)].map(Option::unwrap_or_default);
        format!("{}Moves {} of the weight.", parts.concat(), words::weight(self.turnover_pct))
    }
}
