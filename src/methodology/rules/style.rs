//! `style`: the value or the growth share of each security.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::step::is_default;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Num, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    Value,
    Growth,
}

/// Scores securities from value to growth, and keeps one side's share of each.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Style {
    pub side: Side,
    /// Up to this percentile of the scores, a security is wholly value.
    pub value_to_pct: Num,
    /// From this percentile on, a security is wholly growth.
    pub growth_from_pct: Num,
    pub winsorize_pct: Num,
    pub descriptors: Vec<Descriptor>,
}

/// One ingredient of a style score: a `field`, perhaps `per` another, or the `trend` of yearly values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Descriptor {
    pub label: String,
    pub favours: Side,
    pub field: Option<String>,
    pub per: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub trend: Vec<String>,
}

impl Descriptor {
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.field.iter().chain(&self.per).chain(&self.trend)
    }
}

impl RuleFormat for Style {
    fn key(&self) -> &'static str {
        "style"
    }

    fn phase(&self) -> Phase {
        Phase::Ranking
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.percent("value_to_pct", "the end of value", self.value_to_pct);
        checker.percent("growth_from_pct", "the start of growth", self.growth_from_pct);
        checker.require(self.value_to_pct < self.growth_from_pct, Fault::StyleEdgesOutOfOrder);
        checker.require((Decimal::ZERO..Decimal::from(50)).contains(&self.winsorize_pct.0), Fault::WinsorizedTooFar);
        checker.require(!self.descriptors.is_empty(), Fault::NoDescriptors);
        for descriptor in &self.descriptors {
            let formed = if descriptor.field.is_some() {
                descriptor.trend.is_empty()
            } else {
                descriptor.trend.len() > 1 && descriptor.per.is_none()
            };
            checker.require(formed, Fault::IncompleteDescriptor(descriptor.label.clone()));
            descriptor.fields().for_each(|field| checker.numeric(field));
        }
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        slots.pct("value_to_pct", "Wholly value up to", &mut self.value_to_pct);
        slots.pct("growth_from_pct", "Wholly growth from", &mut self.growth_from_pct);
        slots.pct("winsorize_pct", "Winsorized at each end", &mut self.winsorize_pct);
    }

    fn sentence(&self, _: &Methodology, _: &Step) -> String {
        let side = if self.side == Side::Value { "value" } else { "growth" };
        format!("Scores each security from value to growth, and keeps its {side} share.")
    }

    fn default_title(&self, _: &Methodology) -> String {
        "Selection".into()
    }

    fn fields(&self) -> Vec<&String> {
        self.descriptors.iter().flat_map(Descriptor::fields).collect()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
