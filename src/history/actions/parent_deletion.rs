//! A security leaves a parent index, and so any index that follows that parent.

use crate::history::basket::Basket;

use super::{Context, Effect};

pub struct ParentDeletion<'a> {
    pub parent: &'a str,
}

impl Effect for ParentDeletion<'_> {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        if cx
            .rules
            .follows
            .as_ref()
            .is_some_and(|followed| followed.eq_ignore_ascii_case(self.parent))
        {
            basket.remove(cx.line.key);
        }
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        (!basket.holds(cx.line.key)).then(|| cx.with_outcome("Deleted from the parent index", basket))
    }
}
