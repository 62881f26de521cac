//! How a file was understood, for the user to check.

use chrono::NaiveDate;

use super::{Problem, Scale};
use crate::market::notice::{FileReason, Listed, Notice};
use crate::market::{Kind, MatchedBy, Origin};

/// Everything that was detected in one file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FileReport {
    pub name: String,
    pub sha256: String,
    /// The named layout that was recognised.
    pub layout: Option<String>,
    /// Whether that layout is a fund's holdings, which can serve as members or as a parent index.
    pub is_holdings: bool,
    /// The encoding and the delimiter of a text file.
    pub encoding: Option<&'static str>,
    pub delimiter: Option<char>,
    /// All the sheets of a workbook, and the one that was read.
    pub sheets: Vec<String>,
    pub sheet: Option<String>,
    pub header_line: Option<usize>,
    pub rows: usize,
    /// The date in the file's name or title rows.
    pub date: Option<NaiveDate>,
    pub columns: Vec<ColumnReport>,
    pub added: Vec<AddedColumn>,
    pub set_aside: Vec<SetAside>,
    /// The first unreadable cells that the user chose to treat as blank, and how many there are.
    pub blanked: Vec<Problem>,
    pub blanked_count: usize,
    /// How the file was joined, if it is a file of a snapshot but not the first.
    pub join: Option<JoinReport>,
    pub warnings: Vec<Notice>,
}

impl FileReport {
    /// The notice that records the cells that were treated as blank.
    pub fn waiver(&self) -> Option<Notice> {
        let place = |cell: &Problem| {
            format!("line {} {}", cell.line.unwrap_or_default(), cell.column.as_deref().unwrap_or("(cut short)"))
        };
        let cells = Listed::of(self.blanked.iter().map(place)).out_of(self.blanked_count);
        (self.blanked_count > 0).then(|| Notice::of_file(&self.name, FileReason::CellsBlanked { cells }))
    }
}

/// Why a column has its name, from the strongest claim to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnMatch {
    Mapping,
    Layout,
    OurName,
    UsualName,
    Content,
    /// The column is none of ours, and is kept under its own name.
    Own,
    Ignored,
}

impl ColumnMatch {
    pub fn label(self) -> &'static str {
        match self {
            Self::Mapping => "by your mapping",
            Self::Layout => "by the layout",
            Self::OurName => "by its name",
            Self::UsualName => "by a usual name",
            Self::Content => "inferred from its cells",
            Self::Own => "kept as it is",
            Self::Ignored => "not read",
        }
    }
}

/// One column of the file.
#[derive(Clone, Debug, PartialEq)]
pub struct ColumnReport {
    /// The header as the file has it, which is also the key to the column's rule in a mapping.
    pub header: String,
    /// The name that the column was read under, unless it was ignored.
    pub field: Option<String>,
    pub basis: ColumnMatch,
    pub kind: Kind,
    /// The unit that its numbers were converted from.
    pub unit: Option<Scale>,
    /// The first few distinct cells: as written, and as understood.
    pub samples: Vec<(String, String)>,
    /// How many rows have a value.
    pub filled: usize,
    pub unreadable: usize,
}

/// A column that was derived, inferred or given as a constant, and not read from the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddedColumn {
    pub field: String,
    pub origin: Origin,
    /// Where its values come from, as a sentence.
    pub how: String,
}

/// A row that is not data, or that found no match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetAside {
    pub line: usize,
    pub text: String,
    pub why: &'static str,
}

/// How a further file's rows matched the securities of the first file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct JoinReport {
    /// How many securities were matched in each way; empty for a join on issuer.
    pub matched_by: Vec<(MatchedBy, usize)>,
    /// The securities that have a row here, and those that have none.
    pub covered: usize,
    pub uncovered: usize,
    /// This file's rows that match no security, or several.
    pub unmatched: Vec<SetAside>,
    pub conflicts: Vec<Conflict>,
}

/// Two files disagree on a cell. The earlier file's value is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub id: String,
    pub field: String,
    pub kept: String,
    pub other: String,
    /// The line of the other value in its file.
    pub line: usize,
}
