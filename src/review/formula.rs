//! A formula's values, for every security at once.

use std::cmp::Reverse;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::Frame;
use crate::market::{LARGEST_NUMBER, Row, Unit, Value, to_f64, words};
use crate::methodology::formula::{Across, Expression, Function, Operator, Question};
use crate::methodology::{Measure, measure};

/// A cell for each row.
type Numbers = Vec<Option<Decimal>>;

/// A measure on one day's data.
pub struct Evaluation<'a> {
    frame: &'a Frame,
    measure: &'a Measure,
}

/// To 15 significant digits, so that the last bits of a float decide nothing.
pub fn from_float(number: f64) -> Option<Decimal> {
    let rounded: f64 = format!("{number:.14e}")
        .parse()
        .ok()
        .filter(|number: &f64| number.abs() <= 1e28)?;
    rounded.to_string().parse().ok()
}

fn joined(
    left: &[Option<Decimal>],
    right: &[Option<Decimal>],
    join: impl Fn(Decimal, Decimal) -> Option<Decimal>,
) -> Numbers {
    left.iter().zip(right).map(|(left, right)| join((*left)?, (*right)?)).collect()
}

impl<'a> Evaluation<'a> {
    pub fn new(frame: &'a Frame, measure: &'a Measure) -> Self {
        Self { frame, measure }
    }

    pub fn values(&self) -> Numbers {
        let values = self.of(self.measure.formula.expression()).into_iter();
        values
            .map(|value| value.filter(|value| value.abs() <= LARGEST_NUMBER))
            .collect()
    }

    fn of(&self, expression: &Expression) -> Numbers {
        let rows = self.frame.universe.rows();
        match expression {
            Expression::Number(number) => vec![Some(*number); rows.len()],
            Expression::Name(name) | Expression::Statistic(_, name) => {
                let cells = self.frame.cells(name);
                rows.map(|row| cells.number(row)).collect()
            }
            Expression::Negated(inner) => self.each(inner, |number| Some(-number)),
            Expression::Chain(first, rest) => rest.iter().fold(self.of(first), |so_far, (operator, next)| {
                let apply = match operator {
                    Operator::Add => Decimal::checked_add,
                    Operator::Subtract => Decimal::checked_sub,
                    Operator::Multiply => Decimal::checked_mul,
                    Operator::Divide => Decimal::checked_div,
                };
                joined(&so_far, &self.of(next), apply)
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

    fn each(&self, expression: &Expression, change: impl Fn(Decimal) -> Option<Decimal>) -> Numbers {
        self.of(expression).into_iter().map(|number| change(number?)).collect()
    }

    fn answers(&self, question: &Question) -> Vec<Option<bool>> {
        let rows = self.frame.universe.rows();
        match question {
            Question::Flag(name) => {
                let cells = self.frame.cells(name);
                rows.map(|row| if let Value::Flag(flag) = cells.get(row) { Some(flag) } else { None })
                    .collect()
            }
            Question::Compare(left, relation, right) => {
                let left = self.of(left);
                let right = self.of(right);
                rows.map(|row| Some(relation.1.contains(&left[row]?.cmp(&right[row]?))))
                    .collect()
            }
        }
    }

    fn call(&self, function: Function, arguments: &[Expression]) -> Numbers {
        let all = || arguments.iter().map(|argument| self.of(argument));
        let folded = |pick: fn(Decimal, Decimal) -> Decimal| {
            all().reduce(|a, b| joined(&a, &b, |a, b| Some(pick(a, b)))).unwrap_or_default()
        };
        match function {
            Function::Min => folded(Decimal::min),
            Function::Max => folded(Decimal::max),
            Function::Abs => self.each(&arguments[0], |number| Some(number.abs())),
            Function::Sqrt => self.each(&arguments[0], |number| from_float(to_f64(number).sqrt())),
            Function::Ln => self.each(&arguments[0], |number| from_float(to_f64(number).ln())),
            Function::Default => self
                .of(&arguments[0])
                .into_iter()
                .zip(self.of(&arguments[1]))
                .map(|(own, spare)| own.or(spare))
                .collect(),
            Function::Across(function) => self.across(function, &all().collect::<Vec<_>>()),
        }
    }

    fn across(&self, function: Across, arguments: &[Numbers]) -> Numbers {
        let universe = &self.frame.universe;
        let mut results = vec![None; universe.len()];
        let Some(among) = self.measure.among.as_ref().and_then(|step| self.frame.population(step)) else {
            return results;
        };
        let per = self.measure.per.as_deref().map(|per| (per, self.frame.cells(per)));
        let mut parts: HashMap<String, Vec<Row>> = HashMap::default();
        for row in universe.rows() {
            let part = per.as_ref().map(|(per, cells)| {
                if *per == measure::ISSUER {
                    universe.issuer(row).to_owned()
                } else {
                    cells.get(row).to_string().to_lowercase()
                }
            });
            parts.entry(part.unwrap_or_default()).or_default().push(row);
        }
        for rows in parts.into_values() {
            let counts = |row: &&Row| among[**row] && arguments.iter().all(|argument| argument[**row].is_some());
            let mut population: Vec<_> = rows
                .iter()
                .filter(counts)
                .filter_map(|&row| Some((row, arguments[0][row]?)))
                .collect();
            // Largest first, by the keys where there are any. In one order, sums do not depend on that of the rows.
            let keys = &arguments[usize::from(arguments.len() > 1)..];
            population.sort_by_cached_key(|(row, _)| {
                (Reverse(keys.iter().map(|key| key[*row]).collect::<Vec<_>>()), universe.id_order(*row))
            });
            let values: Vec<_> = population.iter().map(|(_, value)| *value).collect();
            match over(function, &values) {
                Outcome::ForAll(value) => rows.iter().for_each(|row| results[*row] = value),
                Outcome::Each(values) => population
                    .iter()
                    .zip(values)
                    .for_each(|((row, _), value)| results[*row] = value),
            }
        }
        results
    }

    /// The formula with one security's numbers in it: "100 × $4.1bn / $9.3bn".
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
                let is_sum = |inner: &Expression| matches!(inner, Expression::Chain(_, rest) if matches!(rest[0].0, Operator::Add | Operator::Subtract));
                let operand = |inner: &Expression| self.written(inner, row, is_product || is_sum(inner));
                let text = rest.iter().fold(operand(first), |text, (operator, next)| {
                    format!("{text} {} {}", operator.sign(), operand(next))
                });
                if is_operand { format!("({text})") } else { text }
            }
            Expression::If(parts) => {
                let question = match &parts.0 {
                    Question::Flag(name) => self.frame.words(name, row),
                    Question::Compare(left, relation, right) => {
                        format!("{} {} {}", self.written(left, row, false), relation.0, self.written(right, row, false))
                    }
                };
                format!(
                    "if({question}, {}, {})",
                    self.written(&parts.1, row, false),
                    self.written(&parts.2, row, false)
                )
            }
            // Its own numbers say nothing of a figure such as the population's sum.
            Expression::Call(function @ Function::Across(across), arguments) => {
                let is_alike = !matches!(across, Across::Rank | Across::ZScore | Across::Share);
                let unit = if let (Expression::Name(name), true) = (&arguments[0], is_alike) {
                    self.frame.index.unit_of(name)
                } else {
                    Unit::Plain
                };
                let figure = self.of(expression)[row].map_or("no data".into(), |value| words::number(value, unit));
                if is_alike {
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
    ForAll(Option<Decimal>),
    Each(Numbers),
}

/// `values` are in order, largest first but for `running`.
fn over(function: Across, values: &[Decimal]) -> Outcome {
    let sum = values
        .iter()
        .try_fold(Decimal::ZERO, |sum, value| sum.checked_add(*value))
        .filter(|_| !values.is_empty());
    let mean = sum.and_then(|sum| sum.checked_div(values.len().into()));
    let each = |value: &mut dyn FnMut(Decimal) -> Option<Decimal>| {
        Outcome::Each(values.iter().map(|own| value(*own)).collect())
    };
    match function {
        Across::Sum => Outcome::ForAll(sum),
        Across::Mean => Outcome::ForAll(mean),
        Across::Median => {
            let middle = values
                .get(values.len() / 2)
                .and_then(|lower| lower.checked_add(values[(values.len() - 1) / 2]));
            Outcome::ForAll(middle.map(|twice| twice / Decimal::TWO))
        }
        Across::Smallest => Outcome::ForAll(values.last().copied()),
        Across::Largest => Outcome::ForAll(values.first().copied()),
        Across::Rank => each(&mut |own| Some((values.partition_point(|other| *other > own) + 1).into())),
        Across::Share => each(&mut |own| own.checked_mul(Decimal::ONE_HUNDRED)?.checked_div(sum?)),
        Across::Running => {
            let mut ahead = Some(Decimal::ZERO);
            each(&mut |own| {
                let with_it = ahead?.checked_add(own);
                std::mem::replace(&mut ahead, with_it)
            })
        }
        Across::ZScore if values.first() == values.last() => each(&mut |_| Some(Decimal::ZERO)),
        Across::ZScore => {
            let gap = |own: Decimal| Some(to_f64(own.checked_sub(mean?)?));
            let deviation = (values.iter().filter_map(|own| gap(*own)).map(|gap| gap * gap).sum::<f64>()
                / values.len() as f64)
                .sqrt();
            each(&mut |own| from_float(gap(own)? / deviation))
        }
    }
}
