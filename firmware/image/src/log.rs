//! The `defmt` logger. It keeps whole records until the application sends them, and drops those
//! that find no room, so logging never waits for a host.

use core::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};
use lqa_app::LOG_BYTES;

// Nothing interrupts the one processor, so plain loads and stores are enough.
static BYTES: [AtomicU8; LOG_BYTES] = [const { AtomicU8::new(0) }; LOG_BYTES];
/// The length of the whole records.
static WHOLE: AtomicUsize = AtomicUsize::new(0);
/// The end of the record being written, which may be beyond the buffer.
static END: AtomicUsize = AtomicUsize::new(0);

#[defmt::global_logger]
struct Logger;

// SAFETY: no interrupt or other processor can log, and the application nests no log calls.
unsafe impl defmt::Logger for Logger {
    fn acquire() {
        END.store(WHOLE.load(Relaxed), Relaxed);
    }

    // The raw encoding adds nothing to these bytes, so they need no `defmt::Encoder`.
    unsafe fn write(bytes: &[u8]) {
        let end = END.load(Relaxed);
        for (slot, &byte) in BYTES.iter().skip(end).zip(bytes) {
            slot.store(byte, Relaxed);
        }
        END.store(end + bytes.len(), Relaxed);
    }

    unsafe fn flush() {}

    unsafe fn release() {
        let end = END.load(Relaxed);
        if end <= LOG_BYTES {
            WHOLE.store(end, Relaxed);
        }
    }
}

/// Moves the whole records into `buffer`, and returns their length.
pub fn take(buffer: &mut [u8; LOG_BYTES]) -> usize {
    let length = WHOLE.load(Relaxed);
    for (byte, slot) in buffer.iter_mut().zip(&BYTES).take(length) {
        *byte = slot.load(Relaxed);
    }
    WHOLE.store(0, Relaxed);
    length
}
