//! One index as its file states it, and the way from and to TOML.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::error::Located;
use super::fault::Fault;
use super::step::is_default;
use super::{LevelRules, Measure, MethodologyError, Num, Schedule, Step, Test};
use crate::market::IndexId;

/// The version of the file format that this build writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

const LARGEST_FILE_BYTES: usize = 4 << 20;

/// One index as its file states it, not yet checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub version: u32,
    pub id: IndexId,
    pub name: String,
    pub provider: Option<String>,
    /// The heading that the index is listed under.
    pub family: Option<String>,
    /// A line on what the index holds.
    pub about: Option<String>,
    /// The index whose selection this one starts from. What is not stated here is the base's.
    pub base: Option<IndexId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rebalance: Rebalance,
    pub schedule: Option<Schedule>,
    pub levels: Option<LevelRules>,
    pub float_limit: Option<FloatLimit>,
    pub groups: Option<Groups>,
    #[serde(default, rename = "measure", skip_serializing_if = "is_default")]
    pub measures: Vec<Measure>,
    #[serde(default, rename = "step", skip_serializing_if = "is_default")]
    pub steps: Vec<Step>,
    /// Indices that this one is built on, where they are not the built-in ones.
    #[serde(default, skip_serializing_if = "is_default")]
    pub uses: Vec<Definition>,
}

/// Where a rebalance starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rebalance {
    /// From the index's own members.
    #[default]
    Members,
    /// From the rebalanced base, through all the index's steps again.
    Base,
    /// From its own members where they are given, else from the base.
    MembersOrBase,
}

/// A ceiling on free float, such as a limit on foreign ownership.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FloatLimit {
    pub at_most_pct: Num,
    pub when: Test,
    pub reading: Option<String>,
}

/// Tiers or categories. A security belongs to the first whose test it meets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Groups {
    /// What one group is called: "Tier", "Category".
    pub label: String,
    pub list: Vec<Group>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    /// Without a test, the group takes all the rest.
    pub when: Option<Test>,
}

impl Definition {
    pub(super) fn parse(text: &str, file: &str) -> Result<Self, MethodologyError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<i64>,
        }
        let refusal = |fault| MethodologyError::in_text(file, text, vec![Located::new(["version"], fault)]);
        if text.len() > LARGEST_FILE_BYTES {
            return Err(MethodologyError::in_text(file, "", vec![Located::new([""; 0], Fault::FileTooLarge)]));
        }
        let syntax = |error| MethodologyError::of_syntax(file, text, &error);
        // The version is read first, since a newer file may have keys that would seem to be typos.
        match toml::from_str::<Versioned>(text).map_err(syntax)?.version {
            None => Err(refusal(Fault::NoVersion)),
            Some(version) if !(1..=FORMAT_VERSION.into()).contains(&version) => {
                Err(refusal(Fault::NewerVersion(version)))
            }
            Some(_) => toml::from_str(text).map_err(syntax),
        }
    }

    /// Returns the ids of the index's base and of the indices that its `less` steps subtract.
    pub fn depends_on(&self) -> impl Iterator<Item = &IndexId> {
        self.base
            .iter()
            .chain(self.steps.iter().filter_map(|step| step.rule.subtracts()))
    }

    /// The file, laid out as the built-in ones are: a table for each step and a line for each key.
    pub(super) fn to_toml(&self) -> String {
        let mut text = String::new();
        if let Ok(table) = toml::Table::try_from(self) {
            write_table(&mut text, "", &table, true);
        }
        text
    }
}

fn write_table(text: &mut String, prefix: &str, table: &toml::Table, with_sections: bool) {
    let is_section = |value: &toml::Value| {
        let holds_tables = value.as_array().is_some_and(|items| items.iter().any(toml::Value::is_table));
        with_sections && (holds_tables || value.is_table())
    };
    // Writing to a string cannot fail.
    for (key, value) in table.iter().filter(|(_, value)| !is_section(value)) {
        let _ = writeln!(text, "{key} = {value}");
    }
    for (key, value) in table.iter().filter(|(_, value)| is_section(value)) {
        let (header, tables) = match value.as_array() {
            Some(items) => (format!("[[{prefix}{key}]]"), items.as_slice()),
            None => (format!("[{prefix}{key}]"), std::slice::from_ref(value)),
        };
        for inner in tables.iter().filter_map(toml::Value::as_table) {
            let _ = writeln!(text, "\n{header}");
            write_table(text, &format!("{prefix}{key}."), inner, key == "uses");
        }
    }
}
