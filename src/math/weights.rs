//! Running sums of event weights.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WeightSums {
    pub count: usize,
    pub sum: f64,
    pub squares: f64,
    pub cubes: f64,
}

impl WeightSums {
    pub fn add(&mut self, weight: f64) {
        self.count += 1;
        self.sum += weight;
        self.squares += weight * weight;
        self.cubes += weight.powi(3);
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
        self.cubes += other.cubes;
    }

    /// The prediction of a model that has no sampling noise.
    pub fn exactly(sum: f64) -> Self {
        Self { sum, ..Self::default() }
    }

    pub fn total<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut total = Self::default();
        parts.into_iter().for_each(|part| total.merge(part));
        total
    }

    pub fn typical_weight(&self) -> f64 {
        (self.squares / self.count as f64).sqrt()
    }

    /// `(Σw)² / Σw²`: Kish's effective sample size, the unweighted events that would say as much.
    pub fn effective(&self) -> f64 {
        if self.sum > 0.0 { self.sum * self.sum / self.squares } else { 0.0 }
    }

    /// Whether there are enough events for their sum to mean something by itself.
    pub fn is_well_filled(&self) -> bool {
        self.count >= 100
    }

    /// Words for a warning, where few of the events carry most of the weight.
    pub fn unevenness(&self) -> Option<String> {
        let (count, effective) = (self.count, self.effective());
        (effective < 0.1 * count as f64)
            .then(|| format!("{count} events have an effective sample size of {effective:.1}"))
    }
}

/// See [`WeightSums::effective`].
pub(crate) fn effective_events(weights: impl IntoIterator<Item = f64>) -> f64 {
    WeightSums::from_iter(weights).effective()
}

impl FromIterator<f64> for WeightSums {
    fn from_iter<I: IntoIterator<Item = f64>>(weights: I) -> Self {
        let mut sums = Self::default();
        weights.into_iter().for_each(|weight| sums.add(weight));
        sums
    }
}
