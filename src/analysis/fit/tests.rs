use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use super::regression::normal;
use super::*;

/// One exact sample at each log₂ x.
fn exact(log2_xs: impl IntoIterator<Item = i32>, log2_y: impl Fn(f64) -> f64) -> Vec<Observation> {
    log2_xs.into_iter().map(f64::from).map(|x| Observation::from_log2(x, [log2_y(x)])).collect()
}

fn covers(estimate: Estimate, truth: f64) -> bool {
    estimate.interval().is_some_and(|(low, high)| (low..=high).contains(&truth))
}

/// Asserts that about 95% of seeded trials succeed.
fn assert_coverage(case: &str, mut trial: impl FnMut(&mut Xoshiro256PlusPlus) -> bool) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
    let coverage = (0..400).filter(|_| trial(&mut rng)).count() as f64 / 400.0;
    assert!((0.92..=0.995).contains(&coverage), "{case}: coverage {coverage}");
}

/// Samples around `log2_y`, with one error shared by all seeds and one for each.
fn noisy(rng: &mut Xoshiro256PlusPlus, x: f64, log2_y: f64, seeds: usize, wiggle: f64, noise: f64) -> Observation {
    let shared = log2_y + wiggle * normal(rng);
    Observation::from_log2(x, (0..seeds).map(|_| shared + noise * normal(rng)))
}

#[test]
fn recovers_a_pure_power() {
    let data = [256.0, 512.0, 1000.0, 3000.0, 4096.0, 9000.0].map(|n| Observation::new(n, [7.0 * libm::pow(n, 1.2)]));
    let fit = power(&data).unwrap();
    assert_eq!(fit.exponent.to_string(), "1.20 ± 0.00");
    assert_eq!(fit.with_log.unwrap().log_power.to_string(), "0.00 ± 0.00");
    assert!(!fit.is_too_short());
}

#[test]
fn recovers_a_power_with_a_log_factor() {
    let fit = power(&exact(8..=14, |x| 0.6 * x + 2.0 * libm::log2(x))).unwrap();
    let with_log = fit.with_log.unwrap();
    assert!((with_log.exponent.value - 0.6).abs() < 1e-6 && (with_log.log_power.value - 2.0).abs() < 1e-6);
    assert!((fit.exponent.value - 0.6 - 2.0 * fit.log_shift).abs() < 1e-9);
}

#[test]
fn logarithms_stop_mattering_towards_two_to_the_thousand() {
    let staircase = |x: f64| 1.2 * x + 3.0 * libm::log2(x) + (x % 5.0) / 5.0;
    assert!(power(&exact(8..=14, staircase)).unwrap().is_too_short());
    let far = power(&exact((500..=1000).step_by(7), staircase)).unwrap();
    assert!(!far.is_too_short() && (far.exponent.value - 1.2).abs() < 0.01);
}

#[test]
fn intervals_have_about_their_stated_coverage() {
    let cases = [
        (3, 2, 0.0, 0.3),
        (4, 1, 0.0, 0.3),
        (6, 2, 0.0, 0.3),
        (7, 8, 0.0, 0.3),
        (4, 8, 0.2, 0.001),
        (7, 3, 0.2, 0.001),
    ];
    for (sizes, seeds, wiggle, noise) in cases {
        assert_coverage(&format!("{sizes} sizes, {seeds} seeds, wiggle {wiggle}"), |rng| {
            let xs = (8..8 + sizes).map(f64::from);
            let data: Vec<_> = xs.map(|x| noisy(rng, x, 0.6 * x, seeds, wiggle, noise)).collect();
            covers(power(&data).unwrap().exponent, 0.6)
        });
    }
}

#[test]
fn intervals_keep_their_coverage_with_too_many_sizes_for_the_bootstrap() {
    assert_coverage("100 sizes", |rng| {
        let xs = (0..100).map(|index| 8.0 + f64::from(index) / 10.0);
        let data: Vec<_> = xs.map(|x| noisy(rng, x, 0.6 * x, 1, 0.1, 0.05)).collect();
        covers(power(&data).unwrap().exponent, 0.6)
    });
}

#[test]
fn intervals_keep_their_coverage_when_large_sizes_have_fewer_seeds() {
    assert_coverage("fewer seeds", |rng| {
        let plan = [(8.0, 16), (9.0, 16), (10.0, 8), (11.0, 8), (12.0, 4), (13.0, 2), (14.0, 2)];
        covers(power(&plan.map(|(x, seeds)| noisy(rng, x, 0.6 * x, seeds, 0.0, 0.3))).unwrap().exponent, 0.6)
    });
}

#[test]
fn intervals_keep_their_coverage_under_uneven_noise_and_spacing() {
    let designs: [&[i32]; 9] = [
        &[4, 10, 11, 12, 13],
        &[4, 5, 10, 11, 12, 13],
        &[4, 12, 13],
        &[4, 11, 12, 13],
        &[4, 5, 6, 7, 16],
        &[4, 6, 7, 8],
        &[4, 7, 10, 11, 12, 13],
        &[4, 6, 8, 10, 12, 14],
        &[8, 9, 10, 11],
    ];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
    for (sizes, noise_power) in designs.into_iter().flat_map(|sizes| [-1.0, -0.5, 0.0, 0.5].map(|it| (sizes, it))) {
        for seeds in [1, 2, 5] {
            let mut trial = || {
                let noise = |x: f64| 0.05 * libm::exp2(noise_power * (x - 8.0));
                let xs = sizes.iter().map(|&x| f64::from(x));
                let data: Vec<_> = xs.map(|x| noisy(&mut rng, x, 0.6 * x, seeds, 0.0, noise(x))).collect();
                covers(power(&data).unwrap().exponent, 0.6)
            };
            let coverage = (0..1000).filter(|_| trial()).count() as f64 / 1000.0;
            assert!(coverage >= 0.9, "{sizes:?}, noise as x^{noise_power}, {seeds} seeds: coverage {coverage}");
        }
    }
}

#[test]
fn uneven_sizes_on_an_exact_power_keep_their_narrow_interval() {
    assert_eq!(power(&exact([4, 10, 11, 12, 13], |x| 1.2 * x)).unwrap().exponent.to_string(), "1.20 ± 0.00");
}

#[test]
fn intervals_of_the_log_and_joint_fits_have_about_their_stated_coverage() {
    assert_coverage("log factor", |rng| {
        let data: Vec<_> = (6..14).map(f64::from).map(|x| noisy(rng, x, x + libm::log2(x), 3, 0.05, 0.05)).collect();
        covers(power(&data).unwrap().with_log.unwrap().log_power, 1.0)
    });
    assert_coverage("joint", |rng| {
        let grid = (0..12).map(|cell| (f64::from(8 + cell / 3), f64::from(9 + cell / 3 + cell % 3)));
        let data: Vec<_> = grid.map(|(n, m)| (n, noisy(rng, m, 0.75 * n + 0.5 * m, 2, 0.1, 0.1))).collect();
        covers(joint(&data).unwrap().x, 0.5)
    });
}

#[test]
fn a_densely_sampled_staircase_does_not_shrink_the_interval_to_nothing() {
    let xs = (0..192).map(|step| 8.0 + f64::from(step) / 32.0);
    let data: Vec<_> = xs.map(|x| Observation::from_log2(x, [x.floor(); 8])).collect();
    assert!(covers(power(&data).unwrap().exponent, 1.0));
}

#[test]
fn the_same_data_give_the_same_interval_in_any_order() {
    let mut data = exact(8..=14, |x| x + x % 3.0);
    let forwards = power(&data);
    data.reverse();
    assert_eq!(power(&data), forwards);
}

#[test]
fn the_joint_fit_gives_both_exponents() {
    let at = |(n, m): (f64, f64)| (n, Observation::from_log2(m, [0.75 * n + 0.5 * m]));
    let fit = joint(&[(8.0, 10.0), (9.0, 11.0), (10.0, 12.0), (10.0, 13.0), (10.0, 14.0)].map(at)).unwrap();
    assert_eq!([fit.n.to_string(), fit.x.to_string()], ["0.75 ± 0.00", "0.50 ± 0.00"]);
}

#[test]
fn the_joint_fit_refuses_sizes_that_differ_from_one_law_only_by_rounding() {
    let at = |n: f64| (n, Observation::new(libm::exp2(n / 3.0).round(), [n]));
    assert_eq!(joint(&[6.0, 7.0, 8.0, 9.0, 10.0, 11.0].map(at)), Err(NoFit::Collinear));
}

#[test]
fn too_little_data_gives_a_reason_or_no_interval() {
    let unusable = [Observation::new(0.0, [1.0]), Observation::new(4.0, [0.0, f64::NAN]), Observation::new(8.0, [1.0])];
    assert_eq!(power(&unusable), Err(NoFit::TooFewSizes { needed: 2, found: 1 }));
    assert_eq!(power(&exact(8..10, |x| x)).unwrap().exponent.to_string(), "1.00 (no interval)");
    assert_eq!(power(&exact(8..12, |_| 5.0)).unwrap().exponent.to_string(), "0.00 ± 0.00");
}

#[test]
fn local_slopes_lie_between_neighbouring_sizes() {
    let slopes = local_slopes(&exact([4, 1, 2], |x| x * x));
    assert_eq!(slopes, [LocalSlope { log2_x: 1.5, slope: 3.0 }, LocalSlope { log2_x: 3.0, slope: 6.0 }]);
}
