//! Countries, held as ISO 3166 two-letter codes.

use std::sync::LazyLock;

use foldhash::HashMap;
use isocountry::CountryCode;

/// Each country code in `assets/countries.csv`, with its names. The first name is the one to show, or is empty if the
/// ISO name is shown.
fn listed() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("../../assets/countries.csv")
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once(','))
}

/// The name to show for a code; an unknown code is its own name.
pub fn name(code: &str) -> &str {
    let names = listed()
        .find(|(known, _)| known.eq_ignore_ascii_case(code))
        .map(|(_, names)| names);
    let everyday = names.and_then(|names| names.split(',').next()).filter(|name| !name.is_empty());
    everyday.unwrap_or_else(|| CountryCode::for_alpha2_caseless(code).map_or(code, |country| country.name()))
}

/// The code for a two- or three-letter code or a name, in any case and punctuation.
pub fn code(text: &str) -> Option<&'static str> {
    static CODES: LazyLock<HashMap<String, &'static str>> = LazyLock::new(|| {
        let standard =
            CountryCode::iter().flat_map(|c| [c.alpha2(), c.alpha3(), c.name()].map(|name| (name, c.alpha2())));
        let others =
            listed().flat_map(|(code, names)| names.split([',', ';']).chain([code]).map(move |name| (name, code)));
        standard
            .chain(others)
            .filter(|(name, _)| !name.is_empty())
            .map(|(name, code)| (letters(name), code))
            .collect()
    });
    CODES.get(&letters(text)).copied()
}

fn letters(name: &str) -> String {
    let lower = name.to_lowercase().replace('&', "and");
    lower
        .trim_start_matches("the ")
        .trim_end_matches("(the)")
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_and_names_lead_to_one_code() {
        for text in ["gb", "UK", "GBR", "United Kingdom", "BRITAIN", "Vereinigtes Königreich"] {
            assert_eq!(code(text), Some("GB"), "{text}");
        }
        assert_eq!([code("NA"), code("U.S.A."), code("Atlantis")], [Some("NA"), Some("US"), None]);
    }

    #[test]
    fn every_name_shown_is_read_back() {
        for country in CountryCode::iter() {
            assert_eq!(code(name(country.alpha2())), Some(country.alpha2()));
        }
        assert_eq!([name("us"), name("DE")], ["United States", "Germany"]);
    }
}
