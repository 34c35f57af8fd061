//! The warnings of a result.

use indexmap::IndexSet;

/// Messages in the order of their first appearance, each once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(IndexSet<String>);

impl Warnings {
    pub fn new(messages: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(messages.into_iter().map(Into::into).collect())
    }

    pub fn push(&mut self, message: impl Into<String>) {
        self.0.insert(message.into());
    }

    pub fn extend(&mut self, messages: impl IntoIterator<Item = String>) {
        self.0.extend(messages);
    }

    pub fn into_vec(self) -> Vec<String> {
        self.0.into_iter().collect()
    }
}
