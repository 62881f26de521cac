//! Bytes to values. An ordinary file gives the same result as a clean one or, where it is truly
//! ambiguous, an error that names the cause and the answers.
//!
//! ```text
//! SourceFile ─ table ─▶ RawTable ─ binding, typing ─▶ DataFrame ─▶ snapshot, members, actions, rates, ...
//! ```
//!
//! A `RawTable` is the text under a header, whatever form the file had. A `DataFrame` is that table in
//! typed columns under our names, as a `Schema`, a `Layout` and the user's `Mapping` direct.
//! Price files can be too large for that, so `prices` streams them under the same rules for cells.

mod actions;
mod allowance;
mod binding;
mod caps;
mod cell;
mod content;
mod corrections;
mod countries;
mod error;
mod folder;
mod frame;
mod infer;
mod inspect;
mod join;
mod layout;
pub mod limits;
mod lists;
mod log;
mod mapping;
mod members;
mod numbers;
mod prices;
mod problem;
mod rates;
mod report;
mod schema;
mod securities;
mod snapshot;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod typed;
mod typing;
mod units;
mod wanted;

pub use corrections::{InvalidCell, read_cell, read_corrections};
pub use error::ImportError;
pub use folder::{
    FolderScope, folder_hashes, has_prices, has_snapshots, holdings_in, mapping_in, read_market, shared_mappings_in,
};
pub use inspect::{TableKind, inspect, kind_of};
pub use lists::{Holdings, NamedLevels, read_closures, read_holdings, read_levels, read_overrides};
pub use mapping::{ColumnRule, ColumnType, DateOrder, DecimalMark, JoinKey, Mapping, MappingChange, Scale, TimeOfDay};
pub use members::{MemberList, read_members, read_members_on};
pub use problem::{Problem, ProblemKind, Remedy, Wording};
pub use rates::read_rates;
pub use report::{AddedColumn, ColumnMatch, ColumnReport, Conflict, FileReport, JoinReport, SetAside};
pub use snapshot::read_snapshot;
pub use source::{MappedFile, SourceFile, file_name};
pub use typed::read_typed;
pub use wanted::WantedColumns;
