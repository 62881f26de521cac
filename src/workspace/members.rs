//! The files that say who is in an index before its review.

use std::collections::BTreeMap;

use super::data::fingerprint;
use super::{Stage, Workspace, WorkspaceError};
use crate::history;
use crate::import::{self, MemberList, Part, SourceFile};
use crate::market::{IndexId, Members, SharePrice, words};
use crate::methodology::{Methodology, catalogue};

#[derive(Clone, Debug, PartialEq)]
pub struct MembersFile {
    pub part: Part,
    /// The id of the index that its rows belong to, where they name none.
    pub opened_for: IndexId,
}

impl MembersFile {
    /// A saved review gives the members that it ended with.
    fn new(part: Part, index: &Methodology) -> Result<Self, WorkspaceError> {
        let opened_for = index.id().to_owned();
        if !super::saved::is_saved_review(&part.source) {
            return Ok(Self { part, opened_for });
        }
        let (reviewed, verification) = Workspace::from_saved(&part.source)?;
        if !verification.is_intact() {
            let cause = super::saved::Damage::NotIntact.into();
            return Err(WorkspaceError::Damaged { file: part.source.name, cause });
        }
        let name = format!("members.csv of {}", part.source.name);
        let bytes = reviewed.workspace.run_family(Some(&reviewed))?.members_sheet().to_csv();
        Ok(Self { part: SourceFile { path: part.source.path, ..SourceFile::new(name, bytes) }.into(), opened_for })
    }

    /// Its lists by index id, on the ids and shares of the review's day.
    fn read(&self, workspace: &Workspace, stage: &Stage) -> Result<(Members, Vec<String>), WorkspaceError> {
        let request = &stage.request;
        let (MemberList { members, price_date }, mut warnings) = import::read_members_on(&self.part, request.date)?;
        let mut members = with_ids_for_names(members.labelled(&self.opened_for), &workspace.methodology);
        if let Some((market, day)) = workspace.data.market_data().zip(price_date) {
            members = history::members_on(market, members, day, request.date);
        }
        let (mut members, unmatched) = members.matched_to(&request.universe);
        for holding in members.by_index.values_mut().flatten() {
            let row = request.universe.find(&holding.id);
            let in_usd = |price: SharePrice| price.usd().or_else(|| request.universe.in_usd(price, row?));
            holding.price = holding.price.and_then(in_usd).map(SharePrice::Usd);
        }
        warnings.extend(unmatched);
        Ok((members, warnings))
    }
}

/// A list may be labelled with its index's name.
fn with_ids_for_names(members: Members, own: &Methodology) -> Members {
    let id_of = |label: IndexId| {
        let chain = own.built_on().chain([own]).map(Methodology::definition);
        let mut known: Vec<_> = chain.collect();
        if known.iter().any(|index| index.id == label) {
            return label;
        }
        catalogue::all().for_each(|index| known.push(index));
        known
            .into_iter()
            .find(|index| index.name.to_lowercase() == label)
            .map_or(label, |index| index.id.clone())
    };
    let mut by_index = BTreeMap::<_, Vec<_>>::new();
    for (label, holdings) in members.by_index {
        let list = by_index.entry(id_of(label)).or_default();
        let new: Vec<_> = holdings
            .into_iter()
            .filter(|new| list.iter().all(|old: &crate::market::Holding| old.id != new.id))
            .collect();
        list.extend(new);
    }
    Members { by_index, unlabelled: Vec::new() }
}

impl Workspace {
    /// With this file of members too. It takes the place of any earlier file that lists no other index.
    pub fn with_members(&self, part: Part) -> Result<Self, WorkspaceError> {
        let added = MembersFile::new(part, self.rulebook())?;
        let lists = |file: &MembersFile| {
            Ok::<Vec<_>, WorkspaceError>(file.read(self, &self.stage)?.0.by_index.into_keys().collect())
        };
        let mut kept = Vec::new();
        let listed = lists(&added)?;
        for file in &self.members_files {
            kept.extend(lists(file)?.iter().any(|index| !listed.contains(index)).then(|| file.clone()));
        }
        self.with_members_files([kept, vec![added]].concat())
    }

    /// A review that has just been opened, with these files of members. Its back-test is not run again.
    pub fn with_first_members(self, files: Vec<Part>, opened_for: &Methodology) -> Result<Self, WorkspaceError> {
        let members_files = files
            .into_iter()
            .map(|part| MembersFile::new(part, opened_for))
            .collect::<Result<_, _>>()?;
        let stage = (*self.stage).clone();
        Self { members_files, ..self }.staged(stage)
    }

    /// With no members but those of these files, and the data's own.
    pub fn with_members_files(&self, members_files: Vec<MembersFile>) -> Result<Self, WorkspaceError> {
        let mut stage = (*self.stage).clone();
        stage.request.members = Members::default();
        Self { members_files, stage: stage.into(), ..self.clone() }
            .restaged(self.rulebook().clone(), &self.stage.choice)
    }

    /// The files that bear on the review in hand.
    pub fn members_in_use(&self) -> impl Iterator<Item = &MembersFile> {
        self.stage.members_files.iter().map(|(file, _)| file)
    }

    /// A file's list of an index takes the place of the data's own, and of an earlier file's.
    pub(super) fn seat_members(&self, stage: &mut Stage) -> Result<(), WorkspaceError> {
        let own = stage.request.methodology.clone();
        let mut listed_by = BTreeMap::new();
        stage.members_files.clear();
        for file in &self.members_files {
            let (members, warnings) = file.read(self, stage)?;
            let is_wanted = |index: &IndexId| own.index(index).or(self.methodology.index(index)).is_some();
            if file.opened_for != *own.id() && !members.by_index.keys().any(is_wanted) {
                continue;
            }
            let name = &file.part.source.name;
            if !members.by_index.keys().any(is_wanted) && !members.is_empty() {
                let others = words::some_of(members.by_index.keys(), members.by_index.len());
                stage
                    .warnings
                    .push(format!("{name} lists {others}, and none of the indices of this review."));
            }
            // A file with no rows still says that the index has no members.
            let none = members.is_empty().then(|| (file.opened_for.clone(), Vec::new()));
            for (index, holdings) in members.by_index.into_iter().chain(none) {
                let ids = |list: &[crate::market::Holding]| {
                    list.iter().map(|each| each.id.clone()).collect::<foldhash::HashSet<_>>()
                };
                let differs = stage
                    .request
                    .members
                    .by_index
                    .get(&index)
                    .is_some_and(|old| ids(old) != ids(&holdings));
                if let Some(earlier) = listed_by.insert(index.clone(), name).filter(|_| differs) {
                    stage
                        .warnings
                        .push(format!("{earlier} and {name} differ on the members of {index}. The later file stands."));
                }
                stage.request.last_proforma.take_if(|_| index == *own.id());
                stage.request.members.by_index.insert(index, holdings);
            }
            stage.warnings.extend(warnings);
            stage.members_files.push((file.clone(), fingerprint(&file.part.source)));
        }
        Ok(())
    }
}
