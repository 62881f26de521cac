//! Invented names, tickers and ISINs.

use foldhash::{HashMap, HashSet};

use super::random::{SeededRng, Stream};
use super::tables::{CAST, Country, Industry, NAME_PARTS, items};

/// What a company is called.
#[derive(Clone)]
pub struct Name {
    /// The invented word, which no other company has: it serves as the issuer.
    pub stem: String,
    pub full: String,
    pub ticker: String,
}

impl Name {
    pub fn new(full: &str, ticker: &str) -> Self {
        Self { stem: stem_of(full).to_owned(), full: full.to_owned(), ticker: ticker.to_owned() }
    }
}

fn stem_of(name: &str) -> &str {
    name.split(' ').next().unwrap_or(name)
}

/// Hands out each stem and ticker once.
pub struct Namer {
    rng: SeededRng,
    unused: HashMap<&'static str, Vec<String>>,
    tickers: HashSet<String>,
}

impl Namer {
    pub fn new() -> Self {
        let taken: HashSet<&str> = CAST.iter().map(|scripted| stem_of(&scripted.name)).collect();
        let unused = NAME_PARTS.iter().map(|parts| {
            let stems = parts
                .heads
                .split(' ')
                .flat_map(|head| parts.tails.split(' ').map(move |tail| [head, tail].concat()));
            (parts.style.as_str(), stems.filter(|stem| !taken.contains(stem.as_str())).collect())
        });
        let tickers = CAST.iter().map(|scripted| scripted.ticker.clone()).collect();
        Self { rng: SeededRng::new(Stream::Names), unused: unused.collect(), tickers }
    }

    pub fn name(&mut self, country: &Country, industry: &Industry) -> Name {
        let stem = match self.unused.get_mut(country.names.as_str()) {
            Some(stems) if !stems.is_empty() => stems.swap_remove(self.rng.below(stems.len())),
            _ => format!("Company{}", self.tickers.len()),
        };
        let word = self.rng.pick(&items(&industry.words));
        let suffix = self.rng.pick(&items(&country.suffixes));
        Name { full: [&stem, word, suffix].join(" "), ticker: self.ticker(country, &stem), stem }
    }

    fn ticker(&mut self, country: &Country, stem: &str) -> String {
        let letters: Vec<char> = stem
            .chars()
            .filter(char::is_ascii)
            .map(|letter| letter.to_ascii_uppercase())
            .collect();
        let mut attempts = 0;
        loop {
            let ticker: String = match country.code.as_str() {
                "JP" | "TW" | "HK" => (1_300 + self.rng.below(8_600)).to_string(),
                "KR" => format!("{:06}", 10 * self.rng.below(30_000)),
                "CN" => (600_000 + self.rng.below(5_000)).to_string(),
                _ => self.abbreviation(&letters, attempts > 8),
            };
            if self.tickers.insert(ticker.clone()) {
                return ticker;
            }
            attempts += 1;
        }
    }

    /// A ticker of the name's first letter and three later ones, in order. If such tickers are `crowded`, the last
    /// letter is random.
    fn abbreviation(&mut self, letters: &[char], crowded: bool) -> String {
        let third = (letters.len() - 1) / 3;
        let mut later = |part: usize| letters[1 + part * third + self.rng.below(third)];
        let mut ticker = [letters[0], later(0), later(1), later(2)];
        if crowded {
            ticker[3] = char::from(b'A' + self.rng.below(26) as u8);
        }
        ticker.iter().collect()
    }
}

/// An ISIN with a valid check digit under `ZZ`, a prefix that no country has.
pub fn isin(serial: usize) -> String {
    // Letters count as two digits, Z as 35; the check is Luhn's.
    let mut digits = 3535 * 1_000_000_000 + serial as u64;
    let mut sum = 0;
    let mut doubled = true;
    while digits > 0 {
        let digit = (digits % 10) * if doubled { 2 } else { 1 };
        sum += digit / 10 + digit % 10;
        digits /= 10;
        doubled = !doubled;
    }
    format!("ZZ{serial:09}{}", (10 - sum % 10) % 10)
}
