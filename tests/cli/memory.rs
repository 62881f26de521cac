//! Damaged and sparse workbooks are read, or refused, in bounded memory.

#![cfg(test)]
#![cfg(target_os = "linux")]

use std::io::{Cursor, Read, Write};
use std::process::Command;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

const MOST_KILOBYTES: usize = 200_000;
const XML: &str = r#"<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet Name="Data"><Table>
<Row><Cell><Data Type="String">id</Data></Cell></Row><Row><Cell><Data Type="String">A</Data></Cell></Row>
<Row Index="1048576"><Cell Index="999999999"><Data Type="Number">1</Data></Cell></Row></Table></Worksheet></Workbook>"#;

/// The exit status of `inspect`. A failed allocation aborts, and so gives none.
fn inspected(bytes: &[u8]) -> Option<i32> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"ulimit -d {MOST_KILOBYTES} && exec "$0" inspect "$1""#)]);
    command
        .arg(env!("CARGO_BIN_EXE_index-workbench"))
        .arg(file.path())
        .env("RAYON_NUM_THREADS", "2");
    command.output().unwrap().status.code()
}

/// With bytes changed in the file or, where it is an archive, in each of its parts that holds cells.
fn flipped(sample: &[u8], flips: &[(Index, u8)]) -> Vec<u8> {
    let Ok(mut old) = zip::ZipArchive::new(Cursor::new(sample)) else {
        let mut bytes = sample.to_vec();
        for (position, byte) in flips {
            *position.get_mut(&mut bytes) = *byte;
        }
        return bytes;
    };
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let mut part = old.by_index(index).unwrap();
        let mut bytes = Vec::new();
        part.read_to_end(&mut bytes).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        let has_cells = ["sheet2", "content", "Strings"].iter().any(|word| name.contains(word));
        new.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        new.write_all(&if has_cells { flipped(&bytes, flips) } else { bytes }).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn a_cell_in_the_far_corner_costs_no_memory() {
    assert_eq!(inspected(include_bytes!("../files/stray.xls")), Some(0));
    assert_eq!(inspected(XML.as_bytes()), Some(0));
    assert_eq!(inspected(XML.replace("1048576", "999999999").as_bytes()), Some(1));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 25, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_costs_no_memory(flips in prop::collection::vec(any::<(Index, u8)>(), 1..6)) {
        let samples: [&[u8]; 4] = [
            include_bytes!("../files/formats.xls"),
            include_bytes!("../files/formats.xlsb"),
            include_bytes!("../files/formats.ods"),
            XML.as_bytes(),
        ];
        for sample in samples {
            prop_assert!(matches!(inspected(&flipped(sample, &flips)), Some(0 | 1)));
        }
    }
}
