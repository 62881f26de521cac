//! Runs the real binary on each folder `tests/cases/GROUP/CASE`. All their data is made up.
//!
//! A case has a `case.json` (see [`Case`]), its input files, and perhaps a folder `expected`. Each CSV file
//! there is compared with the output of that name (`stdout.csv` is standard output), on the expected columns
//! only and in any order of rows. A cell `*` matches anything.

#![cfg(test)]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use rayon::prelude::*;
use rust_decimal::Decimal;
use serde::Deserialize;

/// The tolerance on weights, in percentage points.
const WEIGHT_TOLERANCE: f64 = 1e-7;
/// The columns that are compared within [`Case::relative`].
const LEVEL_COLUMNS: [&str; 9] = [
    "price_return",
    "total_return",
    "net_return",
    "decrement",
    "price",
    "shares",
    "index_shares",
    "trade_shares",
    "level_b",
];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    /// What the case shows.
    about: String,
    /// The command line. `{case}` and `{work}` are a scratch copy of the case, and `{out}` an empty folder.
    args: Vec<String>,
    /// Command lines that must succeed first.
    before: Vec<Vec<String>>,
    exit: i32,
    /// Texts that standard error must hold, in any letter case.
    says: Vec<String>,
    /// Files of `{work}` that `args` must not change.
    unchanged: Vec<String>,
    /// The output may have more rows than those expected.
    partial: bool,
    /// Ids that the output must not hold.
    absent: Vec<String>,
    /// The relative tolerance on levels, if not 1e-8.
    relative: Option<f64>,
}

type Row = BTreeMap<String, String>;

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

/// The files at any depth, by their paths within `folder`.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let below = |path: PathBuf| {
        let name = PathBuf::from(path.file_name().unwrap());
        if path.is_dir() { files_in(&path).iter().map(|file| name.join(file)).collect() } else { vec![name] }
    };
    entries(folder).into_iter().flat_map(below).collect()
}

fn read_csv(path: &Path) -> (Vec<String>, Vec<Row>) {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let header = reader.headers().unwrap().iter().map(str::to_owned).collect();
    (header, reader.deserialize().map(Result::unwrap).collect())
}

impl Case {
    /// What went wrong, a line each.
    fn failures(&self, folder: &Path) -> Vec<String> {
        let work = tempfile::tempdir().unwrap();
        let out = tempfile::tempdir().unwrap();
        let work = work.path();
        let out = out.path();
        for file in files_in(folder) {
            fs::create_dir_all(work.join(&file).parent().unwrap()).unwrap();
            fs::copy(folder.join(&file), work.join(&file)).unwrap();
        }
        let places =
            [("{case}", work), ("{work}", work), ("{out}", out)].map(|(name, path)| (name, path.to_str().unwrap()));
        let run = |args: &[String]| -> (Output, String) {
            let fill = |arg: &String| places.iter().fold(arg.clone(), |arg, (name, path)| arg.replace(name, path));
            let output = Command::new(env!("CARGO_BIN_EXE_index-workbench"))
                .args(args.iter().map(fill))
                .output()
                .unwrap();
            // A random folder name must not pass for an expected text.
            let said = String::from_utf8_lossy(&output.stderr).into_owned();
            (output, places.iter().fold(said, |said, (_, path)| said.replace(path, "")))
        };
        if let Some((_, said)) = self
            .before
            .iter()
            .map(|args| run(args))
            .find(|(output, _)| !output.status.success())
        {
            return vec![format!("an earlier command failed: {said}")];
        }
        let guarded = || {
            self.unchanged
                .iter()
                .map(|name| fs::read(work.join(name)).unwrap())
                .collect::<Vec<_>>()
        };
        let before = guarded();
        let (output, said) = run(&self.args);
        if output.status.code() != Some(self.exit) {
            return vec![format!("{}, expected {}: {said}", output.status, self.exit)];
        }
        let unsaid = self
            .says
            .iter()
            .filter(|text| !said.to_lowercase().contains(&text.to_lowercase()));
        let mut failures: Vec<_> = unsaid.map(|text| format!("{text:?} is not in: {said}")).collect();
        if guarded() != before {
            failures.push(format!("one of {:?} was overwritten", self.unchanged));
        }
        if self.exit != 0 && out.join("proforma.csv").exists() {
            failures.push("a failed run left a proforma.csv".into());
        }
        fs::write(out.join("stdout.csv"), output.stdout).unwrap();
        for name in files_in(&folder.join("expected")) {
            let differences = self.differences(&folder.join("expected").join(&name), &out.join(&name));
            failures.extend(differences.iter().map(|difference| format!("{}: {difference}", name.display())));
        }
        failures
    }

    fn differences(&self, expected: &Path, actual: &Path) -> Vec<String> {
        if !actual.exists() {
            return vec!["not written".into()];
        }
        let (columns, wanted) = read_csv(expected);
        let (header, rows) = read_csv(actual);
        if let Some(column) = columns.iter().find(|column| !header.contains(column)) {
            return vec![format!("no column {column}")];
        }
        let key_columns = &columns[..if expected.ends_with("weights.csv") { 2 } else { 1 }];
        let key = |row: &Row| {
            key_columns
                .iter()
                .map(|column| row[column].as_str())
                .collect::<Vec<_>>()
                .join(" ")
        };
        let by_key: BTreeMap<_, _> = rows.iter().map(|row| (key(row), row)).collect();
        let is_proforma = expected.ends_with("proforma.csv");
        let mut differences = Vec::new();
        for want in &wanted {
            let Some(row) = by_key.get(&key(want)) else {
                differences.push(format!("no row {}", key(want)));
                continue;
            };
            for column in columns
                .iter()
                .filter(|column| !self.matches(column, &want[*column], &row[*column], is_proforma))
            {
                differences.push(format!("{} has {column} {:?}, expected {:?}", key(want), row[column], want[column]));
            }
        }
        if !self.partial && rows.len() != wanted.len() {
            differences.push(format!("{} rows, expected {}", rows.len(), wanted.len()));
        }
        differences.extend(
            self.absent
                .iter()
                .filter(|id| by_key.contains_key(*id))
                .map(|id| format!("holds {id}")),
        );
        if is_proforma {
            let total: Decimal = rows.iter().map(|row| row["weight_pct"].parse::<Decimal>().unwrap()).sum();
            differences.extend((total != Decimal::ONE_HUNDRED).then(|| format!("weights sum to {total}")));
        }
        differences
    }

    fn matches(&self, column: &str, expected: &str, actual: &str, is_proforma: bool) -> bool {
        let (Ok(wanted), Ok(found)) = (expected.parse::<f64>(), actual.parse::<f64>()) else {
            return expected == actual || expected == "*";
        };
        let tolerance = match column {
            // A round weight is on a cap or a floor, and must be exact.
            "weight_pct" if is_proforma && expected.ends_with("00000000") => 0.0,
            _ if column.ends_with("_pct") => WEIGHT_TOLERANCE,
            _ if LEVEL_COLUMNS.contains(&column) => wanted.abs() * self.relative.unwrap_or(1e-8),
            _ => return expected == actual,
        };
        (wanted - found).abs() <= tolerance
    }
}

#[test]
fn every_case_gives_its_expected_result() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let folders: Vec<_> = entries(&root).iter().flat_map(|group| entries(group)).collect();
    assert!(!folders.is_empty());
    let report = |folder: &PathBuf| {
        let case: Case = serde_json::from_slice(&fs::read(folder.join("case.json")).unwrap()).unwrap();
        let name = folder.strip_prefix(&root).unwrap().display();
        let failures = case.failures(folder);
        (!failures.is_empty()).then(|| format!("{name}: {}\n    {}", case.about, failures.join("\n    ")))
    };
    let reports: Vec<_> = folders.par_iter().filter_map(report).collect();
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}
