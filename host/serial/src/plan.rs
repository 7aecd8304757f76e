//! Chooses the mode for a job and packs its upload, or explains why the board cannot take it.

use lqa_accel::Geometry;
use lqa_core::{Rule, Triangle};
use lqa_device::{DeviceError, Job};
use lqa_protocol::{Capacity, Manifest, Mode};
use std::hash::{DefaultHasher, Hasher};

/// A job as it goes over the line.
#[derive(Debug)]
pub struct Plan {
    pub manifest: Manifest,
    pub bytes: Vec<u8>,
}

impl Plan {
    /// Plans `job` in the `wanted` mode, or else in the fastest that can run it.
    ///
    /// The couplings keep their width: a job that does not fit is refused, never rounded.
    pub fn new(job: &Job, capacity: &Capacity, wanted: Option<Mode>) -> Result<Self, DeviceError> {
        let mode = choose_mode(job, capacity, wanted)?;
        let mut bytes = match mode {
            Mode::Software => job.couplings().pack(),
            _ => pack_tiles(job, capacity).ok_or_else(|| {
                DeviceError::Fault("the board reports an impossible accelerator".into())
            })?,
        };
        pad(&mut bytes);
        let couplings_id = identify(&bytes);

        let terms_start = bytes.len();
        for terms in job.terms() {
            bytes.extend(terms.bias.to_le_bytes());
            bytes.extend(terms.mantissa.to_le_bytes());
            bytes.extend([terms.shift, terms.start as u8]);
        }
        let terms_id = identify(&bytes[terms_start..]);

        let mut room = vec![0; capacity.program_bytes.into()];
        let program = postcard::to_slice(job.program(), &mut room).map_err(|_| {
            DeviceError::TooLarge(format!(
                "the job's schedule needs more than the board's {} bytes; use fewer variants",
                capacity.program_bytes
            ))
        })?;
        bytes.extend(&*program);
        pad(&mut bytes);

        let manifest = Manifest {
            mode,
            spins: job.spins() as u32,
            coupling_bits: job.couplings().width().bits(),
            row_bound: job.couplings().row_bound(),
            program_bytes: program.len() as u16,
            couplings_id,
            terms_id,
        };
        Ok(Self { manifest, bytes })
    }
}

/// The modes that a board has, fastest first.
pub fn modes(capacity: &Capacity) -> impl Iterator<Item = Mode> {
    (Mode::FASTEST_FIRST.into_iter()).filter(|&mode| capacity.has(mode))
}

/// Refuses a mode that the board lacks.
pub fn check_mode(capacity: &Capacity, wanted: Option<Mode>) -> Result<(), DeviceError> {
    match wanted {
        Some(mode) if !capacity.has(mode) => {
            let names: Vec<_> = modes(capacity).map(Mode::name).collect();
            Err(DeviceError::Unsupported(format!(
                "the board has no {} mode, only {}; leave out the option `mode`",
                mode.name(),
                names.join(" and ")
            )))
        }
        _ => Ok(()),
    }
}

fn choose_mode(job: &Job, capacity: &Capacity, wanted: Option<Mode>) -> Result<Mode, DeviceError> {
    check_mode(capacity, wanted)?;
    let walled = matches!(job.program().rule, Rule::Walled(_));
    let able = || modes(capacity).filter(|&mode| walled || mode != Mode::Engine);
    let allowed = || able().filter(|&mode| wanted.is_none_or(|wanted| wanted == mode));
    let spins = u32::try_from(job.spins()).unwrap_or(u32::MAX);
    let bits = job.couplings().width().bits();
    let holds = |&mode: &Mode| capacity.holds(mode, spins, bits);
    if let Some(mode) = allowed().find(holds) {
        return Ok(mode);
    }
    let Some(roomiest) = allowed().max_by_key(|&mode| capacity.max_spins(mode, bits)) else {
        return Err(DeviceError::Unsupported(
            "the engine runs only the `auto` preset; use that, or leave out the option `mode`"
                .into(),
        ));
    };

    let mut remedies = Vec::new();
    if let Some(mode) = able().find(holds) {
        remedies.push(format!("mode={}", mode.name()));
    }
    // One bit is no narrowing: it holds only complete graphs of ±1.
    let narrower = (2..bits)
        .rev()
        .find(|&bits| allowed().any(|mode| capacity.holds(mode, spins, bits)));
    if let Some(bits) = narrower {
        remedies.push(format!(
            "couplings rounded to {bits} bits (--coupling-bits {bits})"
        ));
    }
    if !walled && capacity.holds(Mode::Engine, spins, bits) {
        remedies.push("the `auto` preset, which runs on the engine".into());
    }
    let remedy = match remedies.is_empty() {
        true => "No narrower width would fit; use a larger board, or --device sim".into(),
        false => format!("It would fit with {}", remedies.join(", or with ")),
    };
    Err(DeviceError::TooLarge(format!(
        "the problem has {spins} spins with {bits}-bit couplings ({:.1} kB packed), but at that \
         width the board holds {} spins, in {} mode. {remedy}",
        Triangle::byte_len(spins, job.couplings().width()) as f64 / 1000.0,
        capacity.max_spins(roomiest, bits),
        roomiest.name(),
    )))
}

/// The image of the accelerator's coupling memory.
fn pack_tiles(job: &Job, capacity: &Capacity) -> Option<Vec<u8>> {
    let (array, couplings) = (capacity.array?, job.couplings());
    let layout = Geometry::new(array.lanes.into(), array.max_spins, array.max_tiles)?
        .layout(job.spins() as u32, couplings.width())?;
    let mut image = vec![0; layout.words()];
    for i in 0..job.spins() as u32 {
        let (columns, values) = couplings.row(i as usize);
        for (&j, &value) in columns.iter().zip(values).take_while(|&(&j, _)| j < i) {
            layout.set(&mut image, i, j, value).ok()?;
        }
    }
    Some(image.iter().flat_map(|word| word.to_le_bytes()).collect())
}

fn pad(bytes: &mut Vec<u8>) {
    bytes.resize(bytes.len().next_multiple_of(4), 0);
}

/// A name for `bytes`. If a new compiler changes the hash, that costs one more upload.
fn identify(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}
