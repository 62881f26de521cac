//! The words of text columns that rules compare, so that "closed end fund" cannot slip past a screen.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::key;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Category {
    #[serde(default)]
    closed: bool,
    words: BTreeMap<String, Vec<String>>,
}

static CATEGORIES: LazyLock<BTreeMap<String, Category>> =
    LazyLock::new(|| toml::from_str(include_str!("../../../assets/values.toml")).unwrap_or_default());

/// Our spelling of a word of this column.
pub fn spelling(column: &str, text: &str) -> Option<&'static str> {
    let words = &CATEGORIES.get(column)?.words;
    let written = key(text);
    let found = words
        .iter()
        .find(|(word, others)| others.iter().chain([*word]).any(|word| key(word) == written));
    found.map(|(word, _)| word.as_str())
}

/// All the words that this column may hold, if it may hold no others.
pub fn only_words(column: &str) -> Option<Vec<&'static str>> {
    let category = CATEGORIES.get(column).filter(|category| category.closed)?;
    Some(category.words.keys().map(String::as_str).collect())
}
