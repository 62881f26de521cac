//! Named layouts: what is known about a vendor's file. Each is a data file in `assets/layouts`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use regex::{Regex, RegexBuilder};
use serde::Deserialize;

use super::ColumnRule;
use super::cell::key;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/layouts");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub name: String,
    /// A file is of this layout if it has all the headers of any one of these sets.
    recognised_by: Vec<Vec<String>>,
    /// Whether the file is a fund's holdings, where a ticker may be absent or repeated.
    #[serde(default)]
    pub holdings: bool,
    /// The base currency of a table of rates, which has a column for each currency in units per unit of the base.
    pub rates_per: Option<String>,
    /// What the user should know before trusting a result.
    pub caution: Option<String>,
    #[serde(default)]
    pub columns: BTreeMap<String, ColumnRule>,
    #[serde(default)]
    pub constants: BTreeMap<String, String>,
    #[serde(default)]
    pub set_aside: Vec<RowTest>,
    #[serde(default)]
    pub infer: Vec<Inference>,
    pub company_cap: Option<CompanyCap>,
}

/// A test of the cell under one header, which finds the rows to set aside.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowTest {
    pub header: String,
    pub matches: Pattern,
    /// Whether the rows that match are kept, and the others set aside.
    #[serde(default)]
    pub keep: bool,
    pub why: String,
}

/// A column guessed from another: by the first rule that matches, else `otherwise`, else the
/// other column's own text less whatever `strip` matches.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inference {
    pub field: String,
    pub from: String,
    pub how: String,
    #[serde(default)]
    pub rules: Vec<LayoutRule>,
    pub otherwise: Option<String>,
    #[serde(default)]
    pub strip: Vec<Pattern>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LayoutRule {
    /// Another column to test than the inference's own.
    pub from: Option<String>,
    pub matches: Pattern,
    pub value: String,
}

/// Says that the file's `market_cap` is the whole company's, repeated on each of its securities.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CompanyCap {
    /// The security types that get no part of the company's cap.
    pub not_shares: Vec<String>,
}

/// A regular expression that ignores case, compiled only if its layout is met.
#[derive(Deserialize)]
#[serde(from = "String")]
pub struct Pattern(String, std::sync::OnceLock<Option<Regex>>);

impl From<String> for Pattern {
    fn from(pattern: String) -> Self {
        Self(pattern, std::sync::OnceLock::new())
    }
}

impl Pattern {
    fn regex(&self) -> Option<&Regex> {
        self.1
            .get_or_init(|| RegexBuilder::new(&self.0).case_insensitive(true).build().ok())
            .as_ref()
    }

    pub fn is_in(&self, text: &str) -> bool {
        self.regex().is_some_and(|regex| regex.is_match(text))
    }

    pub fn removed_from(&self, text: &str) -> String {
        self.regex()
            .map_or(text.into(), |regex| regex.replace_all(text, ""))
            .into_owned()
    }
}

impl Layout {
    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.recognised_by
            .iter()
            .flatten()
            .chain(self.columns.keys())
            .map(String::as_str)
    }
}

/// Every layout, in the order of their files' names.
pub fn all() -> &'static [Layout] {
    static LAYOUTS: LazyLock<Vec<Layout>> = LazyLock::new(|| {
        let mut files: Vec<_> = FILES.files().collect();
        files.sort_by_key(|file| file.path());
        files
            .into_iter()
            .filter_map(|file| toml::from_slice(file.contents()).ok())
            .collect()
    });
    &LAYOUTS
}

/// The layout that has these headers, among those of rates or those of securities.
pub fn recognise(headers: &[String], of_rates: bool) -> Option<&'static Layout> {
    let keys: Vec<_> = headers.iter().map(|header| key(header)).collect();
    let has_all = |set: &Vec<String>| set.iter().all(|header| keys.contains(&key(header)));
    all()
        .iter()
        .find(|layout| layout.rates_per.is_some() == of_rates && layout.recognised_by.iter().any(has_all))
}

/// Other people's headers for one of our columns.
pub fn usual_names(field: &str) -> impl Iterator<Item = &'static str> + use<> {
    static NAMES: LazyLock<BTreeMap<String, Vec<String>>> =
        LazyLock::new(|| toml::from_str(include_str!("../../assets/headers.toml")).unwrap_or_default());
    NAMES.get(field).into_iter().flatten().map(String::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_and_pattern_is_valid() {
        for file in FILES.files() {
            let layout: Layout = toml::from_slice(file.contents()).unwrap();
            let inferred = layout
                .infer
                .iter()
                .flat_map(|i| i.rules.iter().map(|rule| &rule.matches).chain(&i.strip));
            for pattern in inferred.chain(layout.set_aside.iter().map(|test| &test.matches)) {
                assert!(pattern.regex().is_some(), "{}", pattern.0);
            }
        }
        assert!(usual_names("ticker").any(|name| name == "Symbol"));
    }
}
