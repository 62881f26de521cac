//! The kinds of step. Each has a file here with all that the format knows of it.

mod aggregate_cap;
mod built_in;
mod cap;
mod classify;
mod concentration;
mod filter;
mod less;
mod limits;
mod one_per_issuer;
mod rank;
mod size_band;
mod style;
mod weight;

use std::collections::BTreeMap;

pub use aggregate_cap::AggregateCap;
pub use built_in::BuiltInStep;
pub use cap::{Cap, CapLevel, CapMethod, Largest};
pub use classify::Classify;
pub use concentration::Concentration;
pub use filter::{Filter, FilterMode};
pub use less::Less;
pub use limits::{Bounding, Limits, WeightLimit};
pub use one_per_issuer::OnePerIssuer;
pub use rank::Rank;
pub use size_band::SizeBand;
pub use style::{Descriptor, Side, Style};
pub use weight::{Factor, IndexShares, Weight};

use super::parameter::Slots;
use super::validate::Checker;
use super::{Methodology, Step, measure};
use crate::market::IndexId;

/// What the format needs of a kind of step. No method has a default, so that none can be forgotten.
pub trait RuleFormat {
    /// Returns the rule's key in a `[[step]]` table.
    fn key(&self) -> &'static str;
    fn phase(&self) -> Phase;
    fn validate(&self, checker: &mut Checker<'_>);
    /// Offers the numbers and lists that the window can edit.
    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>);
    /// The rule in words, for a step that has no `says`.
    fn sentence(&self, index: &Methodology, step: &Step) -> String;
    fn default_title(&self, index: &Methodology) -> String;
    /// Returns the columns and measures that the rule tests, sorts or weights by.
    fn fields(&self) -> Vec<&String>;
    fn rename_group(&mut self, rename: GroupRename<'_>);
}

/// Where a kind of step usually comes in a review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Each security passes or fails on its own.
    Screen,
    ShareClass,
    Ranking,
    Weight,
    Cap,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Selection(SelectionRule),
    Weighting(WeightingRule),
}

/// Declares an enum of rules, and its conversions from each kind and to [`RuleFormat`].
macro_rules! rules {
    ($family:ident: $name:ident { $($variant:ident($kind:ty),)+ }) => {
        #[derive(Clone, Debug, PartialEq)]
        pub enum $name {
            $($variant($kind),)+
        }

        impl $name {
            fn format(&self) -> &dyn RuleFormat {
                match self { $(Self::$variant(rule) => rule,)+ }
            }

            fn format_mut(&mut self) -> &mut dyn RuleFormat {
                match self { $(Self::$variant(rule) => rule,)+ }
            }
        }

        $(impl From<$kind> for Rule {
            fn from(rule: $kind) -> Self {
                Self::$family($name::$variant(rule))
            }
        })+
    };
}

rules!(Selection: SelectionRule {
    BuiltIn(BuiltInStep),
    Filter(Filter),
    Classify(Classify),
    OnePerIssuer(OnePerIssuer),
    Rank(Rank),
    SizeBand(SizeBand),
    Less(Less),
    Style(Style),
});

rules!(Weighting: WeightingRule {
    Weight(Weight),
    Cap(Cap),
    Concentration(Concentration),
    AggregateCap(AggregateCap),
    Limits(Limits),
});

impl Rule {
    pub(super) fn format(&self) -> &dyn RuleFormat {
        match self {
            Self::Selection(rule) => rule.format(),
            Self::Weighting(rule) => rule.format(),
        }
    }

    pub(super) fn format_mut(&mut self) -> &mut dyn RuleFormat {
        match self {
            Self::Selection(rule) => rule.format_mut(),
            Self::Weighting(rule) => rule.format_mut(),
        }
    }

    pub fn phase(&self) -> Phase {
        self.format().phase()
    }

    pub fn selection(&self) -> Option<&SelectionRule> {
        if let Self::Selection(rule) = self { Some(rule) } else { None }
    }

    pub fn weighting(&self) -> Option<&WeightingRule> {
        if let Self::Weighting(rule) = self { Some(rule) } else { None }
    }

    pub fn is_weighting(&self) -> bool {
        self.weighting().is_some()
    }

    pub fn is_built_in(&self, step: BuiltInStep) -> bool {
        self.selection() == Some(&SelectionRule::BuiltIn(step))
    }

    /// Whether one security's outcome here depends on the others.
    pub fn chooses(&self) -> bool {
        matches!(self.phase(), Phase::ShareClass | Phase::Ranking)
    }

    pub fn filter(&self) -> Option<&Filter> {
        if let SelectionRule::Filter(rule) = self.selection()? { Some(rule) } else { None }
    }

    /// Returns the id of the index whose members the rule leaves out, if it is a `less`.
    pub fn subtracts(&self) -> Option<&IndexId> {
        if let SelectionRule::Less(rule) = self.selection()? { Some(&rule.other) } else { None }
    }

    pub fn weight(&self) -> Option<&Weight> {
        if let WeightingRule::Weight(rule) = self.weighting()? { Some(rule) } else { None }
    }

    pub fn cap(&self) -> Option<&Cap> {
        if let WeightingRule::Cap(rule) = self.weighting()? { Some(rule) } else { None }
    }

    pub fn concentration(&self) -> Option<&Concentration> {
        if let WeightingRule::Concentration(rule) = self.weighting()? { Some(rule) } else { None }
    }

    pub fn limits(&self) -> Option<&Limits> {
        if let WeightingRule::Limits(rule) = self.weighting()? { Some(rule) } else { None }
    }

    /// Whether the rule sorts securities into the groups, or ranks by them.
    pub fn sorts_by_group(&self) -> bool {
        let ranks_by_group =
            self.phase() == Phase::Ranking && self.format().fields().iter().any(|field| *field == measure::GROUP);
        ranks_by_group || matches!(self.selection(), Some(SelectionRule::Classify(_)))
    }
}

/// A group's new name; none where the group is removed.
#[derive(Clone, Copy)]
pub struct GroupRename<'a> {
    pub old: &'a str,
    pub new: Option<&'a str>,
}

impl GroupRename<'_> {
    fn in_keys<T>(self, map: &mut BTreeMap<String, T>) {
        let value = map.remove(self.old);
        map.extend(self.new.map(str::to_owned).zip(value));
    }

    fn in_list(self, names: &mut Vec<String>) {
        let renamed = names
            .iter()
            .filter_map(|name| if name == self.old { self.new } else { Some(name) });
        *names = renamed.map(str::to_owned).collect();
    }
}
