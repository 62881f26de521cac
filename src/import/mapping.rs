//! The user's directions for reading a file, saved as versioned TOML.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

use super::cell::key;

/// The user's directions for reading one file. Whatever is left unset is detected.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mapping {
    pub version: Version,
    /// The only columns to read, if a calculation needs no others. This is not saved.
    #[serde(skip)]
    pub wanted: Option<super::WantedColumns>,
    /// The strings that the snapshots of a data folder share. This is not saved.
    #[serde(skip)]
    pub pool: crate::market::TextPool,
    pub sheet: Option<String>,
    pub header_line: Option<usize>,
    /// The label of the file's encoding, such as `windows-1252`.
    pub encoding: Option<String>,
    pub delimiter: Option<char>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// Which day a price belongs to, in a price file whose dates have times.
    pub time_of_day: Option<TimeOfDay>,
    /// Whether to read the file as it is, though it looks like a named layout.
    #[serde(default, skip_serializing_if = "is_default")]
    pub no_layout: bool,
    pub join_on: Option<JoinKey>,
    /// This file gives one yes/no column of this name: whether a security is among its rows.
    pub supplies: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub blank_unreadable: bool,
    /// Columns that a review may go on without.
    #[serde(default, skip_serializing_if = "is_default")]
    pub waive: Vec<String>,
    /// The rules for single columns, by header in any case or spacing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub columns: BTreeMap<String, ColumnRule>,
    /// One value for every row, by the name of a column that the file lacks.
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "values_as_text")]
    pub constants: BTreeMap<String, String>,
}

/// The format's version, of which there is one so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Version;

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        (version == 1)
            .then_some(Self)
            .ok_or_else(|| format!("version {version} needs a newer Index Workbench"))
    }
}

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        1
    }
}

/// How to read one column.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ColumnRule {
    /// The name that the column is read under: one of ours, or the user's own.
    pub field: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ignore: bool,
    pub unit: Option<Scale>,
    /// The type of a column that is none of ours.
    #[serde(rename = "type")]
    pub holds: Option<ColumnType>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
}

/// The unit that a column's numbers are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    AsWritten,
    Thousands,
    Millions,
    Billions,
    /// 0 to 1, for a column that we hold in per cent.
    Fraction,
}

impl Scale {
    pub const ALL: [Self; 5] = [Self::AsWritten, Self::Thousands, Self::Millions, Self::Billions, Self::Fraction];

    pub fn label(self) -> &'static str {
        match self {
            Self::AsWritten => "As written",
            Self::Thousands => "In thousands",
            Self::Millions => "In millions",
            Self::Billions => "In billions",
            Self::Fraction => "From 0 to 1, where 1 is 100%",
        }
    }

    pub(super) fn power_of_ten(self) -> i32 {
        match self {
            Self::AsWritten => 0,
            Self::Fraction => 2,
            Self::Thousands => 3,
            Self::Millions => 6,
            Self::Billions => 9,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnType {
    Text,
    Number,
    YesNo,
    Date,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Which day's close a price with a time of day is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TimeOfDay {
    AsWritten,
    /// The time is the exchange's midnight in another zone: 15:00 UTC on Sunday is Monday in Tokyo.
    NearestDay,
    /// The time is the close in a zone ahead: 05:00 on Saturday in Shanghai is Friday in New York.
    DayBefore,
}

/// What a further file's rows are matched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JoinKey {
    Id,
    Isin,
    Ticker,
    Issuer,
}

/// One edit of a mapping. `column` is a header as the file has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MappingChange {
    Sheet(String),
    Encoding(String),
    Field { column: String, field: String },
    Ignore { column: String },
    Unit { column: String, unit: Scale },
    DecimalMark(DecimalMark),
    DateOrder { column: String, order: DateOrder },
    TimeOfDay(TimeOfDay),
    Constant { field: String, value: String },
    JoinOn(JoinKey),
    BlankUnreadable,
}

impl MappingChange {
    /// The line of a mapping file that makes this change.
    pub fn setting(&self) -> String {
        let mut mapping = Mapping::default();
        mapping.apply(self);
        let mut value = toml::Value::try_from(mapping).unwrap_or(toml::Value::Boolean(false));
        let mut path = Vec::new();
        while let Some((name, inner)) = value
            .as_table()
            .and_then(|table| table.iter().find(|(name, _)| !path.is_empty() || *name != "version"))
        {
            let bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            path.push(if bare { name.clone() } else { serde_json::Value::from(name.as_str()).to_string() });
            value = inner.clone();
        }
        format!("{} = {value}", path.join("."))
    }
}

impl Mapping {
    /// Where a file's own mapping is looked for: `prices.mapping.toml` for `prices.csv`.
    pub fn path_beside(file: &Path) -> PathBuf {
        file.with_extension("mapping.toml")
    }

    pub fn to_toml(&self) -> String {
        // Every field has a form in TOML.
        toml::to_string(self).unwrap_or_default()
    }

    pub fn apply(&mut self, change: &MappingChange) {
        match change.clone() {
            MappingChange::Sheet(sheet) => self.sheet = Some(sheet),
            MappingChange::Encoding(encoding) => self.encoding = Some(encoding),
            MappingChange::Field { column, field } => {
                // A field has one source, so the latest choice replaces any other.
                for rule in self.columns.values_mut() {
                    rule.field.take_if(|taken| *taken == field);
                }
                let rule = self.rule_mut(&column);
                rule.field = Some(field);
                rule.ignore = false;
            }
            MappingChange::Ignore { column } => self.rule_mut(&column).ignore = true,
            MappingChange::Unit { column, unit } => self.rule_mut(&column).unit = Some(unit),
            MappingChange::DecimalMark(mark) => self.decimal_mark = Some(mark),
            MappingChange::DateOrder { column, order } => self.rule_mut(&column).date_order = Some(order),
            MappingChange::TimeOfDay(reading) => self.time_of_day = Some(reading),
            MappingChange::Constant { field, value } => drop(self.constants.insert(field, value)),
            MappingChange::JoinOn(key) => self.join_on = Some(key),
            MappingChange::BlankUnreadable => self.blank_unreadable = true,
        }
    }

    /// The rule for a header, to edit in place.
    pub fn rule_mut(&mut self, header: &str) -> &mut ColumnRule {
        let name = rule_for(&self.columns, header).map_or(header, |(name, _)| name).to_owned();
        self.columns.entry(name).or_default()
    }
}

/// The rule under this very header, or else under another spelling of it.
pub(super) fn rule_for<'a>(rules: &'a BTreeMap<String, ColumnRule>, header: &str) -> Option<(&'a str, &'a ColumnRule)> {
    let found = rules
        .get_key_value(header)
        .or_else(|| rules.iter().find(|(name, _)| key(name) == key(header)));
    found.map(|(name, rule)| (name.as_str(), rule))
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Reads constants of any TOML type as text, since people write `100` and `true` as readily as `"100"`.
fn values_as_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<String, String>, D::Error> {
    let text = |value: toml::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let values = BTreeMap::<String, toml::Value>::deserialize(deserializer)?;
    Ok(values.into_iter().map(|(name, value)| (name, text(value))).collect())
}
