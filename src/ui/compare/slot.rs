//! A place in a view for the value that a dialog or a background load comes back with.

use std::sync::{Arc, Mutex, PoisonError};

use crate::ui::Command;

/// A shared value that equals only itself, so that it is a cheap key for what is worked out from it.
pub struct ByAddress<T>(pub Arc<T>);

impl<T> Clone for ByAddress<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for ByAddress<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

pub struct Slot<T>(Arc<Mutex<Option<Arc<T>>>>);

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T: Send + Sync + 'static> Slot<T> {
    pub fn get(&self) -> Option<Arc<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Makes the command that fills the slot. Work that is cancelled never sends it.
    pub fn filler(&self) -> impl Fn(T) -> Command + Clone + Send + Sync + use<T> {
        let slot = self.0.clone();
        move |value| {
            let slot = slot.clone();
            Command::Deliver(Box::new(move || {
                *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(value));
            }))
        }
    }
}
