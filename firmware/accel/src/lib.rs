//! The driver of the lqa accelerator.

#![no_std]

pub mod cycles;
pub mod registers;
