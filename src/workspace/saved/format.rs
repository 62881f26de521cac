//! The types in `review.json`. They stand apart from the program's own, which are free to change.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::values::{SavedColumn, SavedHolding, bounded, bounded_or_null};
use crate::market::{IndexId, OwnedValue, SecurityId, StepId};
use crate::methodology::ReviewKind;
use crate::review::{Correction, Override, OverrideAction, Subject, Trail, Uncorrected};

pub const VERSION: u64 = 3;

#[derive(Deserialize)]
pub struct Versioned {
    pub version: u64,
}

#[derive(Serialize, Deserialize)]
pub struct SavedReview {
    pub version: u64,
    pub program: String,
    pub source: String,
    /// Each source file's name and SHA-256. The members files come last.
    pub sha256: Vec<(String, String)>,
    /// The files under `sources/`, in order.
    pub files: Vec<FileEntry>,
    /// The methodology, as a file that also holds the indices which it is built on.
    pub rulebook: String,
    pub edited: Option<String>,
    pub kind: ReviewKind,
    pub date: NaiveDate,
    pub closures: BTreeMap<NaiveDate, String>,
    pub universe: Vec<SavedColumn>,
    pub dated: BTreeMap<String, Vec<SavedColumn>>,
    pub members: Vec<SavedHolding>,
    /// The indices that are known to have no members.
    #[serde(default)]
    pub empty_indices: Vec<IndexId>,
    #[serde(default)]
    pub has_held_columns: Option<bool>,
    #[serde(default)]
    pub uncorrected: Uncorrected,
    pub waive_all: bool,
    pub waived_columns: BTreeSet<String>,
    pub data_waivers: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub data_decisions: Vec<String>,
    pub warnings: Vec<String>,
    pub overrides: Vec<SavedOverride>,
    pub notes: Vec<SavedNote>,
    pub reviewed: BTreeSet<StepId>,
    pub result: SavedOutcome,
    /// This field and those after it were added in version 3.
    #[serde(default)]
    pub corrections: Vec<SavedCorrection>,
    #[serde(default)]
    pub checked: BTreeSet<(SecurityId, String)>,
    #[serde(default, deserialize_with = "bounded_or_null")]
    pub fund_size: Option<Decimal>,
    /// The name and the columns of the earlier snapshot that the review's snapshot is checked against.
    #[serde(default)]
    pub previous: Option<(String, Vec<SavedColumn>)>,
    #[serde(default)]
    pub last_proforma: Option<Vec<SavedHolding>>,
    /// The indices of the review's family, in order. Each but its own has the SHA-256 of its saved review under
    /// `family/`.
    #[serde(default, deserialize_with = "distinct_family")]
    pub family: Vec<(IndexId, Option<String>)>,
}

/// Reads the list of a family. Each line of it is opened and run, so a repeated one would multiply the work.
fn distinct_family<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(IndexId, Option<String>)>, D::Error> {
    let family = Vec::<(IndexId, Option<String>)>::deserialize(deserializer)?;
    let mut listed = BTreeSet::new();
    // The line without a hash stands for this review's own index, whatever id it has.
    if let Some((index, _)) = family.iter().find(|(index, hash)| !listed.insert(hash.as_ref().map(|_| index))) {
        return Err(D::Error::custom(format_args!("its family lists {index} twice")));
    }
    Ok(family)
}

#[derive(Serialize, Deserialize)]
pub struct SavedCorrection {
    id: SecurityId,
    column: String,
    value: SavedValue,
    reason: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedValue {
    Blank,
    Text(String),
    Number(#[serde(deserialize_with = "bounded")] Decimal),
    Flag(bool),
    Date(NaiveDate),
}

impl From<&Correction> for SavedCorrection {
    fn from(correction: &Correction) -> Self {
        let Correction { id, column, value, reason } = correction.clone();
        let value = match value {
            OwnedValue::Blank => SavedValue::Blank,
            OwnedValue::Text(text) => SavedValue::Text(text),
            OwnedValue::Number(number) => SavedValue::Number(number),
            OwnedValue::Flag(flag) => SavedValue::Flag(flag),
            OwnedValue::Date(day) => SavedValue::Date(day),
        };
        Self { id, column, value, reason }
    }
}

impl From<&SavedCorrection> for Correction {
    fn from(saved: &SavedCorrection) -> Self {
        let value = match saved.value.clone() {
            SavedValue::Blank => OwnedValue::Blank,
            SavedValue::Text(text) => OwnedValue::Text(text),
            SavedValue::Number(number) => OwnedValue::Number(number),
            SavedValue::Flag(flag) => OwnedValue::Flag(flag),
            SavedValue::Date(day) => OwnedValue::Date(day),
        };
        Self { id: saved.id.clone(), column: saved.column.clone(), value, reason: saved.reason.clone() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct FileEntry {
    pub role: FileRole,
    pub name: String,
    /// The file's mapping, as TOML.
    pub mapping: String,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FileRole {
    Snapshot,
    Rates,
    /// A members file. Its rows that name no index belong to the index under review.
    Members,
    /// A members file. Its rows that name no index belong to the index with this id.
    MembersOf(IndexId),
    /// The snapshot of the data day with this name.
    Day(String),
}

impl FileRole {
    pub fn is_members(&self) -> bool {
        matches!(self, Self::Members | Self::MembersOf(_))
    }
}

#[derive(Serialize, Deserialize)]
pub struct SavedOverride {
    id: SecurityId,
    /// The screen that the security is passed through. None for an exclusion.
    pass: Option<StepId>,
    reason: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    index: Option<IndexId>,
}

impl From<&Override> for SavedOverride {
    fn from(decision: &Override) -> Self {
        let pass = match &decision.action {
            OverrideAction::Exclude => None,
            OverrideAction::Pass { step } => Some(step.clone()),
        };
        Self { id: decision.id.clone(), pass, reason: decision.reason.clone(), index: decision.index.clone() }
    }
}

impl From<&SavedOverride> for Override {
    fn from(saved: &SavedOverride) -> Self {
        let action = saved
            .pass
            .clone()
            .map_or(OverrideAction::Exclude, |step| OverrideAction::Pass { step });
        Self { id: saved.id.clone(), action, reason: saved.reason.clone(), index: saved.index.clone() }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "on", rename_all = "snake_case")]
pub enum SavedNote {
    Security { id: SecurityId, text: String },
    Step { id: StepId, text: String },
}

impl From<(&Subject, &String)> for SavedNote {
    fn from((subject, text): (&Subject, &String)) -> Self {
        match subject.clone() {
            Subject::Security(id) => Self::Security { id, text: text.clone() },
            Subject::Step(id) => Self::Step { id, text: text.clone() },
        }
    }
}

impl From<&SavedNote> for (Subject, String) {
    fn from(saved: &SavedNote) -> Self {
        match saved {
            SavedNote::Security { id, text } => (Subject::Security(id.clone()), text.clone()),
            SavedNote::Step { id, text } => (Subject::Step(id.clone()), text.clone()),
        }
    }
}

/// What the review gave.
#[derive(Serialize, Deserialize)]
pub struct SavedOutcome {
    /// What became of each security.
    securities: BTreeMap<SecurityId, SavedVerdict>,
    /// Why there was no pro-forma, if there was none.
    failure: Option<String>,
}

#[derive(PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedVerdict {
    Weighted {
        weight_pct: Decimal,
        index_shares: Decimal,
    },
    /// The security was selected, in a review that failed before it had weights.
    Selected,
    OutAt(StepId),
}

impl std::fmt::Display for SavedVerdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Weighted { weight_pct, index_shares } => write!(f, "{weight_pct}% with {index_shares} index shares"),
            Self::Selected => f.write_str("without a weight"),
            Self::OutAt(step) => write!(f, "out at {step}"),
        }
    }
}

impl SavedOutcome {
    pub fn of(trail: &Trail) -> Self {
        let fate = |row| match (trail.proforma().and_then(|proforma| proforma.line(row)), trail.excluded_at(row)) {
            (Some(line), _) => SavedVerdict::Weighted { weight_pct: line.weight_pct, index_shares: line.index_shares },
            (_, Some(screen)) => SavedVerdict::OutAt(screen.at.id().to_owned()),
            _ => SavedVerdict::Selected,
        };
        let universe = trail.universe();
        let securities = universe.rows().map(|row| (universe.id(row).to_owned(), fate(row))).collect();
        Self { securities, failure: trail.result.as_ref().err().map(ToString::to_string) }
    }

    /// A line for each way in which `now` differs from this.
    pub fn differences(&self, now: &Self) -> Vec<String> {
        let words = |fate: Option<&SavedVerdict>| fate.map_or("absent".into(), SavedVerdict::to_string);
        let ids: BTreeSet<_> = self.securities.keys().chain(now.securities.keys()).collect();
        let changed = ids
            .into_iter()
            .map(|id| (id, self.securities.get(id), now.securities.get(id)))
            .filter(|(_, was, is)| was != is);
        let failure = now.failure.clone().filter(|_| self.failure.is_none());
        failure
            .into_iter()
            .chain(changed.map(|(id, was, is)| format!("{id} was {}, and is now {}", words(was), words(is))))
            .collect()
    }
}
