//! The stack and the memory above it, as `memory.x` lays them out.

unsafe extern "C" {
    /// The lowest address of the stack.
    static __estack: u32;
    /// The address just above the stack.
    static __sstack: u32;
}

const PAINT: u32 = 0x5a5a_a5a5;

fn stack() -> (usize, usize) {
    ((&raw const __estack).addr(), (&raw const __sstack).addr())
}

/// All the RAM above the stack.
///
/// # Safety
///
/// Call it only once.
pub unsafe fn for_jobs() -> &'static mut [u32] {
    let (_, start) = stack();
    let words = lqa_soc::ram_bytes().saturating_sub(start) / 4;
    // SAFETY: the linker places nothing there, and whatever the RAM holds is a valid `u32`.
    unsafe { core::slice::from_raw_parts_mut(start as *mut u32, words) }
}

/// Marks the unused part of the stack, so that [`stack_use`] can tell how deep it has been.
#[inline(never)]
pub fn paint_stack() {
    let marker = 0u32;
    // The margin covers the rest of this function's frame.
    let below_frame = core::hint::black_box(&raw const marker).addr() - 64;
    for address in (stack().0..below_frame).step_by(4) {
        // SAFETY: the word is in the stack and below every frame, and nothing interrupts us.
        unsafe { (address as *mut u32).write_volatile(PAINT) };
    }
}

/// The most bytes of stack ever used, and the size of the stack.
pub fn stack_use() -> (u32, u32) {
    let (bottom, top) = stack();
    // SAFETY: the word is in the stack, and the search ends at the first that was ever used.
    let is_used = |&address: &usize| unsafe { (address as *const u32).read_volatile() } != PAINT;
    let deepest = (bottom..top).step_by(4).find(is_used).unwrap_or(top);
    ((top - deepest) as u32, (top - bottom) as u32)
}
