//! A methodology with everything that it is built on, checked and ready to run.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::error::Located;
use super::fault::Fault;
use super::measure::ReadAs;
use super::measure_table::MeasureTable;
use super::{
    Definition, FloatLimit, Groups, Measure, MethodologyError, ReviewDates, ReviewKind, Schedule, Step, catalogue,
    measure, validate,
};
use crate::market::{Calendar, IndexId, Kind, StepId, Unit, field};
use crate::methodology::formula::PriceStatistic;

/// The longest chain of indices built on one another.
const LONGEST_CHAIN: usize = 16;

/// A valid index definition and those of the indices under it. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Methodology {
    definition: Arc<Definition>,
    /// Every index that it depends on, directly or not, by id.
    under: Arc<BTreeMap<IndexId, Methodology>>,
    measures: Arc<MeasureTable>,
    /// The faults of this definition that were let through because a saved review holds it.
    tolerated: Arc<[Located]>,
}

impl Methodology {
    /// Reads a methodology file; `file` names it in errors.
    pub fn from_toml(text: &str, file: &str) -> Result<Self, MethodologyError> {
        Self::read(text, file, Origin::Author)
    }

    /// Reads the rules that a saved review holds, which may have faults that its release did not refuse.
    pub fn from_saved_toml(text: &str, file: &str) -> Result<Self, MethodologyError> {
        Self::read(text, file, Origin::SavedReview)
    }

    /// Checks a definition, and finds the indices that it is built on.
    pub fn new(definition: Definition) -> Result<Self, MethodologyError> {
        Self::resolve(definition, Origin::Author).map_err(MethodologyError::unplaced)
    }

    fn read(text: &str, file: &str, origin: Origin) -> Result<Self, MethodologyError> {
        let text = text.trim_start_matches('\u{feff}');
        let definition = Definition::parse(text, file)?;
        Self::resolve(definition, origin).map_err(|faults| MethodologyError::in_text(file, text, faults))
    }

    fn resolve(mut definition: Definition, origin: Origin) -> Result<Self, Vec<Located>> {
        let uses = std::mem::take(&mut definition.uses);
        Resolver { uses: &uses, origin, done: BTreeMap::new(), open: Vec::new() }.resolve(definition)
    }

    /// Returns the faults for which these rules would be refused, had they not come from a saved review.
    pub fn tolerated_faults(&self) -> Option<MethodologyError> {
        let indices = self.built_on().chain([self]);
        let faults: Vec<_> = indices.flat_map(|index| index.tolerated.iter().cloned()).collect();
        (!faults.is_empty()).then(|| MethodologyError::unplaced(faults))
    }

    /// A copy in which the index `id`, this one or one under it, has been changed.
    pub fn edited(&self, id: &IndexId, change: impl FnOnce(&mut Definition)) -> Result<Self, MethodologyError> {
        let mut top = self.with_uses(|_| true);
        if top.id == *id {
            change(&mut top);
        } else if let Some(used) = top.uses.iter_mut().find(|used| used.id == *id) {
            change(used);
        }
        Self::new(top)
    }

    fn with_uses(&self, wanted: impl Fn(&Definition) -> bool) -> Definition {
        let uses = self
            .under
            .values()
            .map(Self::definition)
            .filter(|used| wanted(used))
            .cloned()
            .collect();
        Definition { uses, ..self.definition().clone() }
    }

    /// Returns the methodology as a file, which only names the built-in bases that are unchanged.
    pub fn to_toml(&self) -> String {
        self.with_uses(|used| catalogue::definition(&used.id).as_ref() != Some(used))
            .to_toml()
    }

    /// Returns the methodology as a file that holds its bases too, and so means the same in later releases.
    pub fn to_self_contained_toml(&self) -> String {
        self.with_uses(|_| true).to_toml()
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    pub fn id(&self) -> &IndexId {
        &self.definition.id
    }

    pub fn name(&self) -> &str {
        &self.definition.name
    }

    pub fn base(&self) -> Option<&Self> {
        self.under.get(self.definition.base.as_ref()?)
    }

    /// This index, or one that it depends on.
    pub fn index(&self, id: &IndexId) -> Option<&Self> {
        if id == self.id() { Some(self) } else { self.under.get(id) }
    }

    /// Every index that this one depends on, directly or not.
    pub fn built_on(&self) -> impl Iterator<Item = &Self> {
        self.under.values()
    }

    /// This index, its base, that one's base, and so on.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |index| index.base())
    }

    /// A setting of this index, or else of its nearest base that has one.
    pub fn inherited<T>(&self, setting: impl Fn(&Definition) -> &Option<T>) -> Option<&T> {
        self.chain().find_map(|index| setting(index.definition()).as_ref())
    }

    pub fn schedule(&self) -> Option<&Schedule> {
        self.inherited(|definition| &definition.schedule)
    }

    pub fn groups(&self) -> Option<&Groups> {
        self.inherited(|definition| &definition.groups)
    }

    pub fn float_limit(&self) -> Option<&FloatLimit> {
        self.inherited(|definition| &definition.float_limit)
    }

    /// Returns the measure that this index, or else its nearest base, defines under this name.
    pub fn measure(&self, name: &str) -> Option<&Measure> {
        self.measures.get(name)
    }

    /// Returns the measures of this index and its bases, without any that a nearer one takes the place of.
    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        self.measures.all()
    }

    /// Whether the index has reviews of this kind.
    pub fn has(&self, kind: ReviewKind) -> bool {
        kind == ReviewKind::Reconstitution || self.schedule().is_some_and(|schedule| !schedule.rebalance.is_empty())
    }

    /// The weighting steps with the index that states each. An index with no `weight` step of its
    /// own takes its base's weighting, and then its own caps.
    pub fn weighting(&self, kind: ReviewKind) -> Vec<(&Self, &Step)> {
        let own = self
            .definition
            .steps
            .iter()
            .filter(|step| step.rule.is_weighting() && step.runs_on(kind));
        let mut steps = match self.base() {
            Some(base) if !own.clone().any(|step| step.rule.weight().is_some()) => base.weighting(kind),
            _ => Vec::new(),
        };
        steps.extend(own.map(|step| (self, step)));
        steps
    }

    /// The reviews that take effect in these years, with only the extra dates that some step reads.
    pub fn reviews(&self, years: std::ops::RangeInclusive<i32>, calendar: &Calendar) -> Vec<ReviewDates> {
        let steps = || self.built_on().chain([self]).flat_map(|index| &index.definition.steps);
        let mut reviews = self.schedule().map_or_default(|schedule| schedule.reviews(years, calendar));
        for ReviewDates { kind, other, .. } in &mut reviews {
            other.retain(|name, _| steps().any(|step| step.as_of.as_ref() == Some(name) && step.runs_on(*kind)));
        }
        reviews
    }

    /// An analyst's words for a column or measure.
    pub fn label(&self, name: &str) -> String {
        match (self.measure(name), measure::built_in(name), self.groups()) {
            (Some(own), ..) if !own.label.is_empty() => own.label.clone(),
            (_, _, Some(groups)) if name == measure::GROUP => groups.label.clone(),
            (_, Some(built_in), _) => built_in.label.to_owned(),
            _ => field::label(name),
        }
    }

    /// The type of a column or measure, unless it is a column of the user's own.
    pub fn kind_of(&self, name: &str) -> Option<Kind> {
        let own = self
            .measure(name)
            .map(|_| Kind::Number(if name.ends_with("_pct") { Unit::Percent } else { Unit::Plain }));
        own.or(measure::built_in(name).map(|built_in| built_in.kind))
            .or(field::known(name).map(|field| field.kind))
    }

    pub fn unit_of(&self, name: &str) -> Unit {
        match self.kind_of(name) {
            Some(Kind::Number(unit)) => unit,
            _ if name.ends_with("_pct") => Unit::Percent,
            _ => Unit::Plain,
        }
    }

    /// Returns the snapshot columns behind a column or measure, each once, besides price, rate and shares.
    pub fn columns_behind<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        self.typed_columns_behind(name).into_iter().map(|(column, _)| column).collect()
    }

    /// Returns the columns behind a column or measure, each with the type that a formula needs of it, if one reads it.
    pub fn typed_columns_behind<'a>(&'a self, name: &'a str) -> Vec<(&'a str, Option<ReadAs>)> {
        self.measures.columns_behind(name)
    }

    /// Returns the measure of this name and those that it reads, directly or not, each once.
    pub fn measures_behind(&self, name: &str) -> Vec<&Measure> {
        self.measures.behind(name)
    }

    pub(super) fn is_circular_measure(&self, name: &str) -> bool {
        self.measures.is_circular(name)
    }

    /// Returns the steps whose survivors a measure, or one that it reads, is worked out among.
    pub fn populations_behind(&self, name: &str) -> impl Iterator<Item = &StepId> + use<'_> {
        self.measures_behind(name).into_iter().filter_map(|own| own.among.as_ref())
    }

    /// Whether the measure, or one that it reads, is worked out within each of the index's groups.
    pub fn is_worked_out_per_group(&self, name: &str) -> bool {
        self.measures_behind(name)
            .iter()
            .any(|own| own.per.as_deref() == Some(measure::GROUP))
    }

    /// Returns what the formulas of this index, and of those under it, read from daily closes.
    pub fn price_statistics(&self) -> BTreeSet<PriceStatistic> {
        let measures = self.built_on().chain([self]).flat_map(|index| &index.definition.measures);
        measures.flat_map(|own| own.formula.statistics()).collect()
    }
}

/// Where rules come from, which decides how strictly they are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Author,
    SavedReview,
}

/// Finds what a definition depends on: among its `uses` first, then among the built-in indices.
struct Resolver<'a> {
    uses: &'a [Definition],
    origin: Origin,
    done: BTreeMap<IndexId, Methodology>,
    open: Vec<IndexId>,
}

impl Resolver<'_> {
    fn resolve(&mut self, definition: Definition) -> Result<Methodology, Vec<Located>> {
        self.open.push(definition.id.clone());
        let mut under = BTreeMap::new();
        for id in definition.depends_on() {
            let less = definition.steps.iter().position(|step| step.rule.subtracts() == Some(id));
            let path = less.map_or(vec!["base".into()], |step| vec!["step".into(), step.to_string(), "less".into()]);
            let index = self.dependency(id, &path)?;
            under.extend(index.under.iter().map(|(id, index)| (id.clone(), index.clone())));
            under.insert(id.clone(), index);
        }
        self.open.pop();
        let base = definition.base.as_ref().and_then(|id| under.get(id));
        let measures = MeasureTable::new(
            definition
                .measures
                .iter()
                .chain(base.into_iter().flat_map(Methodology::measures)),
        );
        let methodology = Methodology {
            definition: Arc::new(definition),
            under: Arc::new(under),
            measures: Arc::new(measures),
            tolerated: Arc::default(),
        };
        let mut faults = validate::faults(&methodology);
        if methodology.under.len() > LONGEST_CHAIN {
            faults.push(Located::new(["base"], Fault::ChainTooLong(LONGEST_CHAIN)));
        }
        let is_tolerated = |each: &Located| self.origin == Origin::SavedReview && each.fault.was_once_accepted();
        if faults.iter().all(is_tolerated) {
            Ok(Methodology { tolerated: faults.into(), ..methodology })
        } else {
            Err(faults)
        }
    }

    fn dependency(&mut self, id: &IndexId, path: &[String]) -> Result<Methodology, Vec<Located>> {
        let refusal = |fault| vec![Located::new(path, fault)];
        if let Some(done) = self.done.get(id) {
            return Ok(done.clone());
        }
        if self.open.iter().any(|open| open == id) {
            return Err(refusal(Fault::BuiltOnItself(id.to_string())));
        }
        if self.open.len() > LONGEST_CHAIN {
            return Err(refusal(Fault::ChainTooLong(LONGEST_CHAIN)));
        }
        let position = self.uses.iter().position(|used| used.id == *id);
        let definition = position
            .map(|position| self.uses[position].clone())
            .or_else(|| catalogue::definition(id));
        let definition = definition
            .filter(|found| found.id == *id)
            .ok_or_else(|| refusal(Fault::UnknownIndex(id.to_string())))?;
        let index = self.resolve(definition).map_err(|mut faults| {
            for fault in faults
                .iter_mut()
                .filter(|fault| fault.path.first().is_none_or(|key| key != "uses"))
            {
                fault.path = match position {
                    Some(position) => [vec!["uses".into(), position.to_string()], fault.path.clone()].concat(),
                    None => path.to_vec(),
                };
            }
            faults
        })?;
        self.done.insert(id.to_owned(), index.clone());
        Ok(index)
    }
}
