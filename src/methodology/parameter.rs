//! The numbers and lists of a step, each reachable by a key, for editors and for sentences.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::{Compare, Definition, Groups, Limit, Methodology, MethodologyError, Num, Step, Test};
use crate::market::{IndexId, Kind, Unit, Value, words};

/// A value in a rule that can be changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// A name that is unique within its step: `adtv_3m.at_least`, `pct.Tier 1`, `to`.
    pub key: String,
    pub label: String,
    pub setting: Setting,
    /// How a number, or a list's items, are written.
    pub kind: Kind,
    /// The comparison that it is part of, if it belongs to a test.
    pub comparison: Option<Comparison>,
}

/// The comparison in a test that a parameter is the limit of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    /// The column or measure that is compared.
    pub field: String,
    /// The parameter is the easier limit for members.
    pub is_buffer: bool,
    /// The test is the step's `unless`.
    pub is_exemption: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setting {
    Number(Decimal),
    Count(usize),
    List(Vec<String>),
    Flag(bool),
}

impl Parameter {
    /// Returns the setting in words, for a sentence.
    pub fn words(&self) -> String {
        match &self.setting {
            Setting::Number(number) => words::exact(*number, self.unit()),
            Setting::Count(count) => words::count(*count),
            Setting::List(items) if items.is_empty() => "nothing".into(),
            Setting::List(items) => {
                words::list(items.iter().map(|item| words::value(Value::Text(item), self.kind)), "or")
            }
            Setting::Flag(flag) => words::value(Value::Flag(*flag), Kind::Flag),
        }
    }

    pub fn unit(&self) -> Unit {
        if let Kind::Number(unit) = self.kind { unit } else { Unit::Plain }
    }

    /// The column or measure that it is compared with, if it belongs to a test.
    pub fn field(&self) -> Option<&str> {
        self.comparison.as_ref().map(|comparison| comparison.field.as_str())
    }

    /// The setting, where it is a number or a count.
    pub fn number(&self) -> Option<Decimal> {
        match self.setting {
            Setting::Number(number) => Some(number),
            Setting::Count(count) => Some(count.into()),
            Setting::List(_) | Setting::Flag(_) => None,
        }
    }
}

/// The place in a rule where a parameter's value is kept.
enum Slot<'a> {
    Number(&'a mut Num),
    Count(&'a mut usize),
    List(&'a mut Vec<String>),
    Flag(&'a mut bool),
}

impl Slot<'_> {
    fn get(&self) -> Setting {
        match self {
            Self::Number(number) => Setting::Number(number.0),
            Self::Count(count) => Setting::Count(**count),
            Self::List(items) => Setting::List((*items).clone()),
            Self::Flag(flag) => Setting::Flag(**flag),
        }
    }

    fn set(self, setting: Setting) {
        match (self, setting) {
            (Self::Number(slot), Setting::Number(number)) => slot.0 = number.normalize(),
            (Self::Count(slot), Setting::Count(count)) => *slot = count,
            (Self::Count(slot), Setting::Number(number)) => *slot = number.round().to_usize().unwrap_or(0),
            (Self::List(slot), Setting::List(items)) => *slot = items,
            (Self::Flag(slot), Setting::Flag(flag)) => *slot = flag,
            _ => {}
        }
    }
}

impl Methodology {
    /// What can be changed in one of this index's steps. The step that sorts securities into
    /// groups also answers for the groups' tests.
    pub fn parameters(&self, step: &Step) -> Vec<Parameter> {
        let mut step = step.clone();
        let mut groups = self.definition().groups.clone();
        Slots::of(self, &mut step, groups.as_mut())
            .into_iter()
            .map(|(parameter, _)| parameter)
            .collect()
    }

    /// A copy of a step that takes these settings wherever it has their keys.
    pub fn step_with(&self, step: &Step, settings: &[Parameter]) -> Step {
        let mut step = step.clone();
        for (own, slot) in Slots::of(self, &mut step, None) {
            if let Some(given) = settings.iter().find(|given| given.key == own.key) {
                slot.set(given.setting.clone());
            }
        }
        step
    }

    /// A copy with one parameter of the step at `position` in the index `index` changed.
    pub fn with_setting(
        &self,
        index: &IndexId,
        position: usize,
        key: &str,
        setting: Setting,
    ) -> Result<Self, MethodologyError> {
        self.edited(index, |definition| self.index(index).unwrap_or(self).set_in(definition, position, key, setting))
    }

    /// Changes one parameter in a copy of this index's definition, which is not checked.
    pub fn set_in(&self, definition: &mut Definition, position: usize, key: &str, setting: Setting) {
        let Some(step) = definition.steps.get_mut(position) else { return };
        let slots = Slots::of(self, step, definition.groups.as_mut());
        if let Some((_, slot)) = slots.into_iter().find(|(parameter, _)| parameter.key == key) {
            slot.set(setting);
        }
    }
}

/// Collects a step's parameters, each with a way to set it.
pub struct Slots<'m, 'a> {
    pub methodology: &'m Methodology,
    found: Vec<(Parameter, Slot<'a>)>,
}

impl<'m, 'a> Slots<'m, 'a> {
    fn of(
        methodology: &'m Methodology,
        step: &'a mut Step,
        groups: Option<&'a mut Groups>,
    ) -> Vec<(Parameter, Slot<'a>)> {
        let mut slots = Self { methodology, found: Vec::new() };
        let groups = groups.filter(|_| step.rule.sorts_by_group());
        step.rule.format_mut().parameters(&mut slots);
        if let Some(unless) = &mut step.unless {
            let first = slots.found.len();
            slots.test(unless, "unless.", "Exempt: ");
            let added = slots.found[first..]
                .iter_mut()
                .filter_map(|(parameter, _)| parameter.comparison.as_mut());
            added.for_each(|comparison| comparison.is_exemption = true);
        }
        if let Some(finds) = &mut step.finds {
            let label = format!("Percentile for the {}", finds.name.replace('_', " "));
            slots.number("percentile", label, Unit::Plain, &mut finds.percentile);
        }
        for group in groups.into_iter().flat_map(|groups| &mut groups.list) {
            if let Some(when) = &mut group.when {
                slots.test(when, &format!("{}.", group.name), &format!("{}: ", group.name));
            }
        }
        slots.found
    }

    fn add(&mut self, key: &str, label: impl Into<String>, kind: Kind, slot: Slot<'a>) {
        let twins = self
            .found
            .iter()
            .filter(|(other, _)| other.key.split('#').next() == Some(key))
            .count();
        let key = if twins == 0 { key.to_owned() } else { format!("{key}#{}", twins + 1) };
        self.found
            .push((Parameter { key, label: label.into(), setting: slot.get(), kind, comparison: None }, slot));
    }

    pub fn number(&mut self, key: &str, label: impl Into<String>, unit: Unit, number: &'a mut Num) {
        self.add(key, label, Kind::Number(unit), Slot::Number(number));
    }

    pub fn pct(&mut self, key: &str, label: impl Into<String>, number: &'a mut Num) {
        self.number(key, label, Unit::Percent, number);
    }

    pub fn count(&mut self, key: &str, label: &str, count: Option<&'a mut usize>) {
        if let Some(count) = count {
            self.add(key, label, Kind::Number(Unit::Plain), Slot::Count(count));
        }
    }

    pub fn test(&mut self, test: &'a mut Test, key_prefix: &str, label_prefix: &str) {
        for check in test.checks_mut() {
            let field = &check.field;
            let unit = self.methodology.unit_of(&check.field);
            let kind = self.methodology.kind_of(field).unwrap_or(Kind::Text);
            let name = self.methodology.label(field);
            let key = |words: &str| format!("{key_prefix}{field}.{}", words.replace(' ', "_"));
            let label = |words: &str| format!("{label_prefix}{name}, {words}");
            let first = self.found.len();
            match &mut check.compare {
                Compare::Number { op, limit, members } => {
                    match limit {
                        Limit::Fixed(number) => self.number(&key(op.words()), label(op.words()), unit, number),
                        Limit::Found { times, of } => {
                            let label = label(&format!("times the {}", of.replace('_', " ")));
                            self.number(&key("times"), label, Unit::Plain, times);
                        }
                    }
                    if let Some(number) = members {
                        let words = format!("members {}", op.words());
                        self.number(&key(&words), label(&words), unit, number);
                    }
                }
                Compare::Is(flag) => self.add(&key("is"), format!("{label_prefix}{name}"), kind, Slot::Flag(flag)),
                Compare::OneOf(items) => self.add(&key("one of"), label("one of"), kind, Slot::List(items)),
                Compare::NoneOf(items) => self.add(&key("none of"), label("none of"), kind, Slot::List(items)),
                Compare::StartsWith(items) => {
                    self.add(&key("starts with"), label("starts with"), kind, Slot::List(items));
                }
            }
            // A comparison gives its own parameter, and then its buffer if it has one.
            for ((parameter, _), is_buffer) in self.found[first..].iter_mut().zip([false, true]) {
                parameter.comparison = Some(Comparison { field: field.clone(), is_buffer, is_exemption: false });
            }
        }
    }
}
