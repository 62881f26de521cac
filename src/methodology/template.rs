//! The common kinds of step, ready to add, and the changes of structure that an editor makes.

use std::collections::BTreeMap;

use rust_decimal::dec;

use super::rules::GroupRename;
use super::{
    Cap, CapLevel, Check, Classify, Compare, DateRule, DayOfMonth, Definition, Entity, FORMAT_VERSION, Filter,
    FilterMode, Limit, Methodology, Num, OnePerIssuer, Op, Order, Rank, Rule, Schedule, SortKey, Step, Test, Weight,
    measure,
};
use crate::market::{IndexId, field};
use crate::methodology::{
    AggregateCap, Concentration, Descriptor, Less, Limits, Measure, Side, SizeBand, Style, WeightLimit,
};

/// A kind of step that the window offers to add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    Screen,
    Exclusion,
    InAGroup,
    OneClass,
    Top,
    EqualWeight,
    ColumnWeight,
    RankWeight,
    SecurityCap,
    CapAndFloor,
    IssuerCap,
    SectorCap,
    CountryCap,
    SizeBand,
    Less,
    Style,
    Concentration,
    AggregateCap,
    Limits,
}

impl Template {
    pub const ALL: [(Self, &str); 19] = [
        (Self::Screen, "Screen: keep those that pass"),
        (Self::Exclusion, "Screen: exclude those that match"),
        (Self::InAGroup, "Screen: keep those in a group"),
        (Self::OneClass, "One class per company"),
        (Self::Top, "Top N, with a rank buffer"),
        (Self::SizeBand, "Largest companies, with a float buffer"),
        (Self::Less, "Leave out another index"),
        (Self::Style, "Value or growth"),
        (Self::EqualWeight, "Equal weights"),
        (Self::ColumnWeight, "Weights by a column"),
        (Self::RankWeight, "Fixed weights by rank"),
        (Self::SecurityCap, "Security cap"),
        (Self::CapAndFloor, "Security cap and floor"),
        (Self::IssuerCap, "Company cap"),
        (Self::SectorCap, "Sector cap"),
        (Self::CountryCap, "Country cap"),
        (Self::Concentration, "Concentration limit, such as 5/10/40"),
        (Self::AggregateCap, "Large weights scaled together"),
        (Self::Limits, "Limits that hold together"),
    ];

    /// Returns the stem of the new step's id, and its rule. `size` is the measure to screen, rank and weight by at
    /// first.
    fn rule(self, size: &str) -> (&'static str, Rule) {
        let compared = |op| {
            let compare = Compare::Number { op, limit: Limit::Fixed(Num(dec!(1_000_000_000))), members: None };
            Test::Check(Check { field: size.to_owned(), compare })
        };
        let key = |field: &str| SortKey { field: field.to_owned(), order: Order::Descending };
        let pct = |pct: u8| Num(pct.into());
        let by_size = Weight { by: Some(size.to_owned()), ..Weight::default() };
        let cap = |of: Option<&str>, pct: u8| Cap {
            of: of.map(str::to_owned),
            per_group: false,
            pct: CapLevel::All(Num(pct.into())),
            largest: None,
            floor_pct: None,
            raise_by_pct: None,
            trigger_pct: None,
            method: super::CapMethod::ProRata,
        };
        match self {
            Self::Screen => ("screen", Filter { mode: FilterMode::Keep, test: compared(Op::AtLeast) }.into()),
            Self::Exclusion => ("exclusion", Filter { mode: FilterMode::Drop, test: compared(Op::Below) }.into()),
            Self::InAGroup => ("group", Rule::from(Classify::default())),
            Self::OneClass => ("share-class", Rule::from(OnePerIssuer { by: vec![key(measure::MEMBER), key(size)] })),
            Self::Top => {
                let top = Rank {
                    of: Entity::Security,
                    per_group: false,
                    from: None,
                    to: Some(50),
                    enter_to: None,
                    members_to: None,
                    hold_count: false,
                    by: vec![key(size)],
                };
                ("rank", Rule::from(top))
            }
            Self::EqualWeight => ("weight", Rule::from(Weight::default())),
            Self::ColumnWeight => ("weight", Rule::from(by_size)),
            Self::RankWeight => {
                ("weight", Rule::from(Weight { rank_pct: [dec!(10), dec!(8), dec!(6)].map(Num).to_vec(), ..by_size }))
            }
            Self::SecurityCap => ("security-cap", Rule::from(cap(None, 10))),
            Self::CapAndFloor => ("security-cap", Rule::from(Cap { floor_pct: Some(Num(dec!(0.1))), ..cap(None, 10) })),
            Self::IssuerCap => ("issuer-cap", Rule::from(cap(Some(measure::ISSUER), 10))),
            Self::SectorCap => ("sector-cap", Rule::from(cap(Some("bics_sector"), 30))),
            Self::CountryCap => ("country-cap", Rule::from(cap(Some(field::COUNTRY), 50))),
            Self::SizeBand => ("size", Rule::from(SizeBand { count: 100, buffer_pct: pct(2) })),
            Self::Less => (
                "less",
                Rule::from(Less { other: super::catalogue::all().next().map_or_default(|index| index.id.clone()) }),
            ),
            Self::Style => {
                let descriptors = vec![Descriptor {
                    label: "Earnings to price".into(),
                    favours: Side::Value,
                    field: Some("eps".into()),
                    per: Some(field::PRICE.into()),
                    trend: Vec::new(),
                }];
                (
                    "style",
                    Rule::from(Style {
                        side: Side::Value,
                        value_to_pct: pct(30),
                        growth_from_pct: pct(70),
                        winsorize_pct: pct(1),
                        descriptors,
                    }),
                )
            }
            Self::Concentration => (
                "concentration",
                Rule::from(Concentration {
                    of: Some(measure::ISSUER.into()),
                    groups: Vec::new(),
                    large_pct: pct(5),
                    strict: true,
                    sum_pct: pct(40),
                    cap_pct: pct(10),
                    count: Some(7),
                    rest_pct: Some(pct(5)),
                    method: super::CapMethod::ProRata,
                }),
            ),
            Self::AggregateCap => (
                "large",
                Rule::from(AggregateCap {
                    above_pct: Some(pct(5)),
                    trigger_pct: pct(50),
                    to_pct: pct(45),
                    ..AggregateCap::default()
                }),
            ),
            Self::Limits => ("limits", Rule::from(Limits(vec![WeightLimit::security_cap()]))),
        }
    }
}

impl Schedule {
    /// Returns a quarterly schedule that selects on the data of the month end before, as many indices do.
    pub fn quarterly() -> Self {
        Self {
            reconstitution: vec![3, 6, 9, 12],
            rebalance: Vec::new(),
            business_days: super::BusinessDays::default(),
            effective: DateRule { postponed_by_holiday: true, ..DateRule::on(DayOfMonth::THIRD_FRIDAY) },
            selection: DateRule { months_before: 1, ..DateRule::on(DayOfMonth::LAST_BUSINESS_DAY) },
            weighting: None,
            announcement: None,
            shares: None,
            moved: Vec::new(),
            closures: Vec::new(),
            other: BTreeMap::new(),
            reading: None,
        }
    }
}

impl Definition {
    /// Returns a new index: all of `base` as it is, or without one every security weighted by market cap each quarter.
    pub fn starting(id: &str, name: &str, base: Option<&str>) -> Self {
        let weight = Step::new("weight", "Market cap weights", Template::ColumnWeight.rule(measure::MARKET_CAP).1);
        Self {
            version: FORMAT_VERSION,
            id: id.into(),
            name: name.to_owned(),
            base: base.map(IndexId::from),
            schedule: base.is_none().then(Schedule::quarterly),
            steps: base.is_none().then_some(weight).into_iter().collect(),
            ..Self::default()
        }
    }

    /// Returns the columns and measures that the index's tests, rankings, weights and formulas name.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        let of_groups = self
            .groups
            .iter()
            .flat_map(|groups| &groups.list)
            .filter_map(|group| group.when.as_ref());
        let tests = self.steps.iter().flat_map(|step| &step.unless).chain(of_groups);
        let of_rules = self.steps.iter().flat_map(|step| step.rule.format().fields());
        let named = of_rules.chain(tests.flat_map(Test::checks).map(|check| &check.field));
        named.map(String::as_str).chain(self.measures.iter().flat_map(Measure::parts))
    }

    /// Renames a group wherever a step names it, or with no new name forgets it there.
    pub fn rename_group(&mut self, old: &str, new: Option<&str>) {
        for step in &mut self.steps {
            let mark = format!("{{{old}}}");
            if step.title.contains(&mark) {
                step.title = match new {
                    Some(new) => {
                        let title = step.title.replace(&mark, &format!("{{{new}}}"));
                        title.strip_prefix(old).map_or(title.clone(), |rest| format!("{new}{rest}"))
                    }
                    None => step.title.replace(&mark, ""),
                };
            }
            step.rule.format_mut().rename_group(GroupRename { old, new });
        }
    }
}

impl Methodology {
    /// Adds a step to `draft`, an edit of these rules, where its kind belongs, and returns its position.
    /// There is only one way of weighting, so a new one takes the place of the old.
    pub fn add_step(&self, draft: &mut Definition, template: Template, size: &str) -> usize {
        let (stem, rule) = template.rule(size);
        let weighs = |rule: &Rule| rule.weight().is_some();
        draft.steps.retain(|step| !(weighs(&rule) && weighs(&step.rule)));
        let under = self
            .built_on()
            .flat_map(|index| &index.definition().steps)
            .filter(|step| !weighs(&step.rule));
        let taken: Vec<_> = draft.steps.iter().chain(under).map(|step| step.id.as_str()).collect();
        let mut ids = [stem.to_owned()]
            .into_iter()
            .chain((2..=taken.len() + 1).map(|n| format!("{stem}-{n}")));
        let id = ids.find(|id| !taken.contains(&id.as_str())).unwrap_or_default();
        let position = draft
            .steps
            .iter()
            .position(|step| step.rule.phase() > rule.phase())
            .unwrap_or(draft.steps.len());
        draft
            .steps
            .insert(position, Step::new(id, rule.format().default_title(self), rule));
        position
    }

    /// After a change to its rule, a step keeps a title that someone wrote, and else gets a fitting one.
    pub fn retitle(&self, step: &mut Step, was: &Rule) {
        if step.title == was.format().default_title(self) || self.filled(step, &step.title).is_none() {
            step.title = step.rule.format().default_title(self);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::catalogue;
    use super::*;

    #[test]
    fn templates_added_in_any_order_make_valid_rules() {
        for base in [None, Some("morningstar-ai")] {
            let mut rules = Methodology::new(Definition::starting("mine", "Mine", base)).unwrap();
            for (template, _) in Template::ALL.into_iter().rev().chain(Template::ALL) {
                let mut draft = rules.definition().clone();
                rules.add_step(&mut draft, template, measure::FLOAT_CAP);
                match Methodology::new(draft.clone()) {
                    Ok(next) => rules = next,
                    Err(error) => assert_eq!(
                        (base, error.in_plain_words().as_str()),
                        (None, "In the step “Group”, groups are needed; add some under Groups.")
                    ),
                }
            }
            assert_eq!(Methodology::from_toml(&rules.to_toml(), "saved"), Ok(rules));
        }
    }

    #[test]
    fn a_renamed_group_keeps_its_caps() {
        let mut draft = catalogue::definition("morningstar-ai").unwrap();
        draft.groups.as_mut().unwrap().list[1].name = "Middle".into();
        assert!(Methodology::new(draft.clone()).is_err());
        draft.rename_group("Tier 2", Some("Middle"));
        draft.groups.as_mut().unwrap().list[2].name = "Tail".into();
        draft.rename_group("Tier 3", Some("Tail"));
        let renamed = Methodology::new(draft).unwrap();
        assert!(renamed.to_toml().contains("pct = { Middle = 3 }"));
        assert!(
            renamed
                .definition()
                .steps
                .iter()
                .any(|step| renamed.title(step) == "Tail at most 10%")
        );
    }
}
