//! Toy results as text and plots.
