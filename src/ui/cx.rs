//! What a view may read, and how it asks for changes.

use std::sync::Arc;

use super::kit::Dialog;
use super::{Command, Tab};
use crate::market::{Row, SecurityId, StepId};
use crate::methodology::{Methodology, MethodologyError, Setting};
use crate::review::{StepAt, Trail};
use crate::ui::shell::OwnIndex;
use crate::workspace::{Plotted, Reviewed, Workspace, WorkspaceError};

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
    pub(super) queue: &'a mut Vec<Command>,
}

impl<'a> Cx<'a> {
    pub fn trail(&self) -> &'a Trail {
        &self.reviewed.report.trail
    }

    /// What the tab on show is of, where that is not the review.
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

    /// A quick change that can be undone under this name.
    pub fn edit(&mut self, name: impl Into<String>, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        let change = |workspace: &mut Workspace| {
            change(workspace);
            Ok(())
        };
        self.send(Command::Edit { name: name.into(), change: Box::new(change) });
    }

    /// A change to the rules. One that would make them invalid is refused with its reason.
    pub fn edit_rules(
        &mut self,
        name: impl Into<String>,
        change: impl FnOnce(&Methodology) -> Result<Methodology, MethodologyError> + Send + 'static,
    ) {
        let change = |workspace: &mut Workspace| {
            workspace.methodology = change(&workspace.methodology)?;
            Ok(())
        };
        self.send(Command::Edit { name: name.into(), change: Box::new(change) });
    }

    /// Changes one parameter of a step.
    pub fn set_parameter(&mut self, at: &StepAt, key: &str, setting: Setting) {
        let (Some(position), index, key) = (at.position, at.index.id().to_owned(), key.to_owned()) else { return };
        let name = format!("change to {}", at.id().replace('-', " "));
        self.edit_rules(name, move |methodology| methodology.with_setting(&index, position, &key, setting));
    }

    /// A slow change, made in the background. `doing` reads like "Opening prices.csv".
    pub fn load(
        &mut self,
        doing: impl Into<String>,
        make: impl FnOnce(&Workspace) -> Result<Workspace, WorkspaceError> + Send + 'static,
    ) {
        self.send(Command::load(doing, make));
    }
}
