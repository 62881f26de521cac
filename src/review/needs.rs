//! Which columns each step reads, and which of them the snapshot lacks.

use super::{Failure, Request, StepAt, plan};
use crate::market::{Cells, Universe, Value, field, words};
use crate::methodology::{CapLevel, Compare, Descriptor, Factor, Key, Methodology, Rule, Test, measure};

const FREE_FLOAT: &str = "free_float_pct";

/// A column that a step reads.
#[derive(Clone, Debug)]
pub struct Need {
    pub column: String,
    pub step: StepName,
    /// It cannot be waived.
    pub essential: bool,
    /// The type that the step compares it as, if any.
    expects: Option<Expects>,
    /// The step's day has the column.
    pub present: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepName {
    pub id: String,
    pub title: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Expects {
    Numbers,
    Flags,
}

/// A column that the snapshot lacks, with the steps that read it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Missing {
    pub column: String,
    pub steps: Vec<StepName>,
    pub essential: bool,
}

impl Missing {
    /// The column in an analyst's words, for the middle of a sentence.
    pub fn noun(&self) -> String {
        words::in_sentence(&field::label(&self.column))
    }

    /// What waiving the column does.
    pub fn waiver(&self) -> String {
        let effect = match self.column.as_str() {
            FREE_FLOAT => "every free float is taken as 100%".to_owned(),
            _ => format!("its test is left out of {}", words::list(self.steps.iter().map(|step| &step.title), "and")),
        };
        format!("{} ({}) is missing and waived: {effect}.", field::label(&self.column), self.column)
    }
}

/// Whether a column or measure can be computed. Free float always can: without it, it is 100.
pub(super) fn is_available(at: &Methodology, universe: &Universe, field: &str) -> bool {
    let is_there = |column: &&str| universe.column(column).is_some() || (*column == FREE_FLOAT && field != FREE_FLOAT);
    at.columns_behind(field).iter().all(is_there)
}

/// Every column that the review reads, step by step.
pub fn needs(request: &Request) -> Vec<Need> {
    let (mut needs, mut grouped) = (Vec::new(), false);
    for at in plan::all_steps(request).iter().filter(|at| !at.step.off) {
        let mut reads = Reads::default();
        reads.step(at);
        // The first step to use the groups answers for their columns.
        if !grouped && uses_groups(&at.step.rule) {
            grouped = true;
            let tests =
                at.index.groups().into_iter().flat_map(|groups| &groups.list).filter_map(|group| group.when.as_ref());
            tests.for_each(|test| reads.test(test, !matches!(at.step.rule, Rule::Classify(_))));
        }
        let (universe, step) = (request.universe_for(&at.step), StepName { id: at.id().into(), title: at.title() });
        for (field, essential, expects) in reads.0 {
            needs.extend(at.index.columns_behind(field).into_iter().map(|column| Need {
                column: column.to_owned(),
                step: step.clone(),
                essential: (essential || at.step.essential) && column != FREE_FLOAT,
                expects: if column == field { expects } else { at.index.measure(field).map(|_| Expects::Numbers) },
                present: universe.column(column).is_some(),
            }));
        }
    }
    needs
}

/// The absent columns among `needs`, each once.
pub(super) fn missing(needs: &[Need]) -> Vec<Missing> {
    let mut missing: Vec<Missing> = Vec::new();
    for need in needs.iter().filter(|need| !need.present) {
        match missing.iter_mut().find(|missing| missing.column == need.column) {
            Some(known) => {
                known.essential |= need.essential;
                if !known.steps.contains(&need.step) {
                    known.steps.push(need.step.clone());
                }
            }
            None => missing.push(Missing {
                column: need.column.clone(),
                steps: vec![need.step.clone()],
                essential: need.essential,
            }),
        }
    }
    missing
}

/// A user's own column of text must not quietly fail a test on numbers.
pub(super) fn check_types(needs: &[Need], universe: &Universe) -> Result<(), Failure> {
    for need in needs {
        let Some(column) = universe.column(&need.column) else { continue };
        let expected = match (need.expects, &*column.cells) {
            (None, _) | (Some(Expects::Numbers), Cells::Number(_)) | (Some(Expects::Flags), Cells::Flag(_)) => continue,
            (Some(Expects::Numbers), _) => "numbers",
            (Some(Expects::Flags), _) => "yes or no",
        };
        let is_ours = field::known(&need.column).is_some();
        if !is_ours && universe.rows().any(|row| column.cells.get(row) != Value::Blank) {
            return Err(Failure::WrongType { step: need.step.title.clone(), column: need.column.clone(), expected });
        }
    }
    Ok(())
}

fn uses_groups(rule: &Rule) -> bool {
    let named = |field: &str| field == measure::GROUP;
    match rule {
        Rule::Rank(rank) if rank.per_group => true,
        Rule::Weight(weight) => !weight.times.is_empty() || !weight.group_pct.is_empty(),
        Rule::Cap(cap) => cap.per_group || cap.of.as_deref().map_or(matches!(cap.pct, CapLevel::Named(_)), named),
        Rule::Concentration(rule) => !rule.groups.is_empty(),
        _ => {
            rule.sorts_by_group()
                || rule.test().is_some_and(|test| test.checks().iter().any(|check| named(&check.field)))
        }
    }
}

/// Fields with whether they are essential and the type that they are compared as.
#[derive(Default)]
struct Reads<'a>(Vec<(&'a str, bool, Option<Expects>)>);

impl<'a> Reads<'a> {
    fn step(&mut self, at: &'a StepAt) {
        let step = &at.step;
        step.rule.test().into_iter().chain(&step.unless).for_each(|test| self.test(test, false));
        self.numbers(step.finds.iter().map(|finds| finds.of.as_str()), true);
        match &step.rule {
            Rule::Data => {
                self.numbers(["price", "shares"], true);
                at.index.float_limit().into_iter().for_each(|limit| self.test(&limit.when, false));
            }
            Rule::OnePerIssuer(rule) => self.keys(&rule.by, false),
            Rule::Rank(rank) => self.keys(&rank.by, true),
            Rule::SizeBand(_) => self.numbers([measure::ISSUER_FLOAT_CAP], true),
            Rule::Style(style) => {
                self.numbers(style.descriptors.iter().flat_map(Descriptor::fields).map(String::as_str), false);
            }
            Rule::Weight(weight) => {
                let factors = weight.times.values().filter_map(|factor| match factor {
                    Factor::Field { field, .. } => Some(field),
                    Factor::Fixed(_) => None,
                });
                self.numbers(weight.by.iter().chain(factors).map(String::as_str), true);
            }
            Rule::Cap(cap) => {
                self.numbers(cap.largest.iter().map(|largest| largest.by.as_str()), true);
                self.0.extend(cap.of.iter().filter(|of| *of != measure::ISSUER).map(|of| (of.as_str(), true, None)));
            }
            _ => {}
        }
    }

    fn test(&mut self, test: &'a Test, essential: bool) {
        for check in test.checks() {
            let expects = match check.compare {
                Compare::Number { .. } => Some(Expects::Numbers),
                Compare::Is(_) => Some(Expects::Flags),
                _ => None,
            };
            self.0.push((&check.field, essential, expects));
        }
    }

    fn numbers(&mut self, fields: impl IntoIterator<Item = &'a str>, essential: bool) {
        self.0.extend(fields.into_iter().map(|field| (field, essential, Some(Expects::Numbers))));
    }

    fn keys(&mut self, keys: &'a [Key], essential: bool) {
        self.0.extend(keys.iter().map(|key| (key.field.as_str(), essential, None)));
    }
}

/// The absent columns that one step reads.
pub(super) fn waived_at(needs: &[Need], step: &str) -> Vec<String> {
    let at_step = missing(needs).into_iter().filter(|missing| missing.steps.iter().any(|name| name.id == step));
    at_step.map(|missing| missing.column).collect()
}
