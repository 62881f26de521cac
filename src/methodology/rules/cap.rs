//! `cap`: a ceiling, and perhaps a floor, on each security, issuer, group or value of a column.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::words;
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::step::is_default;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Num, Step, measure};

/// How the weight that a cap takes is shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CapMethod {
    /// Those over the cap are cut to it, and the others all grow by one factor.
    #[default]
    ProRata,
    /// The heavier weights are pressed together under the cap, so that all keep their order.
    TwoPartLinear,
}

/// Holds weights between a floor and a cap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cap {
    /// What is capped as a whole: `issuer`, `group` or a text column. Without it, each security.
    pub of: Option<String>,
    /// Each group keeps its total.
    #[serde(default, skip_serializing_if = "is_default")]
    pub per_group: bool,
    /// Nothing happens unless a weight is above this.
    pub trigger_pct: Option<Num>,
    pub pct: CapLevel,
    pub largest: Option<Largest>,
    pub floor_pct: Option<Num>,
    /// A cap that cannot hold rises in steps of this size until it can.
    pub raise_by_pct: Option<Num>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub method: CapMethod,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a number for each name such as { \"Tier 1\" = 6 }")]
pub enum CapLevel {
    All(Num),
    /// A cap for each group, or for each value of the `of` column. Any that is not named has no cap.
    Named(BTreeMap<String, Num>),
}

impl CapLevel {
    pub fn pct_for(&self, name: &str) -> Option<Decimal> {
        match self {
            Self::All(pct) => Some(pct.0),
            Self::Named(levels) => levels
                .iter()
                .find(|(key, _)| key.eq_ignore_ascii_case(name))
                .map(|(_, pct)| pct.0),
        }
    }
}

/// A cap of their own for the `count` units that are largest by the field `by`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Largest {
    pub count: usize,
    pub by: String,
    pub pct: Num,
}

impl RuleFormat for Cap {
    fn key(&self) -> &'static str {
        "cap"
    }

    fn phase(&self) -> Phase {
        Phase::Cap
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        let of_groups = self.of.as_deref() == Some(measure::GROUP);
        if self.per_group || of_groups {
            checker.has_groups();
        }
        checker.require(!(self.per_group && of_groups), Fault::GroupCappedWithinItself);
        let mut levels = match &self.pct {
            CapLevel::All(pct) => vec![*pct],
            CapLevel::Named(named) => {
                if self.per_group || of_groups || self.of.is_none() {
                    checker.group_names(named.keys());
                }
                named.values().copied().collect()
            }
        };
        if let Some(largest) = &self.largest {
            checker.numeric(&largest.by);
            levels.push(largest.pct);
        }
        self.trigger_pct
            .into_iter()
            .for_each(|trigger| checker.percent("trigger_pct", "the trigger", trigger));
        self.of.iter().for_each(|of| checker.reads(of));
        let floor = self.floor_pct.unwrap_or_default();
        checker.percent("floor_pct", "the floor", floor);
        for level in levels {
            checker.percent("pct", "a cap", level);
            checker.require(level >= floor, Fault::CapBelowFloor);
        }
        let rises = self
            .raise_by_pct
            .is_none_or(|raise| (Decimal::new(1, 6)..=Decimal::ONE_HUNDRED).contains(&raise.0));
        checker.require(rises, Fault::RiseOutOfRange);
        let has_one_cap = self.largest.is_none() && (self.per_group || matches!(self.pct, CapLevel::All(_)));
        checker.require(
            self.method == CapMethod::ProRata || (has_one_cap && self.floor_pct.is_none()),
            Fault::TwoPartWithSeveralBounds,
        );
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        match &mut self.pct {
            CapLevel::All(pct) => slots.pct("pct", "Cap", pct),
            CapLevel::Named(levels) => {
                for (name, pct) in levels {
                    slots.pct(&format!("pct.{name}"), format!("Cap for {name}"), pct);
                }
            }
        }
        if let Some(largest) = &mut self.largest {
            slots.count("largest.count", "How many count as largest", Some(&mut largest.count));
            slots.pct("largest.pct", "Cap for the largest", &mut largest.pct);
        }
        if let Some(trigger) = &mut self.trigger_pct {
            slots.pct("trigger_pct", "Only if one is above", trigger);
        }
        if let Some(floor) = &mut self.floor_pct {
            slots.pct("floor_pct", "Floor", floor);
        }
        if let Some(raise) = &mut self.raise_by_pct {
            slots.pct("raise_by_pct", "Raised in steps of", raise);
        }
    }

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        let thing = self.of.as_ref().map_or("security".into(), |of| index.noun(of));
        let level = match &self.pct {
            CapLevel::All(number) => words::percent(number.0),
            CapLevel::Named(levels) => {
                words::list(levels.iter().map(|(name, n)| format!("{} in {name}", words::percent(n.0))), "and")
            }
        };
        let largest = self
            .largest
            .as_ref()
            .map(|few| format!(" ({} for the {} largest)", words::percent(few.pct.0), few.count));
        let floor = self
            .floor_pct
            .map(|floor| format!(", with a floor of {}", words::percent(floor.0)));
        let within = if self.per_group { format!(" within its {}", index.noun(measure::GROUP)) } else { String::new() };
        let largest = largest.unwrap_or_default();
        let floor = floor.unwrap_or_default();
        let method = match self.method {
            CapMethod::ProRata => "pro rata",
            CapMethod::TwoPartLinear => "along a two-part line",
        };
        let trigger = self
            .trigger_pct
            .map_or_default(|trigger| format!(", if any is above {}", words::percent(trigger.0)));
        format!("Caps each {thing} at {level}{largest}{floor}{trigger}. The excess is shared {method}{within}.")
    }

    fn default_title(&self, index: &Methodology) -> String {
        format!("{} cap", self.of.as_ref().map_or("Security".into(), |of| index.label(of)))
    }

    fn fields(&self) -> Vec<&String> {
        self.largest.iter().map(|largest| &largest.by).collect()
    }

    fn rename_group(&mut self, rename: GroupRename<'_>) {
        if let CapLevel::Named(levels) = &mut self.pct {
            rename.in_keys(levels);
        }
    }
}
