//! Dates in their usual spellings, and spreadsheets' serial numbers.

use chrono::{DateTime, Days, NaiveDate, NaiveTime, Utc};

use crate::import::DateOrder;

/// Each month in English, German and French. Any start of three letters or more will do.
const MONTHS: [&str; 12] = [
    "january januar janvier",
    "february februar février",
    "march märz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august août",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// Two-digit years from here on are of the last century.
const CENTURY_PIVOT: u32 = 50;

/// A date read both ways. The two are the same where the spelling leaves no doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateReadings {
    pub day_first: Option<NaiveDate>,
    pub month_first: Option<NaiveDate>,
}

impl DateReadings {
    pub fn get(self, order: DateOrder) -> Option<NaiveDate> {
        if order == DateOrder::DayFirst { self.day_first } else { self.month_first }
    }

    /// The one order in which the text is a date, if it is none in the other.
    pub fn needs(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// The date, where there is only one that it can be.
    pub fn sure(self) -> Option<NaiveDate> {
        match (self.day_first, self.month_first) {
            (Some(one), Some(other)) if one != other => None,
            (one, other) => one.or(other),
        }
    }
}

fn sure(day: Option<NaiveDate>) -> DateReadings {
    DateReadings { day_first: day, month_first: day }
}

/// Reads a cell of a column known to hold dates, where a bare number is a date too.
pub fn in_date_column(text: &str) -> DateReadings {
    let whole = text
        .split_once(['.', ','])
        .filter(|(_, time)| is_number(time))
        .map_or(text, |(whole, _)| whole);
    match whole.len() {
        5 if is_number(whole) => sure(serial(whole)),
        8 if is_number(whole) => sure(compact(whole)),
        _ => spelled(text),
    }
}

/// Reads a price file's date, which may also be a count of seconds since 1970.
pub fn in_price_file(text: &str) -> DateReadings {
    since_1970(text).map_or_else(|| in_date_column(text), |moment| sure(Some(moment.date_naive())))
}

/// Reads a Unix timestamp in seconds, milliseconds, microseconds or nanoseconds. It must be from 1973 on, so that its
/// length shows its unit.
fn since_1970(text: &str) -> Option<DateTime<Utc>> {
    let seconds = text
        .get(..text.len() - text.len().checked_sub(9)? / 3 * 3)
        .filter(|seconds| seconds.len() <= 10)?;
    (is_number(text) && text.len() <= 19).then(|| DateTime::from_timestamp(seconds.parse().ok()?, 0))?
}

/// The time that follows a date, to the minute, and whether it is marked as UTC.
pub fn time_of_day(text: &str) -> Option<(NaiveTime, bool)> {
    if let Some(moment) = since_1970(text) {
        return Some((moment.time(), true));
    }
    let lower = text.to_lowercase();
    let (before, after) = lower.split_once(':')?;
    let hour: u32 = before[before.trim_end_matches(|c: char| c.is_ascii_digit()).len()..]
        .parse()
        .ok()?;
    let hour = match () {
        () if after.contains("pm") => hour % 12 + 12,
        () if after.contains("am") => hour % 12,
        () => hour,
    };
    let is_utc = ["z", "utc", "gmt", "+00", "+0000", "+00:00"]
        .iter()
        .any(|zone| after.ends_with(zone));
    Some((NaiveTime::from_hms_opt(hour, after.get(..2)?.parse().ok()?, 0)?, is_utc))
}

/// Reads a spreadsheet's serial date, which counts days from 30 December 1899.
fn serial(digits: &str) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(digits.parse().ok()?))
}

fn compact(digits: &str) -> Option<NaiveDate> {
    date(&digits[..4], digits[4..6].parse().ok(), &digits[6..])
}

/// Reads a date only if it is written exactly like `2025-10-29`.
pub fn iso(text: &str) -> Option<NaiveDate> {
    match text.as_bytes() {
        [_, _, _, _, b'-', _, _, b'-', _, _] => date(&text[..4], text[5..7].parse().ok(), &text[8..]),
        _ => None,
    }
}

/// Reads a date with its three parts apart. A time of day after it is dropped.
pub fn spelled(text: &str) -> DateReadings {
    if let Some(day) = iso(text) {
        return sure(Some(day));
    }
    let lower = text.to_lowercase();
    let before_time = lower
        .split_once(':')
        .map_or(&*lower, |(start, _)| start.trim_end_matches(char::is_numeric));
    let parts: [&str; 3] = match parts(before_time).try_into() {
        Ok(parts) => parts,
        Err(_) => return sure(None),
    };
    from_parts(parts)
}

/// The runs of digits and of letters, less those that add nothing: "Wed", the "th" of "29th".
fn parts(text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for mut word in text.split(|c: char| !c.is_alphanumeric()) {
        while !word.is_empty() {
            let digits = word.starts_with(char::is_numeric);
            let (part, rest) = word.split_at(word.find(|c: char| c.is_numeric() != digits).unwrap_or(word.len()));
            if !matches!(part, "t" | "st" | "nd" | "rd" | "th" | "of") && !starts_one_of(WEEKDAYS, part) {
                parts.push(part);
            }
            word = rest;
        }
    }
    parts
}

fn from_parts([a, b, c]: [&str; 3]) -> DateReadings {
    match (month_named(a), month_named(b)) {
        (Some(month), _) => sure(date(c, Some(month), b)),
        (_, named) if a.len() == 4 => sure(date(a, named.or_else(|| b.parse().ok()), c)),
        (_, Some(month)) => sure(date(c, Some(month), a)),
        _ => DateReadings { day_first: date(c, b.parse().ok(), a), month_first: date(c, a.parse().ok(), b) },
    }
}

fn starts_one_of(names: &str, word: &str) -> bool {
    word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
}

fn month_named(word: &str) -> Option<u32> {
    (1..)
        .zip(MONTHS)
        .find(|(_, names)| starts_one_of(names, word))
        .map(|(month, _)| month)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn date(year: &str, month: Option<u32>, day: &str) -> Option<NaiveDate> {
    let year = match (year.len(), year.parse::<u32>().ok()?) {
        (2, year) if year < CENTURY_PIVOT => 2000 + year,
        (2, year) => 1900 + year,
        (4, year @ 1600..) => year,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year as i32, month?, day.parse().ok()?)
}

/// The first date in a file's name or a title that has a full year and only one reading.
pub fn within(text: &str) -> Option<NaiveDate> {
    let lower = text.to_lowercase();
    let parts = parts(&lower);
    let is_year = |part: &str| part.len() == 4 && (part.starts_with("19") || part.starts_with("20"));
    (0..parts.len()).find_map(|position| match parts[position..] {
        [digits, ..] if digits.len() == 8 && is_number(digits) && is_year(&digits[..4]) => compact(digits),
        [a, b, c, ..] if is_year(a) || is_year(c) => from_parts([a, b, c]).sure(),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_is_the_same_day() {
        let spellings = "2025-10-29|2025/10/29|20251029|29/10/2025|10/29/25|29.10.2025|29-Oct-25|29OCT2025|Oct 29, 2025|\
            Wednesday, 29th October 2025|29. Okt. 2025|2025-10-29T16:00:00-04:00|10/29/2025 4:30:00 PM|45959|45959.75";
        for text in spellings.split('|') {
            assert_eq!(in_date_column(text).sure(), NaiveDate::from_ymd_opt(2025, 10, 29), "{text}");
        }
    }

    #[test]
    fn a_doubtful_or_impossible_date_is_not_guessed() {
        for text in ["01/02/2025", "2025-02-30", "2025", "Oct 2025", "soon"] {
            assert_eq!(in_date_column(text).sure(), None, "{text}");
        }
    }

    #[test]
    fn a_time_of_day_is_read_apart() {
        let time = |text| time_of_day(text).map(|(time, is_utc)| format!("{time} {is_utc}"));
        assert_eq!(time("2025-10-29T23:00:00.000Z").unwrap(), "23:00:00 true");
        assert_eq!(time("10/29/2025 4:30:00 PM").unwrap(), "16:30:00 false");
        assert_eq!(time("1761710400000").unwrap(), "04:00:00 true");
        assert_eq!(in_price_file("1761710400").sure(), NaiveDate::from_ymd_opt(2025, 10, 29));
        assert_eq!(time("20251029"), None);
    }

    #[test]
    fn names_and_titles_give_their_day() {
        let day = |text| within(text).map(|day| day.to_string());
        assert_eq!(day("top500_2025-08-19.csv").unwrap(), "2025-08-19");
        assert_eq!(day("universe20250819.xlsx").unwrap(), "2025-08-19");
        assert_eq!(day("Holdings: As of 10-May-2024").unwrap(), "2024-05-10");
        assert_eq!([day("screener_2024-05.csv"), day("As of 01/02/2024")], [None, None]);
    }
}
