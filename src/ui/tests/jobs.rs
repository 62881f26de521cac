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
use crate::workspace::{Dataset, Edit, Workspace, WorkspaceError, find_index};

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

    let open = Workspace::open(Dataset::read_folder(&folder, &[]).unwrap(), find_index("bais").unwrap()).unwrap();
    let staged = when_cancelled(|| open.apply(Edit::OpenReview(open.review_choices().pop().unwrap())));
    assert!(matches!(staged, Err(WorkspaceError::History(HistoryError::Cancelled))));
}

/// If jobs shared the window's thread pool, this test would never end.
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

#[test]
fn a_rerun_that_panics_says_so_and_takes_its_edit_back() {
    let mut window = Window::on_sample("bais");
    window.send(Edit::SetFundSize(Some(1_000.into())));
    window.harness.state_mut().session.as_mut().unwrap().run = |_, _| panic!("a fault in the engine");
    window.send(Edit::SetFundSize(Some(2_000.into())));
    assert!(!window.shows("Updating…"));
    window.assert_shows("The review could not be run again");
    assert_eq!(window.workspace().decisions().fund_size, Some(1_000.into()));
}

#[test]
fn work_that_panics_is_not_waited_for_or_started_again_until_its_key_changes() {
    let ctx = egui::Context::default();
    let mut job = Job::<u32, u32>::default();
    let want = |job: &mut Job<u32, u32>, key: u32| {
        crate::ui::headless::settle(&ctx, || _ = job.want(&ctx, key, || move |_: &_| Some(10 / key)));
    };
    want(&mut job, 0);
    assert!(job.has_crashed() && job.running().is_none());
    want(&mut job, 5);
    assert_eq!((job.has_crashed(), job.value()), (false, Some(&2)));
}
