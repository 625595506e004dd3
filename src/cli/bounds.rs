//! `harness bounds`.

use super::output::{Fields, OutputFormat};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::base::text::layout;
use crate::model::curves::CURVES;
use crate::model::plan::Phase;
use crate::model::protocol::FLUSH;
use crate::model::task::TASK;
use crate::study::caveats::YARDSTICK;
use crate::study::keys::{DELTA, M, N, OF_THE_MODEL};
use crate::study::point::calculation::Calculation;
use crate::study::point::{Catalog, GivenKeys};
use crate::study::row::KNOWS_GRAPH;
use crate::worst::PathDuration;

/// Calculate a protocol's parameters, phases and deadline, with no simulation.
///
/// n may be up to 2^1000.
/// Numbers are exact while they fit 128 bits, and are carried as logarithms beyond. Given --delta
/// and no --m, the graph is taken to be regular.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness bounds --protocol sparse --n '2^20' --m '4*n'\n  \
    harness bounds --protocol regular --n '2^1000' --delta 'n^(1/3)' --format json")]
pub(super) struct BoundsArgs {
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    let task = catalog.has_tasks().then_some(TASK);
    [&OF_THE_MODEL[..], &[N, M, DELTA], task.as_slice(), &catalog.radio_keys(), &catalog.protocol_keys()].concat()
}

pub(super) fn main(catalog: &Catalog, args: &BoundsArgs, given: &GivenKeys) -> Result<()> {
    let Bounds { fields, table, remark } = calculate(catalog, given)?;
    fields.print(args.format, &format!("\n{table}\nAll of this is calculated, not simulated.\n"))?;
    args.format.remark(remark)
}

/// All that the command says.
pub(crate) struct Bounds {
    pub fields: Fields,
    /// The phases, for people.
    table: String,
    pub remark: Option<String>,
}

pub(crate) fn calculate(catalog: &Catalog, given: &GivenKeys) -> Result<Bounds> {
    let calculation = Calculation::new(catalog, given)?;
    let Calculation { protocol, setting, plan, log2_bound } = &calculation;
    let sizes = setting.keys.sizes;
    let log2_n = setting.n.log2();

    let mut fields = Fields::default();
    fields.text("protocol", protocol.name());
    fields.text("flush", setting.keys.choice(&FLUSH));
    fields.text("params", &calculation.params());
    [("n", sizes.n), ("m", sizes.m), ("delta", sizes.delta)]
        .into_iter()
        .for_each(|(name, size)| fields.count(name, size));
    if plan.knows_graph() {
        fields.plain(KNOWS_GRAPH, Some(true));
    }
    plan.parameters.iter().for_each(|(name, value)| fields.count(name, Some(*value)));
    fields.plain("replay", Some(plan.replay));
    fields.count("deadline_rounds", plan.deadline);
    fields.count("deadline_steps", plan.deadline_steps());
    if let Some(depth) = PathDuration::best(plan, setting) {
        fields.count("deep_path_rounds", Some(depth.rounds));
        fields.plain("deep_path_layer", Some(depth.layer));
    }
    fields.power("bound", *log2_bound);
    if let Some(deadline) = plan.deadline {
        fields.power("deadline_over_bound", deadline.log2() - log2_bound);
    }
    let rounded = |value: f64| (value * 1e6).round() / 1e6;
    let logarithms = [
        ("log2_n", Some(log2_n)),
        ("log2_deadline_rounds", plan.deadline.map(Count::log2).filter(|log2| log2.is_finite())),
        ("log2_bound", Some(*log2_bound).filter(|log2| log2.is_finite())),
    ];
    logarithms.into_iter().for_each(|(name, log2)| fields.plain(name, log2.map(rounded)));
    if let Some(growth) = calculation.growth(catalog, given) {
        fields.plain("local_exponent", Some(rounded(growth.deadline)).filter(|slope| slope.is_finite()));
        fields.plain("bound_exponent", Some(rounded(growth.bound)).filter(|slope| slope.is_finite()));
        fields.text("exponents_of", growth.of);
        fields.count("exponents_from_n", Some(growth.from_n));
    }
    sizes.m.into_iter().for_each(|m| fields.power("bound_sparse", 0.6 * (m.log2() + log2_n)));
    sizes.delta.into_iter().for_each(|delta| fields.power("bound_regular", 0.5 * delta.log2() + log2_n));
    let delta = sizes.delta.map_or(f64::NAN, Count::log2);
    let diameter = calculation.diameter()?.log2();
    for (curve, log2) in
        CURVES.iter().map(|curve| (curve, (curve.log2)(log2_n, delta, diameter))).filter(|(_, log2)| !log2.is_nan())
    {
        fields.power(curve.key, log2);
    }

    // Without a flush, the one phase runs on until gossip is done.
    let is_open_ended = setting.keys.choice(&FLUSH) == "none" && plan.deadline.is_none();
    let rounds = |phase: &Phase| Some(phase.rounds).filter(|_| !is_open_ended);
    let most_flushes = |phase: &Phase| phase.lemmas.map(|lemmas| lemmas.flushes);
    let phases = plan.phases.iter().map(|phase| {
        let mut fields = Fields::default();
        fields.text("name", &phase.name);
        fields.count("rounds", rounds(phase));
        fields.plain("log2_rounds", rounds(phase).map(|rounds| rounded(rounds.log2().max(0.0))));
        fields.plain("channels", Some(phase.width()));
        fields.count("most_flushes", most_flushes(phase));
        fields.plain("may_end_early", Some(is_open_ended || phase.ends_by_itself()));
        fields
    });
    fields.list("phases", &phases.collect::<Vec<_>>());

    let shown = |count: Option<Count>| count.map_or_else(|| "-".to_owned(), |count| count.to_string());
    let mut table = vec![["phase", "rounds", "channels", "most flushes"].map(String::from).to_vec()];
    table.extend(plan.phases.iter().map(|phase| {
        let at_most = if phase.ends_by_itself() { "≤ " } else { "" };
        vec![
            phase.name.clone(),
            at_most.to_owned() + &shown(rounds(phase)),
            phase.width().to_string(),
            shown(most_flushes(phase)),
        ]
    }));
    if table.len() > 40 {
        table.splice(6..table.len() - 2, [vec![format!("({} more)", table.len() - 8)]]);
    }
    Ok(Bounds { fields, table: layout::columns(&table, 1), remark: plan.knows_graph().then(|| YARDSTICK.to_owned()) })
}
