//! Work off the window's thread.
//!
//! Each run of a [`Job`] has a thread pool of its own. Rayon's global pool is left to the window, so sorting
//! a table never waits behind a load or a back-test.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Context;

use crate::cancel::{self, CancelToken};

/// Progress is reported in hundredths, so that it asks for at most a hundred repaints.
const PROGRESS_STEPS: f32 = 100.0;

/// What the user is told of work that panicked.
pub const CRASHED: &str =
    "This calculation stopped unexpectedly, which is a fault in the program. Your work is unchanged.";

/// How running work reports its progress to the window.
pub struct JobProgress {
    ctx: Context,
    steps: AtomicU32,
}

impl JobProgress {
    /// Reports the share that is done, from 0 to 1. Returns whether the work is still wanted.
    pub fn report(&self, share: f32) -> bool {
        let steps = (share * PROGRESS_STEPS) as u32;
        if self.steps.swap(steps, Relaxed) != steps {
            self.ctx.request_repaint();
        }
        !cancel::is_requested()
    }
}

/// How many threads are at work for this window.
fn at_work(ctx: &Context) -> Arc<AtomicUsize> {
    ctx.data_mut(|data| {
        data.get_temp_mut_or_default::<Arc<AtomicUsize>>(egui::Id::unique("at work"))
            .clone()
    })
}

/// Whether any thread is at work for this window.
#[cfg(any(test, feature = "bench"))]
pub fn is_at_work(ctx: &Context) -> bool {
    at_work(ctx).load(Relaxed) > 0
}

/// One run of a job. Dropping it cancels the work.
struct Run<T> {
    token: CancelToken,
    progress: Arc<JobProgress>,
    result: Receiver<T>,
}

impl<T> Drop for Run<T> {
    fn drop(&mut self) {
        self.token.cancel();
    }
}

/// Background work that makes a `T` for a key `K`.
///
/// For a value that follows its inputs, call [`Self::want`] on every frame and read [`Self::value`].
/// For work that is done once, call [`Self::start`], and then [`Self::finished`] on every frame.
pub struct Job<K, T> {
    running: Option<(K, Run<T>)>,
    last: Option<(K, T)>,
    /// Work on this key was cancelled, and is not started again unasked.
    cancelled: Option<K>,
    /// Work on this key panicked. It would do so again, so it is not started again unasked either.
    crashed: Option<K>,
}

impl<K, T> Default for Job<K, T> {
    fn default() -> Self {
        Self { running: None, last: None, cancelled: None, crashed: None }
    }
}

impl<K: PartialEq, T: Send + 'static> Job<K, T> {
    /// Starts `work`, and cancels any that is running. Work that stops early returns `None`.
    pub fn start(&mut self, ctx: &Context, key: K, work: impl FnOnce(&JobProgress) -> Option<T> + Send + 'static) {
        /// Wakes the window however the thread ends.
        struct Finished(Context, Arc<AtomicUsize>);
        impl Drop for Finished {
            fn drop(&mut self) {
                self.0.request_repaint();
                self.1.fetch_sub(1, Relaxed);
            }
        }
        let token = CancelToken::default();
        let progress = Arc::new(JobProgress { ctx: ctx.clone(), steps: 0.into() });
        let (sender, result) = channel();
        let finished = Finished(ctx.clone(), at_work(ctx));
        self.running = Some((key, Run { token: token.clone(), progress: progress.clone(), result }));
        self.resume();
        finished.1.fetch_add(1, Relaxed);
        std::thread::spawn(move || {
            let _finished = finished;
            let sender = sender;
            if let Some(value) = token.run(|| work(&progress)).flatten() {
                // Nobody listens to work that was cancelled.
                let _ = sender.send(value);
            }
        });
    }

    /// The key and result of work that has just ended. There is no result if it stopped early or panicked.
    pub fn finished(&mut self) -> Option<(K, Option<T>)> {
        match self.running.as_ref()?.1.result.try_recv() {
            Err(TryRecvError::Empty) => None,
            result => self.running.take().map(|(key, _)| (key, result.ok())),
        }
    }

    /// Starts the work that `prepare` gives unless the value for `key` is here or on its way. Work on
    /// another key is cancelled, and ends first. Returns whether the value is current.
    pub fn want<W>(&mut self, ctx: &Context, key: K, prepare: impl FnOnce() -> W) -> bool
    where
        W: FnOnce(&JobProgress) -> Option<T> + Send + 'static,
    {
        let is_outdated = self
            .running
            .as_ref()
            .is_some_and(|(running, run)| if *running == key { run.token.is_cancelled() } else { run.token.cancel() });
        match self.finished() {
            Some((key, Some(value))) => self.last = Some((key, value)),
            Some((key, None)) if !is_outdated => self.crashed = Some(key),
            _ => {}
        }
        let is_current = self.last.as_ref().is_some_and(|(last, _)| *last == key);
        self.crashed.take_if(|crashed| *crashed != key);
        let is_stopped = self.crashed.is_some() || self.cancelled.as_ref() == Some(&key);
        if !is_current && self.running.is_none() && !is_stopped {
            self.start(ctx, key, prepare());
        }
        is_current
    }

    /// The key of the work that is running.
    pub fn running(&self) -> Option<&K> {
        self.running.as_ref().map(|(key, _)| key)
    }

    /// The last value, which may be for an earlier key.
    pub fn value(&self) -> Option<&T> {
        self.last.as_ref().map(|(_, value)| value)
    }

    /// The share of the running work that is done, from 0 to 1.
    pub fn progress(&self) -> Option<f32> {
        self.running
            .as_ref()
            .map(|(_, run)| run.progress.steps.load(Relaxed) as f32 / PROGRESS_STEPS)
    }

    /// Stops the work, unless it has begun to write files: then it finishes, and its result arrives.
    pub fn cancel(&mut self) {
        self.cancelled = self.running.take_if(|(_, run)| run.token.cancel()).map(|(key, _)| key);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.is_some()
    }

    /// Whether the work that was last wanted has panicked, so that no value is on its way.
    pub fn has_crashed(&self) -> bool {
        self.crashed.is_some()
    }

    /// What to show in place of a value that is not here: `working`, or else that none will come.
    pub fn waiting_words<'a>(&self, working: &'a str) -> &'a str {
        if self.has_crashed() { CRASHED } else { working }
    }

    /// Lets cancelled or crashed work start again.
    pub fn resume(&mut self) {
        self.cancelled = None;
        self.crashed = None;
    }
}

/// A value worked out on the window's thread, once for each key.
pub struct Memo<K, T>(Option<(K, T)>);

impl<K, T> Default for Memo<K, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, T> Memo<K, T> {
    pub fn get(&mut self, key: K, make: impl FnOnce() -> T) -> &T {
        self.0.take_if(|(known, _)| *known != key);
        &self.0.get_or_insert_with(|| (key, make())).1
    }
}
