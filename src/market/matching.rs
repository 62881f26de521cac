//! Recognising one security in two sources that name it differently.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::{Holding, Members, NameClashes, Row, Universe, are_related, field, words};

/// What one source calls a security. Its id may itself be any of the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identifiers<'a> {
    pub id: &'a str,
    pub isin: Option<&'a str>,
    pub ticker: Option<&'a str>,
    pub cusip: Option<&'a str>,
    pub sedol: Option<&'a str>,
    /// Tells apart the holders of a repeated ticker.
    pub name: Option<&'a str>,
}

/// A way to match, from the surest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MatchedBy {
    Id,
    Isin,
    Cusip,
    Sedol,
    Ticker,
    /// Blind to punctuation: `BRK/B`, `BRK.B`, `BRK-B`, `BRKB`, `BRK/B US Equity` and `NYSE:BRK.B` are one.
    LooseTicker,
}

impl MatchedBy {
    pub const ALL: [Self; 6] = [Self::Id, Self::Isin, Self::Cusip, Self::Sedol, Self::Ticker, Self::LooseTicker];

    pub fn label(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Isin => "ISIN",
            Self::Cusip => "CUSIP",
            Self::Sedol => "SEDOL",
            Self::Ticker => "ticker",
            Self::LooseTicker => "ticker without punctuation",
        }
    }

    fn key(self, security: &Identifiers) -> Option<String> {
        let ticker = security.ticker.unwrap_or(security.id);
        let key = match self {
            Self::Id => security.id.to_owned(),
            Self::Isin => security.isin.or(Some(security.id).filter(|id| is_isin(id)))?.to_uppercase(),
            Self::Cusip => security.cusip.or(Some(security.id).filter(|id| is_code(id, 9)))?.to_uppercase(),
            Self::Sedol => security.sedol.or(Some(security.id).filter(|id| is_code(id, 7)))?.to_uppercase(),
            Self::Ticker => ticker.to_uppercase(),
            Self::LooseTicker => without_venue(&ticker.to_uppercase()).replace([' ', '.', '/', '-', '_'], ""),
        };
        (!key.is_empty()).then_some(key)
    }
}

/// Letters and digits of this length, ending in a check digit.
fn is_code(id: &str, length: usize) -> bool {
    id.len() == length
        && id.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && id.ends_with(|c: char| c.is_ascii_digit())
}

/// Whether it has the form of one, whatever its check digit.
pub fn is_isin(id: &str) -> bool {
    let bytes = id.as_bytes();
    bytes.len() == 12 && bytes[..2].iter().all(u8::is_ascii_alphabetic) && bytes[11].is_ascii_digit()
}

/// Bloomberg writes a ticker, a venue and "Equity". Other marks of a venue come off only for the US, since
/// `SAP.DE` and `SAP.JO` are two companies.
fn without_venue(ticker: &str) -> &str {
    const PREFIXES: [&str; 3] = ["NASDAQ:", "NYSE:", "AMEX:"];
    const SUFFIXES: [&str; 7] = [" US", "-US", ".US", ":US", ".N", ".O", ".OQ"];
    let prefixed = PREFIXES.iter().find_map(|venue| ticker.strip_prefix(venue));
    if let Some(bare) = prefixed.or_else(|| SUFFIXES.iter().find_map(|venue| ticker.strip_suffix(venue))) {
        return bare;
    }
    ticker.strip_suffix(" EQUITY").map_or(ticker, |rest| rest.rsplit_once(' ').map_or(rest, |(ticker, _)| ticker))
}

/// For each of `theirs`, its position among `ours` and how it was found.
///
/// Each way is tried in turn on those still unmatched. A key counts only where one security on
/// each side has it, or names tell which is meant, and never where their ISINs differ, so no position is given twice.
pub fn match_securities(
    theirs: &[Identifiers],
    ours: &[Identifiers],
    ways: &[MatchedBy],
) -> Vec<Option<(usize, MatchedBy)>> {
    let mut matches = vec![None; theirs.len()];
    let mut taken = vec![false; ours.len()];
    for &way in ways {
        let open = holders(way, theirs.iter().enumerate().filter(|(position, _)| matches[*position].is_none()));
        if open.is_empty() {
            continue;
        }
        let known = holders(way, ours.iter().enumerate());
        for (key, their) in open {
            let pair = known.get(&key).and_then(|our| match (&their[..], &our[..]) {
                (&[their], &[our]) => Some((their, our)),
                (&[their], several) => Some((their, best_named(&theirs[their], several, ours)?)),
                (several, &[our]) => Some((best_named(&ours[our], several, theirs)?, our)),
                _ => None,
            });
            let Some((their, our)) = pair else { continue };
            let differ = theirs[their].isin.zip(ours[our].isin).is_some_and(|(a, b)| !a.eq_ignore_ascii_case(b));
            if !differ && !std::mem::replace(&mut taken[our], true) {
                matches[their] = Some((our, way));
            }
        }
    }
    matches
}

/// The positions of the securities that have each key.
fn holders<'a>(
    way: MatchedBy,
    securities: impl Iterator<Item = (usize, &'a Identifiers<'a>)>,
) -> HashMap<String, Vec<usize>> {
    let mut holders: HashMap<_, Vec<_>> = HashMap::default();
    for (position, key) in securities.filter_map(|(position, security)| Some((position, way.key(security)?))) {
        holders.entry(key).or_default().push(position);
    }
    holders
}

/// The only candidate that is spelt as `security` is, or else the only one that shares a word with it.
fn best_named(security: &Identifiers, candidates: &[usize], all: &[Identifiers]) -> Option<usize> {
    let letters = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let name = security.name?;
    let only = |fits: &dyn Fn(&str) -> bool| {
        let mut fitting = candidates.iter().filter(|candidate| all[**candidate].name.is_some_and(fits));
        fitting.next().filter(|_| fitting.next().is_none()).copied()
    };
    only(&|other| letters(other) == letters(name)).or_else(|| only(&|other| are_related(other, name)))
}

impl Universe {
    pub fn identifiers(&self) -> Vec<Identifiers<'_>> {
        let columns = [field::ISIN, field::TICKER, "cusip", "sedol", field::NAME].map(|name| self.texts(name));
        let of = |row| {
            let [isin, ticker, cusip, sedol, name] = columns.map(|column| column?.get(row));
            Identifiers { id: self.id(row), isin, ticker, cusip, sedol, name }
        };
        self.rows().map(of).collect()
    }
}

impl Holding {
    pub fn identifiers(&self) -> Identifiers<'_> {
        Identifiers {
            id: &self.id,
            isin: self.isin.as_deref(),
            ticker: self.ticker.as_deref(),
            name: self.name.as_deref(),
            ..Identifiers::default()
        }
    }
}

impl Members {
    /// These members under the universe's ids, with warnings of any that were matched loosely or to another name.
    /// One that is not found keeps its own id, and the review reports it as gone.
    pub fn matched_to(&self, universe: &Universe) -> (Self, Vec<String>) {
        let ours = universe.identifiers();
        let (mut members, mut loose, mut clashes) = (self.clone(), BTreeSet::new(), NameClashes::default());
        for list in members.by_index.values_mut().chain([&mut members.unlabelled]) {
            let theirs: Vec<_> = list.iter().map(Holding::identifiers).collect();
            let matches = match_securities(&theirs, &ours, &MatchedBy::ALL);
            for (holding, (row, way)) in list
                .iter_mut()
                .zip(matches)
                .filter_map(|(holding, found)| Some((holding, found.map(|(index, way)| (Row::new(index), way))?)))
            {
                if way == MatchedBy::LooseTicker {
                    loose.insert(format!("{} as {}", holding.id, universe.id(row)));
                }
                clashes.check(&holding.id, holding.name.as_deref(), universe.text(field::NAME, row));
                universe.id(row).clone_into(&mut holding.id);
            }
        }
        let (count, named) =
            (words::counted(loose.len(), "member is", "members are"), words::some_of(&loose, loose.len()));
        let warning =
            (!loose.is_empty()).then(|| format!("{count} matched by ticker without its punctuation: {named}."));
        (members, warning.into_iter().chain(clashes.warning()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matched(universe: &str, holdings: Vec<Holding>) -> (Vec<String>, Vec<String>) {
        let members = Members { unlabelled: holdings, ..Members::default() };
        let (members, warnings) = members.matched_to(&Universe::from_lines(universe));
        (members.unlabelled.into_iter().map(|holding| holding.id.into()).collect(), warnings)
    }

    #[test]
    fn an_id_an_isin_or_a_ticker_in_any_spelling_finds_its_security() {
        let universe = "id,isin,ticker\nS1,,AAA\nS2,XX0000000002,BBB\nS3,,CCC\nS4,,DD/B\nS5,,EE.A";
        let holdings = ["S1", "XX0000000002", "ccc", "DDB", "EE/A US Equity", "GONE"].map(Holding::new);
        let (ids, warnings) = matched(universe, holdings.to_vec());
        assert_eq!(ids, ["S1", "S2", "S3", "S4", "S5", "GONE"]);
        assert_eq!(
            warnings,
            ["2 members are matched by ticker without its punctuation: DDB as S4 and EE/A US Equity as S5."]
        );
    }

    #[test]
    fn a_member_matched_to_another_name_is_named() {
        let named = |id: &str, name: &str| Holding { name: Some(name.into()), ..Holding::new(id) };
        let holdings = vec![named("A", "OAKMERE CORP"), named("B", "VESPER INC")];
        let (_, warnings) = matched("id,name\nA,Larchgate Corp\nB,Vesper Systems", holdings);
        assert_eq!(warnings.len(), 1);
        assert!(warnings[0].contains("another name: A (“OAKMERE CORP” as “Larchgate Corp”)."), "{warnings:?}");
    }

    #[test]
    fn a_doubtful_match_is_not_made() {
        let universe = "id,isin,ticker\nS1,,AB.C\nS2,,A.BC\nS3,,DUP\nS4,XX0000000004,OLD";
        let with = |id: &str, ticker: &str| Holding { ticker: Some(ticker.into()), ..Holding::new(id) };
        let reused = Holding { isin: Some("XX0000000009".into()), ..Holding::new("OLD") };
        let (ids, _) = matched(universe, vec![Holding::new("ABC"), with("one", "DUP"), with("two", "DUP"), reused]);
        assert_eq!(ids, ["ABC", "one", "two", "OLD"]);
    }
}
