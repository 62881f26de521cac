//! What a calculation had to assume or could not do.

use chrono::NaiveDate;

use crate::market::SecurityId;

/// Something to check, which did not stop the calculation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub date: NaiveDate,
    pub id: Option<SecurityId>,
    pub text: String,
}

impl Warning {
    /// The day and any security that the warning is about, such as "2025-07-21, A".
    pub fn position(&self) -> String {
        self.id
            .as_ref()
            .map_or_else(|| self.date.to_string(), |id| format!("{}, {id}", self.date))
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.position(), self.text)
    }
}
