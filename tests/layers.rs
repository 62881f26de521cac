//! Imports point up the table of layers in `docs/architecture.md`, and never down or sideways.

#![cfg(test)]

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

/// The submodules in the order of the table at the top of their module's `mod.rs`.
fn stated_order(mod_rs: &str) -> Vec<&str> {
    let first_cells = mod_rs.lines().filter_map(|line| line.strip_prefix("//! | `")?.split_once('|'));
    let names = first_cells.flat_map(|(cell, _)| cell.split(','));
    names.map(|name| name.trim_matches([' ', '`'])).collect()
}

/// The names that a path goes on with: `a` for `a::b`, and `a` and `c` for `{a::b, c}`.
fn next_names(rest: &str) -> Vec<&str> {
    let name_at = |start: usize| {
        rest[start..]
            .trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    };
    if !rest.starts_with('{') {
        return name_at(0).into_iter().collect();
    }
    let mut names = Vec::new();
    let mut depth = 0;
    for (position, letter) in rest.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        match (letter, depth) {
            (_, 0) => break,
            ('{' | ',', 1) => names.extend(name_at(position + 1)),
            _ => {}
        }
    }
    names
}

/// Each import in `module` from a submodule that comes later in its stated order.
fn imports_out_of_order(module: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let mod_rs = std::fs::read_to_string(folder.join("mod.rs")).unwrap();
    let order = stated_order(&mod_rs);
    let declared = Regex::new(r"(?m)^mod (\w+);").unwrap();
    for name in declared.captures_iter(&mod_rs).map(|found| found.extract::<1>().1[0]) {
        assert!(name == "tests" || order.contains(&name), "{module}::{name} is missing from the table in mod.rs");
    }
    // An item that mod.rs exports counts as the submodule's that defines it.
    let exports = Regex::new(r"(?m)^(?:pub )?use (\w+)::([^;]+);").unwrap();
    let exports: Vec<_> = exports.captures_iter(&mod_rs).map(|found| found.extract::<2>().1).collect();
    let position_of = |name: &str| {
        let is_exported =
            |items: &str| items.split(|c: char| !c.is_alphanumeric() && c != '_').any(|item| item == name);
        let position = |name: &str| order.iter().position(|submodule| *submodule == name);
        position(name).or_else(|| position(exports.iter().find(|[_, items]| is_exported(items))?[0]))
    };

    let mut faults = Vec::new();
    for (position, submodule) in order.iter().enumerate() {
        for file in sources(&folder.join(submodule)).unwrap() {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let depth = file.strip_prefix(&folder).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
            let to_module = Regex::new(&format!(r"crate::{module}::|[^:](?:super::){{{depth}}}")).unwrap();
            let used = to_module.find_iter(code).flat_map(|path| next_names(&code[path.end()..]));
            let later = used.filter(|name| position_of(name).is_some_and(|other| other > position));
            faults.extend(later.map(|name| format!("{} uses {name}", file.display())));
        }
    }
    faults
}

#[test]
fn the_submodules_of_review_import_in_one_order() {
    assert_eq!(imports_out_of_order("review"), [""; 0]);
}

#[test]
fn the_submodules_of_ui_import_in_one_order() {
    assert_eq!(imports_out_of_order("ui"), [""; 0]);
}
