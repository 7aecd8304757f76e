//! One conformance suite, run against every back end.
