//! Index levels through reviews and corporate actions.
