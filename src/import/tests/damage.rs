//! No damage to a file makes a reader panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::import::{SourceFile, actions, inspect, read_levels, read_members, read_overrides, read_rates};

const SAMPLES: [&str; 6] = [
    forms::CLEAN,
    "id;price;currency;usd_rate;market_cap;float_shares;own\nA;1.234,5;GBp;1,2;9bn;7m;01/02/2020\nB;3;JPY;0,006;8e9;1e6;x\n",
    "Ticker,Name,Asset Class,Weight (%),Market Value\nA,\"A, B\",Equity,50,1\nA,C,Equity,50,1\n",
    "date,id,type,amount,ratio,price,other_id,action,reason\n2025-01-02,A,rights,1,0.5,9,B,pass,late\n",
    "Date,USD,JPY\n2 Jan 2025,1.1,176\n20250103,1.2,150\n",
    "No.,Ticker,Company,Market Cap,Price\n1,A,Alder,10,5\n2,B,Alder,10,5\n",
];
const SCRAPS: [&[u8]; 22] = [
    b"\"",
    b",",
    b";",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"\xef\xbb\xbf",
    "é".as_bytes(),
    "٣".as_bytes(),
    b"-",
    b"%",
    b"(",
    b".",
    b"0",
    b"e-28",
    b"e19",
    b"99999999999999999999",
    b":",
    b"'",
    b"\nTotal\n",
    b"",
];

/// Each cut removes a few bytes somewhere and puts a scrap in their place.
pub fn cuts() -> impl Strategy<Value = Vec<(Index, usize, &'static [u8])>> {
    prop::collection::vec((any::<Index>(), 0..5_usize, select(&SCRAPS[..])), 1..5)
}

pub fn damaged(bytes: &[u8], cuts: &[(Index, usize, &[u8])]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (position, length, scrap) in cuts {
        let start = position.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + length), scrap.iter().copied());
    }
    bytes
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() }
}

/// Every failure must name its file.
pub fn read_every_way(bytes: Vec<u8>) {
    let part = MappedFile::from(SourceFile::new("damaged.csv", bytes));
    let failures = [
        read_snapshot(&[part.clone(), part.clone()], None, None).err(),
        inspect(&part).err(),
        read_members(&part).err(),
        read_rates(&part).err(),
        read_levels(&part).err(),
        read_overrides(&part).err(),
        actions::read_actions(&part).err(),
    ];
    for failure in failures.iter().flatten() {
        assert_says(failure, "damaged.csv");
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn text_files(sample in select(&SAMPLES[..]), cuts in cuts()) {
        read_every_way(damaged(sample.as_bytes(), &cuts));
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn workbooks_and_archives(cuts in cuts(), kept in any::<Index>()) {
        for bytes in [forms::workbook(&["Data"]), forms::zipped(forms::CLEAN.as_bytes())] {
            read_every_way(damaged(&bytes, &cuts));
            read_every_way(bytes[..kept.index(bytes.len())].to_vec());
        }
    }
}
