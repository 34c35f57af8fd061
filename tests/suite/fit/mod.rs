//! Fits, scans and contours against closed forms.
