//! The marks of a venue that vendors put on a ticker: `ALD US Equity`, `ALD.N`, `NASDAQ:ALD`, `ALD-US`.

use std::sync::LazyLock;

use foldhash::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Notation {
    Bloomberg,
    Suffix,
    Prefix,
    Country,
}

fn country_of(notation: Notation, code: &str) -> Option<&'static str> {
    static COUNTRIES: LazyLock<HashMap<Notation, HashMap<&str, &str>>> = LazyLock::new(|| {
        let mut all: HashMap<Notation, HashMap<_, _>> = HashMap::default();
        for line in include_str!("../../assets/venues.csv").lines().skip(1) {
            let country = line.split(',').next().unwrap_or_default();
            for (notation, codes) in [Notation::Country, Notation::Bloomberg, Notation::Suffix, Notation::Prefix]
                .into_iter()
                .zip(line.split(','))
            {
                all.entry(notation)
                    .or_default()
                    .extend(codes.split(' ').map(|code| (code, country)));
            }
        }
        all
    });
    COUNTRIES.get(&notation)?.get(code).copied()
}

/// Splits an upper-case ticker into its symbol and the country of its venue, if it names a known one.
pub fn split(ticker: &str) -> (&str, Option<&'static str>) {
    let terminal = ticker.strip_suffix(" EQUITY");
    let after = |sign, notation| {
        let (symbol, code) = terminal.unwrap_or(ticker).rsplit_once(sign)?;
        Some((symbol, Some(country_of(notation, code)?)))
    };
    let prefixed = || {
        ticker
            .split_once(':')
            .and_then(|(code, symbol)| Some((symbol, Some(country_of(Notation::Prefix, code)?))))
    };
    let unlisted = || terminal.map(|rest| (rest.rsplit_once(' ').map_or(rest, |(symbol, _)| symbol), None));
    after(' ', Notation::Bloomberg)
        .or_else(unlisted)
        .or_else(prefixed)
        .or_else(|| after('.', Notation::Suffix))
        .or_else(|| after('-', Notation::Country))
        .or_else(|| after(':', Notation::Bloomberg))
        .unwrap_or((ticker, None))
}
