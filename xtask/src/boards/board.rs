//! A board's folder in `hdl/boards`, and the `board.toml` in it.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::family::Family;
use super::floorplan::Floorplan;
use crate::paths;

/// What the tools must know of a board. docs/boards.md explains each key.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    #[serde(skip)]
    pub name: String,
    pub family: Family,
    pub device: String,
    pub package: String,
    pub loader: String,
    pub clock_hz: usize,
    pub baud: usize,
    pub ram_bytes: usize,
    #[serde(default)]
    pub flash_offset: usize,
    #[serde(default)]
    pub nextpnr_options: Vec<String>,
    pub floorplan: Option<Floorplan>,
}

/// The parameters that every `lqa_board` takes.
#[derive(Clone, Copy)]
pub struct Parameters {
    pub clock_hz: usize,
    pub baud: usize,
    pub ram_bytes: usize,
    pub flash_offset: usize,
}

impl Parameters {
    /// The overrides, in the form that both Verilator and slang take.
    pub fn flags(&self) -> [String; 4] {
        [
            format!("-GClockHz={}", self.clock_hz),
            format!("-GBaud={}", self.baud),
            format!("-GRamBytes={}", self.ram_bytes),
            format!("-GFlashOffset={}", self.flash_offset),
        ]
    }
}

fn folder() -> PathBuf {
    paths::root().join("hdl/boards")
}

impl Board {
    /// The names of all boards, sorted.
    pub fn names() -> Result<Vec<String>> {
        Ok((paths::find(&folder(), "toml")?.iter())
            .filter_map(|file| Some(file.parent()?.file_name()?.to_str()?.to_owned()))
            .collect())
    }

    pub fn load(name: &str) -> Result<Self> {
        let names = Self::names()?;
        ensure!(
            names.iter().any(|known| known == name),
            "there is no board `{name}` in hdl/boards; choose from: {}",
            names.join(", ")
        );
        let file = folder().join(name).join("board.toml");
        Self::parse(name, &paths::read(&file)?).with_context(|| file.display().to_string())
    }

    fn parse(name: &str, text: &str) -> Result<Self> {
        let board = Self {
            name: name.to_owned(),
            ..toml::from_str(text)?
        };
        ensure!(
            board.ram_bytes > 0 && board.ram_bytes.is_multiple_of(2048),
            "`ram_bytes` must be a positive multiple of 2048"
        );
        ensure!(
            board.baud > 0 && board.clock_hz / board.baud >= 4,
            "`baud` must be positive, and at most a quarter of `clock_hz`"
        );
        ensure!(
            board.boots_from_flash() == (board.family == Family::Ice40),
            "an iCE40 board needs a `flash_offset`, and an ECP5 board takes none"
        );
        ensure!(
            board.floorplan.is_none() || board.family == Family::Ecp5,
            "only an ECP5 board takes a `floorplan`"
        );
        Ok(board)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        folder().join(&self.name).join(name)
    }

    pub fn boots_from_flash(&self) -> bool {
        self.flash_offset != 0
    }

    pub fn parameters(&self) -> Parameters {
        Parameters {
            clock_hz: self.clock_hz,
            baud: self.baud,
            ram_bytes: self.ram_bytes,
            flash_offset: self.flash_offset,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_board_is_answered_with_the_known_ones() {
        let error = Board::load("../soc").unwrap_err().to_string();
        assert!(error.contains("icebreaker, "), "{error}");
    }

    #[test]
    fn a_mistake_in_a_description_is_named() {
        let good = paths::read(&folder().join("icebreaker/board.toml")).unwrap();
        assert!(Board::parse("new", &good).is_ok());
        for (from, to, cause) in [
            ("baud =", "bauds =", "unknown field `bauds`"),
            ("1_000_000", "0", "`baud` must"),
            ("65_536", "65_000", "`ram_bytes` must"),
            ("flash_offset", "# flash_offset", "needs a `flash_offset`"),
        ] {
            let error = Board::parse("new", &good.replace(from, to)).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
