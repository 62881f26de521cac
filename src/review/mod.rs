//! Screens, selection, weighting and capping, and the trail that they leave.
