//! Text, blanks, yes and no, codes, lists and exchanges.

use super::key;

/// The cell without the spaces around it, visible or not, that spreadsheets and web pages leave.
#[inline]
pub fn trimmed(cell: &str) -> &str {
    let bytes = cell.as_bytes();
    if bytes.first().is_none_or(u8::is_ascii_graphic) && bytes.last().is_none_or(u8::is_ascii_graphic) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}'))
}

/// Whether the cell stands for a blank. `NA` does not: it is a ticker, an exchange and a country. `NAN` is a ticker
/// too.
fn is_placeholder(cell: &str) -> bool {
    matches!(cell, "" | "." | "-" | "--" | "---" | "–" | "—" | "NaN" | "nan" | "NaT" | "<NA>" | "#NV" | "\\N")
        || ["n/a", "null", "n.a."].iter().any(|word| cell.eq_ignore_ascii_case(word))
        || cell.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("#N/A"))
}

/// Stands for a workbook's formula that was saved without a value.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

/// Why a cell holds no value of any type, if it is a spreadsheet's error. `#N/A` is a blank.
pub fn spreadsheet_error(cell: &str) -> Option<&'static str> {
    const ERRORS: [&str; 13] = [
        "#REF!",
        "#VALUE!",
        "#DIV/0!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        "#SPILL!",
        "#CALC!",
        "#DATA!",
        "#GETTING_DATA",
        "#BEZUG!",
        "#WERT!",
        "#ZAHL!",
    ];
    match cell {
        UNCALCULATED => Some("is a formula that was never calculated; open the workbook in a spreadsheet and save it"),
        _ => ((cell.starts_with('#') && ERRORS.contains(&cell)) || cell.starts_with("Err:5"))
            .then_some("is a spreadsheet's error"),
    }
}

/// What a trimmed cell says, unless it is blank.
///
/// Takes off the `'` that our exports put before text that a spreadsheet would run, and the
/// `="007"` that others put around digits to keep them text.
#[inline]
pub fn text(cell: &str) -> Option<&str> {
    // No placeholder, `'` or `="` starts with one of these bytes.
    if matches!(cell.as_bytes().first()?, b'0'..=b'9' | b'A'..=b'M' | b'O'..=b'Z' | b'a'..=b'm' | b'o'..=b'z') {
        Some(cell)
    } else {
        unusual_text(cell)
    }
}

fn unusual_text(cell: &str) -> Option<&str> {
    if is_placeholder(cell) {
        return None;
    }
    let unguarded = cell
        .strip_prefix('\'')
        .filter(|rest| rest.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']));
    let unwrapped = || cell.strip_prefix("=\"")?.strip_suffix('"').filter(|inner| !inner.contains('"'));
    Some(unguarded.or_else(unwrapped).unwrap_or(cell)).filter(|text| !text.is_empty())
}

pub fn flag(text: &str) -> Option<bool> {
    const YES: [&str; 16] =
        ["y", "yes", "true", "t", "1", "1.0", "1,0", "x", "✓", "ja", "j", "wahr", "oui", "vrai", "si", "sí"];
    const NO: [&str; 12] = ["n", "no", "false", "f", "0", "0.0", "0,0", "✗", "nein", "falsch", "non", "faux"];
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    among(&YES).then_some(true).or_else(|| among(&NO).then_some(false))
}

/// The digits of a classification code, which a spreadsheet may have grouped or given decimals.
/// `1.81E+09` has lost digits, and is refused.
pub fn code(text: &str) -> Option<String> {
    let whole = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|zeros| text.strip_suffix(zeros))
        .unwrap_or(text);
    let digits = whole.replace([',', '.', ' ', '\u{a0}', '\u{202f}', '\''], "");
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// The text with single plain spaces between its words, so that a rule's wording matches it.
pub fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A list with its items joined by `;`, however they were joined.
pub fn list(text: &str) -> String {
    let items = text.split([';', ',', '|', '\n']).map(spaced).filter(|item| !item.is_empty());
    // A word processor turns the hyphen of "Society - human rights" into a dash.
    items.collect::<Vec<_>>().join(";").replace(['–', '—'], "-")
}

/// Bloomberg's code for a US venue given by name or MIC. A bare "Nasdaq" names no tier, and is
/// taken for the Global Select Market: every US rule treats the three tiers alike.
pub fn exchange(text: &str) -> Option<&'static str> {
    Some(
        match key(text)
            .trim_end_matches("inc")
            .trim_end_matches("llc")
            .trim_end_matches("market")
        {
            "nyse" | "newyork" | "newyorkstockexchange" | "xnys" | "nyq" => "UN",
            "nyseamerican" | "nysemkt" | "nyseamex" | "amex" | "americanstockexchange" | "xase" => "UA",
            "nysearca" | "arca" | "arcx" => "UP",
            "nasdaq" | "nasd" | "nasdaqstock" | "nasdaqgs" | "nasdaqglobalselect" | "xnas" | "xngs" | "nms" => "UW",
            "nasdaqgm" | "nasdaqglobal" | "xnms" | "ngm" => "UQ",
            "nasdaqcm" | "nasdaqcapital" | "xncm" | "ncm" => "UR",
            "cboe" | "cboebzx" | "cboebzxexchange" | "cboebzxformerlyknownasbats" | "bzx" | "bats" => "UF",
            "iex" | "iexg" | "investorsexchange" => "VF",
            _ => return None,
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_are_blank_and_tickers_are_not() {
        for blank in ["#N/A N/A", "#N/A Field Not Applicable", "n/a", "NULL", "-", "--", "NaN"] {
            assert_eq!(text(blank), None, "{blank}");
        }
        assert_eq!([text("NA"), text("NAN")], [Some("NA"), Some("NAN")]);
    }

    #[test]
    fn only_a_guard_is_taken_off() {
        let read = ["'=1+1", "''-x", "'-", "'t Hooft", "=\"007\""].map(text);
        assert_eq!(read, ["=1+1", "'-x", "-", "'t Hooft", "007"].map(Some));
    }

    #[test]
    fn codes_keep_every_digit_or_are_refused() {
        assert_eq!(code("45103010.0").unwrap(), "45103010");
        assert_eq!(code("1,810,151,210").unwrap(), "1810151210");
        assert_eq!(code("1.81E+09"), None);
    }

    #[test]
    fn us_venues_get_their_codes() {
        let codes = ["NYSE", "Nasdaq", "NASDAQ Capital Market", "Nyse Mkt Llc", "Nasdaq Stockholm"].map(exchange);
        assert_eq!(codes, [Some("UN"), Some("UW"), Some("UR"), Some("UA"), None]);
    }
}
