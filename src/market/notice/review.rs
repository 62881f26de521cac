//! The reasons for a notice about one review.

use std::mem::discriminant;

use chrono::NaiveDate;
use derive_more::Display;

use super::Listed;
use crate::market::{StepId, words};

#[derive(Clone, Debug, Display, PartialEq)]
pub enum ReviewReason {
    /// The result falls short of what its rules promise, and is stamped. The step that fell short words the `detail`.
    #[display("{detail}")]
    Shortfall { stamp: String, step: Option<StepId>, detail: String },

    // The data and the decisions.
    #[display("{}", ids.sentence("blank free float is taken as 100%", "blank free floats are taken as 100%"))]
    BlankFloats { ids: Listed },
    #[display("{}", ids.sentence("correction cannot be applied", "corrections cannot be applied"))]
    CorrectionsUnapplied { ids: Listed },
    #[display("{}", ids.sentence("override changes nothing", "overrides change nothing"))]
    OverridesIdle { ids: Listed },
    #[display(
        "The data serves no review effective on or after {}. This is its latest, of {}.",
        words::date(*asked),
        words::date(*latest)
    )]
    NoLaterReview { asked: NaiveDate, latest: NaiveDate },

    // The rules.
    #[display(
        "{}",
        measures.sentence(
            "measure hides the snapshot's column of its name",
            "measures hide the snapshot's columns of their names"
        )
    )]
    ColumnsHidden { measures: Listed },
    #[display("In “{step_title}”, count and rest_pct have no effect under the two-part linear method.")]
    KeysIdle { step_title: String },

    // The current members.
    #[display(
        "{}",
        ids.sentence(
            "member is not in the snapshot, and so is deleted",
            "members are not in the snapshot, and so are deleted"
        )
    )]
    MembersAbsent { ids: Listed },
    #[display("{}", ids.sentence("member seems to have split since its list", "members seem to have split since their list"))]
    MembersSplit { ids: Listed },
    #[display(
        "{}",
        ids.sentence(
            "member is far from its stated weight; after a split, its old weight and the turnover are wrong",
            "members are far from their stated weights; after a split, old weights and the turnover are wrong"
        )
    )]
    MembersFarFromStated { ids: Listed },
    #[display(
        "The members have no tilts to keep, so they are set afresh from this snapshot. Give the last proforma.csv as \
         members to keep them."
    )]
    TiltsSetAfresh,
    #[display("No current members were given, so the buffers favour nobody. That is right only for a launch.")]
    BuffersWithoutMembers,
    #[display("The earlier reviews could not be run, so there are no current members. {cause}")]
    EarlierReviewsFailed { cause: String },
    #[display("The current members come from a back-test of edited rules.")]
    MembersOfEditedRules,

    // A review that another is compared with.
    #[display("Run again, it differs: {difference}.")]
    DiffersFromSaved { difference: String },
    #[display("{index} is run with these missing columns waived: {}.", words::list(columns, "and"))]
    ColumnsWaived { index: String, columns: Vec<String> },
}

impl ReviewReason {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        discriminant(self) == discriminant(other) && self.subject() == other.subject()
    }

    /// The shortfall and the step that set a notice apart from others with the same reason.
    fn subject(&self) -> Option<(&str, Option<&StepId>)> {
        if let Self::KeysIdle { step_title } = self {
            return Some((step_title, None));
        }
        let Self::Shortfall { stamp, step, .. } = self else { return None };
        Some((stamp, step.as_ref()))
    }
}
