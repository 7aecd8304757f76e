//! The driver of the lqa accelerator.

#![no_std]

pub mod registers;
