//! What a well-formed file can still get wrong. All faults are reported at once.

use chrono::Datelike;
use rust_decimal::Decimal;

use super::error::Fault;
use super::{
    Cap, CapLevel, CapMethod, Compare, Concentration, Factor, Key, Limit, Methodology, Num, Rank, Rebalance,
    ReviewDates, ReviewKind, Rule, Step, Style, Test, Weight, measure,
};
use crate::market::{Calendar, Kind, country};

const DEEPEST_TEST: usize = 8;
const MOST_STEPS: usize = 200;
const KINDS: [ReviewKind; 2] = [ReviewKind::Reconstitution, ReviewKind::Rebalance];

pub(super) fn faults(methodology: &Methodology) -> Vec<Fault> {
    let mut checker = Checker { methodology, path: Vec::new(), subject: String::new(), faults: Vec::new() };
    checker.header();
    checker.schedule();
    checker.levels();
    checker.shared_tests();
    for (place, step) in methodology.definition().steps.iter().enumerate().take(MOST_STEPS) {
        checker.subject = format!("in the step `{}`, ", step.id);
        checker.step(place, step);
    }
    checker.faults
}

struct Checker<'a> {
    methodology: &'a Methodology,
    /// The keys that lead to what is being checked.
    path: Vec<String>,
    subject: String,
    faults: Vec<Fault>,
}

impl Checker<'_> {
    fn at(&mut self, path: &[&str]) -> &mut Self {
        self.path = path.iter().map(ToString::to_string).collect();
        self
    }

    fn require(&mut self, holds: bool, message: impl std::fmt::Display) {
        if !holds {
            self.faults.push(Fault::new(&self.path, format!("{}{message}", self.subject)));
        }
    }

    fn header(&mut self) {
        let (methodology, definition) = (self.methodology, self.methodology.definition());
        self.at(&["id"]).require(is_id(&definition.id), "an id is lower-case letters, digits and hyphens");
        self.at(&["name"]).require(!definition.name.trim().is_empty(), "the index needs a name");
        let has_start = definition.rebalance == Rebalance::Members || definition.base.is_some();
        self.at(&["rebalance"]).require(has_start, "a rebalance can start from the base only where there is a `base`");
        self.at(&["uses"]).require(definition.uses.is_empty(), "[[uses]] cannot be nested; list them all at the top");
        self.at(&["step"])
            .require(definition.steps.len() <= MOST_STEPS, format!("an index has {MOST_STEPS} steps at most"));
        for kind in KINDS.into_iter().filter(|kind| methodology.has(*kind)) {
            let steps = methodology.weighting(kind);
            let weighs: Vec<_> = steps.iter().map(|(_, step)| matches!(step.rule, Rule::Weight(_))).collect();
            let once = weighs.first() == Some(&true) && !weighs[1..].contains(&true);
            self.require(once, format!("a {kind} needs exactly one `weight` step, before any cap"));
        }
    }

    fn schedule(&mut self) {
        let Some(schedule) = &self.methodology.definition().schedule else { return };
        let mut months = schedule.reconstitution.iter().chain(&schedule.rebalance);
        self.at(&["schedule"]).require(months.all(|month| (1..=12).contains(month)), "months run from 1 to 12");
        self.require(!schedule.reconstitution.is_empty(), "a schedule needs a month for a reconstitution");
        let apart = !schedule.rebalance.iter().any(|month| schedule.reconstitution.contains(month));
        self.require(apart, "a month cannot have both a reconstitution and a rebalance");
        let in_order = |review: &ReviewDates| {
            review.selection.day <= review.weighting.day
                && review.data_days().all(|(_, day)| day <= review.effective.day)
                && review
                    .shares
                    .is_none_or(|shares| (review.weighting.day..=review.effective.day).contains(&shares.day))
        };
        // Seven years start each month on nearly every day of the week.
        let ordered = schedule.reviews(2021..=2027, &Calendar::default()).iter().all(in_order);
        self.require(ordered, "selection must not fall after weighting, nor any data date after the effective date, nor `shares` outside the last two");
        let months: Vec<_> = schedule.moved.iter().map(|day| (day.0.year(), day.0.month())).collect();
        for (place, (day, month)) in schedule.moved.iter().zip(&months).enumerate() {
            let is_due = schedule.reconstitution.iter().chain(&schedule.rebalance).any(|own| *own == month.1);
            self.require(is_due, format!("`moved` has {}, but no review takes effect in that month", day.0));
            self.require(!months[..place].contains(month), format!("`moved` has two days in the month of {}", day.0));
        }
        let is_clear = schedule.shares.is_none() || !schedule.other.contains_key(ReviewDates::SHARES);
        self.require(is_clear, "`shares` is a day of the schedule; give the one under `other` another name");
    }

    fn levels(&mut self) {
        let Some(levels) = &self.methodology.definition().levels else { return };
        if let Err(fault) = levels.validate() {
            self.at(&["levels"]).require(false, fault);
        }
        if let Some(last) = levels.fast_track.as_ref().map(|track| &track.screens_through) {
            let known =
                self.methodology.chain().flat_map(|index| &index.definition().steps).any(|step| step.id == *last);
            self.at(&["levels"])
                .require(known, format!("in [levels], the fast track's `screens_through` names no step: `{last}`"));
        }
    }

    fn shared_tests(&mut self) {
        let definition = self.methodology.definition();
        if let Some(limit) = &definition.float_limit {
            self.at(&["float_limit"]).percent("at_most_pct", limit.at_most_pct);
            self.test(&limit.when, 0);
            let plain = limit.when.checks().iter().all(|check| measure::built_in(&check.field).is_none());
            self.require(plain, "a float limit can test only columns of the snapshot");
        }
        let groups = definition.groups.as_ref().map_or(&[][..], |groups| &groups.list);
        for (place, group) in groups.iter().enumerate() {
            let fresh = groups[..place].iter().all(|earlier| !earlier.name.eq_ignore_ascii_case(&group.name));
            self.at(&["groups", "list", &place.to_string()])
                .require(fresh, format!("two groups are called \"{}\"", group.name));
            if let Some(when) = &group.when {
                self.test(when, 0);
                let circular = when.checks().iter().any(|check| check.field == measure::GROUP);
                self.require(!circular, "a group cannot be defined by `group`");
            }
        }
        for (place, own) in definition.measures.iter().enumerate() {
            let taken = measure::built_in(&own.name).is_some() || crate::market::field::known(&own.name).is_some();
            self.at(&["measure", &place.to_string()]).require(!taken, format!("the name `{}` is taken", own.name));
            self.require(!own.formula.parts().is_empty(), "a formula needs at least one part");
            for part in own.formula.parts() {
                self.numeric(part);
                self.require(self.methodology.measure(part).is_none(), "a formula cannot use another formula");
            }
        }
    }

    fn step(&mut self, place: usize, step: &Step) {
        let (methodology, number) = (self.methodology, place.to_string());
        let earlier = &methodology.definition().steps[..place];
        self.at(&["step", &number, "id"]).require(is_id(&step.id), "an id is lower-case letters, digits and hyphens");
        let together = |other: &&Step| KINDS.iter().any(|kind| step.runs_on(*kind) && other.runs_on(*kind));
        let under = methodology.built_on().flat_map(|index| &index.definition().steps);
        let mut others = earlier.iter().chain(under.filter(|other| !other.rule.is_weighting())).filter(together);
        let taken = Step::RESERVED_IDS.contains(&step.id.as_str()) || others.any(|other| other.id == step.id);
        self.require(!taken, "the id is already that of another step, here or in a base; choose another");
        if let Some(day) = &step.as_of {
            let known = methodology
                .schedule()
                .is_some_and(|schedule| day == ReviewDates::WEIGHTING || schedule.other.contains_key(day));
            self.at(&["step", &number, "as_of"])
                .require(known, format!("the schedule has no date `{day}`; add it under `other`"));
        }
        let in_order = step.rule.is_weighting() || !earlier.iter().any(|other| other.rule.is_weighting());
        self.at(&["step", &number]).require(in_order, "selection cannot follow weighting; move the step up");
        self.require(!(step.off && matches!(step.rule, Rule::Weight(_))), "the `weight` step cannot be switched off");
        let is_screen = matches!(step.rule, Rule::Keep(_) | Rule::Drop(_));
        self.require(
            is_screen || (step.unless.is_none() && step.finds.is_none()),
            "`unless` and `finds` go with `keep` or `drop`",
        );
        if let Some(unless) = &step.unless {
            self.at(&["step", &number, "unless"]).test(unless, place);
        }
        if let Some(finds) = &step.finds {
            self.at(&["step", &number, "finds"]).numeric(&finds.of);
            self.percent("percentile", finds.percentile);
        }
        self.rule(place, &step.rule);
    }

    fn rule(&mut self, place: usize, rule: &Rule) {
        let number = place.to_string();
        let path = |key| ["step", &number, key];
        match rule {
            Rule::Data | Rule::Members | Rule::Committee => self.require(false, "the engine adds this step itself"),
            Rule::Keep(test) => self.at(&path("keep")).test(test, place),
            Rule::Drop(test) => self.at(&path("drop")).test(test, place),
            Rule::KeepIssuer(test) => self.at(&path("keep_issuer")).test(test, place),
            Rule::Classify(_) => self.at(&path("classify")).has_groups(),
            Rule::OnePerIssuer(rule) => self.at(&path("one_per_issuer")).keys(&rule.by),
            Rule::Rank(rank) => self.at(&path("rank")).rank(rank),
            Rule::SizeBand(band) => {
                self.at(&path("size_band")).require(band.count > 0, "`count` must be at least 1");
                self.percent("buffer_pct", band.buffer_pct);
            }
            Rule::Less(_) => {}
            Rule::Style(style) => self.at(&path("style")).style(style),
            Rule::Weight(weight) => self.at(&path("weight")).weight(weight),
            Rule::Cap(cap) => self.at(&path("cap")).cap(cap),
            Rule::Concentration(rule) => self.at(&path("concentration")).concentration(rule),
        }
    }

    /// `place` is the number of this index's steps that run before the test.
    fn test(&mut self, test: &Test, place: usize) {
        let methodology = self.methodology;
        self.require(test.depth() <= DEEPEST_TEST, format!("tests may be nested {DEEPEST_TEST} deep at most"));
        for check in test.checks() {
            let (field, kind) = (&check.field, methodology.kind_of(&check.field));
            if field == measure::GROUP {
                self.has_groups();
            }
            match &check.compare {
                Compare::Number { limit, .. } => {
                    self.numeric(field);
                    let Limit::Found { of, .. } = limit else { continue };
                    let bases = methodology.chain().skip(1).flat_map(|index| &index.definition().steps);
                    let mut before = bases.chain(&methodology.definition().steps[..place]);
                    let found = before.any(|step| step.finds.as_ref().is_some_and(|finds| finds.name == *of));
                    self.require(found, format!("no earlier step `finds` a value called `{of}`"));
                }
                Compare::Is(_) => self
                    .require(kind.is_none_or(|kind| kind == Kind::Flag), format!("`{field}` is not a yes/no column")),
                Compare::OneOf(items) | Compare::NoneOf(items) | Compare::StartsWith(items) => {
                    self.items(field, kind, items);
                }
            }
        }
    }

    fn items(&mut self, field: &str, kind: Option<Kind>, items: &[String]) {
        self.require(
            !matches!(kind, Some(Kind::Flag | Kind::Date)),
            format!("`{field}` cannot be compared with a list"),
        );
        for item in items {
            let is_code = kind != Some(Kind::Country) || (item.len() == 2 && country::name(item) != item);
            self.require(is_code, format!("\"{item}\" is not a two-letter country code"));
            let is_number = !matches!(kind, Some(Kind::Number(_))) || item.parse::<Decimal>().is_ok();
            self.require(is_number, format!("`{field}` holds numbers, and \"{item}\" is none"));
        }
    }

    fn numeric(&mut self, field: &str) {
        let holds = self.methodology.kind_of(field).is_none_or(|kind| matches!(kind, Kind::Number(_)));
        self.require(holds, format!("`{field}` does not hold numbers"));
    }

    fn percent(&mut self, key: &str, number: Num) {
        let holds = (Decimal::ZERO..=Decimal::ONE_HUNDRED).contains(&number.0);
        self.require(holds, format!("`{key}` must be between 0 and 100, not {}", number.0));
    }

    fn has_groups(&mut self) {
        self.require(self.methodology.groups().is_some(), "this needs a [groups] table");
    }

    fn group_names<'n>(&mut self, names: impl IntoIterator<Item = &'n String>) {
        for name in names {
            let known =
                self.methodology.groups().is_some_and(|groups| groups.list.iter().any(|group| group.name == *name));
            self.require(known, format!("[groups] lists no \"{name}\""));
        }
    }

    fn keys(&mut self, keys: &[Key]) {
        self.require(!keys.is_empty(), "`by` needs at least one key");
        if keys.iter().any(|key| key.field == measure::GROUP) {
            self.has_groups();
        }
    }

    fn rank(&mut self, rank: &Rank) {
        self.keys(&rank.by);
        if rank.per_group {
            self.has_groups();
        }
        self.require((1..=rank.last()).contains(&rank.first()), "ranks start at 1, and `from` must not exceed `to`");
        self.require(rank.members_to.is_none_or(|last| last >= rank.last()), "`members_to` must be at least `to`");
    }

    fn style(&mut self, style: &Style) {
        self.percent("value_to_pct", style.value_to_pct);
        self.percent("growth_from_pct", style.growth_from_pct);
        self.require(style.value_to_pct < style.growth_from_pct, "`value_to_pct` must be below `growth_from_pct`");
        self.require(
            (Decimal::ZERO..Decimal::from(50)).contains(&style.winsorize_pct.0),
            "`winsorize_pct` must be from 0 to below 50",
        );
        self.require(!style.descriptors.is_empty(), "a style needs descriptors");
        for descriptor in &style.descriptors {
            let formed = if descriptor.field.is_some() {
                descriptor.trend.is_empty()
            } else {
                descriptor.trend.len() > 1 && descriptor.per.is_none()
            };
            self.require(
                formed,
                format!("\"{}\" needs a `field`, or a `trend` of two or more columns", descriptor.label),
            );
            descriptor.fields().for_each(|field| self.numeric(field));
        }
    }

    fn weight(&mut self, weight: &Weight) {
        weight.by.iter().for_each(|field| self.numeric(field));
        self.group_names(weight.times.keys().chain(weight.group_pct.keys()));
        for factor in weight.times.values() {
            match factor {
                Factor::Fixed(number) => self.require(number.0 >= Decimal::ZERO, "a multiplier cannot be negative"),
                Factor::Field { field, .. } => self.numeric(field),
            }
        }
        weight.group_pct.values().for_each(|pct| self.percent("group_pct", *pct));
        weight.rank_pct.iter().for_each(|pct| self.percent("rank_pct", *pct));
        let by_rank: Decimal = weight.rank_pct.iter().map(|pct| pct.0).sum();
        self.require(by_rank <= Decimal::ONE_HUNDRED, format!("`rank_pct` sums to {by_rank}, over 100"));
        self.require(
            weight.rank_pct.is_empty() || weight.group_pct.is_empty(),
            "use `rank_pct` or `group_pct`, not both",
        );
    }

    fn cap(&mut self, cap: &Cap) {
        let of_groups = cap.of.as_deref() == Some(measure::GROUP);
        if cap.per_group || of_groups {
            self.has_groups();
        }
        self.require(!(cap.per_group && of_groups), "a group cannot be capped within itself");
        let mut levels = match &cap.pct {
            CapLevel::All(pct) => vec![*pct],
            CapLevel::Named(named) => {
                if cap.per_group || of_groups || cap.of.is_none() {
                    self.group_names(named.keys());
                }
                named.values().copied().collect()
            }
        };
        if let Some(largest) = &cap.largest {
            self.numeric(&largest.by);
            levels.push(largest.pct);
        }
        let floor = cap.floor_pct.unwrap_or_default();
        self.percent("floor_pct", floor);
        for level in levels {
            self.percent("pct", level);
            self.require(level >= floor, "a cap cannot be below the floor");
        }
        let rises = cap.raise_by_pct.is_none_or(|raise| (Decimal::new(1, 6)..=Decimal::ONE_HUNDRED).contains(&raise.0));
        self.require(rises, "`raise_by_pct` must be between 0.000001 and 100");
        let has_one_cap = cap.largest.is_none() && (cap.per_group || matches!(cap.pct, CapLevel::All(_)));
        self.require(
            cap.method == CapMethod::ProRata || (has_one_cap && cap.floor_pct.is_none()),
            "the two-part linear method takes one cap, or one for each group with `per_group`, and no floor",
        );
    }

    fn concentration(&mut self, rule: &Concentration) {
        self.group_names(&rule.groups);
        self.percent("large_pct", rule.large_pct);
        self.percent("sum_pct", rule.sum_pct);
        self.percent("cap_pct", rule.cap_pct);
        rule.rest_pct.into_iter().for_each(|rest| self.percent("rest_pct", rest));
        self.require(rule.count <= Some(100), "`count` may be 100 at most");
        let is_whole = rule.method == CapMethod::TwoPartLinear || rule.ladder().is_some();
        self.require(is_whole, "sharing pro rata needs `count` and `rest_pct`");
    }
}

fn is_id(id: &str) -> bool {
    !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'-')
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "version = 1\nid = \"mine\"\nname = \"Mine\"\n";
    const WEIGHT: &str = "[[step]]\nid = \"weight\"\ntitle = \"W\"\nweight = {}\n";

    fn error(text: &str) -> String {
        Methodology::from_toml(text, "mine.toml").unwrap_err().to_string()
    }

    fn step_error(rule: &str) -> String {
        error(&format!("{HEADER}[[step]]\nid = \"a\"\ntitle = \"A\"\n{rule}\n{WEIGHT}"))
    }

    #[test]
    fn faults_name_their_line() {
        for (rule, expected) in [
            ("keep = { field = \"price\", at_lest = 1 }", "unknown field `at_lest`"),
            ("keep = { field = \"country\", at_least = 1 }", "`country` does not hold numbers"),
            ("keep = { field = \"country\", one_of = [\"Japan\"] }", "not a two-letter country code"),
            ("keep = { field = \"price\", above = { times = 1, of = \"x\" } }", "no earlier step"),
            ("rank = { from = 5, to = 2, by = [{ field = \"price\" }] }", "`from` must not exceed `to`"),
            ("less = \"nothing\"", "no index has the id `nothing`"),
        ] {
            let message = step_error(rule);
            assert!(message.starts_with("mine.toml, line 7,") && message.contains(expected), "{message}");
        }
    }

    #[test]
    fn a_newer_file_is_not_blamed_for_its_keys() {
        assert!(error("version = 2\nnovelty = 1").contains("use a newer Index Workbench"));
    }

    #[test]
    fn loops_and_deep_nests_are_refused() {
        assert!(error(&format!("{HEADER}base = \"mine\"\n")).contains("built on itself"));
        let nest = format!("keep = {}{{ field = \"price\", above = 1 }}{}", "{ all = [".repeat(9), "] }".repeat(9));
        assert!(step_error(&nest).contains("8 deep"));
        let link = |n: usize| format!("[[uses]]\nversion = 1\nid = \"i{n}\"\nname = \"I\"\nbase = \"i{}\"\n", n + 1);
        let chain: String = (0..40).map(link).collect();
        assert!(error(&format!("{HEADER}base = \"i0\"\n{chain}")).contains("16 others at most"));
    }
}
