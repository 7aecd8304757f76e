//! `lqa generate` and `lqa bench`.
