//! `demo`, and the sample that it wrote into the repository.

use std::path::Path;
use std::process::Command;

/// Runs a command line in `folder`, and returns what it said.
fn run_in(folder: &Path, line: &str, out: &Path) -> std::io::Result<String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_index-workbench"));
    let output = command
        .current_dir(folder)
        .args(line.split(' '))
        .arg("--out")
        .arg(out)
        .output()?;
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{line}: {said}");
    Ok(said)
}

#[test]
fn the_sample_is_small_says_it_is_fictional_and_back_tests() {
    let data = tempfile::tempdir().unwrap();
    let out = tempfile::tempdir().unwrap();
    run_in(out.path(), "demo --sample", data.path()).unwrap();
    let files = [data.path(), &data.path().join("universe")].map(|folder| std::fs::read_dir(folder).unwrap());
    assert!(
        files
            .into_iter()
            .flatten()
            .map(|file| file.unwrap().metadata().unwrap().len())
            .sum::<u64>()
            < 5_000_000
    );
    assert!(
        std::fs::read_to_string(data.path().join("README.md"))
            .unwrap()
            .starts_with("# Fictional")
    );
    let said = run_in(data.path(), "history morningstar-ai --data .", out.path()).unwrap();
    assert!(said.contains("2024-12-20 to 2025-12-31") && !said.contains("finding"), "{said}");
}

#[test]
fn the_shipped_sample_gives_every_document_with_changes_and_turnover() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_data");
    let out = tempfile::tempdir().unwrap();
    let line = "review morningstar-ai --universe universe/2025-11-28.csv --members members.csv --format csv,xlsx,pdf";
    let said = run_in(&sample, line, out.path()).unwrap();
    assert!(said.contains("50 members, 6 added, 5 deleted, one-way turnover"), "{said}");
    assert!(said.matches("warning").count() == 1 && said.contains("stands in for the shares day"), "{said}");
    for (name, start) in [("proforma.csv", "id,name"), ("proforma.xlsx", "PK"), ("committee-pack.pdf", "%PDF")] {
        assert!(std::fs::read(out.path().join(name)).unwrap().starts_with(start.as_bytes()), "{name}");
    }
}

#[test]
fn the_demo_replaces_no_file_of_the_users() {
    let folder = crate::folder::Folder::with(&[("data/prices.csv", "mine")]);
    assert_eq!(folder.run("demo --sample --out data").says("prices.csv").status, 1);
    assert_eq!((folder.read("data/prices.csv").as_deref(), folder.read("data/fx.csv")), (Some("mine"), None));
}
