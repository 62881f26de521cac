//! The streaming reader may decline a file, but never disagrees with the general one.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::import::tests::damage::{cuts, damaged, seeded};

const LONG: &str =
    "date,id,volume,close,open\n2025-01-03,B,7,2.5,2\n2025-01-02,A,7,1.234,N/A\r\n2025-01-03,\"A\",7,0,1e1\n";
const WIDE: &str = "Date,A,OPEN,007\n2025-01-03,0,2.5,\n2025-01-02,1.234,-1,0.30000000000000004\n";

/// Every price as "id day kind price".
fn listed(prices: &Prices) -> Vec<String> {
    let mut all = Vec::new();
    for (security, id) in prices.ids.iter().enumerate() {
        for (place, day) in prices.days.iter().enumerate() {
            let price = |(name, kind)| Some(format!("{id} {day} {name} {}", prices.get(kind, place, security)?));
            all.extend(KINDS.into_iter().filter_map(price));
        }
    }
    all
}

fn general(text: &str) -> Result<Vec<String>, String> {
    read_any(&Part::of_text(text)).map(|(prices, _)| listed(&prices)).map_err(|error| error.to_string())
}

#[test]
fn plain_files_are_streamed_in_blocks_of_any_size() {
    for (text, block_bytes) in [(LONG, 1), (LONG, 1000), (WIDE, 1), (WIDE, 1000)] {
        let streamed = stream::read(text.as_bytes(), block_bytes).ok().unwrap();
        assert_eq!(listed(&streamed), general(text).unwrap());
    }
    let expected = [
        "B 2025-01-03 close 2.5",
        "B 2025-01-03 open 2",
        "A 2025-01-02 close 1.234",
        "A 2025-01-03 close 0",
        "A 2025-01-03 open 10",
    ];
    assert_eq!(general(LONG).unwrap(), expected);
}

#[test]
fn other_forms_give_the_same_prices() {
    let european = "Kurse\nDatum;Symbol;Schlusskurs\n02.01.2025;A;1.234,50\n";
    assert_eq!(general(european).unwrap(), ["A 2025-01-02 close 1234.5"]);
    assert_eq!(general(",A\n2025-01-02,1234.5\n").unwrap(), ["A 2025-01-02 close 1234.5"]);
    assert_eq!(general("Dates,Ticker,PX_LAST\n2025-01-02,A,1234.5\n").unwrap(), ["A 2025-01-02 close 1234.5"]);
}

#[test]
fn a_repeat_is_an_error_only_where_it_differs() {
    let text = "date,id,close\n2025-01-02,A,1\n2025-01-02,A,1.0\n";
    assert_eq!(general(text).unwrap().len(), 1);
    let differing = format!("{text}2025-01-02,A,2\n");
    assert!(stream::read(differing.as_bytes(), 1).is_err());
    assert!(general(&differing).unwrap_err().contains("A on 2025-01-02 has different prices on line 2 and line 4"));
}

#[test]
fn adjusted_closes_are_not_taken_for_raw_ones() {
    assert!(general("date,id,Adj Close\n2025-01-02,A,1\n").unwrap_err().contains("no close column"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whatever_is_streamed_is_what_the_general_reader_gives(text in select(&[LONG, WIDE][..]), cuts in cuts()) {
        let bytes = damaged(text.as_bytes(), &cuts[..1]);
        let general = read_any(&Source::new("prices.csv", bytes.as_slice()).into());
        if let Ok(streamed) = stream::read(bytes.as_slice(), 16) {
            let general = general.map(|(prices, _)| listed(&prices)).map_err(|error| error.to_string());
            prop_assert_eq!(Ok(listed(&streamed)), general, "{}", String::from_utf8_lossy(&bytes));
        }
    }
}
