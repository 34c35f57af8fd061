//! Paths, output files, and the two kinds of file that are not tables: TOML and safetensors.

pub(crate) mod container;
pub(crate) mod output;
pub(crate) mod paths;
pub(crate) mod settings_file;
