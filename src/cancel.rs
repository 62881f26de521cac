//! Cancellation of background work.
//!
//! [`CancelToken::run`] gives work a thread pool of its own, whose threads all hold the token. Long loops
//! ask [`is_requested`], and whatever writes a file calls [`commit`] first. Outside `run`, as on the
//! command line, nothing is ever cancelled.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

const RUNNING: u8 = 0;
const REQUESTED: u8 = 1;
/// The work has seen the request.
const INTERRUPTED: u8 = 2;
/// The work has begun to write, and will finish.
const COMMITTED: u8 = 3;

thread_local! {
    static CURRENT: OnceCell<CancelToken> = const { OnceCell::new() };
}

/// Shared by one piece of work and whoever may cancel it.
#[derive(Clone, Default)]
pub struct CancelToken(Arc<AtomicU8>);

impl CancelToken {
    /// Runs `work` on a new thread pool, so that it never occupies rayon's global one.
    /// `None` if it was interrupted, which may have left its result incomplete, or if no thread could start.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Option<T> {
        let token = self.clone();
        let hand_out = move |_| CURRENT.with(|current| _ = current.set(token.clone()));
        let result = rayon::ThreadPoolBuilder::new()
            .start_handler(hand_out)
            .build()
            .ok()?
            .install(work);
        (self.0.load(SeqCst) != INTERRUPTED).then_some(result)
    }

    /// Asks the work to stop. Returns false if it is too late, because the work has called [`commit`].
    pub fn cancel(&self) -> bool {
        self.advance(RUNNING, REQUESTED) != COMMITTED
    }

    pub fn is_cancelled(&self) -> bool {
        matches!(self.0.load(SeqCst), REQUESTED | INTERRUPTED)
    }

    /// Changes the state if it is `from`, and returns the state after.
    fn advance(&self, from: u8, to: u8) -> u8 {
        self.0
            .compare_exchange(from, to, SeqCst, SeqCst)
            .map_or_else(|other| other, |_| to)
    }
}

fn advance_current(from: u8, to: u8) -> Option<u8> {
    CURRENT.with(|current| current.get().map(|token| token.advance(from, to)))
}

/// Whether this thread's work should stop. Once this is true, the work's result is discarded.
pub fn is_requested() -> bool {
    advance_current(REQUESTED, INTERRUPTED) == Some(INTERRUPTED)
}

/// Call before writing. Returns false if the work was cancelled; otherwise it no longer can be.
pub fn commit() -> bool {
    advance_current(RUNNING, COMMITTED);
    !is_requested()
}

/// What `work` returns when it has been cancelled.
#[cfg(test)]
pub fn when_cancelled<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let token = CancelToken::default();
    let mut result = None;
    token.cancel();
    token.run(|| result = Some(work()));
    result.unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_thread_of_the_work_sees_the_request_and_its_result_is_discarded() {
        assert!(
            when_cancelled(|| rayon::broadcast(|_| is_requested()))
                .into_iter()
                .all(|seen| seen)
        );
        assert!(!is_requested());
        let token = CancelToken::default();
        assert_eq!(token.run(|| (token.cancel(), is_requested())), None);
    }

    #[test]
    fn work_that_has_begun_to_write_cannot_be_cancelled() {
        let token = CancelToken::default();
        assert_eq!(token.run(|| (commit(), token.cancel(), is_requested())), Some((true, false, false)));
        assert!(!when_cancelled(commit));
    }
}
