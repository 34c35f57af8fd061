//! Figures: panels of marks, drawn as SVG or PNG.
