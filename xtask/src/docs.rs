//! The examples in the manual.

use anyhow::Result;

/// A step of `cargo xtask test`.
pub fn test() -> Result<()> {
    anyhow::bail!("not written yet")
}
