//! Imports point up the table of layers in `docs/architecture.md`, and never down or sideways.

use std::path::{Path, PathBuf};

use regex::Regex;

/// The modules of one line know nothing of each other.
const LAYERS: [&[&str]; 11] = [
    &["cancel"],
    &["market"],
    &["methodology"],
    &["review"],
    &["history"],
    &["checks"],
    &["chart"],
    &["import", "export"],
    &["demo"],
    &["workspace"],
    &["cli", "ui"],
];
/// The first seven read no file and no clock.
const PURE_LAYERS: usize = 7;

fn sources(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(vec![folder.with_extension("rs")]);
    }
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        match path.file_stem().and_then(|stem| stem.to_str()) {
            Some("tests") => {}
            _ if path.is_dir() => files.extend(sources(&path)?),
            _ => files.push(path),
        }
    }
    Ok(files)
}

#[test]
fn each_layer_keeps_to_those_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let folders = std::fs::read_dir(&source)
        .unwrap()
        .filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(folders.count() + 1, LAYERS.concat().len(), "a module is missing from the table");
    let import = Regex::new(r"\bcrate::(\w+|\{)").unwrap();
    let mut faults = Vec::new();
    for (depth, module) in LAYERS
        .iter()
        .enumerate()
        .flat_map(|(depth, line)| line.iter().map(move |name| (depth, *name)))
    {
        let above = LAYERS[..depth].concat();
        let mut banned = if depth < PURE_LAYERS { vec!["std::fs", "::now()"] } else { Vec::new() };
        banned.extend((module != "ui").then_some("egui"));
        for file in sources(&source.join(module)).unwrap() {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let used = import.captures_iter(code).map(|found| found.get(1).unwrap().as_str());
            let stray = used.filter(|other| *other != module && !above.contains(other));
            let stray = stray.chain(banned.iter().copied().filter(|word| code.contains(word)));
            faults.extend(stray.map(|name| format!("{} uses {name}", file.display())));
        }
    }
    assert_eq!(faults, [""; 0]);
}
