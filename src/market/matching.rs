//! Recognising one security in two sources that name it differently.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use super::names::{Likeness, likeness};
use super::notice::{Listed, MarketReason, Notice};
use super::{Holding, Members, NameClashes, Row, Universe, country, field, venue};

/// A key that more pairs of securities share than this is a placeholder, and matches nothing.
const MOST_PAIRS_PER_KEY: usize = 400;

/// The identifiers that one source has for a security. Its `id` may itself be an ISIN, a ticker, a CUSIP or a SEDOL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identifiers<'a> {
    pub id: &'a str,
    pub isin: Option<&'a str>,
    pub ticker: Option<&'a str>,
    pub cusip: Option<&'a str>,
    pub sedol: Option<&'a str>,
    /// The name and the country tell apart securities that share a ticker. The country is a code or a name.
    pub name: Option<&'a str>,
    pub country: Option<&'a str>,
}

impl<'a> Identifiers<'a> {
    pub const COLUMNS: [&'static str; 6] =
        [field::ISIN, field::TICKER, field::CUSIP, field::SEDOL, field::NAME, field::COUNTRY];

    /// Builds the identifiers from a row's cells, in the order of [`Self::COLUMNS`].
    pub fn new(id: &'a str, [isin, ticker, cusip, sedol, name, country]: [Option<&'a str>; 6]) -> Self {
        Self { id, isin, ticker, cusip, sedol, name, country }
    }

    fn symbol(&self) -> String {
        self.ticker.unwrap_or(self.id).to_uppercase()
    }

    fn venue(&self) -> Option<&'static str> {
        venue::split(&self.symbol()).1
    }

    /// Whether two securities are of one country, going by the stated country or else the ticker's venue. None if
    /// either country is unknown.
    fn shares_country(&self, other: &Self) -> Option<bool> {
        let country = |each: &Self| each.country.and_then(country::code).or_else(|| each.venue());
        Some(country(self)? == country(other)?)
    }

    /// Whether these are two companies that share a ticker: their countries differ, and their names share no whole
    /// word.
    fn is_another_company_than(&self, other: &Self) -> bool {
        let is_named_apart = || self.name != other.name && likeness(self.name, other.name) < Likeness::Unknown;
        self.country != other.country && self.shares_country(other) == Some(false) && is_named_apart()
    }
}

/// A security's identifiers besides its id, for finding it in a source that has other ids.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Codes {
    pub isin: Option<String>,
    pub ticker: Option<String>,
    pub cusip: Option<String>,
    pub sedol: Option<String>,
    pub country: Option<String>,
}

/// [`Codes`] behind one pointer, which is null if there are none. Years of baskets have many rows, and few have codes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SharedCodes(Option<Arc<Codes>>);

static NO_CODES: Codes = Codes { isin: None, ticker: None, cusip: None, sedol: None, country: None };

impl From<Codes> for SharedCodes {
    fn from(codes: Codes) -> Self {
        Self((codes != NO_CODES).then(|| Arc::new(codes)))
    }
}

impl std::ops::Deref for SharedCodes {
    type Target = Codes;

    fn deref(&self) -> &Codes {
        self.0.as_deref().unwrap_or(&NO_CODES)
    }
}

impl Codes {
    /// Reads the codes from a row. `text` gives the row's cell in the column of a name.
    pub fn new<'a>(text: impl Fn(&'static str) -> Option<&'a str>) -> Self {
        let [isin, ticker, cusip, sedol, country] =
            [field::ISIN, field::TICKER, field::CUSIP, field::SEDOL, field::COUNTRY]
                .map(|name| text(name).map(str::to_owned));
        Self { isin, ticker, cusip, sedol, country }
    }

    pub fn identifiers<'a>(&'a self, id: &'a str, name: Option<&'a str>) -> Identifiers<'a> {
        let [isin, ticker, cusip, sedol, country] =
            [&self.isin, &self.ticker, &self.cusip, &self.sedol, &self.country].map(Option::as_deref);
        Identifiers { id, isin, ticker, cusip, sedol, name, country }
    }
}

/// The identifier that two securities are matched by, the most reliable first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MatchedBy {
    Id,
    Isin,
    Cusip,
    Sedol,
    Ticker,
    /// The ticker without punctuation: `BRK/B`, `BRK.B`, `BRK-B`, `BRKB`, `BRK/B US Equity` and `NYSE:BRK.B` are one.
    LooseTicker,
    /// The ticker without its venue, where the venues, the countries or the names agree: `SAP.DE` and `SAP GY`.
    Venue,
}

impl MatchedBy {
    pub const ALL: [Self; 7] =
        [Self::Id, Self::Isin, Self::Cusip, Self::Sedol, Self::Ticker, Self::LooseTicker, Self::Venue];

    pub fn label(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Isin => "ISIN",
            Self::Cusip => "CUSIP",
            Self::Sedol => "SEDOL",
            Self::Ticker => "ticker",
            Self::LooseTicker => "ticker without punctuation",
            Self::Venue => "ticker without its venue",
        }
    }

    fn key(self, security: &Identifiers) -> Option<String> {
        let key = match self {
            Self::Id => security.id.to_owned(),
            Self::Isin => security.isin.or(Some(security.id).filter(|id| is_isin(id)))?.to_uppercase(),
            Self::Cusip => security.cusip.or(Some(security.id).filter(|id| is_code(id, 9)))?.to_uppercase(),
            Self::Sedol => security.sedol.or(Some(security.id).filter(|id| is_code(id, 7)))?.to_uppercase(),
            Self::Ticker => security.symbol(),
            Self::LooseTicker | Self::Venue => {
                let symbol = security.symbol();
                let (bare, country) = venue::split(&symbol);
                // A US venue can be dropped, since a ticker with no venue is most often a US one. So can the venue of
                // `SAP GY Equity`, which cannot be mistaken for a share class.
                let is_plain = self == Self::Venue || country == Some("US") || symbol.ends_with(" EQUITY");
                (if is_plain { bare } else { &symbol }).replace([' ', '.', '/', '-', '_'], "")
            }
        };
        (!key.is_empty()).then_some(key)
    }

    /// Whether this way matches tickers that are spelt differently.
    pub fn is_loose(self) -> bool {
        self >= Self::LooseTicker
    }

    /// Whether nothing else that is known of two securities with one key speaks against the match.
    fn allows(self, one: &Identifiers, other: &Identifiers) -> bool {
        if let Some((one, other)) = one.isin.zip(other.isin) {
            return one.eq_ignore_ascii_case(other);
        }
        let venues_agree = || one.venue().zip(other.venue()).map(|(one, other)| one == other);
        match self {
            Self::Isin | Self::Cusip | Self::Sedol => true,
            Self::Id | Self::Ticker => !one.is_another_company_than(other),
            Self::LooseTicker => venues_agree() != Some(false) && !one.is_another_company_than(other),
            Self::Venue => venues_agree().unwrap_or_else(|| {
                one.shares_country(other) == Some(true) || likeness(one.name, other.name) >= Likeness::Word
            }),
        }
    }
}

/// Whether `id` has the form of a CUSIP or a SEDOL: `length` letters and digits, the last of them a digit.
fn is_code(id: &str, length: usize) -> bool {
    id.len() == length
        && id.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && id.ends_with(|c: char| c.is_ascii_digit())
}

/// Whether `id` has the form of an ISIN. The check digit is not verified.
pub fn is_isin(id: &str) -> bool {
    let bytes = id.as_bytes();
    bytes.len() == 12 && bytes[..2].iter().all(u8::is_ascii_alphabetic) && bytes[11].is_ascii_digit()
}

/// For each of `theirs`, its position among `ours` and how it was found.
///
/// Each way is tried in turn on those still unmatched. A key counts only where one security on
/// each side has it, or names and countries tell which is meant. No position is given twice.
pub fn match_securities(
    theirs: &[Identifiers],
    ours: &[Identifiers],
    ways: &[MatchedBy],
) -> Vec<Option<(usize, MatchedBy)>> {
    let mut matches = vec![None; theirs.len()];
    let mut taken = vec![false; ours.len()];
    for &way in ways {
        let open =
            positions_by_key(way, theirs.iter().enumerate().filter(|(position, _)| matches[*position].is_none()));
        if open.is_empty() {
            continue;
        }
        let known = positions_by_key(way, ours.iter().enumerate());
        for (key, their) in open {
            let Some(our) = known.get(&key).filter(|our| our.len() * their.len() <= MOST_PAIRS_PER_KEY) else {
                continue;
            };
            for &position in &their {
                let is_mutual = |found: &usize| best(way, &ours[*found], &their, theirs) == Some(position);
                if let Some(found) = best(way, &theirs[position], our, ours).filter(is_mutual)
                    && !std::mem::replace(&mut taken[found], true)
                {
                    matches[position] = Some((found, way));
                }
            }
        }
    }
    matches
}

/// A warning that names the matches which rest on a ticker alone though the countries differ. MRK is one Merck in the
/// US and another in Germany.
pub fn warn_of_countries(
    theirs: &[Identifiers],
    ours: &[Identifiers],
    matches: &[Option<(usize, MatchedBy)>],
) -> Option<Notice> {
    let doubtful = theirs.iter().zip(matches).filter_map(|(their, found)| {
        let (our, way) = found.map(|(position, way)| (&ours[position], way))?;
        let is_sure =
            matches!(way, MatchedBy::Isin | MatchedBy::Cusip | MatchedBy::Sedol) || their.isin.and(our.isin).is_some();
        let is_abroad = !is_sure && their.country != our.country && their.shares_country(our) == Some(false);
        (is_abroad && likeness(their.name, our.name) != Likeness::Same).then_some(their.id)
    });
    Listed::any(doubtful).map(|ids| Notice::new(MarketReason::MatchedAcrossCountries { ids }))
}

/// The positions of the securities that have each key.
fn positions_by_key<'a>(
    way: MatchedBy,
    securities: impl Iterator<Item = (usize, &'a Identifiers<'a>)>,
) -> HashMap<String, Vec<usize>> {
    let mut positions_by_key: HashMap<_, Vec<_>> = HashMap::default();
    for (position, key) in securities.filter_map(|(position, security)| Some((position, way.key(security)?))) {
        positions_by_key.entry(key).or_default().push(position);
    }
    positions_by_key
}

/// The one candidate that is most like `security`. Among several, a name or a country must speak for it.
fn best(way: MatchedBy, security: &Identifiers, candidates: &[usize], all: &[Identifiers]) -> Option<usize> {
    if let &[only] = candidates {
        return way.allows(security, &all[only]).then_some(only);
    }
    let merit = |position: usize| {
        let other = &all[position];
        let names = likeness(security.name, all[position].name);
        let shares_venue = security.venue().is_some_and(|venue| other.venue() == Some(venue));
        (shares_venue, names >= Likeness::Word, security.shares_country(other) == Some(true), names)
    };
    let allowed = candidates.iter().filter(|position| way.allows(security, &all[**position]));
    let mut ranked: Vec<_> = allowed.map(|&position| (merit(position), position)).collect();
    ranked.sort_unstable();
    let (merit, position) = ranked.pop()?;
    let (shares_venue, shares_word, shares_country, _) = merit;
    let is_clear_winner = ranked.last().is_none_or(|(next, _)| *next < merit);
    ((shares_venue || shares_word || shares_country) && is_clear_winner).then_some(position)
}

impl Universe {
    pub fn identifiers(&self) -> Vec<Identifiers<'_>> {
        self.identifiers_of(self.rows())
    }

    pub fn identifiers_of(&self, rows: impl Iterator<Item = Row>) -> Vec<Identifiers<'_>> {
        let columns = Identifiers::COLUMNS.map(|name| self.texts(name));
        let of = |row| Identifiers::new(self.id(row), columns.map(|column| column?.get(row)));
        rows.map(of).collect()
    }
}

impl Holding {
    pub fn identifiers(&self) -> Identifiers<'_> {
        self.codes.identifiers(&self.id, self.name.as_deref())
    }
}

impl Members {
    /// These members under the universe's ids, with warnings of any that were matched loosely or to another name.
    /// A member that is not found keeps its own id, and the review reports it as gone.
    pub fn matched_to(&self, universe: &Universe) -> (Self, Vec<Notice>) {
        let ours = universe.identifiers();
        let mut namesakes = BTreeSet::new();
        let mut abroad = Vec::new();
        let mut members = self.clone();
        let mut loose = BTreeSet::new();
        let mut clashes = NameClashes::default();
        for list in members.by_index.values_mut().chain([&mut members.unlabelled]) {
            let theirs: Vec<_> = list.iter().map(Holding::identifiers).collect();
            let matches = match_securities(&theirs, &ours, &MatchedBy::ALL);
            abroad.extend(warn_of_countries(&theirs, &ours, &matches).filter(|new| !abroad.contains(new)));
            for (holding, found) in list.iter_mut().zip(matches) {
                let Some((row, way)) = found.map(|(index, way)| (Row::new(index), way)) else {
                    // A member that only shares a ticker with a security of the universe gets another id, or it would
                    // be taken for that security.
                    if universe
                        .find(&holding.id)
                        .is_some_and(|row| holding.identifiers().is_another_company_than(&ours[row.index()]))
                    {
                        holding.id = format!("{} ({})", holding.id, holding.name.as_deref().unwrap_or_default()).into();
                        namesakes.insert(holding.id.to_string());
                    }
                    continue;
                };
                if way.is_loose() {
                    loose.insert(format!("{} as {}", holding.id, universe.id(row)));
                }
                clashes.check(&holding.id, holding.name.as_deref(), universe.text(field::NAME, row));
                universe.id(row).clone_into(&mut holding.id);
            }
        }
        let loose = Listed::any(loose).map(|pairs| Notice::new(MarketReason::MembersMatchedLoosely { pairs }));
        let apart = Listed::any(namesakes).map(|ids| Notice::new(MarketReason::TickerOfAnotherCompany { ids }));
        let warnings = loose.into_iter().chain(apart).chain(abroad).chain(clashes.warning());
        (members, warnings.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matched(universe: &str, holdings: Vec<Holding>) -> (Vec<String>, Vec<String>) {
        let members = Members { unlabelled: holdings, ..Members::default() };
        let (members, warnings) = members.matched_to(&Universe::from_lines(universe));
        (
            members.unlabelled.into_iter().map(|holding| holding.id.into()).collect(),
            warnings.iter().map(ToString::to_string).collect(),
        )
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
        let with = |id: &str, ticker: &str| Holding {
            codes: Codes { ticker: Some(ticker.into()), ..Codes::default() }.into(),
            ..Holding::new(id)
        };
        let reused = Holding {
            codes: Codes { isin: Some("XX0000000009".into()), ..Codes::default() }.into(),
            ..Holding::new("OLD")
        };
        let (ids, _) = matched(universe, vec![Holding::new("ABC"), with("one", "DUP"), with("two", "DUP"), reused]);
        assert_eq!(ids, ["ABC", "one", "two", "OLD"]);
    }
}
