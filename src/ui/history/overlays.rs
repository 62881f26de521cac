//! Other indices and benchmark files, laid over the index.

use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::{Context, Popup, ScrollArea, Ui};

use super::serial::next_serial;
use super::shown::ShownHistory;
use super::{BacktestJob, Backtested, LevelLine};
use crate::history::{LevelSeries, Series};
use crate::import::MappedFile;
use crate::market::words;
use crate::methodology::Methodology;
use crate::ui::index_picker::IndexPicker;
use crate::ui::kit::{self, Dialog, Flow, Message, PathPrompt, Wanted, text};
use crate::ui::theme::{Tone, palette};
use crate::ui::{Command, Cx};
use crate::workspace::{LevelFile, Workspace, WorkspaceError};

enum Overlay {
    Index(Methodology, Box<BacktestJob>),
    Benchmark { name: String, track: LevelSeries, serial: u64 },
}

impl Overlay {
    fn name(&self) -> &str {
        match self {
            Self::Index(methodology, _) => methodology.name(),
            Self::Benchmark { name, .. } => name,
        }
    }
}

/// One series of levels on the plot.
pub struct OverlayLine<'a> {
    pub name: &'a str,
    pub track: &'a LevelSeries,
    /// A position among the theme's colours for series.
    pub color_position: usize,
    /// Whether it is another index or a benchmark, which the plot rebases to the first line.
    pub is_overlay: bool,
    /// Changes whenever the levels do.
    pub serial: u64,
}

impl<'a> OverlayLine<'a> {
    pub fn plotted(&self, ui: &Ui) -> LevelLine<'a> {
        let color = palette(ui).series(self.color_position);
        LevelLine { name: self.name.to_owned(), track: self.track, color, rebased: self.is_overlay }
    }
}

pub struct Overlays {
    list: Vec<Overlay>,
    /// A dialog sends the overlay that the user chose through this channel.
    sender: Sender<Overlay>,
    chosen: Receiver<Overlay>,
}

impl Default for Overlays {
    fn default() -> Self {
        let (sender, chosen) = channel();
        Self { list: Vec::new(), sender, chosen }
    }
}

impl Overlays {
    /// Takes in newly chosen overlays, and keeps their back-tests up to date. Call it on every frame.
    pub fn want(&mut self, ctx: &Context, workspace: &Workspace) {
        for overlay in self.chosen.try_iter() {
            self.list.retain(|old| old.name() != overlay.name());
            self.list.push(overlay);
        }
        for overlay in &mut self.list {
            if let Overlay::Index(methodology, job) = overlay {
                job.want(ctx, workspace, methodology);
            }
        }
    }

    /// The lines to plot: the chosen series, then the overlays, or the other two series where there are no overlays.
    /// `before` is the same history without the accepted proposals.
    pub fn lines<'a>(
        &'a self,
        shown: &'a ShownHistory,
        before: Option<&'a Backtested>,
        series: Series,
    ) -> Vec<OverlayLine<'a>> {
        let own = &shown.backtested;
        let of = |series: Series, name| OverlayLine {
            name,
            track: own.track(series),
            color_position: series as usize,
            is_overlay: false,
            serial: own.serial,
        };
        let overlay = |(position, overlay): (usize, &'a Overlay)| {
            let (track, serial) = match overlay {
                Overlay::Index(_, job) => job.result().map(|other| (other.track(series), other.serial))?,
                Overlay::Benchmark { track, serial, .. } => (track, *serial),
            };
            let color_position = Series::ALL.len() + position;
            shares_days(track, own.track(series)).then(|| OverlayLine {
                name: overlay.name(),
                track,
                color_position,
                is_overlay: true,
                serial,
            })
        };
        let mut lines: Vec<_> = self.list.iter().enumerate().filter_map(overlay).collect();
        lines.extend(before.map(|before| OverlayLine {
            name: "Before the proposals",
            track: before.track(series),
            color_position: Series::ALL.len() + self.list.len(),
            is_overlay: false,
            serial: before.serial,
        }));
        let name = if lines.is_empty() { series.label() } else { &shown.name };
        if lines.is_empty() {
            lines.extend(
                Series::ALL
                    .into_iter()
                    .filter(|other| *other != series)
                    .map(|other| of(other, other.label())),
            );
        }
        lines.insert(0, of(series, name));
        let color_position = Series::ALL.len() + self.list.len() + 1;
        lines.extend(own.decrement.as_ref().map(|track| OverlayLine {
            track,
            color_position,
            ..of(Series::Net, "Less the decrement")
        }));
        lines
    }

    /// Says why, for each overlay that is not on the plot.
    pub fn notices(&mut self, ui: &mut Ui, own: &LevelSeries) {
        for overlay in &mut self.list {
            match overlay {
                Overlay::Index(_, job) => job.ui(ui),
                Overlay::Benchmark { name, track, .. } if !shares_days(track, own) => {
                    text::toned(ui, Tone::Caution, format!("{name} has no levels within this history's dates."));
                }
                Overlay::Benchmark { .. } => {}
            }
        }
    }

    pub fn menu(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let label = match self.list.len() {
            0 => "Compare with".to_owned(),
            count => format!("Compared with {count}"),
        };
        Popup::menu(&kit::dropdown(ui, "Other indices and benchmarks", &label, 148.0)).show(|ui| {
            let sender = self.sender.clone();
            if ui.button("Another index…").clicked() {
                cx.show(IndexPicker::then(move |rules| {
                    deliver(&sender, Overlay::Index(rules.in_force, Box::default()))
                }));
            } else if ui.button("A benchmark file…").clicked() {
                cx.send(ask_for_benchmark(sender));
            }
            if !self.list.is_empty() {
                ui.separator();
            }
            self.list
                .retain(|overlay| !ui.button(format!("Remove {}", overlay.name())).clicked());
        });
    }
}

/// Whether the two series' spans of dates overlap.
fn shares_days(a: &LevelSeries, b: &LevelSeries) -> bool {
    let starts_by_end =
        |a: &LevelSeries, b: &LevelSeries| a.points().first().zip(b.points().last()).is_some_and(|(a, b)| a.0 <= b.0);
    starts_by_end(a, b) && starts_by_end(b, a)
}

fn deliver(sender: &Sender<Overlay>, overlay: Overlay) -> Command {
    // The view lasts as long as the window, so it is there to receive.
    let _ = sender.send(overlay);
    Command::NOTHING
}

fn ask_for_benchmark(sender: Sender<Overlay>) -> Command {
    let prompt = PathPrompt::new("Open a benchmark", Wanted::File, |path| {
        Command::work("Opening the benchmark", move |_| {
            read_benchmark(&path, sender).unwrap_or_else(|error| Command::fail("The benchmark was not opened", &error))
        })
    });
    Command::show(prompt.about("A column of dates and one or more of levels, such as an exported levels.csv."))
}

fn read_benchmark(path: &Path, sender: Sender<Overlay>) -> Result<Command, WorkspaceError> {
    let LevelFile { name: file, series, warnings } = LevelFile::read(&MappedFile::read(path)?)?;
    let benchmark =
        |(name, track)| Overlay::Benchmark { name: format!("{name} ({file})"), track, serial: next_serial() };
    let mut choices: Vec<_> = series.into_iter().map(benchmark).collect();
    let next = if choices.len() == 1 {
        deliver(&sender, choices.remove(0))
    } else {
        Command::show(ColumnChoice { choices, sender })
    };
    if warnings.is_empty() {
        return Ok(next);
    }
    Ok(next.and(Command::show(Message::new(format!("Check {file}"), words::each(&warnings).join("\n")))))
}

struct ColumnChoice {
    choices: Vec<Overlay>,
    sender: Sender<Overlay>,
}

impl Dialog for ColumnChoice {
    fn title(&self) -> String {
        "Which column has the levels?".into()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let list = ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            (0..self.choices.len())
                .filter(|position| ui.button(self.choices[*position].name()).clicked())
                .last()
        });
        let chosen = list
            .inner
            .map(|position| cx.send(deliver(&self.sender, self.choices.remove(position))));
        kit::buttons(ui, |_| chosen.is_some())
    }
}
