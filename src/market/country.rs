//! Countries, held as ISO 3166 two-letter codes.

use isocountry::CountryCode;

/// Everyday names where the standard's are formal.
const SHORT_NAMES: &[(&str, &str)] = &[
    ("US", "United States"),
    ("GB", "United Kingdom"),
    ("KR", "South Korea"),
    ("TW", "Taiwan"),
    ("RU", "Russia"),
    ("VN", "Vietnam"),
    ("VG", "British Virgin Islands"),
];

/// The name to show for a code; an unknown code is its own name.
pub fn name(code: &str) -> &str {
    match SHORT_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(code)) {
        Some((_, name)) => name,
        None => CountryCode::for_alpha2_caseless(code).map_or(code, |country| country.name()),
    }
}
