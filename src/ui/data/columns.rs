//! The columns that the chosen index reads, and whether the data has each.

use crate::export::Sheet;
use crate::market::{Origin, Row, Value, field};
use crate::review::{self, Trail};
use crate::ui::{Command, kit};

/// A template has these columns even if no step reads them: they name a security, link its share classes and
/// give its price's currency.
const ALWAYS_USEFUL: [&str; 5] = [field::ID, field::NAME, field::ISSUER, field::CURRENCY, field::USD_RATE];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnStatus {
    Present(Origin),
    Waived,
    Missing,
}

/// A column that the index reads.
pub struct Needed {
    pub column: String,
    /// The titles of the steps that read it.
    pub steps: Vec<String>,
    /// No waiver lets the review go on without the column.
    pub essential: bool,
    pub status: ColumnStatus,
    /// How many rows have a value.
    pub filled: usize,
}

impl Needed {
    /// The columns that a review reads, in the order in which its steps first read them.
    pub fn by(trail: &Trail) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        let universe = trail.universe();
        for need in review::needs(&trail.request) {
            let position = all.iter().position(|known| known.column == need.column).unwrap_or_else(|| {
                let column = universe.column(&need.column);
                let status = ColumnStatus::Present(column.map_or_default(|column| column.origin));
                let is_filled = |row: &Row| column.is_some_and(|column| column.cells.get(*row) != Value::Blank);
                let filled = universe.rows().filter(is_filled).count();
                all.push(Self { column: need.column.clone(), steps: Vec::new(), essential: false, status, filled });
                all.len() - 1
            });
            let known = &mut all[position];
            known.essential |= need.essential;
            if !need.present {
                let is_waived = trail.waived.iter().any(|missing| missing.column == need.column);
                known.status = if is_waived { ColumnStatus::Waived } else { ColumnStatus::Missing };
            }
            if !known.steps.contains(&need.step.title) {
                known.steps.push(need.step.title);
            }
        }
        all
    }

    pub fn stops_the_review(&self) -> bool {
        self.status == ColumnStatus::Missing
    }

    pub fn is_absent(&self) -> bool {
        !matches!(self.status, ColumnStatus::Present(_))
    }
}

/// How a column came to be, in a word.
pub fn origin_word(origin: Origin) -> &'static str {
    match origin {
        Origin::Read => "Given",
        Origin::Inferred => "Inferred",
        Origin::Constant => "Constant",
        Origin::Derived => "Derived",
    }
}

/// The command that saves a snapshot with no rows, under the headers that the index reads.
pub fn save_template(trail: &Trail) -> Command {
    let needed = Needed::by(trail).into_iter().map(|needed| needed.column);
    let others = needed.filter(|column| !ALWAYS_USEFUL.contains(&column.as_str()));
    let sheet = Sheet::new(ALWAYS_USEFUL.map(str::to_owned).into_iter().chain(others), []);
    let name = format!("{}-template.csv", trail.methodology().id());
    kit::export_file("Save an empty template", &name, move || Ok(sheet.to_csv()))
}
