//! The built-in indices: files under `assets/methodologies`, and families filled in from templates.

use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use include_dir::{Dir, include_dir};
use serde::Deserialize;

use super::{Definition, Methodology};

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets/methodologies");

type Placeholders = BTreeMap<String, String>;

#[derive(Default, Deserialize)]
struct Listing {
    entry: Vec<Entry>,
}

/// A template file. It gives one index for each set of placeholders in `each`, on each of `bases`.
#[derive(Deserialize)]
struct Entry {
    file: String,
    /// The index's id, with the same `<placeholders>` as the file.
    id: String,
    #[serde(default)]
    each: Vec<Placeholders>,
    #[serde(default)]
    bases: Vec<String>,
}

struct BuiltIn {
    id: String,
    template: &'static str,
    placeholders: Placeholders,
    /// The definition is parsed on first use, as a review needs only a few of the built-in indices.
    definition: OnceLock<Option<Definition>>,
}

static BUILT_IN: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    let listing: Listing = toml::from_str(file("catalogue.toml")).unwrap_or_default();
    listing.entry.iter().flat_map(Entry::expand).collect()
});

fn file(name: &str) -> &'static str {
    FILES.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default()
}

fn filled(template: &str, placeholders: &Placeholders) -> String {
    placeholders
        .iter()
        .fold(template.to_owned(), |text, (placeholder, value)| text.replace(&format!("<{placeholder}>"), value))
}

impl Entry {
    fn expand(&self) -> Vec<BuiltIn> {
        let or_once = |list: Vec<Placeholders>| if list.is_empty() { vec![Placeholders::new()] } else { list };
        let bases = or_once(
            self.bases
                .iter()
                .map(|base| [("base".to_owned(), base.clone())].into())
                .collect(),
        );
        let each = or_once(self.each.clone());
        let sets = bases
            .iter()
            .flat_map(|base| each.iter().map(|own| base.clone().into_iter().chain(own.clone()).collect()));
        let built_in = |placeholders: Placeholders| BuiltIn {
            id: filled(&self.id, &placeholders),
            template: file(&self.file),
            placeholders,
            definition: OnceLock::new(),
        };
        sets.map(built_in).collect()
    }
}

impl BuiltIn {
    fn named(id: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|index| index.id.eq_ignore_ascii_case(id))
    }

    fn text(&self) -> String {
        let mut placeholders = self.placeholders.clone();
        placeholders.insert("id".into(), self.id.clone());
        if let Some(base) = self.placeholders.get("base").and_then(|base| Self::named(base)?.definition()) {
            placeholders.insert("base_name".into(), base.name.clone());
        }
        filled(self.template, &placeholders)
    }

    fn definition(&self) -> Option<&Definition> {
        self.definition
            .get_or_init(|| Definition::parse(&self.text(), &self.id).ok())
            .as_ref()
    }
}

/// Every built-in index, in the order that they are listed.
pub fn all() -> impl Iterator<Item = &'static Definition> {
    BUILT_IN.iter().filter_map(BuiltIn::definition)
}

/// The index with this id, in any letter case.
pub fn find(id: &str) -> Option<Methodology> {
    Methodology::new(definition(id)?).ok()
}

/// Whether a built-in index has this id.
pub fn has(id: &str) -> bool {
    BuiltIn::named(id).is_some()
}

/// The index that is listed first, which the window opens on.
pub fn first() -> Option<Methodology> {
    find(&BUILT_IN.first()?.id)
}

/// An index's file, with its comments.
pub fn text(id: &str) -> Option<String> {
    BuiltIn::named(id).map(BuiltIn::text)
}

pub(super) fn definition(id: &str) -> Option<Definition> {
    BuiltIn::named(id)?.definition().cloned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_index_is_valid_and_survives_being_written() {
        assert_eq!(BUILT_IN.len(), 4 + 14 + 14 + 2 + 14 * 11);
        for index in BUILT_IN.iter() {
            let methodology =
                Methodology::from_toml(&index.text(), &index.id).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(*methodology.id(), index.id);
            assert_eq!(Methodology::from_toml(&methodology.to_toml(), "copy").as_ref(), Ok(&methodology));
        }
        let deep = find("B2000V").unwrap();
        assert_eq!(Methodology::from_toml(&deep.to_self_contained_toml(), "copy"), Ok(deep));
    }

    #[test]
    fn every_built_in_step_has_its_own_sentence_and_clause() {
        for methodology in all().filter_map(|definition| find(&definition.id)) {
            for step in &methodology.definition().steps {
                let own = step.says.as_ref().and_then(|says| methodology.filled(step, says));
                assert!(own.is_some() && step.clause.is_some(), "{} {}", methodology.id(), step.id);
                assert!(methodology.filled(step, &step.title).is_some(), "{}", step.title);
            }
        }
    }
}
