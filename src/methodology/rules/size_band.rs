//! `size_band`: the largest companies, with a buffer in cumulative float.

use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::words;
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Num, Step};

/// Keeps the `count` largest issuers, with a buffer measured in cumulative float.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SizeBand {
    pub count: usize,
    pub buffer_pct: Num,
}

impl RuleFormat for SizeBand {
    fn key(&self) -> &'static str {
        "size_band"
    }

    fn phase(&self) -> Phase {
        Phase::Ranking
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.require(self.count > 0, Fault::NoSeats);
        checker.percent("buffer_pct", "the buffer", self.buffer_pct);
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        slots.count("count", "Companies", Some(&mut self.count));
        slots.pct("buffer_pct", "Buffer, in cumulative float", &mut self.buffer_pct);
    }

    fn sentence(&self, _: &Methodology, _: &Step) -> String {
        format!(
            "Keeps the {} largest companies. Members stay within a buffer of {} more of cumulative float.",
            words::count(self.count),
            words::percent(self.buffer_pct.0)
        )
    }

    fn default_title(&self, _: &Methodology) -> String {
        "Selection".into()
    }

    fn fields(&self) -> Vec<&String> {
        Vec::new()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
