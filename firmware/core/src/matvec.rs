//! The product J·z, which is all of a step's heavy work.

/// Supplies the fields J·z: software, an accelerator or a remote device.
///
/// The sums are exact integers, so an implementation may take them in any order.
pub trait Matvec {
    /// Why a product could not be had.
    type Error;

    /// Sets `fields[i]` to Σⱼ Jᵢⱼ·`z[j]`.
    ///
    /// Both slices have one entry a spin. Every `z[j]` is odd and at most 2^`z_bits` − 1 in
    /// magnitude. [`Job::new`](crate::Job::new) has proved that the sums fit.
    fn multiply(&mut self, z: &[i16], z_bits: u8, fields: &mut [i32]) -> Result<(), Self::Error>;
}

impl<M: Matvec + ?Sized> Matvec for &mut M {
    type Error = M::Error;

    fn multiply(&mut self, z: &[i16], z_bits: u8, fields: &mut [i32]) -> Result<(), Self::Error> {
        (**self).multiply(z, z_bits, fields)
    }
}
