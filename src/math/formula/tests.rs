use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;

fn evaluate(formula: &Formula, [x, y]: [f64; 2]) -> (f64, [f64; 2]) {
    let (mut gradient, is_y) = ([0.0; 2], |name: usize| usize::from(formula.names[name] != "x"));
    let value = formula.evaluate(
        |name| [x, y][is_y(name)],
        &mut Vec::new(),
        |name, slope| gradient[is_y(name)] += slope,
    );
    (value, gradient)
}

#[test]
fn formulas_read_as_mathematics_and_have_their_gradient() {
    type Exact = fn(f64, f64) -> f64;
    let cases: [(&str, Exact); 12] = [
        ("-x^2", |x, _| -x * x),
        ("exp(-x**2 / 2) * 1.5e-1", |x, _| (-x * x / 2.0).exp() * 0.15),
        ("8 - x - y + 2 - 1", |x, y| 9.0 - x - y),
        ("8 / x / y * 2 / 4", |x, y| 4.0 / (x * y)),
        ("y / -x^2 * 3", |x, y| -3.0 * y / (x * x)),
        ("2^-x * y", |x, y| y / x.exp2()),
        ("x - -y - --x + +1", |_, y| y + 1.0),
        ("(-x)^2 + x^(y^2)", |x, y| x * x + x.powf(y * y)),
        ("e * max_x * {a b}", |_, y| y * y * y),
        ("sqrt(abs(y - x)) * log(x) - ln(y)", |x, y| (y - x).abs().sqrt() * x.ln() - y.ln()),
        ("sin(x)^2 + cos(x)^2 - tanh(y)", |_, y| 1.0 - y.tanh()),
        ("-(x + 1)^2 - exp(y)^-2", |x, y| -(x + 1.0).powi(2) - (-2.0 * y).exp()),
    ];
    for (text, exact) in cases {
        let (value, gradient) = evaluate(&Formula::parse(text).unwrap(), [1.7, 0.6]);
        assert!((value - exact(1.7, 0.6)).abs() < 1e-12, "{text}: {value}");
        let by_x = (exact(1.7 + 1e-6, 0.6) - exact(1.7 - 1e-6, 0.6)) / 2e-6;
        let by_y = (exact(1.7, 0.6 + 1e-6) - exact(1.7, 0.6 - 1e-6)) / 2e-6;
        assert!(
            (gradient[0] - by_x).abs() + (gradient[1] - by_y).abs() < 1e-7,
            "{text}: {gradient:?}"
        );
    }
}

#[test]
fn faults_are_named() {
    let deep = "(".repeat(1000);
    let cases = [
        ("2 x", "operator"),
        ("x +", "end"),
        ("x^2^3", "ambiguous"),
        ("epx(x)", "`exp`"),
        ("x % 2", "`%`"),
        ("x > 2", "`>`"),
        ("min(x)", "no function `min`"),
        ("(x", "do not match"),
        (&deep, "deep"),
    ];
    for (text, cause) in cases {
        assert!(Formula::parse(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn no_sequence_of_tokens_panics() {
    let tokens = [
        "x", "y", "2", "1e3", ".", "-", "-", "+", "*", "/", "^", "(", ")", "exp(", "{", "}", "é",
        "~", "[0]", "[", "]", "pt(", "max(", ",", "<", "!", "&&",
    ];
    let mut random = crate::math::random::stream(3, "test", &[]);
    let mut valid = 0;
    for _ in 0..100_000 {
        let text: String =
            (0..random.random_range(0..9)).map(|_| *tokens.choose(&mut random).unwrap()).collect();
        valid += Formula::parse(&text).map(|formula| evaluate(&formula, [1.0, 2.0])).iter().count();
        if let Ok(formula) = Formula::parse_for_events(&text) {
            let value = formula.value(|name| Ok(name as f64), (), &mut Vec::new());
            assert!(!value.is_ok_and(f64::is_nan), "{text}");
        }
    }
    assert!(valid > 1000);
}
