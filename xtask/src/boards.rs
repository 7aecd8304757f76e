//! The SoC and the boards that carry it: simulation, bitstreams and their tests.

pub mod bitstream;
mod block_ram;
mod board;
pub mod checks;
mod family;
mod floorplan;
mod netlist;
mod report;
pub mod simulation;
mod verilator;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::{firmware, paths, tools};

/// The macro with which `lqa_soc` must be read.
const SOC_DEFINE: &str = "-DPICORV32_REGS=lqa_soc_registers";

/// The sources of `lqa_soc`, packages first.
fn soc_sources() -> Result<Vec<PathBuf>> {
    let accelerator = paths::root().join("hdl/rtl");
    let list = paths::read(&accelerator.join("files.f"))?;
    let mut sources: Vec<_> = list.lines().map(|name| accelerator.join(name)).collect();
    sources.extend(paths::find(&paths::root().join("hdl/soc/rtl"), "sv")?);
    sources.push(tools::package("pythondata_cpu_picorv32")?.join("verilog/picorv32.v"));
    Ok(sources)
}

/// A file of the simulation harness.
fn support(file: &str) -> PathBuf {
    paths::root().join("hdl/soc/sim").join(file)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The flat image in `file`, or else the project's own, which must fit in `ram_bytes`.
fn firmware_image(file: Option<&Path>, ram_bytes: usize) -> Result<Vec<u8>> {
    let file = match file {
        Some(file) => file.to_owned(),
        None => firmware::image()?,
    };
    let image = read_bytes(&file)?;
    let (name, length) = (file.display(), image.len());
    ensure!(
        !image.starts_with(b"\x7fELF"),
        "{name} is an ELF file; flatten it with `objcopy -I elf32-little -O binary`"
    );
    ensure!(
        (1..=ram_bytes).contains(&length),
        "{name} has {length} bytes; the board's RAM takes 1 to {ram_bytes}"
    );
    Ok(image)
}

/// `image` padded with zeros to `ram_bytes`, as `$readmemh` wants it: a word on each line.
fn hex_words(image: &[u8], ram_bytes: usize) -> String {
    let mut ram = image.to_vec();
    ram.resize(ram_bytes, 0);
    let (words, _) = ram.as_chunks();
    (words.iter())
        .map(|&word| format!("{:08x}\n", u32::from_le_bytes(word)))
        .collect()
}

/// A name for `value`, by which to find what was built from it.
fn fingerprint(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_image_becomes_little_endian_words_that_fill_the_ram() {
        let words = hex_words(&[1, 2, 3, 4, 5], 12);
        assert_eq!(words, "04030201\n00000005\n00000000\n");
    }

    #[test]
    fn an_image_that_could_not_boot_is_refused() {
        let file = paths::output("tests").unwrap().join("image.bin");
        for (image, cause) in [
            (&b""[..], "has 0 bytes"),
            (&[0; 9], "has 9 bytes"),
            (b"\x7fELF", "objcopy"),
        ] {
            paths::write(&file, image).unwrap();
            let error = firmware_image(Some(&file), 8).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
