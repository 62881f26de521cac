//! Noticing Bloomberg's own country codes, several of which are another country's in ISO 3166.

use super::binding::Binding;
use super::log::quoted;
use super::table::RawTable;
use super::{ColumnMatch, MappingChange, Problem, ProblemKind};
use crate::market::field;

/// Bloomberg's codes for Japan, Britain, Spain, Sweden and Taiwan, which ISO has given to nobody.
const NOT_ISO: [&str; 5] = ["JN", "EN", "SP", "SW", "TA"];
/// Each code that both Bloomberg and ISO use, with the venues on which it can only be Bloomberg's: China, Switzerland,
/// Germany, Korea, Denmark, South Africa, Israel and Austria.
const BY_VENUE: [(&str, &[&str]); 8] = [
    ("CH", &["CH", "CG", "CS", "C1", "C2", "HK"]),
    ("SZ", &["SW", "SE", "VX"]),
    ("GE", &["GR", "GY", "GF"]),
    ("SK", &["KS", "KP", "KQ"]),
    ("DE", &["DC"]),
    ("SA", &["SJ"]),
    ("IS", &["IT"]),
    ("AS", &["AV"]),
];

/// Asks about a column of countries whose codes are not ISO's. A mapping that names the column vouches for it.
pub fn question(table: &RawTable, bindings: &[Binding], position: usize) -> Option<Problem> {
    let binding = Some(&bindings[position]).filter(|binding| binding.basis != ColumnMatch::Mapping)?;
    let tickers: Vec<_> = (0..bindings.len())
        .filter(|other| [field::ID, field::TICKER].contains(&&*bindings[*other].name))
        .collect();
    let is_bloombergs = |row: &usize| {
        let code = table.cell(*row, position).text;
        // The venue is the second word of a ticker such as "7203 JP Equity" or "7203 JP".
        let mut venues = tickers
            .iter()
            .filter_map(|column| table.cell(*row, *column).text.split(' ').nth(1));
        let telling = BY_VENUE.iter().find(|(shared, _)| *shared == code);
        NOT_ISO.contains(&code) || telling.is_some_and(|(_, telling)| venues.any(|venue| telling.contains(&venue)))
    };
    let row = (0..table.len()).find(is_bloombergs)?;
    let column = table.headers[position].clone();
    let message = format!(
        "{} seems to be Bloomberg's own code, where CH is China, SZ Switzerland and GE Germany. Give ISO codes, \
         as COUNTRY_ISO has them, or names.",
        quoted(table.cell(row, position).text)
    );
    let problem = Problem::new(ProblemKind::Question, message).at(table.line(row));
    let vouched = MappingChange::Field { column: column.clone(), field: binding.name.clone() };
    let problem = problem.answer("Ignore the column", MappingChange::Ignore { column });
    let may_be_iso = (0..table.len()).all(|row| !NOT_ISO.contains(&table.cell(row, position).text));
    Some(if may_be_iso { problem.answer("They are ISO codes", vouched) } else { problem })
}
