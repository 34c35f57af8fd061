//! Contours: ellipses, bounds, islands, holes and kinks.

use std::f64::consts::PI;

use densfit::{Axis, Contour, ContourResult, Likelihood, Parameter};

use super::assert_close;
use super::closed_forms::{Formula, Normal, distance};

fn automatic(likelihood: &dyn Likelihood) -> ContourResult {
    let result = Contour::new(Axis::new("x"), Axis::new("y")).run(likelihood).unwrap();
    assert!(result.valid, "{result}");
    result
}

#[test]
fn a_profiled_ellipse_has_two_degrees_of_freedom() {
    for correlation in [0.0, 0.6, -0.995] {
        let parameters = ["x", "y", "z"].map(Parameter::new);
        let result = automatic(&Normal::new(
            parameters,
            &[1000.0, -2.0, 0.0],
            &[0.01, 3.0, 1.0],
            correlation,
        ));
        assert!(result.warnings.is_empty(), "{:?}", result.warnings);
        let squeeze = 1.0 - correlation * correlation;
        for (region, threshold) in result.regions.iter().zip([2.296, 5.991]) {
            assert_close(region.threshold, threshold, 1e-3);
            assert!(region.rings.len() == 1 && !region.is_cut());
            assert_close(region.area() / (PI * threshold * 0.03 * squeeze.sqrt()), 1.0, 0.01);
            for [x, y] in &region.rings[0] {
                let (u, v) = ((x - 1000.0) / 0.01, (y + 2.0) / 3.0);
                let q = (u * u - 2.0 * correlation * u * v + v * v) / squeeze;
                assert_close(q.sqrt(), threshold.sqrt(), 0.04);
            }
        }
    }
}

#[test]
fn a_region_near_a_bound_is_an_ordered_ring_with_that_part_marked() {
    let parameters = [Parameter::new("x").range(0.0, 9.0), Parameter::new("y")];
    let result = automatic(&Normal::new(parameters, &[0.3, 0.0], &[1.0, 1.0], 0.0));
    assert!(result.warnings.is_empty());
    for region in &result.regions {
        let ([ring], radius) = (&region.rings[..], region.threshold.sqrt()) else {
            panic!("{result}")
        };
        assert_eq!(ring.first(), ring.last());
        let mut chord = 0.0;
        for (ends, on_boundary) in ring.windows(2).zip(&region.on_boundary[0]) {
            let ([x, y], [next_x, next_y]) = (ends[0], ends[1]);
            assert!(x >= 0.0 && (x - 0.3) * next_y - y * (next_x - 0.3) > 0.0);
            assert_eq!(*on_boundary, x == 0.0 && next_x == 0.0);
            chord += if *on_boundary { y - next_y } else { 0.0 };
        }
        assert_close(chord, 2.0 * (radius * radius - 0.09).sqrt(), 0.01);
    }
}

#[test]
fn four_distant_islands_are_all_resolved() {
    let parameters = ["x", "y"].map(|name| Parameter::new(name).range(-20.0, 20.0));
    let result = automatic(&Formula::new(parameters, |p, gradient| {
        let residuals = [0, 1].map(|i| p[i] * p[i] - 100.0);
        gradient.copy_from_slice(&[0, 1].map(|i| 2.0 * p[i] * residuals[i]));
        0.5 * (residuals[0].powi(2) + residuals[1].powi(2))
    }));
    for region in &result.regions {
        assert_eq!((region.rings.len(), region.holes()), (4, 0));
        assert_close(region.area() / (4.0 * PI * region.threshold / 400.0), 1.0, 0.01);
    }
}

#[test]
fn a_ring_has_a_hole() {
    for region in &automatic(&distance(3.0, 0.3)).regions {
        assert_eq!((region.rings.len(), region.holes()), (2, 1));
        assert!(region.contains(0.0, -3.0) && !region.contains(0.0, 0.0));
        assert_close(region.area() / (4.0 * PI * 3.0 * 0.3 * region.threshold.sqrt()), 1.0, 0.01);
    }
}

#[test]
fn kinks_give_a_diamond() {
    let diamond = || {
        Formula::new(["x", "y"].map(Parameter::new), |p, gradient| {
            gradient.copy_from_slice(&[p[0].signum(), p[1].signum()]);
            p[0].abs() + p[1].abs()
        })
    };
    for likelihood in [diamond().with_kinks(&[0.0]), diamond()] {
        let result = automatic(&likelihood);
        assert!(result.warnings.is_empty(), "{:?}", result.warnings);
        for region in &result.regions {
            assert_close(region.area() / (0.5 * region.threshold.powi(2)), 1.0, 0.02);
        }
    }
}

#[test]
fn levels_are_exact_and_a_poor_grid_is_reported() {
    let likelihood = Normal::new(["x", "y"].map(Parameter::new), &[0.0; 2], &[1.0; 2], 0.0);
    let contour = Contour::new("x=-1:1:21".parse().unwrap(), "y=-9:9:7".parse().unwrap());
    let result = contour.levels([0.68]).run(&likelihood).unwrap();
    assert!(result.regions[0].is_cut());
    assert!(result.warnings[0].contains("beyond the scanned range of `x`"));
    assert!(result.warnings[1].contains("nodes in `y` are too far apart"));
    let json = &serde_json::to_value(&result).unwrap()["regions"][0];
    assert!(json["cl"] == 0.68 && json["rings"][0][0][1].is_f64());
    assert_close(json["threshold"].as_f64().unwrap(), -2.0 * 0.32_f64.ln(), 1e-12);
}
