//! Tests of the real binary: a module for each group of commands.

mod files;
mod folder;
mod history;
