//! A failed load: all its problems at once, and the answers that let it go on.

use egui::{ScrollArea, Ui, vec2};

use super::cells::{beside_buttons, cells_table};
use super::load::Subject;
use super::mapper::Mapper;
use super::{Load, adding, file};
use crate::import::{ImportError, MappingChange, Problem, ProblemKind, Remedy};
use crate::market::words;
use crate::ui::kit::{self, Dialog, Flow, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::WorkspaceError;

const ROW_HEIGHT: f32 = 28.0;
const TABLE_HEAD: f32 = 70.0;
const BUTTONS_HEIGHT: f32 = 50.0;

impl Load {
    /// Reads the files in the background.
    pub fn start(self) -> Command {
        Command::work(self.doing.clone(), move |open| {
            (self.finish)(open, self.files.clone()).unwrap_or_else(|error| self.refused(error))
        })
    }

    /// Shows why the files could not be read, with the answers that would let them be read.
    pub fn refused(self, error: WorkspaceError) -> Command {
        match error {
            WorkspaceError::Import(error) => Command::show(Problems::new(self, error)),
            error => Command::fail(format!("{} failed", self.doing), &error),
        }
    }
}

/// The dialog that a failed load shows.
struct Problems {
    load: Load,
    error: ImportError,
    /// The problems of a whole file or column, and any row's problem that has answers to choose from.
    general: Vec<Problem>,
    /// The other problems of single cells and rows.
    by_line: Vec<Problem>,
    /// The position of the file whose columns are shown in place of the cells.
    mapping: Option<usize>,
    mapper: Mapper,
}

impl Problems {
    fn new(load: Load, error: ImportError) -> Self {
        let is_of_a_line = |problem: &Problem| {
            problem.kind == ProblemKind::Unreadable || (problem.kind == ProblemKind::Row && problem.answers.is_empty())
        };
        let (by_line, mut general): (Vec<_>, Vec<_>) = error.problems.iter().cloned().partition(is_of_a_line);
        // A folder's snapshots share a mapping, so one answer serves all.
        general.dedup_by(|next, first| {
            load.of == Subject::Folder && !next.answers.is_empty() && next.answers == first.answers
        });
        let mapping = general.first().filter(|_| by_line.is_empty()).map(|problem| problem.part);
        Self { load, error, general, by_line, mapping, mapper: Mapper::default() }
    }

    fn answer(load: &mut Load, problem: &Problem, change: &MappingChange) {
        if let Some(part) = load.part_mut(problem.part, &problem.file) {
            part.mapping.apply(change);
        }
    }

    /// Shows the general problems, each with its answers. Returns whether the user chose an answer.
    fn questions(&mut self, ui: &mut Ui) -> bool {
        let mut answered = false;
        for problem in &self.general {
            let tone = if problem.answers.is_empty() { Tone::Bad } else { Tone::Caution };
            kit::callout(ui, tone, |ui| {
                text::strong(ui, tone, problem.position());
                ui.label(problem.text(beside_buttons));
                if problem.answers.is_empty() {
                    return;
                }
                ui.horizontal_wrapped(|ui| {
                    for answer in problem
                        .answers
                        .iter()
                        .filter(|answer| kit::pill(ui, false, &answer.label).clicked())
                    {
                        Self::answer(&mut self.load, problem, &answer.change);
                        answered = true;
                    }
                });
            });
        }
        answered
    }

    /// Shows the table of the cells' problems, or that of one file's columns. Returns whether a mapping was changed.
    fn details(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> bool {
        let readable = || self.error.files.iter().enumerate().filter(|(_, file)| !file.columns.is_empty());
        let cells = (!self.by_line.is_empty()).then(|| (None, format!("Cells {}", words::count(self.by_line.len()))));
        let files = readable().map(|(position, file)| (Some(position), format!("Columns of {}", file.name)));
        let choices: Vec<_> = cells.into_iter().chain(files).collect();
        let Some(&(shown, _)) = choices.iter().find(|(choice, _)| *choice == self.mapping).or(choices.first()) else {
            return false;
        };
        self.mapping = shown;
        let room = |rows: usize, ui: &Ui| {
            let most = (ui.max_rect().bottom() - ui.cursor().top() - BUTTONS_HEIGHT).max(TABLE_HEAD + 3.0 * ROW_HEIGHT);
            vec2(ui.available_width(), (TABLE_HEAD + ROW_HEIGHT * rows as f32).min(most))
        };
        let toolbar = |ui: &mut Ui| kit::pills(ui, &mut self.mapping, choices);
        let Some(position) = shown else {
            let table = cells_table("problems", &self.by_line, self.error.files.len() > 1)
                .keyed(self.error.files.first().map(|file| &file.sha256));
            ui.allocate_ui(room(self.by_line.len(), ui), |ui| table.show(ui, cx, toolbar));
            return false;
        };
        let report = &self.error.files[position];
        let fields = self.load.fields.clone();
        let Some(part) = self.load.part_mut(position, &report.name) else { return false };
        let before = part.mapping.clone();
        ui.allocate_ui(room(report.columns.len() + 2 + usize::from(report.sheets.len() > 1), ui), |ui| {
            file::sheet_choice(ui, report, &mut part.mapping);
            self.mapper.editor(ui, report, &mut part.mapping, &fields);
            self.mapper.table(ui, cx, report, None, toolbar);
        });
        part.mapping != before
    }

    /// The button that loads a saved mapping: for the file whose columns are shown, or else the first with a problem.
    fn load_mapping(&mut self, ui: &mut Ui) -> Option<Command> {
        let shown = self
            .mapping
            .and_then(|position| Some((position, self.error.files.get(position)?.name.as_str())));
        let (position, name) = shown.or(self.error.problems.first().map(|problem| (problem.part, &*problem.file)))?;
        self.load.part_mut(position, name)?;
        ui.button("Load mapping…").clicked().then(|| {
            let mut load = self.load.clone();
            let file = name.to_owned();
            file::ask_for_mapping(name, move |_, mapping| {
                if let Some(part) = load.part_mut(position, &file) {
                    part.mapping = mapping;
                }
                load
            })
        })
    }

    fn lacks_rates(&self) -> bool {
        self.load.of == Subject::Snapshot
            && self.by_line.iter().any(|problem| problem.remedy == Some(Remedy::GiveRates))
    }
}

impl Dialog for Problems {
    fn title(&self) -> String {
        let count = self.error.problems.len() + self.error.unlisted;
        format!("{}: {}", self.load.doing, words::counted(count, "problem", "problems"))
    }

    fn width(&self) -> f32 {
        if self.error.files.iter().all(|file| file.columns.is_empty()) { 640.0 } else { 920.0 }
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let unlisted = match self.error.unlisted {
            0 => String::new(),
            count => format!(" {} more are not listed.", words::count(count)),
        };
        let kept = if self.load.of == Subject::Folder {
            "An answer is saved in the folder as a mapping. No data file is changed."
        } else {
            "What was open is unchanged, and so is the file."
        };
        text::toned(ui, Tone::Muted, format!("{kept}{unlisted}"));
        let questions = ScrollArea::vertical()
            .id_salt("questions")
            .max_height(ui.content_rect().height() * 0.3);
        let mut must_retry = questions.show(ui, |ui| self.questions(ui)).inner | self.details(ui, cx);
        let flow = kit::buttons(ui, |ui| {
            let unreadable = || self.by_line.iter().filter(|problem| problem.kind == ProblemKind::Unreadable);
            if unreadable().next().is_some() && kit::primary_button(ui, "Treat unreadable cells as blank").clicked() {
                unreadable().for_each(|problem| Self::answer(&mut self.load, problem, &MappingChange::BlankUnreadable));
                must_retry = true;
            }
            let wants_rates = self.lacks_rates() && kit::primary_button(ui, "Add exchange rates…").clicked();
            if wants_rates {
                let mut load = self.load.clone();
                cx.send(adding::prompt_for_rates(|_, part| {
                    load.files.rates = Some(part);
                    load
                }));
            }
            let mapping = self.load_mapping(ui).map(|command| cx.send(command));
            must_retry || wants_rates || mapping.is_some()
        });
        if must_retry {
            cx.send(self.load.clone().start());
        }
        flow
    }
}
