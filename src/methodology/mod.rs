//! The methodology file format, its validation, schedules and the built-in catalogue.
