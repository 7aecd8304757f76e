//! Reading problems, `lqa convert` and `lqa score`.
