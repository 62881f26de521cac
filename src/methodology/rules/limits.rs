//! `limits`: bounds on securities, groups and averages that are all met at once.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Cap, CapLevel, CapMethod, GroupRename, Phase, RuleFormat};
use crate::market::{Kind, StepId, Unit, Value, words};
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::step::is_default;
use crate::methodology::validate::Checker;
use crate::methodology::{Definition, Methodology, Num, Step, measure};

const MOST_LIMITS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Limits(pub Vec<WeightLimit>);

/// Bounds on the weight of each security, or of each value of `of`; or else on an `average`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeightLimit {
    pub of: Option<String>,
    /// The ids, or the values of `of`, that the limit applies to. It applies to all where none is named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub only: Vec<String>,
    pub average: Option<String>,
    pub at_most_pct: Option<Bounding>,
    pub at_least_pct: Option<Bounding>,
    pub at_most: Option<Num>,
    pub at_least: Option<Num>,
    /// This and the two multiples are relative to a benchmark: the float cap weights of the securities that passed
    /// `against`.
    pub within_pct: Option<Num>,
    pub at_most_times: Option<Num>,
    pub at_least_times: Option<Num>,
    pub against: Option<StepId>,
}

/// A bound on a weight, in per cent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or the name of a measure")]
pub enum Bounding {
    Fixed(Num),
    /// Each security's own value of this measure.
    Measure(String),
}

impl WeightLimit {
    /// Returns the limit that the window adds at first: a cap of 10% on each security.
    pub fn security_cap() -> Self {
        Self { at_most_pct: Some(Bounding::Fixed(Num(Decimal::TEN))), ..Self::default() }
    }

    /// The measures that give securities bounds of their own.
    pub fn measures(&self) -> impl Iterator<Item = &String> {
        let bounds = self.at_most_pct.iter().chain(&self.at_least_pct);
        bounds.filter_map(|bound| if let Bounding::Measure(name) = bound { Some(name) } else { None })
    }

    pub fn is_relative(&self) -> bool {
        self.within_pct.or(self.at_most_times).or(self.at_least_times).is_some()
    }

    /// Returns what the limit bounds: "each sector", "United States", "average carbon".
    pub fn subject(&self, index: &Methodology) -> String {
        let kind = self.of.as_ref().and_then(|of| index.kind_of(of)).unwrap_or(Kind::Text);
        match (&self.average, &self.only[..]) {
            (Some(column), _) => format!("average {}", index.noun(column)),
            (None, []) => format!("each {}", self.of.as_ref().map_or("security".into(), |of| index.noun(of))),
            (None, [one]) => words::value(Value::Text(one), kind),
            (None, several) => format!(
                "each of {}",
                words::list(several.iter().map(|name| words::value(Value::Text(name), kind)), "and")
            ),
        }
    }

    /// Returns the limit in words: "each sector within 2 points of its weight in “Parent”".
    pub fn words(&self, index: &Methodology) -> String {
        let steps = index.chain().flat_map(|link| &link.definition().steps);
        let title = steps
            .into_iter()
            .find(|step| Some(&step.id) == self.against.as_ref())
            .map_or("Usable data".into(), |step| index.title(step));
        let benchmark = format!("its {} in “{title}”", if self.average.is_some() { "level" } else { "weight" });
        let pct = |bound: &Bounding| match bound {
            Bounding::Fixed(pct) => words::percent(pct.0),
            Bounding::Measure(name) => format!("its {}", index.noun(name)),
        };
        let plain = |number: Num| {
            words::exact(number.0, self.average.as_ref().map_or(Unit::Plain, |column| index.unit_of(column)))
        };
        let bounds = [
            self.at_least_pct.as_ref().map(|bound| format!("at least {}", pct(bound))),
            self.at_most_pct.as_ref().map(|bound| format!("at most {}", pct(bound))),
            self.at_least.map(|number| format!("at least {}", plain(number))),
            self.at_most.map(|number| format!("at most {}", plain(number))),
            self.within_pct
                .map(|points| format!("within {} points of {benchmark}", points.0)),
            self.at_least_times
                .map(|times| format!("at least {} times {benchmark}", times.0)),
            self.at_most_times.map(|times| format!("at most {} times {benchmark}", times.0)),
        ];
        format!("{} {}", self.subject(index), words::list(bounds.into_iter().flatten(), "and"))
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        let of_weights = self.at_most_pct.is_some() || self.at_least_pct.is_some();
        let of_average = self.at_most.or(self.at_least).is_some();
        let is_average = self.average.is_some();
        let mut need = |holds, cure| checker.require(holds, Fault::IllFormedLimit(cure));
        need(of_weights || of_average || self.is_relative(), "a limit needs a bound, such as `at_most_pct`");
        need(
            is_average || !of_average,
            "`at_most` and `at_least` go with `average`; a weight takes `at_most_pct` and `at_least_pct`",
        );
        let is_of_weights = of_weights || self.of.is_some() || !self.only.is_empty() || self.within_pct.is_some();
        need(
            !(is_average && is_of_weights),
            "an `average` takes `at_most`, `at_least`, `at_most_times` and `at_least_times`, and no `of`",
        );
        need(
            self.is_relative() == self.against.is_some(),
            "`against` goes with `within_pct`, `at_most_times` or `at_least_times`, and they with it",
        );
        need(
            self.of.is_none() || self.measures().next().is_none(),
            "a measure can bound only single securities, so leave out `of`",
        );
        need(
            self.at_most_times
                .into_iter()
                .chain(self.at_least_times)
                .all(|times| (Decimal::ZERO..=Decimal::from(1_000_000)).contains(&times.0)),
            "a multiple must be from 0 to a million",
        );
        self.average
            .iter()
            .chain(self.measures())
            .for_each(|name| checker.numeric(name));
        self.against.iter().for_each(|step| checker.population(step));
        if self.of.as_deref() == Some(measure::GROUP) {
            checker.has_groups();
            checker.group_names(&self.only);
        }
        for (key, bound) in [("at_most_pct", &self.at_most_pct), ("at_least_pct", &self.at_least_pct)] {
            if let Some(Bounding::Fixed(pct)) = bound {
                checker.percent(key, "a weight", *pct);
            }
        }
        self.within_pct
            .into_iter()
            .for_each(|points| checker.percent("within_pct", "a band", points));
    }
}

impl RuleFormat for Limits {
    fn key(&self) -> &'static str {
        "limits"
    }

    fn phase(&self) -> Phase {
        Phase::Cap
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.require((1..=MOST_LIMITS).contains(&self.0.len()), Fault::NoLimits);
        for (position, limit) in self.0.iter().enumerate().take(MOST_LIMITS) {
            checker.within(position.to_string(), |checker| limit.validate(checker));
        }
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        for (number, limit) in (1..).zip(&mut self.0) {
            let subject = words::capitalised(&limit.subject(slots.methodology));
            let unit = limit
                .average
                .as_ref()
                .map_or(Unit::Plain, |column| slots.methodology.unit_of(column));
            let [most, least] = [&mut limit.at_most_pct, &mut limit.at_least_pct]
                .map(|bound| if let Some(Bounding::Fixed(pct)) = bound { Some(pct) } else { None });
            let bounds = [
                ("at_most_pct", "at most", Unit::Percent, most),
                ("at_least_pct", "at least", Unit::Percent, least),
                ("at_most", "at most", unit, limit.at_most.as_mut()),
                ("at_least", "at least", unit, limit.at_least.as_mut()),
                ("within_pct", "within", Unit::Percent, limit.within_pct.as_mut()),
                ("at_most_times", "at most, times", Unit::Plain, limit.at_most_times.as_mut()),
                ("at_least_times", "at least, times", Unit::Plain, limit.at_least_times.as_mut()),
            ];
            for (key, label, unit, bound) in bounds {
                if let Some(bound) = bound {
                    slots.number(&format!("{number}.{key}"), format!("{subject}, {label}"), unit, bound);
                }
            }
        }
    }

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        let limits: Vec<_> = self.0.iter().map(|limit| limit.words(index)).collect();
        format!("Moves the weights as little as it takes to hold {}.", limits.join("; "))
    }

    fn default_title(&self, _: &Methodology) -> String {
        "Limits".into()
    }

    fn fields(&self) -> Vec<&String> {
        self.0
            .iter()
            .flat_map(|limit| limit.average.iter().chain(limit.measures()))
            .collect()
    }

    fn rename_group(&mut self, rename: GroupRename<'_>) {
        for limit in self.0.iter_mut().filter(|limit| limit.of.as_deref() == Some(measure::GROUP)) {
            rename.in_list(&mut limit.only);
        }
    }
}

impl Cap {
    /// Returns limits that say the same as this cap; none if it uses something that limits lack.
    fn as_limits(&self) -> Option<Vec<WeightLimit>> {
        let is_plain = !self.per_group && self.largest.is_none() && self.raise_by_pct.or(self.trigger_pct).is_none();
        let limit = |only: Vec<String>, pct: Option<Num>, floor: Option<Num>| WeightLimit {
            of: self.of.clone(),
            only,
            at_most_pct: pct.map(Bounding::Fixed),
            at_least_pct: floor.map(Bounding::Fixed),
            ..WeightLimit::default()
        };
        match &self.pct {
            _ if !is_plain || self.method != CapMethod::ProRata => None,
            CapLevel::All(pct) => Some(vec![limit(Vec::new(), Some(*pct), self.floor_pct)]),
            CapLevel::Named(levels) => self.of.as_ref().map(|_| {
                let named = levels.iter().map(|(name, pct)| limit(vec![name.clone()], Some(*pct), None));
                named
                    .chain(self.floor_pct.map(|floor| limit(Vec::new(), None, Some(floor))))
                    .collect()
            }),
        }
    }
}

impl Definition {
    /// Puts one `limits` step in place of the caps that end the weighting. Returns false if there are fewer than two
    /// such caps.
    pub fn hold_caps_together(&mut self) -> bool {
        let Some(last) = self.steps.last().cloned() else { return false };
        let as_limits = |step: &Step| {
            let runs_alike = !step.off && (step.on, step.from, step.until) == (last.on, last.from, last.until);
            step.rule
                .limits()
                .map(|limits| limits.0.clone())
                .or_else(|| step.rule.cap()?.as_limits())
                .filter(|_| runs_alike)
        };
        let mut caps: Vec<_> = self.steps.iter().rev().map_while(as_limits).collect();
        if caps.len() < 2 {
            return false;
        }
        self.steps.truncate(self.steps.len() - caps.len());
        caps.reverse();
        let id = if self.steps.iter().any(|step| step.id == "limits") { last.id } else { "limits".into() };
        self.steps.push(Step {
            on: last.on,
            from: last.from,
            until: last.until,
            ..Step::new(id, "Limits", Limits(caps.concat()).into())
        });
        true
    }
}
