//! The checks that cover the whole checkout: the Rust workspace, and the style of all Python.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::process::{Run, cargo, minutes};
use crate::{paths, tools};

/// Runs rustfmt, and clippy with warnings denied.
pub fn lint_rust() -> Result<()> {
    cargo("fmt --all --check").run(minutes(5))?;
    cargo("clippy --locked --workspace --all-targets -- -D warnings").run(minutes(30))
}

/// Runs the tests that need nothing but Rust.
pub fn test_rust() -> Result<()> {
    cargo("test --locked --workspace --no-fail-fast").run(minutes(40))
}

/// Builds one of the workspace's programs, and returns its path.
///
/// Naming the workspace and a test gives the dependencies the features of [`test_rust`], so that
/// they are compiled once for all stages.
pub fn program(name: &str) -> Result<PathBuf> {
    cargo(&format!(
        "build --quiet --locked --workspace --test cli --bin {name}"
    ))
    .run(minutes(30))?;
    Ok(paths::target().join("debug").join(name))
}

/// Runs ruff on all Python, and mypy on all but the tests.
pub fn lint_python() -> Result<()> {
    tools::command("ruff")?.arg("check").run(minutes(5))?;
    tools::command("ruff")?
        .args(["format", "--check"])
        .run(minutes(5))?;
    let root = paths::root();
    let mut sources = paths::find(&root, "py")?;
    sources.retain(|file| !is_test(file.strip_prefix(&root).unwrap_or(file)));
    if sources.is_empty() {
        return Ok(());
    }
    tools::command("mypy")?.args(sources).run(minutes(10))
}

fn is_test(file: &Path) -> bool {
    (file.iter().filter_map(|part| part.to_str()))
        .any(|part| ["tests", "tb", "conftest.py"].contains(&part) || part.starts_with("test_"))
}
