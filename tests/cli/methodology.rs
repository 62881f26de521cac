//! Methodology files: the manual's example, the frozen sample, and `show`.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

const MANUAL: &str = include_str!("../../docs/writing-a-methodology.md");
const FROZEN: &str = include_str!("../formats/methodology-v1.toml");
const REVIEW: &str = "--universe universe.csv --date 2025-11-28 --out result";

/// Each row but the five that are kept is out for a reason of its own.
const UNIVERSE: &str = "id,issuer,price,shares,free_float_pct,country,bics_code,in_parent,quality,eps,sales_1,sales_2
GIANT,GIANT,10,9000,100,US,19,Y,5,1,10,10
CHINA,CHINA,10,500,100,CN,19,Y,5,1,10,10
TINY,TINY,10,500,100,US,19,Y,5,1,1,1
BANK,BANK,10,500,100,US,1410,Y,5,1,10,10
ORPHAN,ORPHAN,10,500,100,US,19,N,5,1,10,10
A,A,10,400,100,US,19,Y,5,2,10,10
A2,A,20,100,100,US,19,N,5,2,10,10
B,B,10,300,100,US,19,Y,4,2,10,10
C,C,10,200,100,US,19,Y,3,2,10,10
FOURTH,FOURTH,10,100,100,US,19,Y,3,2,10,10
D,D,10,300,100,US,19,Y,1,2,10,10
E,E,10,500,100,JP,19,Y,1,2,10,10
GROWTH,GROWTH,10,200,100,US,19,Y,1,1,10,30
";

struct Folder(TempDir);

#[cfg(test)]
impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    /// What a command that must succeed prints.
    fn run(&self, command: &str) -> String {
        let mut program = Command::new(env!("CARGO_BIN_EXE_index-workbench"));
        let output = program
            .args(command.split_whitespace())
            .current_dir(self.0.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Each member's id and then its weight.
    fn weights(&self) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.0.path().join("result/proforma.csv")).unwrap();
        let header = reader.headers().unwrap().clone();
        let columns = ["id", "weight_pct"].map(|name| header.iter().position(|own| own == name).unwrap());
        reader
            .records()
            .map(Result::unwrap)
            .flat_map(|record| columns.map(|place| record[place].to_owned()))
            .collect()
    }
}

#[test]
fn the_manuals_example_gives_what_the_manual_says() {
    let block = |language: &str| {
        MANUAL
            .split("```")
            .find_map(|block| block.strip_prefix(language))
            .unwrap()
            .trim_start()
    };
    let folder = Folder::with(&[("liquid-three.toml", block("toml")), ("universe.csv", block("csv"))]);
    folder.run(block("sh").strip_prefix("index-workbench").unwrap());
    assert_eq!(folder.weights(), block("text").split_whitespace().collect::<Vec<_>>());
}

/// Core's cap rises to 20% to hold its 60%. E's float is halved, so D and E share 40% as 300 to 250.
#[test]
fn the_frozen_sample_means_what_it_meant_and_survives_being_written() {
    let written = Folder::with(&[("rules.toml", FROZEN)]).run("show rules.toml");
    for rules in [FROZEN, &written] {
        let folder = Folder::with(&[("rules.toml", rules), ("universe.csv", UNIVERSE)]);
        folder.run(&format!("review rules.toml {REVIEW}"));
        let expected = "D 21.8181818182 A 20.0000000000 B 20.0000000000 C 20.0000000000 E 18.1818181818";
        assert_eq!(folder.weights().join(" "), expected);
        let dates = folder.run("calendar rules.toml --from 2025 --to 2025");
        assert!(
            dates.contains("2025-12-19,reconstitution,2025-11-28,2025-12-10,2025-12-16,2025-12-22,2025-11-05"),
            "{dates}"
        );
        assert_eq!(folder.run("show rules.toml"), written);
    }
}

#[test]
fn the_manual_names_every_key_of_the_frozen_sample() {
    let manual =
        [MANUAL, include_str!("../../docs/levels.md"), include_str!("../../docs/formulas-and-limits.md")].concat();
    let keys = FROZEN.split(" = ").filter_map(|before| before.rsplit([' ', '\n']).next());
    let is_key = |key: &&str| key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_') && *key != "research";
    let unnamed: Vec<_> = keys.filter(is_key).filter(|key| !manual.contains(key)).collect();
    assert!(unnamed.is_empty(), "{unnamed:?}");
}

#[test]
fn each_example_of_formulas_and_limits_gives_what_the_manual_says() {
    const HEAD: &str = "version = 1\nid = 'own'\nname = 'Own'\n";
    const WEIGHT: &str = "[[step]]\nid = 'weight'\ntitle = 'Weights'\nweight = { by = 'float_cap' }\n";
    let blocks = include_str!("../../docs/formulas-and-limits.md")
        .split("```")
        .skip(1)
        .step_by(2);
    let mut files = vec![("members.csv", "id\nE\n")];
    let mut rules = String::new();
    let mut command = None;
    let mut count = 0;
    for (kind, text) in blocks.filter_map(|block| block.split_once('\n')) {
        match kind {
            "toml" => rules = [HEAD, if text.starts_with('[') { WEIGHT } else { "" }, text].concat(),
            "sh" => command = text.strip_prefix("index-workbench "),
            "text" => {
                let folder = Folder::with(&[&files[..], &[("rules.toml", &rules)]].concat());
                let usual = format!("review rules.toml --members members.csv {REVIEW}");
                let command = command.take().unwrap_or(&usual);
                let printed = folder.run(command)
                    + &fs::read_to_string(folder.0.path().join("result/levels.csv")).unwrap_or_default();
                if command.starts_with("review") {
                    let rounded = |word: &str| word.parse().map_or(word.to_owned(), |pct: f64| format!("{pct:.4}"));
                    let actual: Vec<_> = folder.weights().iter().map(|word| rounded(word)).collect();
                    assert_eq!(actual, text.split_whitespace().map(rounded).collect::<Vec<_>>(), "{rules}");
                } else {
                    assert!(text.lines().all(|line| printed.contains(line)), "{printed}");
                }
                count += 1;
            }
            _ => files.push((kind.strip_prefix("csv ").unwrap(), text)),
        }
    }
    assert_eq!(count, 11);
}
