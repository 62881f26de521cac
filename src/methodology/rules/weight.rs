//! `weight`: the first weights.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::{Unit, words};
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::step::is_default;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Num, Step, measure};

/// The first weights.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weight {
    /// The column or measure to weight by. Without one, all securities weigh the same.
    pub by: Option<String>,
    /// Multiplies by the style tilt, or at a rebalance by the tilt that the member holds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tilted: bool,
    /// A multiplier for each group named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub times: BTreeMap<String, Factor>,
    /// A fixed total for each group. An empty group's goes equally to the others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub group_pct: BTreeMap<String, Num>,
    /// Fixed weights for the largest by `by`, in order; the rest share what is left.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rank_pct: Vec<Num>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub index_shares: IndexShares,
}

/// A group's multiplier: a fixed number, or each security's value of a field, raised to `at_least`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a number, or { field = \"a column\", at_least = 25 }")]
pub enum Factor {
    Fixed(Num),
    Field { field: String, at_least: Option<Num> },
}

/// The size of the basket that index shares describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum IndexShares {
    /// One billion US dollars.
    #[default]
    Notional,
    /// The members' float caps, times their tilts.
    Float,
}

impl RuleFormat for Weight {
    fn key(&self) -> &'static str {
        "weight"
    }

    fn phase(&self) -> Phase {
        Phase::Weight
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        self.by.iter().for_each(|field| checker.numeric(field));
        checker.group_names(self.times.keys().chain(self.group_pct.keys()));
        for factor in self.times.values() {
            match factor {
                Factor::Fixed(number) => checker.require(number.0 >= Decimal::ZERO, Fault::NegativeMultiplier),
                Factor::Field { field, .. } => checker.numeric(field),
            }
        }
        self.group_pct
            .values()
            .for_each(|pct| checker.percent("group_pct", "a group's weight", *pct));
        self.rank_pct
            .iter()
            .for_each(|pct| checker.percent("rank_pct", "a fixed weight", *pct));
        let by_rank: Decimal = self.rank_pct.iter().map(|pct| pct.0).sum();
        checker.require(by_rank <= Decimal::ONE_HUNDRED, Fault::RankWeightsOver100(by_rank));
        checker.require(self.rank_pct.is_empty() || self.group_pct.is_empty(), Fault::FixedByRankAndGroup);
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        for (group, factor) in &mut self.times {
            let key = format!("times.{group}");
            match factor {
                Factor::Fixed(number) => slots.number(&key, format!("{group}: multiplier"), Unit::Plain, number),
                Factor::Field { field, at_least: Some(number) } => {
                    let label = format!("{group}: least {}", words::in_sentence(&slots.methodology.label(field)));
                    slots.number(&key, label, slots.methodology.unit_of(field), number);
                }
                Factor::Field { .. } => {}
            }
        }
        for (group, pct) in &mut self.group_pct {
            slots.pct(&format!("group_pct.{group}"), format!("{group}: total weight"), pct);
        }
        for (rank, pct) in (1..).zip(&mut self.rank_pct) {
            slots.pct(&format!("rank_pct.{rank}"), format!("Weight of the {}", words::ordinal(rank)), pct);
        }
    }

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        let by = self.by.as_ref().map_or("equally".into(), |by| format!("by {}", index.noun(by)));
        let group = index.noun(measure::GROUP);
        if !self.rank_pct.is_empty() {
            let fixed = words::list(self.rank_pct.iter().map(|number| words::percent(number.0)), "and");
            return format!("Gives the largest {by} {fixed}. The rest share what is left in proportion.");
        }
        let extras = [
            self.tilted.then(|| ", times the tilt".to_owned()),
            (!self.times.is_empty()).then(|| format!(", times a factor for the {group}")),
            (!self.group_pct.is_empty()).then(|| format!(", within a fixed total for each {group}")),
        ];
        format!("Weights securities {by}{}.", extras.into_iter().flatten().collect::<String>())
    }

    fn default_title(&self, index: &Methodology) -> String {
        if self.rank_pct.is_empty() {
            format!("{} weights", self.by.as_ref().map_or("Equal".into(), |by| index.label(by)))
        } else {
            "Weights by rank".into()
        }
    }

    fn fields(&self) -> Vec<&String> {
        self.by.iter().collect()
    }

    fn rename_group(&mut self, rename: GroupRename<'_>) {
        rename.in_keys(&mut self.times);
        rename.in_keys(&mut self.group_pct);
    }
}
