//! Opening a basket or a file of levels for the History tab, and saving the proposals accepted there.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::Ui;

use crate::export::{self, Sheet};
use crate::import::{self, MappedFile, Remedy, TableKind};
use crate::ui::data::{Load, refused_folder};
use crate::ui::kit::{self, Dialog, Flow, PathPrompt, Wanted, unless_in_the_way};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx, MenuAction, Tab};
use crate::workspace::{LevelFile, Plotted, PricedHoldings, Workspace};

const TITLE: &str = "Plot a basket";

/// Asks for the holdings and the prices, as far as they are not given.
pub fn plot_basket(holdings: Option<PathBuf>, prices: Option<PathBuf>) -> Command {
    match (holdings, prices) {
        (Some(holdings), Some(prices)) => {
            let doing = format!("Opening {}", import::file_name(&holdings));
            Command::work(doing.clone(), move |open| {
                match PricedHoldings::open(&holdings, &prices, None, &[], Remedy::plain) {
                    Ok(basket) => plot(&doing, open, Plotted::Basket(Arc::new(basket))),
                    Err(error) => {
                        let folder =
                            if prices.is_dir() { &prices } else { prices.parent().unwrap_or(&prices) }.to_owned();
                        refused_folder(doing, &folder, error, move || {
                            plot_basket(Some(holdings.clone()), Some(prices.clone()))
                        })
                    }
                }
            })
        }
        (None, prices) => {
            let prompt =
                PathPrompt::new(format!("{TITLE}: its holdings"), Wanted::File, |path| plot_basket(Some(path), prices));
            Command::show(
                prompt.about("A fund's holdings as downloaded, or a list of date, id and weight_pct or index_shares."),
            )
        }
        (holdings, None) => {
            let prompt = PathPrompt::new(format!("{TITLE}: its prices"), Wanted::FileOrFolder, |path| {
                plot_basket(holdings, Some(path))
            });
            Command::show(prompt.about("A price file, or a folder with prices and any actions and exchange rates."))
        }
    }
}

fn plot(doing: &str, open: &Workspace, plotted: Plotted) -> Command {
    Command::adopt_then(doing, &open.with_plotted(Some(plotted)), MenuAction::GoTo(Tab::History).into())
}

/// How to plot a folder of prices that has no snapshots.
pub(super) fn for_folder(folder: &Path) -> Option<Command> {
    let is_for_a_basket = import::has_prices(folder) && !import::has_snapshots(folder);
    is_for_a_basket.then(|| plot_basket(import::holdings_in(folder), Some(folder.to_owned())))
}

/// How to plot a table that is no snapshot: prices, holdings by date, or levels.
pub(super) fn for_table(path: &Path, part: &MappedFile) -> Option<Command> {
    let folder = path.parent().filter(|folder| import::has_prices(folder)).map(Path::to_owned);
    let is_called_prices = part.source.name.to_lowercase().starts_with("prices.");
    match import::kind_of(part).ok()? {
        TableKind::Prices | TableKind::Series if is_called_prices => {
            Some(plot_basket(None, folder.or(Some(path.to_owned()))))
        }
        TableKind::Prices => Some(plot_basket(None, Some(path.to_owned()))),
        TableKind::Holdings => Some(plot_basket(Some(path.to_owned()), folder)),
        TableKind::Series => {
            let read = |open: &Workspace, part: MappedFile| {
                Ok(plot(
                    &format!("Opening {}", part.source.name),
                    open,
                    Plotted::Levels(Arc::new(LevelFile::read(&part)?)),
                ))
            };
            Some(Load::of_file(part.clone(), &["date"], read).start())
        }
        _ => None,
    }
}

/// Writes the accepted proposals as a table of actions, and goes on with `then`.
pub fn save_proposals(workspace: &Workspace, then: Command) -> Command {
    let Some((market, folder)) = workspace.plotted_market().filter(|(market, _)| !market.accepted.is_empty()) else {
        return then;
    };
    let accepted = market.accepted.clone();
    // An earlier file's actions are in the data by now, and so are not among these.
    let names = (1..)
        .map(|count| if count == 1 { "actions-accepted.csv".into() } else { format!("actions-accepted-{count}.csv") });
    let mut paths = names.map(|name| folder.unwrap_or(Path::new("")).join(name));
    let suggested = paths.find(|path| !path.exists()).unwrap_or_default().display().to_string();
    let prompt = PathPrompt::new("Save the accepted actions", Wanted::NewFile(suggested), move |path| {
        let paths = [path.clone()];
        let write = Command::work("Saving", move |_| {
            match export::write_file(&path, &Sheet::of_proposals(&accepted).to_csv()) {
                Ok(()) => Command::Say(Tone::Good, format!("Wrote {}", path.display()))
                    .and(Command::ProposalsSettled(accepted))
                    .and(then),
                Err(error) => Command::fail("The actions were not saved", &error),
            }
        });
        unless_in_the_way(&paths, write)
    });
    Command::show(
        prompt.about("A data folder reads every file whose name starts with “actions-”, as well as actions.csv."),
    )
}

/// Asks about accepted proposals before the command that would lose them.
pub struct SaveProposalsFirst(pub Option<Command>);

impl Dialog for SaveProposalsFirst {
    fn title(&self) -> String {
        "Save the accepted actions first?".into()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.label("Proposals that you accepted are in no file yet, and would have to be accepted again.");
        kit::buttons(ui, |ui| {
            let save = kit::primary_button(ui, "Save as actions…").clicked();
            let discard = ui.button("Don't save").clicked();
            let Some(then) = self.0.take_if(|_| save || discard) else { return false };
            let open = cx.workspace;
            if discard {
                cx.send(
                    Command::ProposalsSettled(open.markets().flat_map(|market| market.accepted.clone()).collect())
                        .and(then),
                );
            } else {
                let folders = save_proposals(&open.with_plotted(None), then);
                cx.send(if open.plotted.is_some() { save_proposals(open, folders) } else { folders });
            }
            true
        })
    }
}
