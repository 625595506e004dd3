//! `harness list`.

use super::console;
use crate::base::error::Result;
use crate::base::keys::{Key, Kind};
use crate::base::text::layout::columns;
use crate::model::graph::families::Density;
use crate::study::keys;
use crate::study::point::{AdversarialFamily, Catalog};

pub(super) fn main(catalog: &Catalog) -> Result<()> {
    let line = |name: &str, sizes: &[&str], keys: &[Key], summary: &str| {
        let keys: Vec<_> = sizes.iter().copied().chain(keys.iter().map(|key| key.name)).collect();
        vec![format!("  {name}"), keys.join(", "), summary.to_owned()]
    };
    let [protocols, yardstick] = [false, true].map(|wanted| {
        let protocols = catalog.protocols.iter().filter(|protocol| catalog.is_yardstick(protocol.name()) == wanted);
        columns(&protocols.map(|it| line(it.name(), &[], it.keys(), it.summary())).collect::<Vec<_>>(), 3)
    });
    let yardstick =
        if yardstick.is_empty() { yardstick } else { format!("A yardstick, and no protocol\n{yardstick}\n") };
    let families = catalog.families.iter().map(|family| {
        let sizes: &[&str] = match family.density() {
            Density::Fixed => &["n"],
            Density::Arcs => &["n", "m"],
            Density::Degree => &["n", "delta"],
        };
        line(family.name(), sizes, family.keys(), family.summary())
    });
    let families = families
        .chain(AdversarialFamily::ALL.map(|family| line(family.name(), &["n"], family.keys(), family.summary())));
    let about_channel = "The multi-set channel, in place of a graph; its protocols are `triplesel` and `strong`";
    let families: Vec<_> = families.chain([line(keys::MMAC, &["n"], &keys::OF_CHANNELS, about_channel)]).collect();

    let seeds =
        ["  seeds", "N | list | {min, max, precision}", "Seeds 1..N, these seeds, or as many as the precision needs"];
    let keys = catalog.keys().into_iter().map(|key| {
        let values = match key.kind {
            Kind::Formula => "formula".to_owned(),
            Kind::Real(_) | Kind::Probability => "number".to_owned(),
            Kind::Choice(words, _) => words.join(" | "),
            Kind::Switch(_) => "true | false".to_owned(),
            Kind::Text => "text".to_owned(),
        };
        let default = key.default_value().map(|default| format!(" (default {default})")).unwrap_or_default();
        vec![format!("  {}", key.name), values, format!("{}{default}", key.help)]
    });
    let keys: Vec<_> = keys.chain([seeds.map(String::from).to_vec()]).collect();
    console::print(format!(
        "Protocols\n{protocols}\n{yardstick}Families\n{}\nKeys\n{}",
        columns(&families, 3),
        columns(&keys, 3)
    ))
}
