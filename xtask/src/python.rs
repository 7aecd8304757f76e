//! The Python package.

use anyhow::Result;

/// A step of `cargo xtask test`.
pub fn test() -> Result<()> {
    anyhow::bail!("not written yet")
}
