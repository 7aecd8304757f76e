//! The fast bit-accurate simulator of lqa and its f64 reference.
