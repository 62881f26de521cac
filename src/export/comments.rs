//! Rewriting a TOML file without losing its author's comments and layout.

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, RawString, Table, TableLike, Value};

/// The keys that identify a table in a list of tables, so that it is recognised after a move.
const NAMING_KEYS: [&str; 2] = ["id", "name"];

/// Returns the text `old`, changed only where its values differ from those of `new`. `rewrite` reads a file and writes
/// it as the program wrote `new`, so that the two can be compared. If the merge fails, `new` is returned as it is.
pub fn with_comments_of(old: &str, new: &str, rewrite: impl Fn(&str) -> Option<String>) -> String {
    let merged = || {
        let mut document: DocumentMut = old.parse().ok()?;
        let was: DocumentMut = rewrite(old)?.parse().ok()?;
        let wanted: DocumentMut = new.parse().ok()?;
        update(document.as_table_mut(), was.as_table(), wanted.as_table());
        renumber(document.as_table_mut(), &mut 0);
        Some(document.to_string())
    };
    // The merged text is used only if it reads back as `new`: the comments are not worth a wrong value.
    merged()
        .filter(|written| rewrite(written).as_deref() == Some(new))
        .unwrap_or_else(|| new.to_owned())
}

/// An item's value without its layout, so that `1_0` equals `10`.
fn meaning(item: &Item) -> Option<toml::Table> {
    let mut document = DocumentMut::new();
    document.insert("value", item.clone());
    document.to_string().parse().ok()
}

/// Makes the changes from `was` to `new` in `own`. Here and below, `own` is the author's text, `was` is the same values
/// as the program writes them, and `new` or `wanted` is what the program wants to write now.
fn update(own: &mut dyn TableLike, was: &dyn TableLike, new: &dyn TableLike) {
    for (key, _) in was.iter().filter(|(key, _)| !new.contains_key(key)) {
        own.remove(key);
    }
    for (key, wanted) in new
        .iter()
        .filter(|(key, wanted)| was.get(key).and_then(meaning) != meaning(wanted))
    {
        match own.get_mut(key) {
            Some(item) => update_item(item, was.get(key).unwrap_or(&Item::None), wanted),
            None => drop(own.insert(key, wanted.clone())),
        }
    }
}

fn update_item(item: &mut Item, was: &Item, wanted: &Item) {
    if let Some(own) = item.as_table_like_mut()
        && let Some(was) = was.as_table_like()
        && let Some(new) = wanted.as_table_like()
    {
        return update(own, was, new);
    }
    let tables = |item: &Item| item.clone().into_array_of_tables().ok();
    match (item, was.clone().into_value(), wanted.clone().into_value()) {
        (Item::ArrayOfTables(own), ..) if let Some((was, new)) = tables(was).zip(tables(wanted)) => {
            *own = updated_tables(own, &was, &new)
        }
        (Item::Value(Value::Array(own)), Ok(Value::Array(was)), Ok(Value::Array(new))) if own.len() == was.len() => {
            update_array(own, &was, &new)
        }
        (Item::Value(own), _, Ok(mut new)) => {
            *new.decor_mut() = own.decor().clone();
            *own = new;
        }
        (item, ..) => *item = wanted.clone(),
    }
}

/// For each entry of `new`, its position in `was`, found by its key. If the list has kept its length, an entry whose
/// key is not found is taken for an edit of the one that was in its place.
fn origins<K: PartialEq>(was: &[Option<K>], new: &[Option<K>]) -> Vec<Option<usize>> {
    let origin = |(position, key): (usize, &Option<K>)| {
        let is_changed = was.len() == new.len() && (was[position].is_none() || !new.contains(&was[position]));
        was.iter()
            .position(|old| old.is_some() && old == key)
            .or(is_changed.then_some(position))
    };
    new.iter().enumerate().map(origin).collect()
}

/// The author's tables, updated and in the new order. A table's comments move with it.
fn updated_tables(own: &ArrayOfTables, was: &ArrayOfTables, new: &ArrayOfTables) -> ArrayOfTables {
    let name = |table: &Table| NAMING_KEYS.iter().find_map(|key| table.get(key)?.as_str()).map(str::to_owned);
    let old_names: Vec<_> = was.iter().map(name).collect();
    let names: Vec<_> = new.iter().map(name).collect();
    let entry = |(wanted, origin): (&Table, Option<usize>)| {
        let Some((table, was)) = origin.and_then(|position| own.get(position).zip(was.get(position))) else {
            return wanted.clone();
        };
        let mut table = table.clone();
        update(&mut table, was, wanted);
        table
    };
    new.iter().zip(origins(&old_names, &names)).map(entry).collect()
}

/// Updates an inline array. A value keeps the comments above it and the one at the end of its line.
fn update_array(own: &mut Array, was: &Array, new: &Array) {
    let items = |list: &Array| list.iter().cloned().map(Item::Value).collect::<Vec<_>>();
    let old = items(own);
    let was = items(was);
    let new = items(new);
    // The text between two values has two parts: the end of the first value's line, and the lines above the second.
    let gaps = own
        .iter()
        .map(|value| value.decor().prefix().and_then(RawString::as_str))
        .chain([own.trailing().as_str()]);
    let split = |gap: &str| {
        let (line_end, above) = gap.split_at(gap.find('\n').unwrap_or(0));
        (line_end.to_owned(), above.to_owned())
    };
    let gaps: Vec<(String, String)> = gaps.map(|gap| split(gap.unwrap_or_default())).collect();
    let indent = gaps[0].1.rfind('\n').map_or(" ", |line| &gaps[0].1[line..]);
    let mut line_end = gaps[0].0.as_str();
    let old_values: Vec<_> = was.iter().map(meaning).collect();
    let values: Vec<_> = new.iter().map(meaning).collect();
    own.clear();
    for (wanted, origin) in new.iter().zip(origins(&old_values, &values)) {
        let mut item = origin.map_or(wanted, |position| &old[position]).clone();
        origin
            .into_iter()
            .filter(|position| meaning(&was[*position]) != meaning(wanted))
            .for_each(|position| update_item(&mut item, &was[position], wanted));
        let Item::Value(value) = item else { continue };
        let above = origin.map_or(indent, |position| &gaps[position].1);
        own.push_formatted(value.decorated(format!("{line_end}{above}"), ""));
        line_end = origin.map_or("", |position| &gaps[position + 1].0);
    }
    own.set_trailing(format!("{line_end}{}", gaps[old.len()].1));
}

/// Numbers the tables in their present order. They are written by position, and the positions now come from two files.
fn renumber(table: &mut Table, next: &mut isize) {
    table.set_position(Some(*next));
    *next += 1;
    for (_, item) in table.iter_mut() {
        match item {
            Item::Table(inner) => renumber(inner, next),
            Item::ArrayOfTables(list) => list.iter_mut().for_each(|inner| renumber(inner, next)),
            Item::None | Item::Value(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rewrites a file as a format does that leaves out its default, `off = false`.
    fn rewrite(text: &str) -> Option<String> {
        let mut table: toml::Table = text.parse().ok()?;
        table.retain(|key, value| key != "off" || value.as_bool() != Some(false));
        Some(table.to_string())
    }

    fn merged(old: &str, new: &str) -> String {
        with_comments_of(old, &rewrite(new).unwrap(), rewrite)
    }

    #[test]
    fn comments_follow_their_values_through_edits_and_moves() {
        let old = "# Mine\noff = false # For now\n\n# Size\n[[step]]\nid = 'a'\ncap = { pct = 1_0 } # Agreed\n\n# Last\n[[step]]\nid = 'b'\n";
        let new = "[[step]]\nid = 'b'\n[[step]]\nid = 'a'\ncap.pct = 5\n";
        let expected = "# Mine\noff = false # For now\n\n# Last\n[[step]]\nid = 'b'\n\n# Size\n[[step]]\nid = 'a'\ncap = { pct = 5 } # Agreed\n";
        assert_eq!(merged(old, new), expected);
        assert_eq!(merged("not = = toml", new), rewrite(new).unwrap());
    }

    #[test]
    fn an_entry_of_a_list_keeps_the_comments_above_and_beside_it() {
        let old = "limits = [\n  { a = 1 }, # First\n  # Above\n  { b = 2 }, # Second\n]\n";
        assert_eq!(merged(old, "limits = [{ a = 1 }, { b = 3 }]"), old.replace('2', "3"));
        assert_eq!(merged(old, "limits = [{ b = 2 }]"), "limits = [\n  # Above\n  { b = 2 }, # Second\n]\n");
    }
}
