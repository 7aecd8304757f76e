//! Where the checkout, its build products and its tools are.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The top of the checkout.
pub fn root() -> PathBuf {
    let mut folder = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    folder.pop();
    folder
}

fn configured(variable: &str, default: &str) -> PathBuf {
    let value = std::env::var_os(variable).filter(|value| !value.is_empty());
    root().join(value.unwrap_or_else(|| default.into()))
}

/// Cargo's target folder.
pub fn target() -> PathBuf {
    configured("CARGO_TARGET_DIR", "target")
}

/// The folder of installed tools: `LQA_TOOLS`, or `.tools` in the checkout.
pub fn tools() -> PathBuf {
    configured("LQA_TOOLS", ".tools")
}

/// Creates and returns `target/xtask/NAME`, for one chore's products.
pub fn output(name: &str) -> Result<PathBuf> {
    let folder = target().join("xtask").join(name);
    create(&folder)?;
    Ok(folder)
}

fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))
}

/// Keeps other `xtask` processes out of `folder` until the returned file is dropped.
///
/// The wait is bounded by the deadlines of the commands that the holder runs.
pub fn lock(folder: &Path) -> Result<File> {
    create(folder)?;
    let path = folder.join(".xtask-lock");
    let locked = File::create(&path).and_then(|file| file.lock().map(|()| file));
    locked.with_context(|| format!("cannot lock {}", path.display()))
}

/// Reads a text file, naming it on failure.
pub fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file unless it already holds `contents`, so that what depends on it is not rebuilt.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == contents.as_ref()) {
        return Ok(());
    }
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// The files below `folder` that end in `.EXTENSION`, sorted, less hidden and `target` folders.
pub fn find(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        let entry = entry?;
        let (name, path) = (entry.file_name(), entry.path());
        if name == "target" || name.as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type()?.is_dir() {
            found.extend(find(&path, extension)?);
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}
