//! The tests of `lqa-bench`, in one binary.

mod generators;
mod plots;
