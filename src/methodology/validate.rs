//! What a well-formed file can still get wrong. All faults are reported at once.

use chrono::{Datelike, NaiveDate};
use rust_decimal::Decimal;

use super::error::Located;
use super::fault::Fault;
use super::{
    Compare, FilterMode, Limit, Methodology, Num, Rebalance, ReviewDates, ReviewKind, SortKey, Step, Test, measure,
};
use crate::market::{Calendar, Kind, StepId, country, field};

const DEEPEST_TEST: usize = 8;
const MOST_STEPS: usize = 200;
const MOST_MEASURES: usize = 100;
const KINDS: [ReviewKind; 2] = [ReviewKind::Reconstitution, ReviewKind::Rebalance];

/// Returns every fault of an index's own definition.
pub(super) fn faults(methodology: &Methodology) -> Vec<Located> {
    let mut checker = Checker { methodology, path: Vec::new(), step: None, faults: Vec::new() };
    checker.header();
    checker.schedule();
    checker.levels();
    checker.measures();
    // With too many measures, checking what each step reads could take too long.
    if checker
        .faults
        .iter()
        .any(|each| matches!(each.fault, Fault::TooManyMeasures(_)))
    {
        return checker.faults;
    }
    checker.shared_tests();
    for (position, step) in methodology.definition().steps.iter().enumerate().take(MOST_STEPS) {
        checker.step = Some((position, step));
        checker.step(position, step);
    }
    checker.faults
}

/// Collects the faults of a definition, each with the place that it was found at.
pub struct Checker<'a> {
    methodology: &'a Methodology,
    /// The keys that lead to what is being checked.
    path: Vec<String>,
    /// The step that is being checked, and its position.
    step: Option<(usize, &'a Step)>,
    faults: Vec<Located>,
}

impl Checker<'_> {
    fn at(&mut self, path: &[&str]) -> &mut Self {
        self.path = path.iter().map(ToString::to_string).collect();
        self
    }

    pub fn require(&mut self, holds: bool, fault: Fault) {
        if !holds {
            // The title is cut before its first mark, as the number behind the mark may be what is at fault.
            let named = |(_, step): (_, &Step)| {
                (step.id.clone(), step.title.split('{').next().unwrap_or_default().trim().to_owned())
            };
            self.faults
                .push(Located { step: self.step.map(named), ..Located::new(&self.path, fault) });
        }
    }

    fn header(&mut self) {
        let methodology = self.methodology;
        let definition = self.methodology.definition();
        self.at(&["id"]).require(is_id(&definition.id), Fault::BadId);
        self.at(&["name"]).require(!definition.name.trim().is_empty(), Fault::NoName);
        let has_start = definition.rebalance == Rebalance::Members || definition.base.is_some();
        self.at(&["rebalance"]).require(has_start, Fault::RebalanceWithoutBase);
        self.at(&["uses"]).require(definition.uses.is_empty(), Fault::NestedUses);
        self.at(&["step"])
            .require(definition.steps.len() <= MOST_STEPS, Fault::TooManySteps(MOST_STEPS));
        for kind in KINDS.into_iter().filter(|kind| methodology.has(*kind)) {
            let steps = methodology.weighting(kind);
            // A rule can change only on a day that some step names, or on the day after.
            let edges = steps
                .iter()
                .flat_map(|(_, step)| [step.from.map(|day| day.0), step.until.and_then(|day| day.0.succ_opt())]);
            // No review can be weighted before the first day of the earliest `weight` step.
            let first = steps
                .iter()
                .filter(|(_, step)| step.rule.weight().is_some())
                .map(|(_, step)| step.from.map(|day| day.0))
                .min()
                .flatten();
            let is_weighted_once = edges
                .flatten()
                .chain([NaiveDate::MIN])
                .filter(|day| first.is_none_or(|first| *day >= first))
                .all(|day| {
                    let running = steps.iter().filter(|(_, step)| step.is_in_force(day));
                    let weighs: Vec<_> = running.map(|(_, step)| step.rule.weight().is_some()).collect();
                    weighs.first() == Some(&true) && !weighs[1..].contains(&true)
                });
            self.require(is_weighted_once, Fault::NotOneWeightStep(kind));
        }
    }

    fn schedule(&mut self) {
        let Some(schedule) = &self.methodology.definition().schedule else { return };
        let mut months = schedule.reconstitution.iter().chain(&schedule.rebalance);
        self.at(&["schedule"])
            .require(months.all(|month| (1..=12).contains(month)), Fault::BadMonth);
        self.require(!schedule.reconstitution.is_empty(), Fault::NoReconstitution);
        let apart = !schedule.rebalance.iter().any(|month| schedule.reconstitution.contains(month));
        self.require(apart, Fault::MonthOfBothKinds);
        let in_order = |review: &ReviewDates| {
            review.selection.day <= review.weighting.day
                && review.data_days().all(|(_, day)| day <= review.effective.day)
                && review
                    .shares
                    .is_none_or(|shares| (review.weighting.day..=review.effective.day).contains(&shares.day))
        };
        // Seven years start each month on nearly every day of the week.
        let ordered = schedule.reviews(2021..=2027, &Calendar::default()).iter().all(in_order);
        self.require(ordered, Fault::DaysOutOfOrder);
        let months: Vec<_> = schedule.moved.iter().map(|day| (day.0.year(), day.0.month())).collect();
        for (position, (day, month)) in schedule.moved.iter().zip(&months).enumerate() {
            let is_due = schedule
                .reconstitution
                .iter()
                .chain(&schedule.rebalance)
                .any(|own| *own == month.1);
            self.require(is_due, Fault::MovedOffSchedule(day.0));
            self.require(!months[..position].contains(month), Fault::MovedTwice(day.0));
        }
        let is_clear = schedule.shares.is_none() || !schedule.other.contains_key(ReviewDates::SHARES);
        self.require(is_clear, Fault::SharesDayTwice);
    }

    fn levels(&mut self) {
        let Some(levels) = &self.methodology.definition().levels else { return };
        if let Err(fault) = levels.validate() {
            self.at(&["levels"]).require(false, fault);
        }
        if let Some(last) = levels.fast_track.as_ref().map(|track| &track.screens_through) {
            let known = self
                .methodology
                .chain()
                .flat_map(|index| &index.definition().steps)
                .any(|step| step.id == *last);
            self.at(&["levels"]).require(known, Fault::UnknownFastTrackStep(last.clone()));
        }
    }

    fn shared_tests(&mut self) {
        let definition = self.methodology.definition();
        if let Some(limit) = &definition.float_limit {
            self.at(&["float_limit"]).percent("at_most_pct", "the limit", limit.at_most_pct);
            self.test(&limit.when);
            let plain = limit
                .when
                .checks()
                .iter()
                .all(|check| measure::built_in(&check.field).is_none());
            self.require(plain, Fault::FloatLimitOnMeasure);
        }
        let groups = definition.groups.as_ref().map_or(&[][..], |groups| &groups.list);
        for (position, group) in groups.iter().enumerate() {
            let fresh = groups[..position]
                .iter()
                .all(|earlier| !earlier.name.eq_ignore_ascii_case(&group.name));
            self.at(&["groups", "list", &position.to_string()])
                .require(fresh, Fault::GroupNameTaken(group.name.clone()));
            if let Some(when) = &group.when {
                self.test(when);
                let circular = when.checks().iter().any(|check| check.field == measure::GROUP);
                self.require(!circular, Fault::GroupDefinedByGroup);
                for check in when.checks() {
                    let is_per_group = self.methodology.is_worked_out_per_group(&check.field);
                    self.require(!is_per_group, Fault::GroupDefinedPerGroup(check.field.clone()));
                }
            }
        }
    }

    fn measures(&mut self) {
        let methodology = self.methodology;
        let measures = &self.methodology.definition().measures;
        let count: usize = methodology.chain().map(|index| index.definition().measures.len()).sum();
        self.at(&["measure"])
            .require(count <= MOST_MEASURES, Fault::TooManyMeasures(MOST_MEASURES));
        for (position, own) in measures.iter().enumerate().filter(|_| count <= MOST_MEASURES) {
            let name = &own.name;
            let number = position.to_string();
            // The engine reads these from the snapshot whatever a measure says.
            let is_fixed = [field::PRICE, field::SHARES, field::USD_RATE, field::FREE_FLOAT_PCT].contains(&&**name)
                || measure::BUILT_IN
                    .iter()
                    .any(|known| known.name == name || known.reads.contains(&&**name))
                || field::known(name).is_some_and(|known| !matches!(known.kind, Kind::Number(_)));
            self.at(&["measure", &number])
                .require(!is_fixed, Fault::MeasureNameTaken(name.clone()));
            let is_repeated = measures[..position].iter().any(|earlier| earlier.name == *name);
            self.at(&["measure", &number, "name"])
                .require(!is_repeated, Fault::RepeatedMeasure(name.clone()));
            self.at(&["measure", &number, "per"]).grouping("per", own.per.as_deref());
            let is_circular = methodology.is_circular_measure(name);
            self.at(&["measure", &number, "formula"])
                .require(!is_circular, Fault::CircularMeasure(name.clone()));
            if let Some(error) = own.formula.leading_zero() {
                self.require(false, Fault::LeadingZero(error));
            }
            own.formula.numbers().into_iter().for_each(|part| self.is_numeric(part));
            for flag in own.formula.flags() {
                self.require(
                    methodology.kind_of(flag).is_none_or(|kind| kind == Kind::Flag),
                    Fault::NotAFlag(flag.to_owned()),
                );
            }
            if let Some(function) = own.formula.across() {
                self.require(own.among.is_some(), Fault::NoPopulation(function.name()));
            }
            if let Some(among) = &own.among {
                self.at(&["measure", &number, "among"]).population(among);
            }
        }
    }

    /// Checks a step that `among` or `against` names.
    pub fn population(&mut self, id: &StepId) {
        let steps = self.methodology.chain().flat_map(|index| &index.definition().steps);
        let named: Vec<_> = steps.filter(|step| step.id == *id).collect();
        let is_one =
            matches!(named[..], [only] if !only.rule.is_weighting() && only.runs_on(ReviewKind::Reconstitution));
        self.require(is_one || *id == Step::data().id, Fault::UnknownPopulation(id.clone()));
    }

    /// Checks that a measure's population is known by the time that it is read. Groups are formed before the index's
    /// first step.
    pub fn reads(&mut self, field: &str) {
        let later = &self.methodology.definition().steps[self.step.map_or(0, |(position, _)| position)..];
        let unknown = self
            .methodology
            .populations_behind(field)
            .find(|id| later.iter().any(|step| step.id == **id));
        if let Some(id) = unknown {
            self.require(false, Fault::ReadTooSoon(field.to_owned(), id.clone()));
        }
    }

    /// Checks a part of the rule, so that its faults name the part's own line.
    pub fn within(&mut self, key: String, check: impl FnOnce(&mut Self)) {
        self.path.push(key);
        check(self);
        self.path.pop();
    }

    fn step(&mut self, position: usize, step: &Step) {
        let methodology = self.methodology;
        let number = position.to_string();
        let earlier = &methodology.definition().steps[..position];
        self.at(&["step", &number, "id"]).require(is_id(&step.id), Fault::BadId);
        let together = |other: &&Step| KINDS.iter().any(|kind| step.runs_on(*kind) && other.runs_on(*kind));
        let under = methodology.built_on().flat_map(|index| &index.definition().steps);
        let mut others = earlier
            .iter()
            .chain(under.filter(|other| !other.rule.is_weighting()))
            .filter(together);
        let taken = Step::RESERVED_IDS.contains(&step.id.as_str()) || others.any(|other| other.id == step.id);
        self.require(!taken, Fault::StepIdTaken);
        if let Some(day) = &step.as_of {
            let known = methodology
                .schedule()
                .is_some_and(|schedule| day == ReviewDates::WEIGHTING || schedule.other.contains_key(day));
            self.at(&["step", &number, "as_of"])
                .require(known, Fault::UnknownDay(day.clone()));
        }
        let in_order = step.rule.is_weighting() || !earlier.iter().any(|other| other.rule.is_weighting());
        self.at(&["step", &number]).require(in_order, Fault::SelectionAfterWeighting);
        self.require(step.from.zip(step.until).is_none_or(|(from, until)| from.0 <= until.0), Fault::DatesOutOfOrder);
        self.require(!(step.off && step.rule.weight().is_some()), Fault::WeightStepOff);
        let is_screen = step.rule.filter().is_some_and(|filter| filter.mode != FilterMode::KeepIssuer);
        self.require(is_screen || (step.unless.is_none() && step.finds.is_none()), Fault::ExemptionWithoutFilter);
        if let Some(unless) = &step.unless {
            self.at(&["step", &number, "unless"]).test(unless);
        }
        if let Some(finds) = &step.finds {
            self.at(&["step", &number, "finds"]).numeric(&finds.of);
            self.percent("percentile", "the percentile", finds.percentile);
        }
        let rule = step.rule.format();
        rule.validate(self.at(&["step", &number, rule.key()]));
    }

    pub fn test(&mut self, test: &Test) {
        let methodology = self.methodology;
        let position = self.step.map_or(0, |(position, _)| position);
        self.require(test.depth() <= DEEPEST_TEST, Fault::TestTooDeep(DEEPEST_TEST));
        for check in test.checks() {
            let field = &check.field;
            let kind = methodology.kind_of(&check.field);
            if field == measure::GROUP {
                self.has_groups();
            }
            match &check.compare {
                Compare::Number { limit, .. } => {
                    self.numeric(field);
                    let Limit::Found { of, .. } = limit else { continue };
                    let bases = methodology.chain().skip(1).flat_map(|index| &index.definition().steps);
                    let mut before = bases.chain(&methodology.definition().steps[..position]);
                    let found = before.any(|step| step.finds.as_ref().is_some_and(|finds| finds.name == *of));
                    self.require(found, Fault::NotFoundEarlier(of.clone()));
                }
                Compare::Is(_) => {
                    self.require(kind.is_none_or(|kind| kind == Kind::Flag), Fault::NotAFlag(field.clone()))
                }
                Compare::OneOf(items) | Compare::NoneOf(items) | Compare::StartsWith(items) => {
                    self.reads(field);
                    self.items(field, kind, items);
                }
            }
        }
    }

    fn items(&mut self, field: &str, kind: Option<Kind>, items: &[String]) {
        self.require(!matches!(kind, Some(Kind::Flag | Kind::Date)), Fault::NotComparableWithList(field.to_owned()));
        for item in items {
            let is_code = kind != Some(Kind::Country) || (item.len() == 2 && country::name(item) != item);
            self.require(is_code, Fault::NotACountryCode(item.clone()));
            let is_number = !matches!(kind, Some(Kind::Number(_))) || item.parse::<Decimal>().is_ok();
            self.require(is_number, Fault::NotANumber(field.to_owned(), item.clone()));
        }
    }

    pub fn numeric(&mut self, field: &str) {
        self.reads(field);
        self.is_numeric(field);
    }

    fn is_numeric(&mut self, field: &str) {
        let holds = self
            .methodology
            .kind_of(field)
            .is_none_or(|kind| matches!(kind, Kind::Number(_)));
        self.require(holds, Fault::NotNumeric(field.to_owned()));
    }

    /// Checks that a number is from 0 to 100. `key` is its name in a file, and `label` its name in the window.
    pub fn percent(&mut self, key: &'static str, label: &'static str, number: Num) {
        let holds = (Decimal::ZERO..=Decimal::ONE_HUNDRED).contains(&number.0);
        self.require(holds, Fault::NotAPercentage(key, label, number.0));
    }

    pub fn has_groups(&mut self) {
        self.require(self.methodology.groups().is_some(), Fault::NoGroups);
    }

    /// Checks the column that the key `per` or `of` sorts securities by.
    pub fn grouping(&mut self, key: &'static str, column: Option<&str>) {
        let lacks_groups = column == Some(measure::GROUP) && self.methodology.groups().is_none();
        self.require(!lacks_groups, Fault::GroupWithoutGroups(key));
    }

    pub fn group_names<'n>(&mut self, names: impl IntoIterator<Item = &'n String>) {
        for name in names {
            let known = self
                .methodology
                .groups()
                .is_some_and(|groups| groups.list.iter().any(|group| group.name == *name));
            self.require(known, Fault::UnknownGroup(name.clone()));
        }
    }

    pub fn keys(&mut self, keys: &[SortKey]) {
        self.require(!keys.is_empty(), Fault::NoSortKeys);
        for key in keys {
            self.reads(&key.field);
        }
        if keys.iter().any(|key| key.field == measure::GROUP) {
            self.has_groups();
        }
    }
}

fn is_id(id: &str) -> bool {
    !id.is_empty()
        && id
            .bytes()
            .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'-')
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
    fn what_would_be_misread_is_refused_with_its_line_and_cure_but_in_a_saved_review() {
        let measure = |formula: &str| format!("[[measure]]\nname = 'm'\nformula = '{formula}'\namong = 'data'\n");
        let cap = |rule: &str| format!("{WEIGHT}[[step]]\nid = 'cap'\ntitle = 'C'\n{rule}");
        let groups = "[groups]\nlabel = 'Tier'\nlist = [{ name = 'A', when = { field = 'm', above = 1 } }]\n";
        let aggregate = "aggregate_cap = { of = 'group', count = 1, trigger_pct = 50, to_pct = 40 }";
        let concentration =
            "concentration = { of = 'group', large_pct = 5, sum_pct = 40, cap_pct = 10, count = 4, rest_pct = 5 }";
        for (tables, line, cure) in [
            (measure("min(price, 2,000,000)") + WEIGHT, 6, "write 2_000_000"),
            (measure("price") + &measure("1 / price") + WEIGHT, 9, "m is defined twice; remove one"),
            (measure("share(price)") + "per = 'group'\n" + WEIGHT, 8, "`per = \"group\"` needs a [groups] table"),
            (measure("rank(price)") + "per = 'group'\n" + groups + WEIGHT, 11, "cannot be defined by m"),
            (cap(aggregate), 11, "`of = \"group\"` needs a [groups] table"),
            (cap(concentration), 11, "`of = \"group\"` needs a [groups] table"),
        ] {
            let text = format!("{HEADER}{tables}");
            let message = error(&text);
            assert!(message.starts_with(&format!("mine.toml, line {line},")) && message.contains(cure), "{message}");
            let saved = Methodology::from_saved_toml(&text, "saved").unwrap();
            assert!(saved.tolerated_faults().unwrap().to_string().contains(cure));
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
