//! Verdicts in words. A sentence is made only when it is shown.

use rust_decimal::Decimal;

use super::condition::Condition;
use super::rank::SortKeys;
use super::{
    BoundCheck, Facts, Grouping, Override, OverrideAction, Ranking, Screen, Selection, SizeRanking, StyleScores, Trail,
    Verdict,
};
use crate::market::{Kind, Row, Unit, Value, words};
use crate::methodology::{Compare, Formula, Limit, Op, Order, Rank, Rule, Side, measure};

/// A list no longer than this is spelt out in a reason.
const SHORT_LIST: usize = 3;

impl Trail {
    /// Why the security is out; or, if it is in, the last step that it had to win.
    pub fn reason(&self, row: Row) -> String {
        let reason = self.reason_by_the_rules(row);
        self.knock_on(row).map_or_else(|| reason.clone(), |knock_on| format!("{knock_on}. {reason}"))
    }

    fn reason_by_the_rules(&self, row: Row) -> String {
        if let Some(screen) = self.excluded_at(row) {
            return screen.why(row);
        }
        let screens = || self.screens.iter().rev();
        let overridden = screens().find(|screen| screen.verdict(row) == Verdict::Overridden);
        let contested = || {
            screens().find(|screen| {
                screen.ranking().is_some()
                    || matches!(screen.facts, Facts::Groups(_) | Facts::Style(_) | Facts::Less(_))
            })
        };
        match overridden.or_else(contested) {
            Some(screen) => screen.why(row),
            None => "Passes every screen".into(),
        }
    }

    /// "Excluded by the committee: …" or "Passed through Liquidity by the committee: …".
    pub fn override_words(&self, decision: &Override) -> String {
        let other = decision.index.as_ref().filter(|id| *id != self.methodology().id());
        let name = other.map(|id| self.methodology().index(id).map_or(id.as_str(), |index| index.name()));
        let place = |joint| name.map(|name| format!(" {joint} the {name}")).unwrap_or_default();
        match &decision.action {
            OverrideAction::Exclude => format!("Excluded{} by the committee: {}", place("from"), decision.reason),
            OverrideAction::Pass { step } => {
                format!("Passed through {}{} by the committee: {}", self.step_title(step), place("in"), decision.reason)
            }
        }
    }

    /// The title of the screen or weighting step with this id; the id, if there is none.
    pub fn step_title(&self, id: &str) -> String {
        let screens = self.selections.values().flat_map(|selection| &selection.screens).map(|screen| &screen.at);
        let weighting = self.weighting.iter().flat_map(|weighting| &weighting.steps).map(|step| &step.at);
        screens.chain(weighting).find(|at| at.id() == id).map_or(id.to_owned(), super::StepAt::title)
    }
}

impl Screen {
    /// The verdict's grounds, with the value and the threshold.
    pub fn why(&self, row: Row) -> String {
        self.explain(row, true)
    }

    /// The same, without the name of the value where the step tests only one.
    pub fn why_briefly(&self, row: Row) -> String {
        let speaks_for_itself =
            |check: &BoundCheck| !matches!(self.frame.kind(&check.field), Kind::Number(Unit::Plain) | Kind::Code);
        self.explain(row, !matches!(self.checks()[..], [only] if speaks_for_itself(only)))
    }

    /// The brief grounds without the rank, for a table that has it in a column.
    pub fn why_beside_rank(&self, row: Row) -> String {
        let brief = self.why_briefly(row);
        let joint = if matches!(self.facts, Facts::Size(_)) {
            ": "
        } else if brief.contains("; ") {
            "; "
        } else {
            ", "
        };
        match brief.split_once(joint).filter(|_| self.ranking().is_some() && self.verdict(row) != Verdict::Overridden) {
            Some((_, rest)) => words::capitalised(rest),
            None => brief,
        }
    }

    fn explain(&self, row: Row, labelled: bool) -> String {
        let grounds = self.grounds(row, labelled);
        let decision = self.overrides.iter().find(|each| each.id == self.frame.universe.id(row));
        match (self.verdict(row), decision, &self.facts) {
            (Verdict::Overridden, Some(decision), _) => {
                format!("Passed by the committee: {}. By the rule: {}", decision.reason, words::in_sentence(&grounds))
            }
            (_, Some(decision), _) => format!("Excluded by the committee: {}", decision.reason),
            (Verdict::Exempt, _, Facts::Test { unless: Some(unless), .. }) => {
                format!(
                    "{grounds}, but it is exempt ({})",
                    words::in_sentence(&self.condition_words(unless, row, true))
                )
            }
            _ => grounds,
        }
    }

    fn grounds(&self, row: Row, labelled: bool) -> String {
        let passes = !matches!(self.verdict(row), Verdict::Fail | Verdict::Overridden);
        match &self.facts {
            Facts::Skipped if self.at.step.off => "Switched off".into(),
            Facts::Skipped if self.waived.is_empty() => "Not tested: nothing came in".into(),
            Facts::Skipped => "Not tested: waived".into(),
            Facts::Data => self.data_words(row),
            Facts::Members => if passes { "A current member" } else { "Not a current member" }.into(),
            Facts::Committee => "No objection".into(),
            Facts::Test { condition, .. }
                if passes && !condition.passes(row) && matches!(self.at.step.rule, Rule::KeepIssuer(_)) =>
            {
                "Another security of its company qualifies".into()
            }
            Facts::Test { condition, .. } => self.condition_words(condition, row, labelled),
            Facts::Groups(groups) => self.group_words(groups, row),
            Facts::Classes { keys, chosen, runners_up } => {
                let issuer = self.frame.universe.issuer_number(row);
                self.class_words(keys, [chosen[issuer], runners_up[issuer]], row)
            }
            Facts::Ranks { rule, ranking, .. } => self.rank_words(rule, ranking, row, passes),
            Facts::Size(size) => self.size_words(size, row, passes),
            Facts::Less(other) => less_words(other, row),
            Facts::Style(_) if self.frame.universe.usd_price(row).is_none() => {
                "No price on the day of the scores".into()
            }
            Facts::Style(scores) => style_words(scores, row),
            Facts::Unweighable if passes => "Has a value to weight by".into(),
            Facts::Unweighable if self.frame.universe.market_cap(row).is_none() => {
                "No price on the weighting day".into()
            }
            Facts::Unweighable => "No data to weight by: its value, tilt or group is blank or negative".into(),
        }
    }

    fn data_words(&self, row: Row) -> String {
        let frame = &self.frame;
        let unusable = |column: &str| match frame.number(column, row) {
            None => Some(format!("{}: no data", frame.index.label(column))),
            Some(number) => (number <= Decimal::ZERO)
                .then(|| format!("{}: {} is not above 0", frame.index.label(column), words::grouped(number))),
        };
        let faults: Vec<_> = ["price", "shares"].into_iter().filter_map(unusable).collect();
        if !faults.is_empty() {
            return faults.join("; ");
        }
        let stated = frame.universe.number("free_float_pct", row).unwrap_or(Decimal::ONE_HUNDRED);
        let limited = frame.number("free_float_pct", row).filter(|limited| *limited < stated);
        let limit = limited.map(|_| format!("; free float limited to {}", frame.words("free_float_pct", row)));
        format!(
            "Price {}, {} shares{}",
            frame.words("price", row),
            frame.words("shares", row),
            limit.unwrap_or_default()
        )
    }

    fn condition_words(&self, condition: &Condition, row: Row, labelled: bool) -> String {
        let mut checks = condition.deciding(row);
        checks.dedup_by(|a, b| a.field == b.field && a.limit == b.limit);
        if checks.len() > 1 && checks.iter().all(|check| check.cells.get(row) == Value::Blank) {
            return format!(
                "{}: no data",
                words::list(checks.iter().map(|check| self.frame.index.label(&check.field)), "and")
            );
        }
        let parts = checks.into_iter().enumerate().map(|(place, check)| {
            let part = self.check_words(check, row, labelled);
            if place == 0 { part } else { words::in_sentence(&part) }
        });
        parts.collect::<Vec<_>>().join("; ")
    }

    fn check_words(&self, check: &BoundCheck, row: Row, labelled: bool) -> String {
        let (frame, passes) = (&self.frame, check.passes(row));
        let (kind, value) = (frame.kind(&check.field), check.cells.get(row));
        let shown = words::value(value, kind);
        let listed = |items: &[String], joint| {
            words::list(items.iter().map(|item| words::value(Value::Text(item), kind)), joint)
        };
        let grounds = match (&check.compare, value) {
            (_, Value::Blank) => "no data".into(),
            (Compare::Number { .. }, Value::Number(number)) => self.number_words(check, number, row),
            (Compare::Is(_), _) => return format!("{}: {}", frame.index.label(&check.field), shown.to_lowercase()),
            _ if passes => shown,
            (Compare::OneOf(items), _) if !check.negated && items.len() <= SHORT_LIST => {
                format!("{shown}, and must be {}", listed(items, "or"))
            }
            (Compare::StartsWith(items), _) if !check.negated && items.len() <= SHORT_LIST => {
                format!("{shown} does not start with {}", listed(items, "or"))
            }
            (Compare::OneOf(items) | Compare::StartsWith(items), _) if !check.negated => {
                format!("{shown} is not among the {} allowed", items.len())
            }
            _ => format!("{shown} is excluded"),
        };
        if labelled { format!("{}: {grounds}", frame.index.label(&check.field)) } else { words::capitalised(&grounds) }
    }

    fn number_words(&self, check: &BoundCheck, number: Decimal, row: Row) -> String {
        let (Some(op), Some(limit)) = (check.op(), check.limit_for(row)) else { return String::new() };
        let unit = self.frame.index.unit_of(&check.field);
        let (mut value, mut threshold) = words::apart(number, limit, unit);
        if let Compare::Number { limit: Limit::Fixed(_), .. } = check.compare {
            threshold = words::exact(limit, unit);
        }
        let is_span = matches!(check.field.as_str(), measure::MONTHS_LISTED | measure::TRADING_DAYS);
        if is_span && self.frame.universe.value("first_trade_date", row) == Value::Blank {
            value = "long ago (no date)".into();
        }
        if let Some(Formula::Sum(parts)) = self.frame.index.measure(&check.field).map(|own| &own.formula) {
            let counting =
                parts.iter().filter(|part| self.frame.number(part, row).is_some_and(|number| !number.is_zero()));
            let counting: Vec<_> = counting
                .map(|part| format!("{} {}", self.frame.index.noun(part), self.frame.words(part, row)))
                .collect();
            if !counting.is_empty() {
                value = format!("{value} ({})", counting.join(", "));
            }
        }
        let whose = if check.members_limit().is_some() && self.frame.is_member(row) { " for members" } else { "" };
        match (op, check.passes(row)) {
            (Op::AtLeast, true) => format!("{value} meets the minimum of {threshold}{whose}"),
            (Op::AtLeast, false) => format!("{value} is below the minimum of {threshold}{whose}"),
            (Op::AtMost, true) => format!("{value} is within the maximum of {threshold}{whose}"),
            (Op::AtMost, false) => format!("{value} is above the maximum of {threshold}{whose}"),
            (_, true) => format!("{value} is {} {threshold}{whose}", op.words()),
            (_, false) => format!("{value} is not {} {threshold}{whose}", op.words()),
        }
    }

    fn group_words(&self, groups: &Grouping, row: Row) -> String {
        if let Some(group) = groups.of(row) {
            return match &groups.conditions[group] {
                Some(condition) if condition.passes(row) => {
                    format!("{}: {}. {}", groups.label, groups.names[group], self.condition_words(condition, row, true))
                }
                Some(_) => format!("{}, through another security of its company", groups.names[group]),
                None => groups.names[group].clone(),
            };
        }
        // The way in that it came closest to says most.
        let ways = self.conditions().flat_map(|condition| {
            if let Condition::Any(ways) = condition { ways.iter().collect() } else { vec![condition] }
        });
        let nearest =
            ways.max_by(|a, b| a.margin(row).total_cmp(&b.margin(row))).filter(|way| way.margin(row).is_finite());
        nearest.map_or_else(
            || {
                let mut fields: Vec<_> = self
                    .checks()
                    .into_iter()
                    .filter(|check| check.cells.get(row) != Value::Blank)
                    .map(|check| &check.field)
                    .collect();
                fields.dedup();
                let values = fields
                    .iter()
                    .map(|field| format!("{} {}", self.frame.index.noun(field), self.frame.words(field, row)));
                let values = Some(words::list(values, "and")).filter(|values| !values.is_empty());
                format!("In no {}: {}", words::in_sentence(&groups.label), values.as_deref().unwrap_or("no data"))
            },
            |way| self.condition_words(way, row, true),
        )
    }

    /// "generative score (1 against 2)".
    fn decider_words(&self, keys: &SortKeys, row: Row, other: Row) -> String {
        let frame = &self.frame;
        let Some(key) = keys.deciding(row, other) else { return "the smaller id, all else being equal".into() };
        let (own, theirs) = match (key.field.as_str(), frame.number(&key.field, row), frame.number(&key.field, other)) {
            (measure::MEMBER, ..) => return "current membership".into(),
            (measure::GROUP, ..) => {
                let name =
                    |row| frame.groups.as_ref().and_then(|groups| groups.name_of(row)).unwrap_or("none").to_owned();
                (name(row), name(other))
            }
            (field, Some(own), Some(theirs)) => words::apart(own, theirs, frame.index.unit_of(field)),
            (field, ..) => (frame.words(field, row), frame.words(field, other)),
        };
        let way =
            if key.order == Order::Ascending && key.field != measure::GROUP { ", where smaller wins" } else { "" };
        format!("{}{way} ({own} against its {theirs})", frame.index.noun(&key.field))
    }

    /// `rivals` are the issuer's best two classes.
    fn class_words(&self, keys: &SortKeys, rivals: [Option<Row>; 2], row: Row) -> String {
        let Some(rival) = rivals.into_iter().flatten().find(|rival| *rival != row) else {
            return "Its company's only class".into();
        };
        let (code, decider) = (self.frame.universe.code(rival), self.decider_words(keys, row, rival));
        if keys.compare(rival, row).is_lt() {
            format!("Behind its sister class {code} on {decider}")
        } else {
            format!("Ahead of its sister class {code} on {decider}")
        }
    }

    fn rank_words(&self, rule: &Rank, ranking: &Ranking, row: Row, passes: bool) -> String {
        let (rank, (first, last)) = (ranking.rank(row), self.seats_for(row).unwrap_or((1, usize::MAX)));
        let group = self.frame.groups.as_ref().and_then(|groups| groups.name_of(row));
        let place = match group {
            Some(group) if rule.per_group => format!("Ranks {} in {group}", words::ordinal(rank)),
            Some(group) if self.at.step.rule.sorts_by_group() => format!("Ranks {} ({group})", words::ordinal(rank)),
            _ => format!("Ranks {}", words::ordinal(rank)),
        };
        let (standing, rival) = match passes {
            false if rank < first => (format!("above the range that starts at {}", words::count(first)), first),
            false if last < rule.last() => {
                (format!("and members in the buffer hold the seats after {}", words::count(last)), last)
            }
            false => (format!("past the cut-off of {}", words::count(last)), last),
            true if rank > rule.last() => {
                return format!("{place}, a member within the buffer that ends at {}", words::count(last));
            }
            true if rule.to.is_none() => (format!("within the range from {}", words::count(first)), first - 1),
            true => (format!("within the cut-off of {}", words::count(rule.last())), rule.last().saturating_add(1)),
        };
        let rival = ranking.at_rank(row, rival).filter(|other| *other != row).map(|other| {
            let side = if ranking.keys.compare(row, other).is_lt() { "ahead of" } else { "behind" };
            format!(
                "; {side} the {} on {}",
                words::ordinal(ranking.rank(other)),
                self.decider_words(&ranking.keys, row, other)
            )
        });
        format!("{place}, {standing}{}", rival.unwrap_or_default())
    }

    fn size_words(&self, size: &SizeRanking, row: Row, passes: bool) -> String {
        let (rank, is_member) = (size.ranking.rank(row), size.ranking.is_member(row));
        let Some(cap) = self.frame.number(measure::ISSUER_MARKET_CAP, row) else { return "Market cap: no data".into() };
        let Some(threshold) = size.threshold else {
            return format!("Ranks {}; there are seats for all", words::ordinal(rank));
        };
        let (value, limit) = words::apart(cap, threshold.market_cap, Unit::Usd);
        let seats = words::count(size.count);
        let standing = match (passes, is_member, size.last_seat) {
            (true, true, _) if rank > size.count => {
                format!("outside the top {seats}, but a member at or above the threshold of {limit}")
            }
            (true, true, _) => format!("a member at or above the threshold of {limit}"),
            (true, false, _) => format!("above the threshold of {limit}, and takes a free seat"),
            (false, ..) if cap < threshold.market_cap => format!("below the threshold of {limit}"),
            (false, _, Some(0)) if cap > threshold.market_cap => {
                format!("no seat, as members hold all {seats}; the threshold is {limit}")
            }
            (false, _, Some(last)) if cap > threshold.market_cap => {
                format!("no seat, as the last went to the {}; the threshold is {limit}", words::ordinal(last))
            }
            (false, ..) => format!("not above the threshold of {limit}"),
        };
        format!("Ranks {} at {value}: {standing}", words::ordinal(rank))
    }
}

fn less_words(other: &Selection, row: Row) -> String {
    let deciding = other.excluded_at(row).or(other.screens.last()).map(|screen| screen.why(row)).unwrap_or_default();
    format!("{} the {}. {deciding}", if other.has(row) { "In" } else { "Not in" }, other.index.name())
}

fn style_words(scores: &StyleScores, row: Row) -> String {
    let (rule, percentile) = (&scores.rule, words::fixed(scores.percentile(row), 1));
    let (side, edge) = match rule.side {
        Side::Value => ("value", format!("wholly growth from {}%", rule.growth_from_pct.0)),
        Side::Growth => ("growth", format!("wholly value up to {}%", rule.value_to_pct.0)),
    };
    let tilt = scores.tilt(row);
    let outcome = if tilt.is_zero() { edge } else { format!("{side} tilt {}", words::fixed(tilt, 2)) };
    format!("Score {}, {percentile}% of the way from value to growth: {outcome}", scores.score_words(row))
}
