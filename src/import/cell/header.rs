//! Headers in any case and spacing.

/// A header in snake case: `Free Float (%)` and `freeFloatPct` are both `free_float_pct`.
pub fn tidy(header: &str) -> String {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in header.chars() {
        match letter {
            '%' => spaced.push_str(" pct "),
            // "Market cap (€)" must not pass for a column in dollars.
            '€' => spaced.push_str(" eur "),
            '£' => spaced.push_str(" gbp "),
            '¥' => spaced.push_str(" jpy "),
            _ if !letter.is_alphanumeric() => spaced.push(' '),
            _ if letter.is_uppercase() && previous.is_lowercase() => {
                spaced.push(' ');
                spaced.extend(letter.to_lowercase());
            }
            _ => spaced.extend(letter.to_lowercase()),
        }
        previous = letter;
    }
    spaced.split_whitespace().collect::<Vec<_>>().join("_")
}

/// The key by which spellings of one header are compared: its [`tidy`] form without underscores.
pub fn key(header: &str) -> String {
    tidy(header).replace('_', "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_header_agree() {
        for header in ["Free Float (%)", "freeFloatPct", " FREE-FLOAT  PCT", "free.float.pct"] {
            assert_eq!(tidy(header), "free_float_pct");
        }
        assert_eq!(key("Adtv 90 D"), key("adtv_90d"));
    }
}
