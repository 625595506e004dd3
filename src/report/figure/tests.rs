use super::*;

fn labels(axis: &Axis, values: [f64; 2]) -> Vec<String> {
    let ruler = axis.ruler(values.into_iter().filter_map(|value| axis.position(value)));
    ruler.ticks.into_iter().map(|(_, label)| label).collect()
}

fn svg(axis: &Axis, series: Series) -> String {
    Figure::new("name", "title", axis.clone(), axis.clone()).with([series]).to_svg().unwrap()
}

#[test]
fn ticks_fall_on_round_values() {
    assert_eq!(labels(&Axis::doublings(""), [256.0, 2048.0]), ["256", "512", "1,024", "2,048"]);
    assert_eq!(labels(&Axis::log(""), [900.0, 2e6]), ["10³", "10⁴", "10⁵", "10⁶"]);
    assert_eq!(labels(&Axis::log(""), [2.0, 30.0]), ["2", "5", "10", "20"]);
    assert_eq!(labels(&Axis::linear(""), [-0.2, 0.6]), ["−0.2", "0", "0.2", "0.4", "0.6"]);
}

#[test]
fn an_axis_reaches_beyond_the_largest_float() {
    assert!(svg(&Axis::from_log2("n"), Series::line("deadline", [(10.0, 20.0), (1000.0, 2000.0)])).contains("2²⁰⁰⁰"));
}

#[test]
fn any_values_give_a_finite_drawing() {
    let values = [0.0, -1.0, 1.0, 1e-320, 1e99, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN];
    for axis in [Axis::linear(""), Axis::log(""), Axis::doublings(""), Axis::from_log2("")] {
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let svg = svg(&axis, Series::points("odd", [(a, b), (a, b), (b, a)]).dashed());
            assert!(svg.starts_with(SIGNATURE) && !svg.contains("NaN"), "{axis:?} at {a}, {b}");
        }
    }
}

#[test]
fn a_figure_with_nothing_to_show_says_so() {
    assert!(svg(&Axis::log(""), Series::points("zero", [(1.0, 0.0)])).contains("No data to draw."));
}

#[test]
fn markup_and_control_characters_in_a_label_stay_harmless() {
    let svg = svg(&Axis::linear("a & b"), Series::vertical("<script>\u{0}", 1.0));
    assert!(svg.contains("&lt;script&gt;") && svg.contains("a &amp; b") && !svg.contains('\u{0}'));
}
