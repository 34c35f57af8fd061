//! The `densfit` command.

fn main() {}
