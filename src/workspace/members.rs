//! The files that say who is in an index before its review.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::dataset::fingerprint;
use super::{Rules, SharedInputs, Stage, Workspace, WorkspaceError, saved};
use crate::history;
use crate::import::{self, MappedFile, MemberList, SourceFile};
use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{Holding, IndexId, Members, SecurityId, SharePrice};
use crate::methodology::{Methodology, catalogue};
use crate::review::Request;

#[derive(Clone, Debug, PartialEq)]
pub struct MembersFile {
    pub part: MappedFile,
    /// The id of the index that its rows belong to, where they name none.
    pub opened_for: IndexId,
}

impl MembersFile {
    /// A saved review gives the members that it ended with.
    pub(super) fn new(part: MappedFile, opened_for: IndexId) -> Result<Self, WorkspaceError> {
        if !saved::is_saved_review(&part.source) {
            return Ok(Self { part, opened_for });
        }
        let (reviewed, verification) = Workspace::from_saved(&part.source)?;
        if !verification.is_intact() {
            let cause = saved::Damage::NotIntact.into();
            return Err(WorkspaceError::Damaged { file: part.source.name, cause });
        }
        let name = format!("members.csv of {}", part.source.name);
        let bytes = reviewed.workspace.run_family(Some(&reviewed)).members_sheet().to_csv();
        let source = SourceFile { path: part.source.path, ..SourceFile::new(name, bytes) };
        Ok(Self { part: source.into(), opened_for })
    }

    /// Returns the file's lists by index id, on the ids and shares of the request's day, and the reading's warnings.
    fn read(
        &self,
        inputs: &SharedInputs,
        rules: &Rules,
        request: &Request,
    ) -> Result<(Members, Vec<Notice>), WorkspaceError> {
        let (MemberList { members, price_date }, mut warnings) = import::read_members_on(&self.part, request.date)?;
        let mut members = with_ids_for_names(members.labelled(&self.opened_for), &rules.in_force);
        if let Some((market, day)) = inputs.dataset.market_data().zip(price_date) {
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

    /// The ids of the indices that the file lists.
    pub(super) fn indices(
        &self,
        inputs: &SharedInputs,
        rules: &Rules,
        request: &Request,
    ) -> Result<Vec<IndexId>, WorkspaceError> {
        let (members, _) = self.read(inputs, rules, request)?;
        Ok(if members.is_empty() { vec![self.opened_for.clone()] } else { members.by_index.into_keys().collect() })
    }
}

/// Puts each list under its index's id, where the file labels it with the index's name.
fn with_ids_for_names(members: Members, own: &Methodology) -> Members {
    let id_of = |label: IndexId| {
        let mut known: Vec<_> = own.built_on().chain([own]).map(Methodology::definition).collect();
        if known.iter().any(|index| index.id == label) {
            return label;
        }
        catalogue::all().for_each(|index| known.push(index));
        let named = known.into_iter().find(|index| index.name.to_lowercase() == label);
        named.map_or(label, |index| index.id.clone())
    };
    let mut by_index = BTreeMap::<_, Vec<Holding>>::new();
    for (label, mut holdings) in members.by_index {
        let list = by_index.entry(id_of(label)).or_default();
        let listed = ids(list);
        holdings.retain(|holding| !listed.contains(&holding.id));
        list.extend(holdings);
    }
    Members { by_index, unlabelled: Vec::new() }
}

fn ids(holdings: &[Holding]) -> HashSet<SecurityId> {
    holdings.iter().map(|holding| holding.id.clone()).collect()
}

impl Stage {
    /// A file's list of an index takes the place of the dataset's own list, and of an earlier file's.
    pub(super) fn add_members_from_files(
        &mut self,
        inputs: &SharedInputs,
        rules: &Rules,
    ) -> Result<(), WorkspaceError> {
        let own_id = rules.rulebook.id();
        let is_wanted = |index: &IndexId| rules.rulebook.index(index).or(rules.in_force.index(index)).is_some();
        let mut listed_by = BTreeMap::new();
        let mut warnings = Vec::new();
        for file in &inputs.members_files {
            let name = &file.part.source.name;
            let (mut members, reading_warnings) = file.read(inputs, rules, &self.request)?;
            if !members.by_index.keys().any(is_wanted) {
                if file.opened_for != *own_id {
                    continue;
                }
                if members.is_empty() {
                    // A file with no rows still says that the index has no members.
                    members.by_index.insert(own_id.clone(), Vec::new());
                } else {
                    let indices = Listed::of(members.by_index.keys());
                    warnings.push(Notice::new(MarketReason::MembersOfOtherIndices { file: name.clone(), indices }));
                }
            }
            for (index, holdings) in members.by_index {
                let lists = &mut self.request.members.by_index;
                let differs = lists.get(&index).is_some_and(|old| ids(old) != ids(&holdings));
                if let Some(earlier) = listed_by.insert(index.clone(), name).filter(|_| differs) {
                    warnings.push(Notice::new(MarketReason::MembersFilesDiffer {
                        earlier: earlier.clone(),
                        later: name.clone(),
                        index: index.clone(),
                    }));
                }
                if index == *own_id {
                    self.request.last_proforma = None;
                    self.backtested_rules = None;
                }
                lists.insert(index, holdings);
            }
            warnings.extend(reading_warnings);
            self.members_files.push((file.clone(), fingerprint(&file.part.source)));
        }
        // A saved stage already has the warnings of the files that it was saved with.
        warnings.retain(|warning| !self.warnings.iter().any(|known| known.is_or_records(warning)));
        self.warnings.extend(warnings);
        Ok(())
    }
}

impl Workspace {
    /// With this file of members too. It takes the place of any earlier file that lists no other index.
    pub fn with_members(&self, part: MappedFile) -> Result<Self, WorkspaceError> {
        let added = MembersFile::new(part, self.rulebook().id().clone())?;
        let indices_of = |file: &MembersFile| file.indices(&self.inputs, self.rules(), &self.stage().request);
        let listed = indices_of(&added)?;
        let mut members_files = Vec::new();
        for file in &self.inputs.members_files {
            if indices_of(file)?.iter().any(|index| !listed.contains(index)) {
                members_files.push(file.clone());
            }
        }
        members_files.push(added);
        self.with_inputs(SharedInputs { members_files, ..self.inputs.clone() })
    }

    /// The members files that bear on the review in hand.
    pub fn members_in_use(&self) -> impl Iterator<Item = &MembersFile> {
        self.stage().members_files.iter().map(|(file, _)| file)
    }
}
