use std::path::PathBuf;

/// Why an instance could not be made, or a benchmark could not be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range.
    #[error("{0}")]
    Setting(String),
    /// A best-known table is missing or malformed.
    #[error("{}: {message}", path.display())]
    Table {
        /// The table's file.
        path: PathBuf,
        /// The line, cause and remedy.
        message: String,
    },
    /// Generated coefficients do not form a model.
    #[error(transparent)]
    Model(#[from] lqa_model::ModelError),
    /// A problem file could not be read.
    #[error(transparent)]
    Read(#[from] lqa_model::ReadError),
    /// No device could be opened.
    #[error(transparent)]
    Open(lqa::Error),
    /// A solve failed.
    #[error("cannot solve {instance}")]
    Solve {
        /// The instance's name.
        instance: String,
        /// What went wrong.
        source: lqa::Error,
    },
}
