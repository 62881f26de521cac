//! What a review needs before it runs: columns, populations, other days' data and current members.

use std::collections::{BTreeMap, BTreeSet};

use crate::market::{Cells, Row, StepId, Universe, Value, field};
use crate::methodology::measure::ReadAs;
use crate::methodology::{Methodology, ReviewDates, ReviewKind, Rule, SelectionRule, Step, Test};
use crate::review::engine_correction::EngineCorrection;
use crate::review::failure::Failure;
use crate::review::frame::Frame;
use crate::review::missing::{Missing, StepName};
use crate::review::plan::{self, StepAt};
use crate::review::reads::{FieldRead, Reads};
use crate::review::request::Request;

/// A column that a step reads.
#[derive(Clone, Debug)]
pub struct Need {
    pub column: String,
    pub step: StepName,
    /// The column cannot be waived.
    pub essential: bool,
    /// The type that the step needs the column to have, if it matters.
    expects: Option<ReadAs>,
    /// The snapshot of the step's data day has the column.
    pub present: bool,
}

/// Returns every column that the review reads, step by step.
pub fn needs(request: &Request) -> Vec<Need> {
    let mut needs = Vec::new();
    let mut grouped = false;
    for at in shadowed(request)
        .iter()
        .chain(&plan::all_steps(request))
        .filter(|at| !at.step.off)
    {
        let mut reads = reads_of(at);
        // The first step to use the groups answers for their columns.
        let through_measures =
            request.is_corrected(EngineCorrection::MisreadRulesAreRefused) && reads.has_measure_per_group(&at.index);
        if !grouped && (uses_groups(&at.step.rule) || through_measures) {
            grouped = true;
            reads.groups(&at.index, !matches!(at.step.rule.selection(), Some(SelectionRule::Classify(_))));
        }
        let universe = request.universe_for(&at.step);
        let step = StepName { id: at.id().into(), title: at.title() };
        for FieldRead { field, essential, read_as } in reads.0 {
            needs.extend(
                at.index
                    .typed_columns_behind(field)
                    .into_iter()
                    .map(|(column, by_formula)| Need {
                        column: column.to_owned(),
                        step: step.clone(),
                        essential: (essential || at.step.essential) && column != field::FREE_FLOAT_PCT,
                        expects: if column == field { read_as } else { by_formula },
                        present: universe.column(column).is_some(),
                    }),
            );
        }
    }
    needs
}

/// Returns every column that any review or back-test of the index may read.
pub fn columns_read(rules: &Methodology) -> BTreeSet<String> {
    let mut columns = BTreeSet::new();
    for index in rules.built_on().chain([rules]) {
        let mut reads = Reads::default();
        let own = index.definition();
        // A base's weighting may be run with this index's measures, and the reverse.
        index
            .chain()
            .flat_map(|link| &link.definition().steps)
            .for_each(|step| add_reads(&mut reads, index, step));
        reads.groups(index, false);
        index.float_limit().into_iter().for_each(|limit| reads.test(&limit.when, false));
        let fields = reads.names().chain(own.measures.iter().map(|measure| &*measure.name));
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

/// Returns the steps whose survivors this step needs, as the populations of its measures or as its benchmarks.
fn populations(at: &StepAt) -> Vec<StepId> {
    let mut reads = reads_of(at);
    reads.groups(&at.index, false);
    let benchmarks = at
        .step
        .rule
        .limits()
        .into_iter()
        .flat_map(|limits| &limits.0)
        .filter_map(|limit| limit.against.as_ref());
    reads
        .names()
        .flat_map(|field| at.index.populations_behind(field))
        .chain(benchmarks)
        .cloned()
        .collect()
}

/// Returns the columns among `needs` that the snapshot lacks, each once.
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

/// Fails where a user's own column has the wrong type, so that text does not quietly fail a test on numbers.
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
    let mut reads = reads_of(at);
    if uses_groups(&at.step.rule) || reads.has_measure_per_group(&at.index) {
        reads.groups(&at.index, false);
    }
    for field in reads.names() {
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

/// Adds the fields that a step of this index reads.
fn add_reads<'a>(reads: &mut Reads<'a>, index: &'a Methodology, step: &'a Step) {
    if let Rule::Selection(rule) = &step.rule {
        rule.engine().reads(index, reads);
    }
    step.unless.iter().for_each(|test| reads.test(test, false));
    reads.numbers(step.finds.iter().map(|finds| finds.of.as_str()), true);
    if let Rule::Weighting(rule) = &step.rule {
        rule.engine().reads(reads);
    }
}

fn reads_of(at: &StepAt) -> Reads<'_> {
    let mut reads = Reads::default();
    add_reads(&mut reads, &at.index, &at.step);
    reads
}

/// At a rebalance: the steps of a reconstitution, up to the last that some `among` or `against` names.
/// They are worked out apart, and exclude nobody.
pub fn shadowed(request: &Request) -> Vec<StepAt> {
    if request.kind == ReviewKind::Reconstitution {
        return Vec::new();
    }
    let named: Vec<_> = plan::all_steps(request)
        .iter()
        .filter(|at| !at.step.off)
        .flat_map(populations)
        .collect();
    let mut steps = if named.is_empty() { Vec::new() } else { plan::all_steps(&request.as_reconstitution()) };
    steps.truncate(steps.iter().rposition(|at| named.contains(at.id())).map_or(0, |last| last + 1));
    steps
}

/// Returns the indices of the review whose steps favour their current members.
pub fn buffered(request: &Request) -> Vec<Methodology> {
    let favours = |step: &Step| {
        step.rule.selection().is_some_and(|rule| rule.engine().favours_members())
            || step.unless.as_ref().is_some_and(Test::favours_members)
    };
    let steps = plan::all_steps(request)
        .into_iter()
        .filter(|at| !at.step.off && favours(&at.step));
    let by_id: BTreeMap<_, _> = steps.map(|at| (at.index.id().to_owned(), at.index)).collect();
    by_id.into_values().collect()
}

impl Request {
    /// Returns the names of the days, other than the selection day, whose data the review reads.
    pub fn data_days(&self) -> BTreeSet<String> {
        let steps = shadowed(self)
            .into_iter()
            .chain(plan::all_steps(self))
            .filter(|at| !at.step.off);
        let shares = self.methodology.schedule().and_then(|schedule| schedule.shares.as_ref());
        steps
            .filter_map(|at| at.step.as_of)
            .chain(shares.map(|_| ReviewDates::SHARES.to_owned()))
            .collect()
    }
}
