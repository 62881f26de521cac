//! Rewriting a TOML file without losing its author's comments and layout.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike};

/// The keys by which an entry of a list of tables is known again.
const NAMING_KEYS: [&str; 2] = ["id", "name"];

/// The values of `new`, written as `old` has them wherever they are unchanged, and under its comments.
pub fn with_comments_of(old: &str, new: &str) -> String {
    let (Ok(mut document), Ok(wanted)) = (old.parse::<DocumentMut>(), new.parse::<DocumentMut>()) else {
        return new.to_owned();
    };
    update(document.as_table_mut(), wanted.as_table());
    renumber(document.as_table_mut(), &mut 0);
    let written = document.to_string();
    // The comments are not worth a wrong value.
    if written.parse::<toml::Table>().ok() == new.parse().ok() { written } else { new.to_owned() }
}

/// What an item says, whatever its spelling.
fn meaning(item: &Item) -> Option<toml::Table> {
    let mut document = DocumentMut::new();
    document.insert("value", item.clone());
    document.to_string().parse().ok()
}

fn update(old: &mut dyn TableLike, new: &dyn TableLike) {
    let gone: Vec<_> = old.iter().map(|(key, _)| key.to_owned()).filter(|key| !new.contains_key(key)).collect();
    for key in gone {
        old.remove(&key);
    }
    for (key, wanted) in new.iter() {
        match old.get_mut(key) {
            Some(item) if meaning(item) == meaning(wanted) => {}
            Some(item) => update_item(item, wanted),
            None => drop(old.insert(key, wanted.clone())),
        }
    }
}

fn update_item(item: &mut Item, wanted: &Item) {
    if let (Some(old), Some(new)) = (item.as_table_like_mut(), wanted.as_table_like()) {
        return update(old, new);
    }
    match (item, wanted.clone().into_array_of_tables()) {
        (Item::ArrayOfTables(old), Ok(new)) => *old = in_order_of(old, &new),
        (Item::Value(old), _) if let Ok(mut new) = wanted.clone().into_value() => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (item, _) => *item = wanted.clone(),
    }
}

/// An entry's comments go where it goes. One whose name has changed is known by its position.
fn in_order_of(old: &ArrayOfTables, new: &ArrayOfTables) -> ArrayOfTables {
    fn name(table: &Table) -> Option<&str> {
        NAMING_KEYS.iter().find_map(|key| table.get(key)?.as_str())
    }
    let is_gone = |table: &&Table| name(table).is_none() || new.iter().all(|other| name(other) != name(table));
    let entry = |(position, wanted): (usize, &Table)| {
        let named = old.iter().find(|table| name(table).is_some() && name(table) == name(wanted));
        let renamed = || old.get(position).filter(is_gone).filter(|_| old.len() == new.len());
        named.or_else(renamed).cloned().map_or_else(
            || wanted.clone(),
            |mut table| {
                update(&mut table, wanted);
                table
            },
        )
    };
    new.iter().enumerate().map(entry).collect()
}

/// Tables are written in the order of their positions, which are those of two files by now.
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

    #[test]
    fn comments_follow_their_values_through_edits_and_moves() {
        let old = "# Mine\nversion = 1\n\n# Size\n[[step]]\nid = 'a'\ncap = { pct = 1_0 } # Agreed\n\n# Last\n[[step]]\nid = 'b'\n";
        let new = "version = 1\n[[step]]\nid = \"b\"\n[[step]]\nid = \"a\"\n[step.cap]\npct = 5\n";
        let expected = "# Mine\nversion = 1\n\n# Last\n[[step]]\nid = 'b'\n\n# Size\n[[step]]\nid = 'a'\ncap = { pct = 5 } # Agreed\n";
        assert_eq!(with_comments_of(old, new), expected);
        assert_eq!(with_comments_of("not = = toml", new), new);
    }
}
