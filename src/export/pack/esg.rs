//! Weighted ESG figures, for an index whose screens read ESG data.

use rust_decimal::Decimal;

use super::Pack;
use crate::export::document::style::BODY;
use crate::export::document::table::{left, muted, plain, right};
use crate::market::{Row, Unit, Value, words};
use crate::methodology::measure;

/// How a column is summed up.
#[derive(Clone, Copy)]
enum Figure {
    Average(Unit),
    /// The share of the weight, in per cent, that has this value.
    Share(Value<'static>),
}

/// The column that each figure reads, its label, and how it is summed up.
const FIGURES: [(&str, &str, Figure); 10] = [
    ("esg_risk_covered", "Covered by ESG risk research", Figure::Share(Value::Flag(true))),
    ("resource_use_risk", "Resource use risk: negligible", Figure::Share(Value::Text("Negligible"))),
    ("resource_use_risk", "Resource use risk: low", Figure::Share(Value::Text("Low"))),
    ("resource_use_risk", "Resource use risk: medium", Figure::Share(Value::Text("Medium"))),
    ("resource_use_risk", "Resource use risk: high", Figure::Share(Value::Text("High"))),
    ("resource_use_risk", "Resource use risk: severe", Figure::Share(Value::Text("Severe"))),
    ("controversial_weapons", "Involved in controversial weapons", Figure::Share(Value::Flag(true))),
    ("controversy_level", "Average controversy level, 0 to 5", Figure::Average(Unit::Plain)),
    ("oil_sands_pct", "Average revenue from oil sands", Figure::Average(Unit::Percent)),
    ("adult_entertainment_pct", "Average revenue from adult entertainment", Figure::Average(Unit::Percent)),
];

impl Figure {
    /// Returns the figure for values with their weights. An average leaves blanks out.
    fn of<'a>(self, values: impl Iterator<Item = (Value<'a>, Decimal)>) -> Option<Decimal> {
        let score = |value| match (self, value) {
            (Self::Average(_), Value::Number(number)) => Some(number),
            (Self::Average(_), _) => None,
            (Self::Share(Value::Text(wanted)), Value::Text(text)) if wanted.eq_ignore_ascii_case(text) => {
                Some(Decimal::ONE_HUNDRED)
            }
            (Self::Share(wanted), value) => Some(if value == wanted { Decimal::ONE_HUNDRED } else { Decimal::ZERO }),
        };
        let mut sum = Decimal::ZERO;
        let mut total = Decimal::ZERO;
        for (score, weight) in values.filter_map(|(value, weight)| Some((score(value)?, weight))) {
            sum = sum.checked_add(score.checked_mul(weight)?)?;
            total = total.checked_add(weight)?;
        }
        sum.checked_div(total)
    }

    fn written(self, number: Option<Decimal>) -> String {
        let unit = if matches!(self, Self::Average(Unit::Plain)) { "" } else { "%" };
        number.map_or("no data".to_owned(), |number| words::fixed(number, 2) + unit)
    }
}

impl Pack<'_> {
    pub(super) fn esg(&mut self) {
        let float_caps = self.proforma.frame.cells(measure::FLOAT_CAP);
        let market: Vec<_> = self
            .trail
            .universe()
            .rows()
            .filter_map(|row| Some((row, float_caps.number(row)?)))
            .collect();
        let index: Vec<_> = self.proforma.lines.iter().map(|line| (line.row, line.weight_pct)).collect();
        // The figures read the cells that a screen tested, which may be those of an earlier day.
        let checks: Vec<_> = self.trail.screens.iter().flat_map(|screen| screen.checks()).collect();
        let row = |(column, label, figure): (&str, &str, Figure)| {
            let cells = &checks.iter().find(|check| check.field == column)?.cells;
            let over = |weights: &[(Row, Decimal)]| {
                figure.written(figure.of(weights.iter().map(|(row, weight)| (cells.get(*row), *weight))))
            };
            Some(vec![plain(label), plain(over(&index)), muted(over(&market))])
        };
        let rows: Vec<_> = FIGURES.into_iter().filter_map(row).collect();
        if !rows.is_empty() {
            self.document.section("ESG figures", 60.0 + 17.0 * rows.len() as f32);
            let about = "The index is weighted by its final weights, and the whole snapshot by float cap. \
                         Averages leave out securities with no data.";
            self.document.paragraph(about, BODY);
            self.document
                .table(&[left("Figure", 6.0), right("Index", 1.5), right("Whole snapshot", 1.5)], rows);
        }
    }
}

#[cfg(test)]
mod tests {
    use rust_decimal::dec;

    use super::*;

    #[test]
    fn an_average_skips_blanks_and_a_share_counts_them() {
        let levels = [(Value::Number(dec!(1)), dec!(30)), (Value::Number(dec!(4)), dec!(10)), (Value::Blank, dec!(60))];
        assert_eq!(Figure::Average(Unit::Plain).of(levels.into_iter()), Some(dec!(1.75)));
        let risks = [(Value::Text("LOW"), dec!(30)), (Value::Text("High"), dec!(10)), (Value::Blank, dec!(60))];
        assert_eq!(Figure::Share(Value::Text("Low")).of(risks.into_iter()), Some(dec!(30)));
    }
}
