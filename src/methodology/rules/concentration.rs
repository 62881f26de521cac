//! `concentration`: a limit on the sum of the large weights.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::words;
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::step::is_default;
use crate::methodology::validate::Checker;
use crate::methodology::{CapMethod, Methodology, Num, Step};

/// Limits the sum of the large weights, as in "4.5-6-22.5".
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Concentration {
    /// The buckets that are weighed: `issuer`, `group` or a text column. Without it, each security.
    pub of: Option<String>,
    /// The groups that give and take; all securities where none is named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub groups: Vec<String>,
    /// A weight of this much or more is large.
    pub large_pct: Num,
    /// Large means above `large_pct`, and not at it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub strict: bool,
    pub sum_pct: Num,
    /// The cap for those that may stay large.
    pub cap_pct: Num,
    /// Pro rata: how many weights may stay large at most.
    pub count: Option<usize>,
    /// Pro rata: the cap for the weights that may not stay large.
    pub rest_pct: Option<Num>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub method: CapMethod,
}

impl Concentration {
    /// Returns what counts as large, in words: "Weights of 5% and more", "Issuers above 5%".
    pub fn large_words(&self, index: &Methodology) -> String {
        let things = self.of.as_ref().map_or("Weights".into(), |of| words::plural(&index.label(of)));
        let level = words::percent(self.large_pct.0);
        if self.strict { format!("{things} above {level}") } else { format!("{things} of {level} and more") }
    }

    /// Returns how many weights may stay large and the cap for the others, where the method is pro rata.
    pub fn ladder(&self) -> Option<(usize, Decimal)> {
        self.count
            .zip(self.rest_pct.map(|rest| rest.0))
            .filter(|_| self.method == CapMethod::ProRata)
    }
}

impl RuleFormat for Concentration {
    fn key(&self) -> &'static str {
        "concentration"
    }

    fn phase(&self) -> Phase {
        Phase::Cap
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.group_names(&self.groups);
        self.of.iter().for_each(|of| checker.reads(of));
        checker.grouping("of", self.of.as_deref());
        checker.percent("large_pct", "a large weight", self.large_pct);
        checker.percent("sum_pct", "the sum", self.sum_pct);
        checker.percent("cap_pct", "a cap", self.cap_pct);
        self.rest_pct
            .into_iter()
            .for_each(|rest| checker.percent("rest_pct", "a cap", rest));
        checker.require(self.count <= Some(100), Fault::TooManyLarge);
        let is_whole = self.method == CapMethod::TwoPartLinear || self.ladder().is_some();
        checker.require(is_whole, Fault::ProRataWithoutCount);
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        slots.pct("large_pct", "A weight is large from", &mut self.large_pct);
        slots.pct("sum_pct", "Large weights sum to at most", &mut self.sum_pct);
        slots.pct("cap_pct", "Cap for the largest", &mut self.cap_pct);
        slots.count("count", "Most that may stay large", self.count.as_mut());
        if let Some(rest) = &mut self.rest_pct {
            slots.pct("rest_pct", "Cap for the rest", rest);
        }
    }

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        format!(
            "{} may sum to {} at most; if they do not, none may stay above {}.",
            self.large_words(index),
            words::percent(self.sum_pct.0),
            words::percent(self.cap_pct.0)
        )
    }

    fn default_title(&self, _: &Methodology) -> String {
        "Concentration".into()
    }

    fn fields(&self) -> Vec<&String> {
        Vec::new()
    }

    fn rename_group(&mut self, rename: GroupRename<'_>) {
        rename.in_list(&mut self.groups);
    }
}
