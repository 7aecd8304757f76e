//! The checks of `lqa doctor`, in the order in which things must work.

use std::time::{Duration, Instant};

use lqa_accel::registers as reg;
use lqa_accel::{Bus, upload_term};
use lqa_device::{DeviceError, Finding, Health};

use crate::address::Address;
use crate::device::summary;
use crate::failure::Failure;
use crate::nodes::{Node, Nodes};
use crate::session::Session;
use crate::system::System;
use crate::wait::Interrupts;

const MAX_TEST_BYTES: u32 = 256 << 10;
const QUIET: Duration = Duration::from_millis(200);

type Check = fn(&mut Session) -> Result<(Health, String), Failure>;

pub(crate) fn examine(
    device: &str,
    open: impl FnOnce(&Address) -> Result<Box<dyn Nodes>, DeviceError>,
) -> Vec<Finding> {
    let module = System::host().module();
    let module = module.map(|settings| Finding::new(Health::Good, "kernel module", settings));
    let mut findings = Vec::from_iter(module);
    let claimed = Address::parse(device)
        .and_then(|address| Ok(Session::claim(open(&address)?, address.heartbeat)?));
    let mut session = match claimed {
        Ok(session) => session,
        Err(error) => {
            findings.push(Finding::new(Health::Failed, "card", error.to_string()));
            return findings;
        }
    };
    findings.push(Finding::new(
        Health::Good,
        "card",
        summary(session.driver.build()),
    ));

    let checks: [(&str, Check); 3] = [
        ("registers", registers),
        ("DMA", dma),
        ("interrupt", interrupt),
    ];
    for (name, check) in checks {
        let mut setbacks = Vec::new();
        let result = session.attempt(|session| {
            check(session).inspect_err(|failure| setbacks.push(failure.to_string()))
        });
        let (health, detail) = match (result, setbacks.first()) {
            (Ok(finding), None) => finding,
            (Ok(_), Some(setback)) => (Health::Warning, format!("worked at last, but {setback}")),
            (Err(failure), _) if name == "DMA" => (
                Health::Failed,
                format!(
                    "{failure}; try the module with other values of poll_mode and interrupt_mode"
                ),
            ),
            (Err(failure), _) => (Health::Failed, failure.to_string()),
        };
        findings.push(Finding::new(health, name, detail));
        if health == Health::Failed {
            break;
        }
    }
    findings
}

fn registers(session: &mut Session) -> Result<(Health, String), Failure> {
    let link = session.driver.bus();
    let token = link.read(reg::SCRATCH)?;
    // The link reads each write back.
    for word in [0x5555_5555, 0xaaaa_aaaa, 0x0123_4567, token] {
        link.write(reg::SCRATCH, word)?;
    }
    let window = link.nodes.register_window();
    Ok((
        Health::Good,
        format!("writes read back; the window has {window} bytes"),
    ))
}

fn dma(session: &mut Session) -> Result<(Health, String), Failure> {
    let geometry = session.driver.build().geometry;
    let bytes = MAX_TEST_BYTES.min(geometry.max_tiles() * geometry.lanes().pow(2) / 8);
    let pattern = |index: u32| upload_term(0x2545_f491, index).rotate_left(index);
    let link = session.driver.bus();

    let started = Instant::now();
    link.write_words(reg::COUPLINGS, (0..bytes / 4).map(pattern))?;
    link.prove_upload()?;
    let mut wrong = 0;
    link.read_words(reg::COUPLINGS, bytes as usize / 4, |index, word| {
        wrong += u32::from(word != pattern(index as u32));
    })?;
    if wrong > 0 {
        let text = format!("{wrong} of {} words came back wrong", bytes / 4);
        return Err(Failure::passing(DeviceError::Fault, text));
    }
    let rate = 2e-6 * f64::from(bytes) / started.elapsed().as_secs_f64();
    Ok((
        Health::Good,
        format!("{bytes} bytes written and read back at {rate:.1} MB/s"),
    ))
}

fn interrupt(session: &mut Session) -> Result<(Health, String), Failure> {
    session.try_interrupt()?;
    // With the cause cleared, the node must fall silent.
    let nodes = &mut session.driver.bus().nodes;
    if (0..4).all(|_| nodes.take_event(QUIET).unwrap_or(false)) {
        session.interrupts = Interrupts::storm();
    }
    let node = session.driver.bus().path(Node::Events);
    let problem = match &session.interrupts {
        Interrupts::Arriving => return Ok((Health::Good, format!("arrives on {node}"))),
        Interrupts::Unproven => {
            format!("none arrives on {node}: check usr_irq_req and the module's interrupt_mode")
        }
        Interrupts::Useless(why) => format!("{node} cannot be used: {why}"),
    };
    Ok((Health::Warning, format!("{problem}; until then lqa polls")))
}
