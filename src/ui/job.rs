//! Work off the window's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Context;

/// Progress is reported in hundredths, so that it asks for at most a hundred repaints.
const PROGRESS_STEPS: f32 = 100.0;

/// The line between running work and the window: progress one way, a wish to stop the other.
pub struct Watch {
    ctx: Context,
    stop: AtomicBool,
    progress: AtomicU32,
}

impl Watch {
    /// Reports the share that is done, from 0 to 1. Returns whether the work is still wanted.
    pub fn report(&self, share: f32) -> bool {
        let steps = (share * PROGRESS_STEPS) as u32;
        if self.progress.swap(steps, Relaxed) != steps {
            self.ctx.request_repaint();
        }
        !self.stop.load(Relaxed)
    }
}

/// How many threads are at work for this window.
fn at_work(ctx: &Context) -> Arc<AtomicUsize> {
    ctx.data_mut(|data| data.get_temp_mut_or_default::<Arc<AtomicUsize>>(egui::Id::unique("at work")).clone())
}

/// Runs frames until no work is left in the background.
#[cfg(any(test, feature = "bench"))]
pub fn settle(ctx: &Context, mut frame: impl FnMut()) {
    let (at_work, mut quiet) = (at_work(ctx), 0);
    while quiet < 3 {
        let was_busy = at_work.load(Relaxed) > 0;
        while at_work.load(Relaxed) > 0 {
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        frame();
        quiet = if was_busy || at_work.load(Relaxed) > 0 { 0 } else { quiet + 1 };
    }
}

/// One piece of work on a thread of its own. Dropping it asks the work to stop.
pub struct Task<T> {
    watch: Arc<Watch>,
    result: Receiver<T>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(ctx: &Context, work: impl FnOnce(&Watch) -> T + Send + 'static) -> Self {
        /// Wakes the window however the thread ends.
        struct Finished(Context, Arc<AtomicUsize>);
        impl Drop for Finished {
            fn drop(&mut self) {
                self.0.request_repaint();
                self.1.fetch_sub(1, Relaxed);
            }
        }
        let watch = Arc::new(Watch { ctx: ctx.clone(), stop: false.into(), progress: 0.into() });
        let ((sender, result), shared, finished) = (channel(), watch.clone(), Finished(ctx.clone(), at_work(ctx)));
        finished.1.fetch_add(1, Relaxed);
        std::thread::spawn(move || {
            let (_finished, sender) = (finished, sender);
            // Nobody listens to work that was cancelled.
            let _ = sender.send(work(&shared));
        });
        Self { watch, result }
    }

    /// `Disconnected` means that the work ended without a result.
    pub fn poll(&self) -> Result<T, TryRecvError> {
        self.result.try_recv()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.watch.stop.store(true, Relaxed);
    }
}

/// A value worked out in the background from a key. It keeps the last good value while the next is made.
pub struct Job<K, T> {
    running: Option<(K, Task<Option<T>>)>,
    last: Option<(K, T)>,
    /// Work on this key was cancelled, and is not started again unasked.
    cancelled: Option<K>,
}

impl<K, T> Default for Job<K, T> {
    fn default() -> Self {
        Self { running: None, last: None, cancelled: None }
    }
}

impl<K: PartialEq, T: Send + 'static> Job<K, T> {
    /// Call on every frame. Starts the work that `prepare` gives unless the value for `key` is here
    /// or on its way. Work that is asked to stop returns `None`. Returns whether the value is current.
    pub fn want<W>(&mut self, ctx: &Context, key: K, prepare: impl FnOnce() -> W) -> bool
    where
        W: FnOnce(&Watch) -> Option<T> + Send + 'static,
    {
        if let Some((running, task)) = self.running.take() {
            let outdated = running != key || task.watch.stop.load(Relaxed);
            task.watch.stop.store(outdated, Relaxed);
            match task.poll() {
                Ok(Some(value)) => self.last = Some((running, value)),
                Err(TryRecvError::Empty) => self.running = Some((running, task)),
                _ if outdated => {}
                _ => self.cancelled = Some(running),
            }
        }
        let is_current = self.last.as_ref().is_some_and(|(last, _)| *last == key);
        if !is_current && self.running.is_none() && self.cancelled.as_ref() != Some(&key) {
            self.cancelled = None;
            let work = prepare();
            self.running = Some((key, Task::start(ctx, work)));
        }
        is_current
    }

    /// The last value, which may be for an earlier key.
    pub fn value(&self) -> Option<&T> {
        self.last.as_ref().map(|(_, value)| value)
    }

    /// From 0 to 1, while work is running.
    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, task)| task.watch.progress.load(Relaxed) as f32 / PROGRESS_STEPS)
    }

    pub fn cancel(&mut self) {
        self.cancelled = self.running.take().map(|(key, _)| key);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.is_some()
    }

    /// Lets cancelled work start again.
    pub fn resume(&mut self) {
        self.cancelled = None;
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
