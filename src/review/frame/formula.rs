//! A formula's values, for every security at once.

use std::cmp::Reverse;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::Frame;
use crate::market::{Row, Unit, Value, to_f64, words};
use crate::methodology::formula::{Across, Expression, Function, Operator, Predicate};
use crate::methodology::{Measure, measure};
use crate::review::figure::{self, Figure, NoFigure};

/// A measure on one day's data.
pub struct Evaluation<'a> {
    frame: &'a Frame,
    measure: &'a Measure,
}

/// Returns a float as a decimal of 15 significant digits, so that its last bits decide nothing. None if no decimal
/// holds it.
pub fn from_float(number: f64) -> Option<Decimal> {
    let rounded: f64 = format!("{number:.14e}")
        .parse()
        .ok()
        .filter(|number: &f64| number.abs() <= 1e28)?;
    rounded.to_string().parse().ok()
}

/// Joins two figures of each security. `join` is given the security's row and its two numbers.
fn joined(left: &[Figure], right: &[Figure], join: impl Fn(Row, Decimal, Decimal) -> Figure) -> Vec<Figure> {
    let of_row = |row: Row| figure::both(left[row], right[row]).and_then(|(left, right)| join(row, left, right));
    Row::all(left.len()).map(of_row).collect()
}

impl<'a> Evaluation<'a> {
    pub fn new(frame: &'a Frame, measure: &'a Measure) -> Self {
        Self { frame, measure }
    }

    /// Returns the measure's figure for each row.
    pub(super) fn figures(&self) -> Vec<Figure> {
        self.of(self.measure.formula.expression())
    }

    fn of(&self, expression: &Expression) -> Vec<Figure> {
        let rows = self.frame.universe.rows();
        match expression {
            Expression::Number(number) => vec![Ok(*number); rows.len()],
            Expression::Name(name) | Expression::Statistic(_, name) => self.frame.figures(name),
            Expression::Negated(inner) => self.each(inner, |number| Some(-number)),
            Expression::Chain(first, rest) => rest.iter().fold(self.of(first), |so_far, (operator, next)| {
                joined(&so_far, &self.of(next), |row, left, right| {
                    let overflow = self.frame.overflow(row);
                    match operator {
                        Operator::Add => left.checked_add(right).ok_or(overflow),
                        Operator::Subtract => left.checked_sub(right).ok_or(overflow),
                        Operator::Multiply => left.checked_mul(right).ok_or(overflow),
                        Operator::Divide => figure::divide(left, right, overflow),
                    }
                })
            }),
            Expression::If(parts) => {
                let answers = self.answers(&parts.0);
                let then = self.of(&parts.1);
                let otherwise = self.of(&parts.2);
                rows.map(|row| if answers[row]? { then[row] } else { otherwise[row] }).collect()
            }
            Expression::Call(function, arguments) => self.call(*function, arguments),
        }
    }

    /// Applies a function of one number, which gives none outside its domain.
    fn each(&self, expression: &Expression, function: impl Fn(Decimal) -> Option<Decimal>) -> Vec<Figure> {
        self.of(expression)
            .into_iter()
            .map(|number| figure::of_cell(function(number?)))
            .collect()
    }

    fn answers(&self, predicate: &Predicate) -> Vec<Result<bool, NoFigure>> {
        let rows = self.frame.universe.rows();
        match predicate {
            Predicate::Flag(name) => {
                let cells = self.frame.cells(name);
                rows.map(|row| if let Value::Flag(flag) = cells.get(row) { Ok(flag) } else { Err(NoFigure::Blank) })
                    .collect()
            }
            Predicate::Compare(left, relation, right) => {
                let left = self.of(left);
                let right = self.of(right);
                let holds = |(left, right): (Decimal, Decimal)| relation.1.contains(&left.cmp(&right));
                rows.map(|row| figure::both(left[row], right[row]).map(holds)).collect()
            }
        }
    }

    fn call(&self, function: Function, arguments: &[Expression]) -> Vec<Figure> {
        let all = || arguments.iter().map(|argument| self.of(argument));
        let folded = |pick: fn(Decimal, Decimal) -> Decimal| {
            all()
                .reduce(|a, b| joined(&a, &b, |_, a, b| Ok(pick(a, b))))
                .unwrap_or_default()
        };
        match function {
            Function::Min => folded(Decimal::min),
            Function::Max => folded(Decimal::max),
            Function::Abs => self.each(&arguments[0], |number| Some(number.abs())),
            Function::Sqrt => self.each(&arguments[0], |number| from_float(to_f64(number).sqrt())),
            Function::Ln => self.each(&arguments[0], |number| from_float(to_f64(number).ln())),
            Function::Default => {
                let pairs = self.of(&arguments[0]).into_iter().zip(self.of(&arguments[1]));
                pairs
                    .map(|(own, spare)| if own == Err(NoFigure::Blank) { spare } else { own })
                    .collect()
            }
            Function::Across(function) => self.across(function, &all().collect::<Vec<_>>()),
        }
    }

    /// Returns the rows of each value of the measure's `per`; without one, all the rows together.
    fn rows_by_per(&self) -> impl Iterator<Item = Vec<Row>> {
        let universe = &self.frame.universe;
        let per = self.measure.per.as_deref().map(|per| (per, self.frame.cells(per)));
        let mut rows_by_value: HashMap<String, Vec<Row>> = HashMap::default();
        for row in universe.rows() {
            let value = match &per {
                None => String::new(),
                Some((measure::ISSUER, _)) => universe.issuer(row).to_owned(),
                Some((_, cells)) => cells.get(row).to_string().to_lowercase(),
            };
            rows_by_value.entry(value).or_default().push(row);
        }
        rows_by_value.into_values()
    }

    fn across(&self, function: Across, arguments: &[Vec<Figure>]) -> Vec<Figure> {
        let universe = &self.frame.universe;
        let mut results = vec![Err(NoFigure::Blank); universe.len()];
        let Some(among) = self.measure.among.as_ref().and_then(|step| self.frame.population(step)) else {
            return results;
        };
        // `running` is sorted by its keys, and any other function by its one argument.
        let keys = &arguments[usize::from(arguments.len() > 1)..];
        for rows in self.rows_by_per() {
            let counts = |row: &Row| among[*row] && arguments.iter().all(|each| each[*row] != Err(NoFigure::Blank));
            let mut population: Vec<_> = rows.iter().copied().filter(counts).collect();
            // In one fixed order, sums do not depend on the order of the snapshot's rows.
            population.sort_by_cached_key(|row| {
                (Reverse(keys.iter().map(|key| key[*row].ok()).collect::<Vec<_>>()), universe.id_order(*row))
            });
            let too_large = population
                .iter()
                .find_map(|row| arguments.iter().find_map(|each| each[*row].err()));
            let values: Vec<_> = population.iter().filter_map(|row| arguments[0][*row].ok()).collect();
            let largest = population.iter().zip(&values).max_by_key(|(_, value)| value.abs());
            let overflow = largest.map_or(NoFigure::Blank, |(row, _)| self.frame.overflow(*row));
            match too_large.map_or_else(|| over(function, &values, overflow), |cause| Outcome::ForAll(Err(cause))) {
                Outcome::ForAll(figure) => rows.iter().for_each(|row| results[*row] = figure),
                Outcome::Each(figures) => population.iter().zip(figures).for_each(|(row, own)| results[*row] = own),
            }
        }
        results
    }

    /// Returns the formula with one security's numbers in it: "100 × $4.1bn / $9.3bn".
    pub fn worked_out(&self, row: Row) -> String {
        self.written(self.measure.formula.expression(), row, false)
    }

    fn written(&self, expression: &Expression, row: Row, is_operand: bool) -> String {
        let list = |arguments: &[Expression]| {
            arguments
                .iter()
                .map(|argument| self.written(argument, row, false))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match expression {
            Expression::Number(number) => words::grouped(*number),
            Expression::Name(name) | Expression::Statistic(_, name) => self.frame.words(name, row),
            Expression::Negated(inner) => format!("−{}", self.written(inner, row, true)),
            Expression::Chain(first, rest) => {
                let is_product = matches!(rest[0].0, Operator::Multiply | Operator::Divide);
                let is_sum = |inner: &Expression| {
                    let Expression::Chain(_, rest) = inner else { return false };
                    matches!(rest[0].0, Operator::Add | Operator::Subtract)
                };
                let operand = |inner: &Expression| self.written(inner, row, is_product || is_sum(inner));
                let text = rest.iter().fold(operand(first), |text, (operator, next)| {
                    format!("{text} {} {}", operator.sign(), operand(next))
                });
                if is_operand { format!("({text})") } else { text }
            }
            Expression::If(parts) => {
                let predicate = match &parts.0 {
                    Predicate::Flag(name) => self.frame.words(name, row),
                    Predicate::Compare(left, relation, right) => {
                        format!("{} {} {}", self.written(left, row, false), relation.0, self.written(right, row, false))
                    }
                };
                format!(
                    "if({predicate}, {}, {})",
                    self.written(&parts.1, row, false),
                    self.written(&parts.2, row, false)
                )
            }
            // A security's own numbers say nothing of a figure such as the population's sum, so the figure is shown.
            Expression::Call(function @ Function::Across(across), arguments) => {
                let keeps_unit = !matches!(across, Across::Rank | Across::ZScore | Across::Share);
                let unit = if keeps_unit && let Expression::Name(name) = &arguments[0] {
                    self.frame.index.unit_of(name)
                } else {
                    Unit::Plain
                };
                let figure = self.of(expression)[row].map_or("no data".into(), |value| words::number(value, unit));
                if keeps_unit {
                    format!("[{}: {figure}]", function.name())
                } else {
                    format!("[{} of {}: {figure}]", function.name(), list(arguments))
                }
            }
            Expression::Call(function, arguments) => format!("{}({})", function.name(), list(arguments)),
        }
    }
}

enum Outcome {
    /// One figure, also for those outside the population.
    ForAll(Figure),
    /// A figure for each of the population, in its order.
    Each(Vec<Figure>),
}

/// Works a function out over a population's values, which are largest first but for `running`.
/// `overflow` stands for a result that is too large to hold.
fn over(function: Across, values: &[Decimal], overflow: NoFigure) -> Outcome {
    let Some(&largest) = values.first() else { return Outcome::ForAll(Err(NoFigure::Blank)) };
    let smallest = values[values.len() - 1];
    let add = |sum: Decimal, value: &Decimal| sum.checked_add(*value).ok_or(overflow);
    let sum = values.iter().try_fold(Decimal::ZERO, add);
    let mean = sum.map(|sum| sum / Decimal::from(values.len()));
    let each =
        |figure: &mut dyn FnMut(Decimal) -> Figure| Outcome::Each(values.iter().map(|own| figure(*own)).collect());
    match function {
        Across::Sum => Outcome::ForAll(sum),
        Across::Mean => Outcome::ForAll(mean),
        Across::Median => {
            let twice = add(values[values.len() / 2], &values[(values.len() - 1) / 2]);
            Outcome::ForAll(twice.map(|twice| twice / Decimal::TWO))
        }
        Across::Smallest => Outcome::ForAll(Ok(smallest)),
        Across::Largest => Outcome::ForAll(Ok(largest)),
        Across::Rank => each(&mut |own| Ok((values.partition_point(|other| *other > own) + 1).into())),
        Across::Share => each(&mut |own| match own.checked_mul(Decimal::ONE_HUNDRED) {
            Some(hundredfold) => figure::divide(hundredfold, sum?, overflow),
            // A review that is run as it was saved, when an overflow was a blank, keeps that blank.
            None if overflow == NoFigure::Blank => Err(overflow),
            None => figure::divide(own, sum? / Decimal::ONE_HUNDRED, overflow),
        }),
        Across::Running => {
            let mut ahead = Ok(Decimal::ZERO);
            each(&mut |own| {
                let with_own = add(ahead?, &own);
                std::mem::replace(&mut ahead, with_own)
            })
        }
        Across::ZScore if largest == smallest => each(&mut |_| Ok(Decimal::ZERO)),
        Across::ZScore => {
            let gap = |own: Decimal| mean.and_then(|mean| own.checked_sub(mean).ok_or(overflow)).map(to_f64);
            let squares = values.iter().filter_map(|own| gap(*own).ok()).map(|gap| gap * gap);
            let deviation = (squares.sum::<f64>() / values.len() as f64).sqrt();
            each(&mut |own| figure::of_cell(from_float(gap(own)? / deviation)))
        }
    }
}
