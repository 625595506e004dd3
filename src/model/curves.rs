//! Published bounds that have no protocol here, offered as curves to compare with.

/// A bound without its hidden constants and logarithms.
pub(crate) struct PublishedBound {
    /// Its name in JSON.
    pub key: &'static str,
    /// Its source and formula, for people.
    pub title: &'static str,
    /// log₂ of its value, from log₂ of n, Δ and the diameter D.
    pub log2: fn(n: f64, delta: f64, diameter: f64) -> f64,
}

pub(crate) const CURVES: [PublishedBound; 3] = [
    PublishedBound { key: "bound_xu", title: "Xu: n^(3/2)", log2: |n, _, _| 1.5 * n },
    PublishedBound {
        key: "bound_gasieniec_lingas",
        title: "Gąsieniec and Lingas: D·Δ^(3/2)",
        log2: |_, delta, diameter| diameter + 1.5 * delta,
    },
    PublishedBound { key: "bound_lower", title: "lower bound: n·log n", log2: |n, _, _| n + libm::log2(n) },
];
