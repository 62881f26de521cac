//! The window, driven by its labels with no display.

mod decisions;
mod compare;
mod data;
mod harness;
mod present;
mod review;
mod rules;
mod weights;
mod what_if;
