//! The project's chores: tools, tests, firmware, virtual boards and bitstreams.
