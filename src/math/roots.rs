//! The root of a function of one variable, for interval ends, limits and the edges of a domain.
//!
//! Steps go outwards from a point where the function is negative until they bracket the root. In
//! the bracket they are Newton's if the caller has a slope, and else those of the Illinois method
//! (Dowell and Jarratt, BIT 11 (1971) 168). Bisection takes over from a step that would leave the
//! bracket, so the values may jump or be infinite.

const MOST_STEPS: usize = 100;
const MOST_DOUBLINGS: usize = 40;
/// An outward Newton step is at most this many times the way so far, since a slope may be near
/// zero.
const LONGEST_STEP: f64 = 3.0;

/// A search for a root. Points are `(x, f(x))`.
pub(crate) struct RootFinder {
    origin: f64,
    limit: f64,
    /// The nearest point before the root, and the nearest one past it.
    inside: (f64, f64),
    outside: Option<(f64, f64)>,
    was_outside: bool,
    steps: usize,
    /// Where the function is wanted next.
    pub next: f64,
}

impl RootFinder {
    /// Searches from `inside` towards `limit`, with a first step of this length.
    pub fn new(inside: (f64, f64), step: f64, limit: f64) -> Self {
        let (origin, next) = (inside.0, towards(inside.0, step, limit));
        Self { origin, limit, inside, outside: None, was_outside: false, steps: 0, next }
    }

    /// Searches a bracket of which only the signs are known.
    pub fn between(inside: f64, outside: f64) -> Self {
        let mut finder = Self::new((inside, f64::NEG_INFINITY), f64::INFINITY, outside);
        finder.update(f64::INFINITY, None);
        finder
    }

    /// The width of the bracket, which is infinite until there is one.
    pub fn width(&self) -> f64 {
        self.outside.map_or(f64::INFINITY, |outside| (outside.0 - self.inside.0).abs())
    }

    /// Drops the bracket's far end, for a function that turns out lower than it seemed.
    pub fn reopen(&mut self) {
        self.outside = None;
    }

    /// Takes the value at [`Self::next`], and Newton's `x - f / f'` if the slope is known.
    pub fn update(&mut self, value: f64, newton: Option<f64>) {
        let (point, is_outside) = ((self.next, value), value >= 0.0);
        // An end that stays twice in a row has its value halved.
        let weight = if is_outside == self.was_outside { 0.5 } else { 1.0 };
        let weighted = |(x, f): (f64, f64)| (x, weight * f);
        (self.inside, self.outside) = match is_outside {
            true if self.outside.is_none() => (self.inside, Some(point)),
            true => (weighted(self.inside), Some(point)),
            false => (point, self.outside.map(weighted)),
        };
        (self.was_outside, self.steps) = (is_outside, self.steps + 1);
        self.next = self.outside.map_or(self.step_outwards(newton), |end| self.split(end, newton));
    }

    fn step_outwards(&self, newton: Option<f64>) -> f64 {
        let (near, sign) = (self.inside.0, (self.limit - self.origin).signum());
        let covered = (near - self.origin).abs();
        let wanted = newton.map(|root| sign * (root - near)).filter(|step| *step > 0.0);
        towards(near, wanted.map_or(covered, |step| step.min(LONGEST_STEP * covered)), self.limit)
    }

    fn split(&self, (far, above): (f64, f64), newton: Option<f64>) -> f64 {
        let (near, below) = self.inside;
        let guess = newton.unwrap_or(near + (far - near) * below / (below - above));
        // Newton's steps can creep, so every fourth one bisects.
        let must_bisect = newton.is_some() && self.steps.is_multiple_of(4);
        let is_inside = near.min(far) < guess && guess < near.max(far);
        if is_inside && !must_bisect { guess } else { 0.5 * (near + far) }
    }

    /// A point where `|f| < tolerance`, or the inner end of a bracket narrower than `width`. None
    /// if the function stays negative.
    pub fn solve<E>(
        mut self,
        tolerance: f64,
        width: f64,
        function: impl Fn(f64) -> Result<f64, E>,
    ) -> Result<Option<f64>, E> {
        while self.steps < if self.outside.is_some() { MOST_STEPS } else { MOST_DOUBLINGS } {
            let is_known = self.outside.iter().chain([&self.inside]).any(|end| end.0 == self.next);
            if is_known || self.width() < width {
                break;
            }
            match function(self.next)? {
                value if value.abs() < tolerance => return Ok(Some(self.next)),
                value => self.update(value, None),
            }
        }
        Ok(self.outside.map(|_| self.inside.0))
    }
}

/// `from`, moved this far towards `limit` but not past it.
fn towards(from: f64, distance: f64, limit: f64) -> f64 {
    if limit >= from { limit.min(from + distance) } else { limit.max(from - distance) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smooth_roots_and_jumps_are_found_and_a_limit_is_kept() {
        let solve = |limit: f64, f: fn(f64) -> f64| {
            RootFinder::new((0.0, f(0.0)), 0.1, limit).solve(1e-12, 0.0, |x| Ok::<_, ()>(f(x)))
        };
        let jump = |x| if x < 0.3 { -1.0 } else { f64::INFINITY };
        for (found, root) in [
            (solve(f64::INFINITY, |x| x.exp() - 50.0), 50_f64.ln()),
            (solve(-9.0, |x| x * x - 2.0), -(2_f64.sqrt())),
            (solve(1.0, jump), 0.3),
            (RootFinder::between(0.0, 1.0).solve(0.0, 1e-12, |x| Ok(jump(x))), 0.3),
        ] {
            assert!((found.unwrap().unwrap() - root).abs() < 1e-11, "{found:?} for {root}");
        }
        assert_eq!([solve(1.0, |x| x - 2.0), solve(f64::INFINITY, |_| -1.0)], [Ok(None); 2]);
    }
}
