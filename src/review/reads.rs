//! The columns and measures that a step reads.

use crate::methodology::measure::ReadAs;
use crate::methodology::{Compare, Methodology, SortKey, Test};

/// A column or measure, as one step reads it.
pub struct FieldRead<'a> {
    pub field: &'a str,
    /// The step means nothing without it, so its columns cannot be waived.
    pub essential: bool,
    /// The type that the field must have; none where any will do.
    pub read_as: Option<ReadAs>,
}

/// The fields that a step reads, which each kind of step adds its own to.
#[derive(Default)]
pub struct Reads<'a>(pub Vec<FieldRead<'a>>);

impl<'a> Reads<'a> {
    /// Adds fields of any type.
    pub fn fields(&mut self, fields: impl IntoIterator<Item = &'a str>, essential: bool) {
        self.0
            .extend(fields.into_iter().map(|field| FieldRead { field, essential, read_as: None }));
    }

    /// Adds fields that must hold numbers.
    pub fn numbers(&mut self, fields: impl IntoIterator<Item = &'a str>, essential: bool) {
        self.0.extend(
            fields
                .into_iter()
                .map(|field| FieldRead { field, essential, read_as: Some(ReadAs::Number) }),
        );
    }

    /// Adds the fields that a ranking sorts by.
    pub fn keys(&mut self, keys: &'a [SortKey], essential: bool) {
        self.fields(keys.iter().map(|key| key.field.as_str()), essential);
    }

    /// Adds the fields that a test compares.
    pub fn test(&mut self, test: &'a Test, essential: bool) {
        for check in test.checks() {
            let read_as = match check.compare {
                Compare::Number { .. } => Some(ReadAs::Number),
                Compare::Is(_) => Some(ReadAs::Flag),
                Compare::OneOf(_) | Compare::NoneOf(_) | Compare::StartsWith(_) => None,
            };
            self.0.push(FieldRead { field: &check.field, essential, read_as });
        }
    }

    /// Adds the fields that the tests of the index's groups compare.
    pub fn groups(&mut self, index: &'a Methodology, essential: bool) {
        let groups = index.groups().into_iter().flat_map(|groups| &groups.list);
        groups
            .filter_map(|group| group.when.as_ref())
            .for_each(|test| self.test(test, essential));
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(|read| read.field)
    }

    /// Whether any of the fields is a measure that is worked out within each group.
    pub fn has_measure_per_group(&self, index: &Methodology) -> bool {
        self.names().any(|field| index.is_worked_out_per_group(field))
    }
}
