//! Background work can be cancelled, and never holds up the window.

use std::sync::mpsc::channel;
use std::sync::{Arc, RwLock};

use egui::{Key, Modifiers};

use super::harness::{Window, sample};
use crate::cancel::when_cancelled;
use crate::export::{Files, write_file};
use crate::history::HistoryError;
use crate::import::{self, FolderScope, ImportError, ProblemKind};
use crate::ui::job::Job;
use crate::ui::{Command, MenuAction};
use crate::workspace::{Workspace, WorkspaceError, find_index};

#[test]
fn a_cancelled_export_or_save_writes_nothing() {
    let mut window = Window::on_sample("bais");
    let folder = window.folder.path().join("out");
    let (release, released) = channel();
    let (report, reported) = channel();
    let out = folder.clone();
    window.harness.state_mut().queue.push(Command::work("Exporting", move |open| {
        released.recv().unwrap();
        let mut files = Files::default();
        files.add("a.csv", b"new".to_vec());
        let written = [
            files.write_into(&out).is_ok(),
            write_file(&out.join("b.csv"), b"new").is_ok(),
            open.run(None).save(&out.join("c.iwr")).is_ok(),
        ];
        report.send(written).unwrap();
        Command::NOTHING
    }));
    while !window.shows("Exporting…") {
        window.harness.step();
    }
    window.harness.key_press_modifiers(Modifiers::NONE, Key::Escape);
    window.harness.step();
    release.send(()).unwrap();
    assert_eq!(reported.recv().unwrap(), [false; 3]);
    assert!(!folder.exists());
}

#[test]
fn a_cancelled_load_stops_in_the_prices_the_hashes_and_the_back_test() {
    let stopped_at = |error: ImportError| {
        assert_eq!(error.problems[0].kind, ProblemKind::Cancelled);
        error.problems[0].file.to_string()
    };
    let folder = sample("");
    let market = when_cancelled(|| import::read_market(&folder, &FolderScope::Everything, &[]));
    assert!(stopped_at(market.err().unwrap()).starts_with("prices"));
    stopped_at(when_cancelled(|| import::folder_hashes(&folder)).unwrap_err());

    let open = Workspace::of_folder(&folder, find_index("bais").unwrap()).unwrap();
    let staged = when_cancelled(|| open.with_occasion(open.occasions().last().unwrap()));
    assert!(matches!(staged, Err(WorkspaceError::History(HistoryError::Cancelled))));
}

/// With a shared pool this test would never end.
#[test]
fn the_window_works_while_a_job_occupies_all_its_threads() {
    let mut window = Window::on_sample("bais");
    let gate = Arc::new(RwLock::new(()));
    let (enter, entered) = channel();
    let _closed = gate.write().unwrap();
    let job_gate = gate.clone();
    let mut job = Job::default();
    job.start(&egui::Context::default(), (), move |_| {
        Some(rayon::broadcast(|thread| {
            enter.send(thread.num_threads()).unwrap();
            drop(job_gate.read());
        }))
    });
    for _ in 1..entered.recv().unwrap() {
        entered.recv().unwrap();
    }
    assert_eq!(rayon::join(|| 1, || 2), (1, 2));
    window.send(MenuAction::Find);
    window.harness.event(egui::Event::Text("a".into()));
    window.settle();
    assert!(job.finished().is_none());
}
