//! The window, driven by its labels with no display.

mod decisions;
mod harness;
mod review;
mod rules;
mod what_if;
