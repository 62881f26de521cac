//! Value and growth scores, and the tilts that split each security between the two.

use rayon::prelude::*;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun};
use crate::market::{Row, field, to_f64, words};
use crate::methodology::{Descriptor, Methodology, Side, Style};
use crate::review::frame::Frame;
use crate::review::reads::Reads;
use crate::review::selection::screen::{Screen, Verdict};

const MONTHS_A_YEAR: f64 = 12.0;

#[derive(Clone, Debug)]
pub struct StyleScores {
    pub rule: Style,
    pub descriptors: Vec<Standardised>,
    scores: Vec<f64>,
    /// The scores of the securities that came in, most value-like first.
    sorted: Vec<f64>,
    /// By row: twice the security's mean rank, less two, which is a whole number even for a tie.
    half_ranks: Vec<u32>,
}

/// One descriptor across the index.
#[derive(Clone, Debug)]
pub struct Standardised {
    pub label: String,
    pub favours: Side,
    raw: Vec<Option<f64>>,
    median: f64,
    lowest: f64,
    highest: f64,
    mean: f64,
    deviation: f64,
}

/// One security's descriptor at each stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stages {
    pub raw: Option<f64>,
    pub filled: f64,
    pub winsorized: f64,
    pub z: f64,
}

impl Standardised {
    fn new(descriptor: &Descriptor, raw: Vec<Option<f64>>, rows: &[Row], winsorize_pct: Decimal) -> Self {
        // Sums run over sorted values, so the order of the rows cannot change a last digit.
        let mut values: Vec<f64> = rows.iter().filter_map(|row| raw[*row]).collect();
        values.sort_unstable_by(f64::total_cmp);
        let middle = values.len() / 2;
        let median = match values.len() {
            0 => 0.0,
            count if count % 2 == 1 => values[middle],
            _ => f64::midpoint(values[middle - 1], values[middle]),
        };
        let blanks = rows.len() - values.len();
        values.splice(middle..middle, std::iter::repeat_n(median, blanks));
        let outliers = (Decimal::from(values.len()) * winsorize_pct / Decimal::ONE_HUNDRED)
            .to_usize()
            .unwrap_or(0);
        let lowest = values.get(outliers).copied().unwrap_or(median);
        let highest = values.iter().rev().nth(outliers).copied().unwrap_or(median);
        let count = values.len().max(1) as f64;
        let clamped = values.iter().map(|value| value.max(lowest).min(highest));
        let mean = clamped.clone().sum::<f64>() / count;
        let variance = clamped.map(|value| (value - mean).powi(2)).sum::<f64>() / count;
        let deviation = if lowest < highest { variance.sqrt() } else { 0.0 };
        Self {
            label: descriptor.label.clone(),
            favours: descriptor.favours,
            raw,
            median,
            lowest,
            highest,
            mean,
            deviation,
        }
    }

    pub fn stages(&self, row: Row) -> Stages {
        let filled = self.raw[row].unwrap_or(self.median);
        let winsorized = filled.max(self.lowest).min(self.highest);
        let z = if self.deviation > 0.0 { (winsorized - self.mean) / self.deviation } else { 0.0 };
        Stages { raw: self.raw[row], filled, winsorized, z }
    }
}

impl StyleScores {
    /// Scores every security against those that came in. Returns none where every descriptor's columns are missing.
    pub fn new(rule: &Style, frame: &Frame, entered: &[bool]) -> Option<Self> {
        let universe = &frame.universe;
        let rows: Vec<_> = universe
            .rows()
            .filter(|row| entered[*row] && universe.usd_price(*row).is_some())
            .collect();
        let available = rule
            .descriptors
            .par_iter()
            .filter(|each| each.fields().all(|field| frame.has(field)));
        let standardise = |each| Standardised::new(each, raw_values(each, frame), &rows, rule.winsorize_pct.0);
        let descriptors: Vec<_> = available.map(standardise).collect();
        let signed =
            |each: &Standardised, row| each.stages(row).z * if each.favours == Side::Value { 1.0 } else { -1.0 };
        let scores: Vec<f64> = (0..universe.len())
            .into_par_iter()
            .map(Row::new)
            .map(|row| descriptors.iter().map(|each| signed(each, row)).sum())
            .collect();
        let mut sorted: Vec<_> = rows.iter().map(|row| scores[*row]).collect();
        sorted.sort_unstable_by(|a, b| b.total_cmp(a));
        let half_rank = |score: &f64| {
            let better = sorted.partition_point(|s| s > score);
            let as_good = sorted.partition_point(|s| s >= score);
            (better + as_good).saturating_sub(1).min(2 * sorted.len().saturating_sub(1)) as u32
        };
        let half_ranks = scores.par_iter().map(half_rank).collect();
        (!descriptors.is_empty()).then(|| Self { rule: rule.clone(), descriptors, scores, sorted, half_ranks })
    }

    pub fn score(&self, row: Row) -> f64 {
        self.scores[row]
    }

    /// Returns the security's score with two decimals: "−1.81".
    pub fn score_words(&self, row: Row) -> String {
        words::fixed(Decimal::try_from(self.scores[row]).unwrap_or_default(), 2)
    }

    /// Returns the score at this percentile, counted from the most value-like.
    pub fn score_at(&self, pct: f64) -> Option<f64> {
        self.sorted
            .get((pct / 100.0 * self.sorted.len().checked_sub(1)? as f64).round() as usize)
            .copied()
    }

    /// Returns the security's percentile as a numerator and a denominator. 0 is the most value-like, and a lone
    /// security is in the middle.
    fn position(&self, row: Row) -> (Decimal, Decimal) {
        match self.sorted.len() {
            0 | 1 => (Decimal::ONE, Decimal::TWO),
            count => (self.half_ranks[row].into(), (2 * (count - 1)).into()),
        }
    }

    pub fn percentile(&self, row: Row) -> Decimal {
        let (position, out_of) = self.position(row);
        position * Decimal::ONE_HUNDRED / out_of
    }

    /// The share of the security that this side takes, from 0 to 1.
    pub fn tilt(&self, row: Row) -> Decimal {
        let (position, out_of) = self.position(row);
        let rule = &self.rule;
        let span = (rule.growth_from_pct.0 - rule.value_to_pct.0) * out_of;
        let to_growth = rule.growth_from_pct.0 * out_of - position * Decimal::ONE_HUNDRED;
        let value = match to_growth {
            left if left <= Decimal::ZERO => Decimal::ZERO,
            left if left >= span => Decimal::ONE,
            left => left / span,
        };
        if rule.side == Side::Value { value } else { Decimal::ONE - value }
    }
}

fn raw_values(descriptor: &Descriptor, frame: &Frame) -> Vec<Option<f64>> {
    let columns: Vec<_> = descriptor.fields().map(|field| frame.cells(field)).collect();
    let mut values = Vec::new();
    let raw = |row| {
        values.clear();
        for column in &columns {
            values.push(to_f64(column.number(row)?));
        }
        let value = match (&descriptor.field, values.as_slice()) {
            (Some(_), [value, per]) => value / per,
            (Some(_), [value]) => *value,
            _ => growth(&values),
        };
        value.is_finite().then_some(value)
    };
    frame.universe.rows().map(raw).collect()
}

/// Returns the least-squares slope of yearly values, per month, over their mean absolute value. It is not finite if all
/// are 0.
fn growth(yearly: &[f64]) -> f64 {
    let count = yearly.len() as f64;
    let from_middle = |year: usize| (year as f64 - (count - 1.0) / 2.0) * MONTHS_A_YEAR;
    // Pairing each year with its mirror makes a flat series exactly 0.
    let pairs = yearly.iter().zip(yearly.iter().rev()).enumerate().take(yearly.len() / 2);
    let covariance: f64 = pairs.map(|(year, (early, late))| from_middle(year) * (early - late)).sum();
    let spread: f64 = (0..yearly.len()).map(|year| from_middle(year).powi(2)).sum();
    covariance / spread / (yearly.iter().map(|value| value.abs()).sum::<f64>() / count)
}

impl SelectionStep for Style {
    fn reads<'a>(&'a self, _: &'a Methodology, reads: &mut Reads<'a>) {
        reads.numbers(self.descriptors.iter().flat_map(Descriptor::fields).map(String::as_str), false);
    }

    fn uses_groups(&self) -> bool {
        false
    }

    fn favours_members(&self) -> bool {
        false
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let scores = StyleScores::new(self, run.frame, run.entered)?;
        let universe = &run.frame.universe;
        let tilts: std::sync::Arc<[_]> = universe
            .rows()
            .map(|row| universe.usd_price(row).map(|_| scores.tilt(row)))
            .collect();
        let verdicts = run.verdicts(|row| tilts[row].is_some_and(|tilt| !tilt.is_zero()));
        run.selection.tilts = Some(tilts);
        Some((Facts::Style(scores), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::Tilted(self.side)
    }
}

impl Evidence for StyleScores {
    fn grounds(&self, screen: &Screen, row: Row, _: ReasonDetail) -> String {
        if screen.frame.universe.usd_price(row).is_none() {
            return "No price on the day of the scores".into();
        }
        let rule = &self.rule;
        let percentile = words::fixed(self.percentile(row), 1);
        let (side, edge) = match rule.side {
            Side::Value => ("value", format!("wholly growth from {}%", rule.growth_from_pct.0)),
            Side::Growth => ("growth", format!("wholly value up to {}%", rule.value_to_pct.0)),
        };
        let tilt = self.tilt(row);
        let outcome = if tilt.is_zero() { edge } else { format!("{side} tilt {}", words::fixed(tilt, 2)) };
        format!("Score {}, {percentile}% of the way from value to growth: {outcome}", self.score_words(row))
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        vec![Influence::Field(field::PRICE)]
    }

    fn is_contested(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standardised(raw: Vec<Option<f64>>) -> Standardised {
        let descriptor =
            Descriptor { label: String::new(), favours: Side::Value, field: None, per: None, trend: vec![] };
        let rows: Vec<_> = Row::all(raw.len()).collect();
        Standardised::new(&descriptor, raw, &rows, rust_decimal::dec!(0.5))
    }

    #[test]
    fn winsorizing_replaces_two_of_500_and_five_of_1000_at_each_end() {
        for (count, lowest, highest) in [(500, 3.0, 498.0), (1000, 6.0, 995.0)] {
            let values = standardised((1..=count).map(|n| Some(n as f64)).collect());
            assert_eq!(
                [values.stages(Row::new(0)).winsorized, values.stages(Row::new(count - 1)).winsorized].map(Some),
                [lowest, highest].map(Some)
            );
        }
    }

    #[test]
    fn a_blank_takes_the_median_before_the_z_score() {
        // Filled: 1, 3, 5, 3. Mean 3, deviation √2.
        let values = standardised(vec![Some(1.0), Some(3.0), Some(5.0), None]);
        assert_eq!(values.stages(Row::new(3)), Stages { raw: None, filled: 3.0, winsorized: 3.0, z: 0.0 });
        assert!((values.stages(Row::new(2)).z - 2f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn growth_is_the_monthly_slope_over_the_mean() {
        assert!((growth(&[12.0, 24.0, 36.0, 48.0, 60.0]) - 1.0 / 36.0).abs() < 1e-15);
        assert!(growth(&[0.0; 5]).is_nan());
    }
}
