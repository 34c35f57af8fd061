use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use resvg::usvg::roxmltree::Document;

use super::canvas::Canvas;
use super::export::rasterize;
use super::geometry::Position;
use super::layout::frames;
use super::text::Text;
use super::*;

fn panel() -> Panel {
    Panel::new(PlotAxis::new("x"), PlotAxis::new("y"))
}

fn texts(figure: &Figure) -> Vec<String> {
    let svg = figure.to_svg();
    let document = Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.is_text());
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

/// The x and y ranges of each panel.
fn ranges(figure: &Figure) -> Vec<[[f64; 2]; 2]> {
    let frames = frames(figure).into_values();
    let scales = frames.map(|frame| frame.view.scales);
    scales.map(|s| s.map(|s| [s.start, s.end])).collect()
}

/// The rendered colour at positions in a panel that runs from 0 to 10 both ways.
fn colors_at(mark: Mark, positions: &[Position]) -> Vec<String> {
    let axis = || PlotAxis::hidden().range(0.0, 10.0);
    let figure = Figure::new(Panel::new(axis(), axis()).with(mark)).panel_size(100.0, 100.0);
    let svg = figure.to_svg();
    let document = Document::parse(&svg).unwrap();
    let mut parts = document.root_element().children();
    let area = parts.find(|node| node.has_tag_name("svg")).unwrap();
    let [left, top] = ["x", "y"].map(|name| area.attribute(name).unwrap().parse::<f64>().unwrap());
    let pixmap = rasterize(&svg).unwrap();
    let color = |[x, y]: &Position| {
        let [x, y] = [left + 10.0 * x, top + 100.0 - 10.0 * y].map(|at| (2.0 * at) as u32);
        let pixel = pixmap.pixel(x, y).unwrap();
        let (red, green, blue) = (pixel.red(), pixel.green(), pixel.blue());
        format!("#{red:02x}{green:02x}{blue:02x}")
    };
    positions.iter().map(color).collect()
}

fn square(low: f64, high: f64) -> [Position; 4] {
    [[low, low], [high, low], [high, high], [low, high]]
}

#[test]
fn rings_have_holes_and_are_clipped() {
    let region = Mark::rings([square(1.0, 20.0), square(4.0, 6.0)]);
    let found = colors_at(region, &[[2.0, 2.0], [5.0, 5.0], [10.5, 5.0]]);
    let expected = [Color::BLUE, Color::WHITE, Color::WHITE];
    assert_eq!(found, expected.map(|color| color.to_string()));
}

#[test]
fn a_value_that_is_not_finite_breaks_a_line() {
    let x = [0.0, 3.0, 5.0, 7.0, 10.0];
    for gap in [f64::NAN, f64::INFINITY] {
        let line = Mark::line(&x, &[5.0, 5.0, gap, 5.0, 5.0]);
        let found = colors_at(line, &[[2.0, 5.0], [5.0, 5.0], [8.0, 5.0]]);
        let expected = [Color::BLUE, Color::WHITE, Color::BLUE];
        assert_eq!(found, expected.map(|color| color.to_string()));
    }
}

#[test]
fn heat_map_cells_are_where_their_bins_are() {
    let values = [[-9.0, 0.0], [1.0, f64::NAN]];
    let (edges, colors) = ([0.0, 5.0, 10.0], ColorScale::diverging(-1.0, 1.0));
    let map = Mark::heat_map(&edges, &edges, colors, |x, y| values[x][y]);
    let found = colors_at(map, &square(2.0, 8.0));
    assert_eq!(found, ["#1b4f9c", "#a50f26", "#ffffff", "#eeeeee"]);
}

#[test]
fn names_stay_text() {
    let named = |name: &str| {
        let panel = Panel::new(PlotAxis::new(name), PlotAxis::categories([name]))
            .with(Mark::vertical_line(0.0).label(name).caption(name))
            .note(Corner::BottomLeft, name)
            .title(name);
        texts(&Figure::new(panel).title(name))
    };
    for name in ["<b>", "a&b", "&lt;", "Δφ", "]]>", "\"'"] {
        assert_eq!(named(name).iter().filter(|text| *text == name).count(), 7);
    }
    assert!(named("a\0\u{1b}\u{ffff}").contains(&"a���".to_owned()));
    let long = named(&format!("start{}end", "x".repeat(5000)));
    let is_shortened = |text: &&String| text.starts_with("start") && text.ends_with("end");
    assert_eq!(long.iter().filter(is_shortened).count(), 7);
    assert!(long.iter().all(|text| text.len() < 100));
}

#[test]
fn shared_axes_have_one_range_and_one_label() {
    let line = |end: f64| panel().with(Mark::line(&[0.0, end], &[0.0, end]));
    let cells = [Some(line(1.0)), None, Some(line(2.0)), Some(line(4.0))];
    let figure = Figure::grid(2, cells).share_x().share_y();
    let ranges = ranges(&figure);
    assert!(!texts(&figure).contains(&"…".to_owned()), "an empty title shows");
    assert_eq!([ranges[0][0], ranges[1][0]], [[0.0, 2.0]; 2]);
    assert_eq!([ranges[1][1], ranges[2][1]], [[0.0, 4.24]; 2]);
    for label in ["x", "y"] {
        assert_eq!(texts(&figure).iter().filter(|t| *t == label).count(), 2);
    }
}

#[test]
fn a_legend_makes_headroom_only_when_no_corner_is_free() {
    let top = |y: PlotAxis, heights: &[f64]| {
        let mark = Mark::filled_histogram(&[0.0, 1.0, 2.0], heights).label("model");
        ranges(&Figure::new(Panel::new(PlotAxis::new("x"), y).with(mark)))[0][1][1]
    };
    assert_eq!(top(PlotAxis::new("y"), &[1.0, 0.1]), 1.06);
    assert!(top(PlotAxis::new("y"), &[1.0, 1.0]) > 1.1);
    assert_eq!(top(PlotAxis::new("y").max(1.0), &[1.0, 1.0]), 1.0);
}

#[test]
fn the_extension_chooses_the_format() {
    let directory = tempfile::tempdir().unwrap();
    let figure = Figure::new(panel()).panel_size(60.0, 60.0);
    for (name, start) in [("a.svg", b"<svg"), ("a.PNG", b"\x89PNG")] {
        let path = directory.path().join(name);
        figure.save(&path).unwrap();
        assert!(std::fs::read(path).unwrap().starts_with(start));
    }
    let message = Figure::check_path("a.pdf").unwrap_err().to_string();
    assert_eq!(message, "a.pdf: a plot's name must end in .svg or .png");
}

#[test]
fn text_is_drawn_without_system_fonts() {
    let picture = |label: &str| {
        Figure::new(Panel::new(PlotAxis::new(label), PlotAxis::new("y"))).to_png().unwrap()
    };
    assert!(picture("a") != picture("b"));
}

#[test]
fn text_is_as_wide_as_it_is_drawn() {
    for content in ["iiiiii", "Ξ(φ) ± 0.3σ", "MW_13"] {
        let (text, mut canvas) = (Text::new(content, 20.0), Canvas::new([300.0, 40.0]));
        canvas.text([0.0, 20.0], &Text::new(&format!("{content}H"), 20.0));
        let pixmap = rasterize(&canvas.finish()).unwrap();
        let last = (0..600).rfind(|&x| pixmap.pixel(x, 40).unwrap().red() < 128).unwrap();
        // The ink of an H ends 0.654 font sizes after its start.
        assert!(
            (f64::from(last + 1) / 2.0 - text.width() - 13.08).abs() < 0.6,
            "{content}: {last}"
        );
    }
}

fn awkward_values() -> impl Strategy<Value = Vec<f64>> {
    let special = vec![0.0, 1.0, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, 5e-324];
    let value = prop_oneof![prop::sample::select(special), any::<f64>(), -2.0..2.0];
    prop::collection::vec(value, 0..5)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_numbers_give_clean_repeatable_svg(
        x in awkward_values(), y in awkward_values(), z in awkward_values(), log: bool,
    ) {
        let [low, high] = [0, 1].map(|index| z.get(index).copied().unwrap_or(f64::NAN));
        let colors = ColorScale::sequential(low, high);
        let vertical = if log { PlotAxis::new("y").log() } else { PlotAxis::new("y") };
        let panel = Panel::new(PlotAxis::new("x").range(low, high), vertical)
            .with(Mark::heat_map(&x, &y, colors, |_, _| low))
            .with_all(Mark::stack(&x, [("a", &y), ("b", &z)]))
            .with_all([Mark::line(&x, &y), Mark::band(&x, &y, &z), Mark::bars(&z)])
            .with(Mark::points(&x, &y).y_errors(&z).x_intervals(&y, &z))
            .with(Mark::horizontal_line(low).caption("level"))
            .with(Mark::vertical_strip(low, high))
            ;
let figure = Figure::new(panel).color_bar(colors, "z");
        let svg = figure.to_svg();
        prop_assert!(Document::parse(&svg).is_ok());
        for forbidden in ["NaN", "inf", " id="] {
            prop_assert!(!svg.contains(forbidden), "{forbidden}");
        }
        prop_assert_eq!(svg, figure.to_svg());
    }
}
