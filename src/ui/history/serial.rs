//! Numbers that tell one set of plotted levels from another, for use as cache keys.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub fn next_serial() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Relaxed)
}
