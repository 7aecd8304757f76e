//! The tests of `lqa-bench`, in one binary.

mod folders;
mod generators;
mod plots;
mod quality;
