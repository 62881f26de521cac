//! Tests of the real binary: a module for each group of commands.

mod compare;
mod demo;
mod files;
mod findings;
mod folder;
mod history;
mod memory;
mod methodology;
mod review;
mod routine;
