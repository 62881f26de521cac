//! Why a review has no pro-forma, and what would give it one.

use std::fmt;

use rust_decimal::Decimal;

use crate::market::{IndexId, SecurityId, StepId, Unit, words};
use crate::methodology::{CapMethod, MethodologyError};
use crate::review::missing::Missing;

/// Why a review has no pro-forma. Each message names its cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// Only the rules in a saved review can get this far with a fault.
    #[error("These rules are no longer accepted. {0}")]
    RefusedRules(MethodologyError),
    #[error(
        "The step “{step}” needs {value}, which is too large to hold for {id}: the limit is 7.9 × 10^28. \
         Correct its data, or scale the formula down."
    )]
    TooLarge { step: String, value: String, id: SecurityId },
    #[error("{}", missing_message(.0, WAIVE))]
    MissingColumns(Vec<Missing>),
    #[error(
        "The step “{step}” needs {expected} in the column {column}, which holds something else. \
         Correct the column or the rule."
    )]
    WrongType { step: String, column: String, expected: &'static str },
    #[error("{index} has no rebalance: every one of its reviews is a reconstitution.")]
    NoRebalance { index: String },
    #[error(
        "A rebalance starts from the current members of {index}, and none were given. \
         Add a members file, such as its last proforma.csv."
    )]
    NoMembers { index: String },
    #[error("The override for {id} cannot be applied: {problem}.")]
    BadOverride { id: SecurityId, problem: OverrideProblem },
    #[error("Nothing is left to weight: {cause}.")]
    NothingToWeigh { cause: EmptyCause },
    #[error("The step “{step}” cannot be met: {problem}.")]
    Infeasible { step: String, problem: Infeasible },
    /// The solver of `limits` stopped with neither weights nor a proof that there are none.
    #[error(
        "The step “{step}” was not solved: no weights were found, though its limits are not shown to conflict. \
         They leave almost no room; loosen the tightest a little."
    )]
    LimitsNotSolved { step: String },
}

/// The cure for missing columns, as the window or the command line words it: if all can be waived, and if only some
/// can.
pub struct WaiverAdvice {
    pub all: &'static str,
    pub some: &'static str,
}

const WAIVE: &WaiverAdvice = &WaiverAdvice {
    all: "Add them, map other columns to them, or waive them to go on without their tests.",
    some: "Add them, map other columns to them, or waive those that can be waived.",
};

impl Failure {
    /// Returns the message, with the caller's own advice on how to waive missing columns.
    pub fn describe(&self, advice: &WaiverAdvice) -> String {
        if let Self::MissingColumns(missing) = self { missing_message(missing, advice) } else { self.to_string() }
    }
}

fn missing_message(missing: &[Missing], advice: &WaiverAdvice) -> String {
    let line = |missing: &Missing| {
        let steps = words::list(missing.steps.iter().map(|step| &step.id), "and");
        let source = if missing.column.ends_with(')') { ", from the closes of a data folder" } else { "" };
        let note = if missing.essential { " (cannot be waived)" } else { "" };
        format!("  {}, needed by {steps}{source}{note}\n", missing.column)
    };
    let cure = if missing.iter().any(|missing| missing.essential) { advice.some } else { advice.all };
    let count = words::counted(missing.len(), "column", "columns");
    format!("The snapshot lacks {count}:\n{}{cure}", missing.iter().map(line).collect::<String>())
}

/// Why an override cannot be applied.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OverrideProblem {
    #[error("the snapshot has no such id")]
    UnknownSecurity,
    #[error("it needs a reason")]
    NoReason,
    #[error("this review has no index “{index}”; use {}", words::list(known, "or"))]
    UnknownIndex { index: IndexId, known: Vec<IndexId> },
    #[error("“{step}” is not a screen that can be passed; use {}", words::list(known, "or"))]
    UnknownScreen { step: StepId, known: Vec<StepId> },
}

/// Why no security is left to weight.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EmptyCause {
    #[error("the methodology has no weight step")]
    NoWeightStep,
    #[error("the snapshot has no rows")]
    NoRows,
    #[error(
        "“{step}” excluded the last {}; at least one must pass it, so check the columns that it reads",
        words::counted(*count, "security", "securities")
    )]
    AllExcluded { step: String, count: usize },
    #[error("no security that is still in has a {by} above 0")]
    AllZero { by: String },
    #[error("every fixed share that has a taker is 0")]
    FixedSharesZero,
}

/// Why no weights meet a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Infeasible {
    FloorTooHigh {
        capped: Box<Capped>,
        floor: Decimal,
    },
    /// The caps leave `short` points of weight with nowhere to go. `levels` are the distinct caps, lowest first.
    /// `needed` is how many units would hold it all, where more units would help.
    CapsTooLow {
        capped: Box<Capped>,
        levels: Vec<Decimal>,
        short: Decimal,
        needed: Option<Decimal>,
    },
    /// The weights of `large` and more still sum to over `sum`. `cap` is the lowest cap that was tried pro rata, or the
    /// highest along a two-part line.
    TooConcentrated {
        count: usize,
        large: Decimal,
        sum: Decimal,
        cap: Decimal,
        method: CapMethod,
    },
    /// The fewest limits that are proved not to hold together, each in words.
    Conflict(Vec<String>),
    /// These securities lack a value that a limit needs.
    Blank {
        column: String,
        ids: Vec<SecurityId>,
    },
    /// These securities have a value too large to be multiplied by a weight.
    TooLargeToAverage {
        column: String,
        ids: Vec<SecurityId>,
    },
    /// The group or security `name` must weigh at least `least` per cent, and no member is in it.
    NoMember {
        name: String,
        least: Decimal,
    },
    NothingToCompare {
        step: StepId,
    },
    /// Every member is among the large, so none can take the excess.
    NobodyElse,
}

/// The securities, issuers or groups that share one total.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capped {
    pub count: usize,
    pub total: Decimal,
    /// What one is called, and what several are: "issuer", "issuers".
    pub nouns: (String, String),
    pub group: Option<String>,
}

impl fmt::Display for Capped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&words::counted(self.count, &self.nouns.0, &self.nouns.1))?;
        self.group.iter().try_for_each(|group| write!(f, " of {group}"))
    }
}

impl fmt::Display for Infeasible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pct = |number: Decimal| words::number(number, Unit::Percent);
        match self {
            Self::FloorTooHigh { capped, floor } => {
                let most = capped.total.checked_div(*floor).unwrap_or_default().floor();
                write!(
                    f,
                    "{capped} on a floor of {} exceed {}; the floor allows {most} at most",
                    pct(*floor),
                    pct(capped.total)
                )
            }
            Self::CapsTooLow { capped, levels, short, needed } => {
                let cure = needed.map_or("something without a cap to take the rest".into(), |count| {
                    format!("at least {count} {}", capped.nouns.1)
                });
                let levels = words::list(levels.iter().copied().rev().map(pct), "and");
                let held = pct(capped.total - short);
                write!(
                    f,
                    "capped at {levels}, {capped} can hold only {held} of {}; it needs {cure}, or a higher cap",
                    pct(capped.total)
                )
            }
            Self::Conflict(limits) => match &limits[..] {
                [one] => write!(f, "no weights hold {one}; loosen it, or select more securities"),
                all => write!(f, "no weights hold these together: {}; loosen one of them", all.join("; ")),
            },
            Self::Blank { column, ids } => write!(
                f,
                "{column} is blank for {}; fill it in, screen them out, or give it a default in a formula",
                words::first_few(ids, ids.len())
            ),
            Self::TooLargeToAverage { column, ids } => write!(
                f,
                "{column} is above 10^26 for {}, which is too large to average; scale its formula down",
                words::first_few(ids, ids.len())
            ),
            Self::NoMember { name, least } => write!(
                f,
                "{name} must weigh at least {}, and has no member; select one, or loosen the limit",
                pct(*least)
            ),
            Self::NothingToCompare { step } => {
                write!(f, "no security with a float cap passed {step}, so there is no benchmark")
            }
            Self::NobodyElse => {
                f.write_str("every member is among the large, so none can take the excess; it needs more securities")
            }
            Self::TooConcentrated { count, large, sum, cap, method } => {
                let [large, sum, cap] = [*large, *sum, *cap].map(words::percent);
                let too_much = format!("the weights of {large} and more sum to over {sum}");
                match method {
                    CapMethod::ProRata => write!(
                        f,
                        "even with a cap of {cap}, {too_much}; it needs more securities, or a lower cap on the others"
                    ),
                    CapMethod::TwoPartLinear => {
                        let count = words::counted(*count, "security", "securities");
                        write!(f, "however {count} are capped, at {cap} or lower, {too_much}; it needs more securities")
                    }
                }
            }
        }
    }
}
