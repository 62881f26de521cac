//! Which columns each step reads, and which of them the snapshot lacks.

use super::{EngineCorrection, Failure, Frame, Request, StepAt, plan};
use std::collections::BTreeSet;

use crate::market::{Cells, Row, StepId, Universe, Value, field, words};
use crate::methodology::measure::ReadAs;
use crate::methodology::{Compare, Methodology, Rule, SelectionRule, SortKey, Step, Test};

const FREE_FLOAT: &str = field::FREE_FLOAT_PCT;

/// A column that a step reads.
#[derive(Clone, Debug)]
pub struct Need {
    pub column: String,
    pub step: StepName,
    /// It cannot be waived.
    pub essential: bool,
    /// The type that the step compares it as, if any.
    expects: Option<ReadAs>,
    /// The step's day has the column.
    pub present: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepName {
    pub id: StepId,
    pub title: String,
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
pub fn is_available(at: &Methodology, universe: &Universe, field: &str) -> bool {
    let is_there = |column: &&str| universe.column(column).is_some() || (*column == FREE_FLOAT && field != FREE_FLOAT);
    at.columns_behind(field).iter().all(is_there)
}

/// Every column that the review reads, step by step.
pub fn needs(request: &Request) -> Vec<Need> {
    let mut needs = Vec::new();
    let mut grouped = false;
    for at in plan::shadowed(request)
        .iter()
        .chain(&plan::all_steps(request))
        .filter(|at| !at.step.off)
    {
        let mut reads = Reads::default();
        reads.step(&at.index, &at.step);
        // The first step to use the groups answers for their columns.
        let through_measures =
            request.is_corrected(EngineCorrection::MisreadRulesAreRefused) && reads.per_group(&at.index);
        if !grouped && (uses_groups(&at.step.rule) || through_measures) {
            grouped = true;
            reads.groups(&at.index, !matches!(at.step.rule.selection(), Some(SelectionRule::Classify(_))));
        }
        let universe = request.universe_for(&at.step);
        let step = StepName { id: at.id().into(), title: at.title() };
        for (field, essential, expects) in reads.0 {
            needs.extend(
                at.index
                    .typed_columns_behind(field)
                    .into_iter()
                    .map(|(column, by_formula)| Need {
                        column: column.to_owned(),
                        step: step.clone(),
                        essential: (essential || at.step.essential) && column != FREE_FLOAT,
                        expects: if column == field { expects } else { by_formula },
                        present: universe.column(column).is_some(),
                    }),
            );
        }
    }
    needs
}

/// Every column that any review of the index may read, or its back-test.
pub fn columns_read(rules: &Methodology) -> BTreeSet<String> {
    let mut columns = BTreeSet::new();
    for index in rules.built_on().chain([rules]) {
        let mut reads = Reads::default();
        let own = index.definition();
        // A base's weighting may be run with this index's measures, and the reverse.
        index
            .chain()
            .flat_map(|link| &link.definition().steps)
            .for_each(|step| reads.step(index, step));
        reads.groups(index, false);
        index.float_limit().into_iter().for_each(|limit| reads.test(&limit.when, false));
        let fields = reads
            .0
            .iter()
            .map(|(field, ..)| *field)
            .chain(own.measures.iter().map(|measure| &*measure.name));
        columns.extend(
            fields
                .flat_map(|field| index.columns_behind(field).into_iter().chain([field]))
                .map(str::to_owned),
        );
        let levels = index.level_rules();
        columns.extend(levels.follows.into_iter().chain(levels.held_columns));
    }
    columns
}

/// The steps whose survivors this one needs: for its measures, and as its benchmarks.
pub fn populations(at: &StepAt) -> Vec<StepId> {
    let mut reads = Reads::default();
    reads.step(&at.index, &at.step);
    reads.groups(&at.index, false);
    let benchmarks = at
        .step
        .rule
        .limits()
        .into_iter()
        .flat_map(|limits| &limits.0)
        .filter_map(|limit| limit.against.as_ref());
    reads
        .0
        .iter()
        .flat_map(|(field, ..)| at.index.populations_behind(field))
        .chain(benchmarks)
        .cloned()
        .collect()
}

/// The absent columns among `needs`, each once.
pub fn missing(needs: &[Need]) -> Vec<Missing> {
    let mut missing: Vec<Missing> = Vec::new();
    let mut positions = foldhash::HashMap::default();
    for need in needs.iter().filter(|need| !need.present) {
        let position = *positions.entry(&need.column).or_insert_with(|| {
            missing.push(Missing { column: need.column.clone(), steps: Vec::new(), essential: false });
            missing.len() - 1
        });
        let known = &mut missing[position];
        known.essential |= need.essential;
        if !known.steps.contains(&need.step) {
            known.steps.push(need.step.clone());
        }
    }
    missing
}

/// A user's own column of text must not quietly fail a test on numbers.
pub fn check_types(needs: &[Need], universe: &Universe) -> Result<(), Failure> {
    for need in needs {
        let Some(column) = universe.column(&need.column) else { continue };
        let expected = match (need.expects, &*column.cells) {
            (None, _) | (Some(ReadAs::Number), Cells::Number(_)) | (Some(ReadAs::Flag), Cells::Flag(_)) => continue,
            (Some(ReadAs::Number), _) => "numbers",
            (Some(ReadAs::Flag), _) => "yes or no",
        };
        let is_ours = field::known(&need.column).is_some();
        if !is_ours && universe.rows().any(|row| column.cells.get(row) != Value::Blank) {
            return Err(Failure::WrongType { step: need.step.title.clone(), column: need.column.clone(), expected });
        }
    }
    Ok(())
}

/// Fails where the step reads a value that is too large to hold, in a row that matters to it.
pub fn check_sizes(at: &StepAt, frame: &Frame, matters: impl Fn(Row) -> bool) -> Result<(), Failure> {
    if at.step.off {
        return Ok(());
    }
    let mut reads = Reads::default();
    reads.step(&at.index, &at.step);
    if uses_groups(&at.step.rule) || reads.per_group(&at.index) {
        reads.groups(&at.index, false);
    }
    for (field, ..) in reads.0 {
        if let Some(row) = frame.first_too_large(field, &matters) {
            let id = frame.universe.id(row).clone();
            return Err(Failure::TooLarge { step: at.title(), value: at.index.noun(field), id });
        }
    }
    Ok(())
}

fn uses_groups(rule: &Rule) -> bool {
    match rule {
        Rule::Selection(rule) => rule.engine().uses_groups(),
        Rule::Weighting(rule) => rule.engine().uses_groups(),
    }
}

/// Fields with whether they are essential and the type that they are compared as.
#[derive(Default)]
pub struct Reads<'a>(Vec<(&'a str, bool, Option<ReadAs>)>);

impl<'a> Reads<'a> {
    fn step(&mut self, index: &'a Methodology, step: &'a Step) {
        if let Rule::Selection(rule) = &step.rule {
            rule.engine().reads(index, self);
        }
        step.unless.iter().for_each(|test| self.test(test, false));
        self.numbers(step.finds.iter().map(|finds| finds.of.as_str()), true);
        if let Rule::Weighting(rule) = &step.rule {
            rule.engine().reads(self);
        }
    }

    /// Adds what the tests of the index's groups read.
    fn groups(&mut self, index: &'a Methodology, essential: bool) {
        let groups = index.groups().into_iter().flat_map(|groups| &groups.list);
        groups
            .filter_map(|group| group.when.as_ref())
            .for_each(|test| self.test(test, essential));
    }

    /// Whether any of the fields is a measure that is worked out within each group.
    fn per_group(&self, index: &Methodology) -> bool {
        self.0.iter().any(|(field, ..)| index.is_worked_out_per_group(field))
    }

    /// Fields of any type.
    pub fn fields(&mut self, fields: impl IntoIterator<Item = &'a str>, essential: bool) {
        self.0.extend(fields.into_iter().map(|field| (field, essential, None)));
    }

    pub fn test(&mut self, test: &'a Test, essential: bool) {
        for check in test.checks() {
            let expects = match check.compare {
                Compare::Number { .. } => Some(ReadAs::Number),
                Compare::Is(_) => Some(ReadAs::Flag),
                Compare::OneOf(_) | Compare::NoneOf(_) | Compare::StartsWith(_) => None,
            };
            self.0.push((&check.field, essential, expects));
        }
    }

    pub fn numbers(&mut self, fields: impl IntoIterator<Item = &'a str>, essential: bool) {
        self.0
            .extend(fields.into_iter().map(|field| (field, essential, Some(ReadAs::Number))));
    }

    pub fn keys(&mut self, keys: &'a [SortKey], essential: bool) {
        self.fields(keys.iter().map(|key| key.field.as_str()), essential);
    }
}

/// The names of those among the absent columns that one step reads.
pub fn waived_at(missing: &[Missing], step: &StepId) -> Vec<String> {
    let at_step = missing
        .iter()
        .filter(|missing| missing.steps.iter().any(|name| name.id == *step));
    at_step.map(|missing| missing.column.clone()).collect()
}
