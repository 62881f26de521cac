//! `aggregate_cap`: the large weights are scaled down together when their sum is too high.

use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::words;
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Num, Step};

/// Scales the large weights down together when their sum is too high.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AggregateCap {
    /// The buckets that are weighed: `issuer`, `group` or a text column. Without it, each security.
    pub of: Option<String>,
    /// A weight above this before the step is large. Without it, the `count` heaviest are.
    pub above_pct: Option<Num>,
    pub count: Option<usize>,
    /// A large weight above this is first cut to `trim_to_pct`.
    pub trim_above_pct: Option<Num>,
    pub trim_to_pct: Option<Num>,
    /// If the large weights then sum to over this, one factor takes their sum to `to_pct`.
    pub trigger_pct: Num,
    pub to_pct: Num,
    /// The scaling takes no large weight below this.
    pub floor_pct: Option<Num>,
    /// The cap on the others, as they take up the excess.
    pub rest_pct: Option<Num>,
}

impl AggregateCap {
    /// Returns what counts as large, in words: "issuers above 4.8%", "the 5 heaviest securities".
    pub fn large_words(&self, index: &Methodology) -> String {
        let things = self
            .of
            .as_ref()
            .map_or("securities".into(), |of| words::plural(&index.noun(of)));
        match self.above_pct {
            Some(above) => format!("{things} above {}", words::percent(above.0)),
            None => format!("the {} heaviest {things}", self.count.unwrap_or_default()),
        }
    }
}

impl RuleFormat for AggregateCap {
    fn key(&self) -> &'static str {
        "aggregate_cap"
    }

    fn phase(&self) -> Phase {
        Phase::Cap
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        self.of.iter().for_each(|of| checker.reads(of));
        checker.grouping("of", self.of.as_deref());
        checker.require(self.above_pct.is_some() != self.count.is_some() && self.count != Some(0), Fault::NoLarge);
        let is_paired = self.trim_above_pct.is_some() == self.trim_to_pct.is_some();
        checker.require(is_paired && self.trim_to_pct <= self.trim_above_pct, Fault::HalfATrim);
        checker.require(self.to_pct <= self.trigger_pct, Fault::TargetAboveTrigger);
        let levels = [
            ("above_pct", self.above_pct),
            ("trim_above_pct", self.trim_above_pct),
            ("trim_to_pct", self.trim_to_pct),
            ("trigger_pct", Some(self.trigger_pct)),
            ("to_pct", Some(self.to_pct)),
            ("floor_pct", self.floor_pct),
            ("rest_pct", self.rest_pct),
        ];
        for (key, level) in levels {
            if let Some(level) = level {
                checker.percent(key, "a weight", level);
            }
        }
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        let levels = [
            ("trigger_pct", "If the large sum to over", Some(&mut self.trigger_pct)),
            ("to_pct", "They are scaled to", Some(&mut self.to_pct)),
            ("above_pct", "A weight is large above", self.above_pct.as_mut()),
            ("trim_above_pct", "One is trimmed above", self.trim_above_pct.as_mut()),
            ("trim_to_pct", "It is trimmed to", self.trim_to_pct.as_mut()),
            ("floor_pct", "Floor for the large", self.floor_pct.as_mut()),
            ("rest_pct", "Cap for the rest", self.rest_pct.as_mut()),
        ];
        for (key, label, level) in levels {
            if let Some(level) = level {
                slots.pct(key, label, level);
            }
        }
        slots.count("count", "How many count as large", self.count.as_mut());
    }

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        let pct = |level: Num| words::percent(level.0);
        let trim = self
            .trim_above_pct
            .zip(self.trim_to_pct)
            .map(|(above, to)| format!("One above {} is cut to {}. ", pct(above), pct(to)));
        let floor = self.floor_pct.map(|floor| format!(", but none below {}", pct(floor)));
        let rest = self.rest_pct.map(|rest| format!(", up to {}", pct(rest)));
        let [trim, floor, rest] = [trim, floor, rest].map(Option::unwrap_or_default);
        let large = self.large_words(index);
        let trigger = pct(self.trigger_pct);
        let to = pct(self.to_pct);
        format!(
            "{trim}If {large} sum to over {trigger}, they are scaled together to {to}{floor}. \
             The others share the excess{rest}."
        )
    }

    fn default_title(&self, _: &Methodology) -> String {
        "Large weights together".into()
    }

    fn fields(&self) -> Vec<&String> {
        Vec::new()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
