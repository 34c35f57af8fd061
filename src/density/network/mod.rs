//! Networks: their layers and heads, and two ways to evaluate them.

pub(crate) mod dual;
pub(crate) mod head;
pub(crate) mod layers;
pub(crate) mod tape;
