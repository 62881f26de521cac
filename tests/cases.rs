//! Runs the real binary on each folder `tests/cases/GROUP/CASE`. All their data is made up.
//!
//! Each folder is a test of its own: `cargo test --test cases limits/in-conflict` runs one, and `limits/` a group.
//!
//! A case has a `case.json` (see [`Case`]), its input files, and perhaps a folder `expected`. Each CSV file
//! there is compared with the output of that name (`stdout.csv` is standard output), on the expected columns
//! only and in any order of rows. A cell `*` matches anything.

#![cfg(test)]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};
use rust_decimal::Decimal;
use serde::Deserialize;
use tempfile::TempDir;

/// The columns that are compared within [`Case::relative`].
const AMOUNT_COLUMNS: [&str; 13] = [
    "price_return",
    "total_return",
    "net_return",
    "decrement",
    "level_b",
    "divisor",
    "price",
    "fx_rate",
    "shares",
    "index_shares",
    "previous_index_shares",
    "held_shares",
    "trade_shares",
];
/// The files whose rows are told apart by their first two expected columns. In any other, the first is enough.
const TWO_KEY_FILES: [&str; 3] = ["weights.csv", "members.csv", "findings.csv"];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    /// What the case shows. It is required.
    about: String,
    /// The command line. `{case}` and `{work}` are a scratch copy of the case, and `{out}` an empty folder.
    args: Vec<String>,
    /// Command lines that must succeed first.
    before: Vec<Vec<String>>,
    exit: i32,
    /// Texts that standard error must hold, in any letter case.
    says: Vec<String>,
    /// Texts that standard error must not hold.
    silent_on: Vec<String>,
    /// A refusal (exit status 1) that says these texts is as good as the expected result.
    or_refuses: Option<Vec<String>>,
    /// Files of `{work}` that `args` must not change.
    unchanged: Vec<String>,
    /// The output may have more rows than those expected.
    partial: bool,
    /// Ids that the output must not hold.
    absent: Vec<String>,
    /// The fewest and the most rows that the output may have.
    rows: Option<(usize, usize)>,
    /// The relative tolerance on levels and other amounts, if not 1e-8.
    relative: Option<f64>,
    /// The tolerance on weights in percentage points, if not 1e-7.
    points: Option<f64>,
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

/// The folders that one case runs in.
struct Scratch {
    work: TempDir,
    out: TempDir,
}

/// How one command ended.
struct Outcome {
    /// None if a signal ended it.
    exit: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Scratch {
    fn with_copy_of(folder: &Path) -> Self {
        let work = tempfile::tempdir().unwrap();
        for file in files_in(folder) {
            let copy = work.path().join(&file);
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(folder.join(&file), copy).unwrap();
        }
        Self { work, out: tempfile::tempdir().unwrap() }
    }

    fn run(&self, args: &[String]) -> Outcome {
        let work = self.work.path().to_str().unwrap();
        let out = self.out.path().to_str().unwrap();
        let fill = |arg: &String| arg.replace("{case}", work).replace("{work}", work).replace("{out}", out);
        let output = Command::new(env!("CARGO_BIN_EXE_index-workbench"))
            .args(args.iter().map(fill))
            .output()
            .unwrap();
        // A random folder name must not pass for an expected text.
        let stderr = String::from_utf8_lossy(&output.stderr).replace(work, "").replace(out, "");
        Outcome { exit: output.status.code(), stdout: output.stdout, stderr }
    }

    fn contents(&self, names: &[String]) -> Vec<Vec<u8>> {
        names
            .iter()
            .map(|name| fs::read(self.work.path().join(name)).unwrap())
            .collect()
    }
}

impl Outcome {
    fn says(&self, text: &str) -> bool {
        self.stderr.to_lowercase().contains(&text.to_lowercase())
    }

    /// A failure for each of these texts that standard error lacks.
    fn unsaid(&self, texts: &[String]) -> Vec<String> {
        let lacking = texts.iter().filter(|text| !self.says(text));
        lacking.map(|text| format!("{text:?} is not in: {}", self.stderr)).collect()
    }
}

impl Case {
    /// What went wrong, a line each.
    fn failures(&self, folder: &Path) -> Vec<String> {
        let scratch = Scratch::with_copy_of(folder);
        let out = scratch.out.path();
        for args in &self.before {
            let outcome = scratch.run(args);
            if outcome.exit != Some(0) {
                return vec![format!("an earlier command failed: {}", outcome.stderr)];
            }
        }
        let protected = scratch.contents(&self.unchanged);
        let outcome = scratch.run(&self.args);

        let mut failures = Vec::new();
        if scratch.contents(&self.unchanged) != protected {
            failures.push(format!("one of {:?} was overwritten", self.unchanged));
        }
        if outcome.exit != Some(0) && out.join("proforma.csv").exists() {
            failures.push("a failed run left a proforma.csv".into());
        }
        if let Some(texts) = self.or_refuses.as_ref().filter(|_| outcome.exit == Some(1)) {
            failures.extend(outcome.unsaid(texts));
            return failures;
        }
        if outcome.exit != Some(self.exit) {
            failures.push(format!("exit status {:?}, expected {}: {}", outcome.exit, self.exit, outcome.stderr));
            return failures;
        }
        failures.extend(outcome.unsaid(&self.says));
        for text in self.silent_on.iter().filter(|text| outcome.says(text)) {
            failures.push(format!("{text:?} should not be in: {}", outcome.stderr));
        }
        fs::write(out.join("stdout.csv"), outcome.stdout).unwrap();
        let expected = folder.join("expected");
        for name in files_in(&expected) {
            let differences = self.differences(&expected.join(&name), &out.join(&name));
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
        let key_count = if TWO_KEY_FILES.iter().any(|name| expected.ends_with(name)) { 2 } else { 1 };
        let key_columns = &columns[..key_count.min(columns.len())];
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
        if let Some((fewest, most)) = self.rows.filter(|(fewest, most)| !(fewest..=most).contains(&&rows.len())) {
            differences.push(format!("{} rows, expected {fewest} to {most}", rows.len()));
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
            _ if column.ends_with("_pct") => self.points.unwrap_or(1e-7),
            _ if AMOUNT_COLUMNS.contains(&column) => wanted.abs() * self.relative.unwrap_or(1e-8),
            _ => return expected == actual,
        };
        (wanted - found).abs() <= tolerance
    }
}

fn check(folder: &Path) -> Result<(), Failed> {
    let case: Case = serde_json::from_slice(&fs::read(folder.join("case.json"))?)?;
    if case.about.is_empty() {
        return Err("case.json needs an `about` that says what the case shows".into());
    }
    let failures = case.failures(folder);
    if failures.is_empty() { Ok(()) } else { Err(format!("{}\n    {}", case.about, failures.join("\n    ")).into()) }
}

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    let mut trials = Vec::new();
    for group in entries(&root) {
        for folder in entries(&group) {
            trials.push(Trial::test(format!("{}/{}", name(&group), name(&folder)), move || check(&folder)));
        }
    }
    assert!(!trials.is_empty(), "{} holds no case", root.display());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
