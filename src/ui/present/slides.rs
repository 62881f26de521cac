//! Which slides a review has, and in what order.

use std::cmp::Reverse;

use super::record;
use crate::market::words;
use crate::review::{ChangeKind, Screen};
use crate::ui::proforma::Summary;
use crate::ui::theme::Tone;
use crate::ui::weights::StepSummaries;
use crate::workspace::Reviewed;

pub const CHANGES: &str = "Additions and deletions";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Summary,
    /// The screen at this position in the trail.
    Screen(usize),
    /// The entry at this position in the Weights tab's list. The last entry has the checklist.
    Weights(usize),
    Changes,
    Record,
}

pub struct Slide {
    pub topic: Topic,
    /// The step's id, or else the title. Unlike a position, it outlasts a rerun.
    pub id: String,
    pub title: String,
    /// The short result beside the slide's title in the agenda.
    pub figure: (String, Tone),
}

pub struct Deck {
    /// There is always at least one slide, the summary.
    pub slides: Vec<Slide>,
    pub summary: Summary,
    pub weight_steps: StepSummaries,
}

impl Slide {
    fn titled(topic: Topic, title: &str, figure: String, tone: Tone) -> Self {
        Self { topic, id: title.into(), title: title.into(), figure: (figure, tone) }
    }

    fn screen(position: usize, screen: &Screen) -> Self {
        let excluded = format!("{} excluded", words::count(screen.counts.excluded));
        let figure = match screen.counts.members_lost {
            0 => (excluded, Tone::Muted),
            lost => (format!("{} lost · {excluded}", words::counted(lost, "member", "members")), Tone::Bad),
        };
        let id = screen.at.id().to_owned();
        Self { topic: Topic::Screen(position), id: id.into(), title: screen.at.title(), figure }
    }
}

impl Deck {
    pub fn of(reviewed: &Reviewed) -> Self {
        let report = &reviewed.report;
        let trail = &reviewed.report.trail;
        let mut summary = Summary::of(trail);
        let weight_steps = StepSummaries::of(trail);
        summary
            .changes
            .sort_by_key(|change| Reverse((change.kind == ChangeKind::Deletion, change.weight_pct)));
        let mut slides = vec![Slide::titled(Topic::Summary, "Summary", String::new(), Tone::Muted)];
        // A screen that an override emptied keeps its slide, so that the decision can be seen.
        let screens = trail
            .screens
            .iter()
            .enumerate()
            .filter(|(_, own)| own.counts.excluded + own.counts.overridden > 0);
        slides.extend(screens.map(|(position, screen)| Slide::screen(position, screen)));
        slides.extend(weight_steps.list.iter().enumerate().map(|(position, step)| Slide {
            topic: Topic::Weights(position),
            id: step.id.to_string(),
            title: step.title.clone(),
            figure: step.figure.clone(),
        }));
        let checklist = trail.proforma().and_then(|_| slides.pop());
        if checklist.is_some() {
            let count = words::counted(summary.changes.len(), "change", "changes");
            slides.push(Slide::titled(Topic::Changes, CHANGES, count, Tone::Muted));
        }
        let recorded = record::entries(report).len();
        if recorded > 0 {
            let count = words::counted(recorded, "entry", "entries");
            slides.push(Slide::titled(Topic::Record, record::TITLE, count, Tone::Caution));
        }
        slides.extend(checklist);
        Self { slides, summary, weight_steps }
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        self.slides.iter().position(|slide| slide.id == id)
    }

    pub fn of_topic(&self, topic: Topic) -> Option<usize> {
        self.slides.iter().position(|slide| slide.topic == topic)
    }
}
