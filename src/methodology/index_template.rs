//! Short commented files to start an index from: those under `assets/templates`.

use include_dir::{Dir, include_dir};

use super::Methodology;

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets/templates");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexTemplate {
    pub id: &'static str,
    pub text: &'static str,
}

impl IndexTemplate {
    pub fn all() -> impl Iterator<Item = Self> {
        FILES
            .files()
            .filter_map(|file| Some(Self { id: file.path().file_stem()?.to_str()?, text: file.contents_utf8()? }))
    }

    pub fn named(id: &str) -> Option<Self> {
        Self::all().find(|template| template.id.eq_ignore_ascii_case(id))
    }

    pub fn rules(self) -> Option<Methodology> {
        Methodology::from_toml(self.text, self.id).ok()
    }
}
