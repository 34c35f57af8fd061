//! One binary holds the integration tests, because each binary takes long to link.

mod fit;
mod posterior;
mod tables;
mod toys;
