//! The numbers and lists of a step, each reachable by a key, for editors and for sentences.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::{
    Cap, CapLevel, Compare, Definition, Factor, Groups, Limit, Methodology, MethodologyError, Num, Rule, Step, Test,
    Weight,
};
use crate::market::{Kind, Unit, Value, words};

/// A value in a rule that can be changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// Unique within its step: `adtv_3m.at_least`, `pct.Tier 1`, `to`.
    pub key: String,
    pub label: String,
    pub setting: Setting,
    /// How a number, or a list's items, are written.
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setting {
    Number(Decimal),
    Count(usize),
    List(Vec<String>),
    Flag(bool),
}

impl Parameter {
    /// The setting as a sentence has it.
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
        self.key.rsplit('.').nth(1)
    }

    /// The setting, where it is a number or a count.
    pub fn number(&self) -> Option<Decimal> {
        match self.setting {
            Setting::Number(number) => Some(number),
            Setting::Count(count) => Some(count.into()),
            _ => None,
        }
    }
}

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
        let (mut step, mut groups) = (step.clone(), self.definition().groups.clone());
        Slots::of(self, &mut step, groups.as_mut()).into_iter().map(|(parameter, _)| parameter).collect()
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

    /// A copy with one parameter of the step at `place` in the index `index` changed.
    pub fn with_setting(
        &self,
        index: &str,
        place: usize,
        key: &str,
        setting: Setting,
    ) -> Result<Self, MethodologyError> {
        self.edited(index, |definition| self.index(index).unwrap_or(self).set_in(definition, place, key, setting))
    }

    /// Changes one parameter in a copy of this index's definition, which is not checked.
    pub fn set_in(&self, definition: &mut Definition, place: usize, key: &str, setting: Setting) {
        let Some(step) = definition.steps.get_mut(place) else { return };
        let slots = Slots::of(self, step, definition.groups.as_mut());
        if let Some((_, slot)) = slots.into_iter().find(|(parameter, _)| parameter.key == key) {
            slot.set(setting);
        }
    }
}

struct Slots<'m, 'a> {
    methodology: &'m Methodology,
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
        slots.rule(&mut step.rule);
        if let Some(unless) = &mut step.unless {
            slots.test(unless, "unless.", "Exempt: ");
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
        let twins = self.found.iter().filter(|(other, _)| other.key.split('#').next() == Some(key)).count();
        let key = if twins == 0 { key.to_owned() } else { format!("{key}#{}", twins + 1) };
        self.found.push((Parameter { key, label: label.into(), setting: slot.get(), kind }, slot));
    }

    fn number(&mut self, key: &str, label: impl Into<String>, unit: Unit, number: &'a mut Num) {
        self.add(key, label, Kind::Number(unit), Slot::Number(number));
    }

    fn pct(&mut self, key: &str, label: impl Into<String>, number: &'a mut Num) {
        self.number(key, label, Unit::Percent, number);
    }

    fn count(&mut self, key: &str, label: &str, count: Option<&'a mut usize>) {
        if let Some(count) = count {
            self.add(key, label, Kind::Number(Unit::Plain), Slot::Count(count));
        }
    }

    fn rule(&mut self, rule: &'a mut Rule) {
        match rule {
            Rule::Keep(test) | Rule::Drop(test) | Rule::KeepIssuer(test) => self.test(test, "", ""),
            Rule::Rank(rank) => {
                self.count("from", "First rank", rank.from.as_mut());
                self.count("to", "Last rank", rank.to.as_mut());
                self.count("members_to", "Last rank for members", rank.members_to.as_mut());
            }
            Rule::SizeBand(band) => {
                self.count("count", "Companies", Some(&mut band.count));
                self.pct("buffer_pct", "Buffer, in cumulative float", &mut band.buffer_pct);
            }
            Rule::Style(style) => {
                self.pct("value_to_pct", "Wholly value up to", &mut style.value_to_pct);
                self.pct("growth_from_pct", "Wholly growth from", &mut style.growth_from_pct);
                self.pct("winsorize_pct", "Winsorized at each end", &mut style.winsorize_pct);
            }
            Rule::Weight(weight) => self.weight(weight),
            Rule::Cap(cap) => self.cap(cap),
            Rule::Concentration(rule) => {
                self.pct("large_pct", "A weight is large from", &mut rule.large_pct);
                self.pct("sum_pct", "Large weights sum to at most", &mut rule.sum_pct);
                self.pct("cap_pct", "Cap for the largest", &mut rule.cap_pct);
                self.count("count", "Most that may stay large", rule.count.as_mut());
                if let Some(rest) = &mut rule.rest_pct {
                    self.pct("rest_pct", "Cap for the rest", rest);
                }
            }
            Rule::Data
            | Rule::Members
            | Rule::Committee
            | Rule::Classify(_)
            | Rule::OnePerIssuer(_)
            | Rule::Less(_) => {}
        }
    }

    fn test(&mut self, test: &'a mut Test, key_prefix: &str, label_prefix: &str) {
        for check in test.checks_mut() {
            let (field, unit) = (&check.field, self.methodology.unit_of(&check.field));
            let kind = self.methodology.kind_of(field).unwrap_or(Kind::Text);
            let name = self.methodology.label(field);
            let key = |words: &str| format!("{key_prefix}{field}.{}", words.replace(' ', "_"));
            let label = |words: &str| format!("{label_prefix}{name}, {words}");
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
        }
    }

    fn weight(&mut self, weight: &'a mut Weight) {
        for (group, factor) in &mut weight.times {
            let key = format!("times.{group}");
            match factor {
                Factor::Fixed(number) => self.number(&key, format!("{group}: multiplier"), Unit::Plain, number),
                Factor::Field { field, at_least: Some(number) } => {
                    let label = format!("{group}: least {}", words::in_sentence(&self.methodology.label(field)));
                    self.number(&key, label, self.methodology.unit_of(field), number);
                }
                Factor::Field { .. } => {}
            }
        }
        for (group, pct) in &mut weight.group_pct {
            self.pct(&format!("group_pct.{group}"), format!("{group}: total weight"), pct);
        }
        for (rank, pct) in (1..).zip(&mut weight.rank_pct) {
            self.pct(&format!("rank_pct.{rank}"), format!("Weight of the {}", words::ordinal(rank)), pct);
        }
    }

    fn cap(&mut self, cap: &'a mut Cap) {
        match &mut cap.pct {
            CapLevel::All(pct) => self.pct("pct", "Cap", pct),
            CapLevel::Named(levels) => {
                for (name, pct) in levels {
                    self.pct(&format!("pct.{name}"), format!("Cap for {name}"), pct);
                }
            }
        }
        if let Some(largest) = &mut cap.largest {
            self.count("largest.count", "How many count as largest", Some(&mut largest.count));
            self.pct("largest.pct", "Cap for the largest", &mut largest.pct);
        }
        if let Some(floor) = &mut cap.floor_pct {
            self.pct("floor_pct", "Floor", floor);
        }
        if let Some(raise) = &mut cap.raise_by_pct {
            self.pct("raise_by_pct", "Raised in steps of", raise);
        }
    }
}
