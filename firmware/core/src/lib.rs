//! Local Quantum Annealing in fixed point, without std or an allocator.
