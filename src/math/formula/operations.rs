//! The steps of a formula's postfix program, with their slopes.

/// These keep the slopes of powers and roots finite at zero.
const STEEPEST: f64 = 1e50;
const NEAR_ZERO: f64 = 1e-50;

/// Gives the value and the slope.
pub(super) type UnaryFunction = fn(f64) -> (f64, f64);
/// Gives the value and both slopes.
pub(super) type BinaryFunction = fn(f64, f64) -> (f64, f64, f64);

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Number(f64),
    Variable(usize),
    Unary(UnaryFunction),
    Binary {
        function: BinaryFunction,
        /// The left operand ends this many steps back.
        back: usize,
        /// For `&&` and `||`, the truth of one operand that settles the result.
        decisive: Option<bool>,
    },
}

pub(super) const NEGATE: UnaryFunction = |x| (-x, -1.0);
pub(super) const NOT: UnaryFunction = |x| (f64::from(x == 0.0), 0.0);

pub(super) const FUNCTIONS: [(&str, UnaryFunction); 8] = [
    ("exp", |x| (x.exp(), x.exp())),
    ("log", |x| (x.ln(), 1.0 / x)),
    ("ln", |x| (x.ln(), 1.0 / x)),
    ("sqrt", |x| (x.sqrt(), 0.5 / x.sqrt().max(NEAR_ZERO))),
    ("abs", |x| (x.abs(), if x == 0.0 { 0.0 } else { x.signum() })),
    ("sin", |x| (x.sin(), x.cos())),
    ("cos", |x| (x.cos(), -x.sin())),
    ("tanh", |x| (x.tanh(), 1.0 - x.tanh().powi(2))),
];

/// Functions of two or more values.
pub(super) const EXTREMES: [(&str, BinaryFunction); 2] = [
    ("min", |a, b| if a <= b { (a, 1.0, 0.0) } else { (b, 0.0, 1.0) }),
    ("max", |a, b| if a >= b { (a, 1.0, 0.0) } else { (b, 0.0, 1.0) }),
];

pub(super) const OR: [(&str, BinaryFunction); 1] = [("||", |a, b| truth(a != 0.0 || b != 0.0))];
pub(super) const AND: [(&str, BinaryFunction); 1] = [("&&", |a, b| truth(a != 0.0 && b != 0.0))];

pub(super) const COMPARISONS: [(&str, BinaryFunction); 6] = [
    ("<", |a, b| truth(a < b)),
    ("<=", |a, b| truth(a <= b)),
    (">", |a, b| truth(a > b)),
    (">=", |a, b| truth(a >= b)),
    ("==", |a, b| truth(a == b)),
    ("!=", |a, b| truth(a != b)),
];

pub(super) const SUMS: [(&str, BinaryFunction); 2] =
    [("+", |a, b| (a + b, 1.0, 1.0)), ("-", |a, b| (a - b, 1.0, -1.0))];

pub(super) const PRODUCTS: [(&str, BinaryFunction); 2] =
    [("*", |a, b| (a * b, b, a)), ("/", |a, b| (a / b, 1.0 / b, -a / (b * b)))];

pub(super) const POWERS: [(&str, BinaryFunction); 2] = [("^", power), ("**", power)];

pub(super) fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| *known == name).map(|(_, entry)| *entry)
}

fn truth(holds: bool) -> (f64, f64, f64) {
    (holds.into(), 0.0, 0.0)
}

/// The slopes stay finite at a base of zero, where a fit may well end, and at a negative one,
/// where the exponent can only be a fixed whole number.
fn power(base: f64, exponent: f64) -> (f64, f64, f64) {
    let value = base.powf(exponent);
    let by_base = (exponent * base.powf(exponent - 1.0)).clamp(-STEEPEST, STEEPEST);
    let by_exponent = if base > 0.0 { value * base.ln() } else { 0.0 };
    (value, if exponent == 0.0 { 0.0 } else { by_base }, by_exponent)
}
