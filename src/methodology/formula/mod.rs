//! Formulas: the arithmetic that defines a measure.

mod parse;

use std::fmt;
use std::sync::Arc;

pub use parse::FormulaError;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize, de};

/// A formula as it was typed, and as it was understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    text: String,
    expression: Arc<Expression>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    Number(Decimal),
    /// A column or a measure.
    Name(String),
    /// A figure from daily closes, which the data folder gives as a column of this name.
    Statistic(PriceStatistic, String),
    Negated(Box<Self>),
    /// Operators of one precedence, from left to right.
    Chain(Box<Self>, Vec<(Operator, Self)>),
    If(Box<(Predicate, Self, Self)>),
    Call(Function, Vec<Self>),
}

/// The condition of an `if`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Predicate {
    /// A yes/no column.
    Flag(String),
    Compare(Expression, Relation, Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    pub fn sign(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "−",
            Self::Multiply => "×",
            Self::Divide => "/",
        }
    }
}

/// A comparison: how it is typed, and the orderings of its two sides for which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation(pub &'static str, pub &'static [std::cmp::Ordering]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Min,
    Max,
    Abs,
    Sqrt,
    Ln,
    Default,
    Across(Across),
}

/// A function of a population of securities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Across {
    Sum,
    Mean,
    Median,
    Smallest,
    Largest,
    Rank,
    ZScore,
    Share,
    Running,
}

/// Each function's name, and how it is called.
pub const FUNCTIONS: [(&str, Option<Function>, &str); 18] = [
    ("min", Some(Function::Min), "min(a, b, …)"),
    ("max", Some(Function::Max), "max(a, b, …)"),
    ("abs", Some(Function::Abs), "abs(x)"),
    ("sqrt", Some(Function::Sqrt), "sqrt(x)"),
    ("ln", Some(Function::Ln), "ln(x)"),
    ("default", Some(Function::Default), "default(x, where_blank)"),
    ("if", None, "if(a > b, then, otherwise)"),
    ("sum", Some(Function::Across(Across::Sum)), "sum(x)"),
    ("mean", Some(Function::Across(Across::Mean)), "mean(x)"),
    ("median", Some(Function::Across(Across::Median)), "median(x)"),
    ("smallest", Some(Function::Across(Across::Smallest)), "smallest(x)"),
    ("largest", Some(Function::Across(Across::Largest)), "largest(x)"),
    ("rank", Some(Function::Across(Across::Rank)), "rank(x)"),
    ("zscore", Some(Function::Across(Across::ZScore)), "zscore(x)"),
    ("share", Some(Function::Across(Across::Share)), "share(x)"),
    ("running", Some(Function::Across(Across::Running)), "running(x, key, …)"),
    ("volatility", None, "volatility(252)"),
    ("price_return", None, "price_return(252, 21)"),
];

impl Function {
    pub fn name(self) -> &'static str {
        FUNCTIONS
            .iter()
            .find(|(_, function, _)| *function == Some(self))
            .map_or("", |(name, ..)| name)
    }
}

/// A figure from a security's own closes, in per cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PriceStatistic {
    Volatility {
        returns: usize,
    },
    /// `from` and `to` count closes back from the latest, which is 0.
    Return {
        from: usize,
        to: usize,
    },
}

impl fmt::Display for PriceStatistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Volatility { returns } => write!(f, "volatility({returns})"),
            Self::Return { from, to } => write!(f, "price_return({from}, {to})"),
        }
    }
}

impl Expression {
    /// Calls `each` on this expression and on every expression inside it.
    fn visit<'a>(&'a self, each: &mut impl FnMut(&'a Self)) {
        each(self);
        match self {
            Self::Number(_) | Self::Name(_) | Self::Statistic(..) => {}
            Self::Negated(inner) => inner.visit(each),
            Self::Chain(first, rest) => [&**first]
                .into_iter()
                .chain(rest.iter().map(|(_, next)| next))
                .for_each(|inner| inner.visit(each)),
            Self::Call(_, arguments) => arguments.iter().for_each(|inner| inner.visit(each)),
            Self::If(parts) => {
                if let Predicate::Compare(left, _, right) = &parts.0 {
                    left.visit(each);
                    right.visit(each);
                }
                parts.1.visit(each);
                parts.2.visit(each);
            }
        }
    }
}

impl Formula {
    /// Reads a formula, or says which of its bytes are at fault.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        parse::refuse_leading_zeros(text)?;
        Self::parse_allowing_leading_zeros(text)
    }

    /// A saved review may hold leading zeros, so in a file they are left for validation to refuse.
    fn parse_allowing_leading_zeros(text: &str) -> Result<Self, FormulaError> {
        Ok(Self { expression: parse::expression(text)?.into(), text: text.to_owned() })
    }

    /// Returns the fault of the first number that has a leading zero, if any has.
    pub(super) fn leading_zero(&self) -> Option<FormulaError> {
        parse::refuse_leading_zeros(&self.text).err()
    }

    /// A column's name as a formula has it: between backticks, unless it is a plain word.
    pub fn quoted(name: &str) -> String {
        let is_plain = name.starts_with(parse::starts_a_name) && name.chars().all(parse::is_of_a_name);
        if is_plain { name.to_owned() } else { format!("`{name}`") }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    fn found<'a, T>(&'a self, find: impl Fn(&'a Expression) -> Option<T>) -> Vec<T> {
        let mut found = Vec::new();
        self.expression.visit(&mut |each| found.extend(find(each)));
        found
    }

    /// Returns the columns and measures that the formula reads as numbers.
    pub fn numbers(&self) -> Vec<&str> {
        self.found(|each| {
            if let Expression::Name(name) | Expression::Statistic(_, name) = each { Some(&**name) } else { None }
        })
    }

    /// Returns the yes/no columns that the formula's `if`s read.
    pub fn flags(&self) -> Vec<&str> {
        self.found(|each| {
            if let Expression::If(parts) = each
                && let Predicate::Flag(name) = &parts.0
            {
                Some(&**name)
            } else {
                None
            }
        })
    }

    pub fn statistics(&self) -> Vec<PriceStatistic> {
        self.found(|each| if let Expression::Statistic(statistic, _) = each { Some(*statistic) } else { None })
    }

    /// The first function that looks across securities.
    pub fn across(&self) -> Option<Function> {
        self.found(
            |each| if let Expression::Call(function @ Function::Across(_), _) = each { Some(*function) } else { None },
        )
        .first()
        .copied()
    }

    /// Returns the formula's terms, if it does nothing but add up columns.
    pub fn summands(&self) -> Option<Vec<&str>> {
        let Expression::Chain(first, rest) = &*self.expression else { return None };
        let terms = [(Operator::Add, &**first)]
            .into_iter()
            .chain(rest.iter().map(|(operator, term)| (*operator, term)));
        terms
            .map(|term| if let (Operator::Add, Expression::Name(name)) = term { Some(&**name) } else { None })
            .collect()
    }
}

impl Serialize for Formula {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a formula in quotes, such as \"price * shares\"")]
enum FormulaInFile {
    Text(String),
    Table(FormulaTable),
}

/// A formula written as a table, as in `{ sum = ["a", "b"] }`.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum FormulaTable {
    Sum(Vec<String>),
    Product(Vec<String>),
    Ratio([String; 2]),
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let joined =
            |parts: &[String], sign| parts.iter().map(|part| Self::quoted(part)).collect::<Vec<_>>().join(sign);
        let text = match FormulaInFile::deserialize(deserializer)? {
            FormulaInFile::Text(text) => text,
            FormulaInFile::Table(FormulaTable::Sum(parts)) => joined(&parts, " + "),
            FormulaInFile::Table(FormulaTable::Product(parts)) => joined(&parts, " * "),
            FormulaInFile::Table(FormulaTable::Ratio(parts)) => joined(&parts, " / "),
        };
        Self::parse_allowing_leading_zeros(&text).map_err(de::Error::custom)
    }
}
