//! The window, driven by its labels with no display.

mod compare;
mod data;
mod datasets;
mod decisions;
mod harness;
mod history;
mod jobs;
mod pictures;
mod present;
mod quarter;
mod review;
mod rules;
mod weights;
mod what_if;
