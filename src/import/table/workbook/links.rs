//! Which part of an `.xlsx` or `.xlsb` archive holds each sheet.

use std::io::{Cursor, Read};

use foldhash::{HashMap, HashSet};
use quick_xml::events::BytesStart;

use super::markup::{self, Handler, attribute};
use crate::import::Problem;
use crate::import::table::archive::damaged;

pub type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// The unpacked bytes of the part with this name, if it can be read.
pub fn read_part(archive: &mut Archive, name: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    archive.by_name(name).ok()?.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// The values of two attributes, for each tag of one name in an XML part.
pub fn attribute_pairs(archive: &mut Archive, part: &str, tag: &str, names: [&str; 2]) -> Vec<(String, String)> {
    let mut collector = PairCollector { tag, names, pairs: Vec::new() };
    let bytes = read_part(archive, part).unwrap_or_default();
    // `calamine` reads the same part, and reports any damage to it.
    let _ = markup::parse(&String::from_utf8_lossy(&bytes), &mut collector);
    collector.pairs
}

/// The name of each sheet's part, by the sheet's name. `sheets` are the names with their relationship ids.
///
/// Sheets that share a part are refused: the archive's allowance counts the part once, and each sheet would read it again.
pub fn sheet_parts(
    archive: &mut Archive,
    relationships: &str,
    sheets: Vec<(String, String)>,
) -> Result<HashMap<String, String>, Problem> {
    let targets: HashMap<_, _> = attribute_pairs(archive, relationships, "Relationship", ["Id", "Target"])
        .into_iter()
        .collect();
    let mut parts = HashMap::default();
    let mut taken = HashSet::default();
    for (sheet, id) in sheets {
        let Some(target) = targets.get(&id) else { continue };
        let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        if !taken.insert(part.to_lowercase()) {
            return Err(damaged("two of its sheets share their cells"));
        }
        parts.insert(sheet, part);
    }
    Ok(parts)
}

struct PairCollector<'a> {
    tag: &'a str,
    names: [&'a str; 2],
    pairs: Vec<(String, String)>,
}

impl Handler for PairCollector<'_> {
    fn open(&mut self, tag: &BytesStart) {
        if tag.local_name().as_ref() == self.tag {
            self.pairs
                .extend(attribute(tag, self.names[0]).zip(attribute(tag, self.names[1])));
        }
    }

    fn text(&mut self, _: &str) {}

    fn close(&mut self, _: &str) -> Result<(), Problem> {
        Ok(())
    }
}
