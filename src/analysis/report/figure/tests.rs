use super::*;

fn labels(axis: &Axis, values: [f64; 2]) -> Vec<String> {
    let ruler = axis.ruler(values.into_iter().filter_map(|value| axis.position(value)));
    ruler.ticks.into_iter().map(|(_, label)| label).collect()
}

fn svg(axis: &Axis, series: Series) -> String {
    Figure::new("name", "title", axis.clone(), axis.clone()).with([series]).scene().svg()
}

#[test]
fn ticks_fall_on_round_values() {
    assert_eq!(labels(&Axis::doublings(""), [256.0, 2048.0]), ["256", "512", "1,024", "2,048"]);
    assert_eq!(labels(&Axis::log(""), [900.0, 2e6]), ["10^3", "10^4", "10^5", "10^6"]);
    assert_eq!(labels(&Axis::log(""), [2.0, 30.0]), ["2", "5", "10", "20"]);
    assert_eq!(labels(&Axis::linear(""), [-0.2, 0.6]), ["−0.2", "0", "0.2", "0.4", "0.6"]);
}

#[test]
fn an_axis_reaches_beyond_the_largest_float() {
    let svg = svg(&Axis::from_log2("n"), Series::line("deadline", [(10.0, 20.0), (1000.0, 2000.0)]));
    assert!(svg.contains(">2000</tspan>") && !svg.contains('^'));
}

#[test]
fn any_values_give_a_finite_drawing() {
    let values = [0.0, -1.0, 1.0, 1e-320, 1e99, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN];
    for axis in [Axis::linear(""), Axis::log(""), Axis::doublings(""), Axis::from_log2("")] {
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let svg = svg(&axis, Series::points("odd", [(a, b), (a, b), (b, a)]).dashed());
            assert!(svg.starts_with(SVG_SIGNATURE) && !svg.contains("NaN"), "{axis:?} at {a}, {b}");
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

#[test]
fn a_slope_is_written_only_if_it_says_something() {
    let curve = |ys: [f64; 3]| Series::fitted("", [2.0, 4.0, 8.0].into_iter().zip(ys.map(|y| vec![y])).collect());
    assert!(svg(&Axis::log(""), curve([3.0, 12.0, 48.0])).contains(">2.00<"));
    assert!(!svg(&Axis::log(""), curve([3.0, 90.0, 5.0])).contains("slope"));
}

#[test]
fn a_protocol_keeps_its_look_and_shares_neither_its_colour_nor_its_marker() {
    let catalog = crate::study::point::Catalog::default();
    let names: Vec<&str> =
        catalog.protocols.iter().map(|it| it.name()).chain(["triplesel", "strong", "mine"]).collect();
    let looks = style::Look::of_protocols(&names);
    let corners = |look: &style::Look| match look.marker((0.0, 0.0)) {
        scene::Mark::Path { spots, .. } => spots,
        scene::Mark::Text { .. } => unreachable!(),
    };
    for (index, (name, look)) in names.iter().zip(&looks).enumerate() {
        assert!(style::Look::of_protocols(&[name]) == [*look], "{name} changes with its company");
        assert!(looks[..index].iter().all(|it| it.colour != look.colour && corners(it) != corners(look)), "{name}");
    }
}

#[test]
fn a_pdf_is_the_same_each_time_and_knows_what_its_font_lacks() {
    let scene = || Figure::new("", "Õ(Δ^(1/2)·n) ⌈√網⌉", Axis::linear(""), Axis::linear("")).scene();
    assert_eq!(scene().pdf().unwrap(), scene().pdf().unwrap());
    assert_eq!(scene().missing_glyphs(), ['網'].into());
}

#[test]
fn curves_that_hide_each_other_are_named() {
    let curve = |label, ys: &[f64]| Series::points(label, [2.0, 4.0, 8.0].into_iter().zip(ys.iter().copied()));
    let note = |series: Vec<Series>| {
        let figure = Figure::new("", "", Axis::log(""), Axis::log("")).with(series);
        figure.overlap_note(&figure.tracks())
    };
    let base = || curve("a", &[10.0, 100.0, 1000.0]);
    let hidden =
        vec![base(), curve("b", &[10.0, 101.0, 1000.0]), curve("c", &[10.0, 100.0]), curve("d", &[10.0, 100.0, 700.0])];
    assert_eq!(note(hidden), "On top of each other: a, b and c.");
    assert_eq!(note(vec![base(), curve("b", &[10.0, 200.0, 1000.0]), curve("c", &[10.0])]), "");
}

#[test]
fn points_that_are_not_joined_all_have_a_marker_and_no_line() {
    let svg = svg(&Axis::linear(""), Series::points("", (0..60).map(|x| (f64::from(x), f64::from(x % 7)))).unjoined());
    assert_eq!(svg.matches("<polygon").count(), 60);
    assert!(!svg.contains("stroke-width=\"1\""));
}
