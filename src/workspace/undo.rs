//! Undo and redo, as stacks of earlier values.

const DEEPEST: usize = 200;

/// Each entry is a value with the name of the change that replaced it.
pub struct Undo<T> {
    past: Vec<(String, T)>,
    future: Vec<(String, T)>,
    /// Whether the last change may still be going on, as a drag is.
    open: bool,
}

impl<T> Default for Undo<T> {
    fn default() -> Self {
        Self { past: Vec::new(), future: Vec::new(), open: false }
    }
}

impl<T> Undo<T> {
    /// Remembers what a change replaced. Until [`Self::settle`], changes of one name count as one.
    pub fn record(&mut self, change: &str, replaced: T) {
        if !(self.open && self.to_undo() == Some(change)) {
            self.past.push((change.to_owned(), replaced));
        }
        if self.past.len() > DEEPEST {
            self.past.remove(0);
        }
        self.future.clear();
        self.open = true;
    }

    pub fn settle(&mut self) {
        self.open = false;
    }

    pub fn to_undo(&self) -> Option<&str> {
        self.past.last().map(|(change, _)| change.as_str())
    }

    pub fn to_redo(&self) -> Option<&str> {
        self.future.last().map(|(change, _)| change.as_str())
    }

    /// Returns the name of the change that was undone.
    pub fn undo(&mut self, current: &mut T) -> Option<String> {
        self.open = false;
        shift(&mut self.past, &mut self.future, current)
    }

    pub fn redo(&mut self, current: &mut T) -> Option<String> {
        self.open = false;
        shift(&mut self.future, &mut self.past, current)
    }
}

fn shift<T>(from: &mut Vec<(String, T)>, to: &mut Vec<(String, T)>, current: &mut T) -> Option<String> {
    let (change, value) = from.pop()?;
    to.push((change.clone(), std::mem::replace(current, value)));
    Some(change)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drag_is_undone_at_once() {
        let mut undo = Undo::default();
        let mut value = 3;
        undo.record("drag", 0);
        undo.settle();
        undo.record("drag", 1);
        undo.record("drag", 2);
        undo.undo(&mut value);
        assert_eq!(value, 1);
        undo.undo(&mut value);
        assert_eq!((value, undo.to_undo()), (0, None));
        undo.redo(&mut value);
        undo.redo(&mut value);
        assert_eq!(value, 3);
    }
}
