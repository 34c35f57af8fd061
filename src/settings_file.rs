//! TOML files, with errors that show the line.
