//! What a view may read, and how it asks for changes.
//!
//! A command may hold a dialog, which reads a [`Cx`], which queues commands, so the three are one module.

mod command;
mod dialog;

use std::sync::Arc;

pub use command::{Command, MenuAction};
pub use dialog::{Dialog, Flow};

use crate::market::{Row, SecurityId, StepId};
use crate::methodology::Setting;
use crate::review::{StepAt, Trail};
use crate::ui::Tab;
use crate::ui::preferences::OwnIndex;
use crate::workspace::{Edit, Plotted, Reviewed, Workspace};

/// Where the user is. Steps and securities are held by id, so that they outlast a rerun.
#[derive(Clone, Debug, Default)]
pub struct Location {
    pub tab: Tab,
    pub security: Option<SecurityId>,
    pub screen: Option<StepId>,
    pub weight_step: Option<StepId>,
    pub presenting: bool,
}

pub struct Cx<'a> {
    /// The last review that was run. Views show this, so all that they show agrees.
    pub reviewed: &'a Arc<Reviewed>,
    /// The workspace with the very latest edits, for the controls that make them.
    pub workspace: &'a Workspace,
    /// Changes whenever `reviewed` does: the key for anything worked out from it.
    pub revision: u64,
    pub location: &'a Location,
    pub own_indices: &'a [OwnIndex],
    pub(in crate::ui) queue: &'a mut Vec<Command>,
}

impl<'a> Cx<'a> {
    pub fn trail(&self) -> &'a Trail {
        &self.reviewed.report.trail
    }

    /// The basket or the file of levels that the tab on show plots in place of the index.
    pub fn plotted(&self) -> Option<&'a Plotted> {
        self.workspace
            .plotted
            .as_ref()
            .filter(|_| self.location.tab == Tab::History && !self.location.presenting)
    }

    /// The security in the panel.
    pub fn selected(&self) -> Option<Row> {
        self.trail().universe().find(self.location.security.as_ref()?)
    }

    pub fn send(&mut self, command: impl Into<Command>) {
        self.queue.push(command.into());
    }

    pub fn select(&mut self, row: Row) {
        self.send(Command::Select(Some(self.trail().universe().id(row).to_owned())));
    }

    pub fn show(&mut self, dialog: impl Dialog + 'static) {
        self.send(Command::show(dialog));
    }

    /// Changes one parameter of a step.
    pub fn set_parameter(&mut self, at: &StepAt, key: &str, setting: Setting) {
        let Some(position) = at.position else { return };
        let index = at.index.id().to_owned();
        self.send(Edit::SetParameter { index, step: at.id().to_owned(), position, key: key.to_owned(), setting });
    }
}
