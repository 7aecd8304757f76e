//! The job and the device interface that every lqa back end shares.
