//! `harness reproduce`.

use std::path::{Path, PathBuf};

use super::console;
use super::flags::MachineArgs;
use super::progress::ProgressDisplay;
use crate::analysis::claims::{self, Claim, Effort, Evidence, Question, STUDIES, Verdict};
use crate::analysis::report::Destination;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::text::layout;
use crate::study::point::Catalog;
use crate::study::sweep::{self, Tally};
use crate::study::{Study, config};

/// Test each claim of Wu and Chrobak's paper, and give a verdict on each.
///
/// It writes its configs, CSVs and report to one folder. Running it again does only what is missing.
/// The exit code is 1 if a claim is contradicted, the known erratum aside.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  harness reproduce --quick\n  harness reproduce --out results/paper")]
pub(super) struct ReproduceArgs {
    /// Smaller sizes and fewer seeds, for an answer within minutes. Its verdicts may differ
    #[arg(long)]
    quick: bool,
    /// [default: results/reproduce, or results/reproduce-quick]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write each figure as SVG and PDF, and each table as CSV and LaTeX, into this folder
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn main(catalog: &Catalog, args: &ReproduceArgs) -> Result<()> {
    let (effort, name) = if args.quick { (Effort::Quick, "reproduce-quick") } else { (Effort::Full, "reproduce") };
    let folder = args.out.clone().unwrap_or_else(|| Path::new("results").join(name));
    let machine = args.machine.machine();

    let mut studies: Vec<(PathBuf, Study)> = Vec::new();
    for template in &STUDIES {
        let path = folder.join(template.name).with_extension("toml");
        let study = config::study(catalog, template.config(effort), &path, machine.memory)?;
        sweep::checked_shares(&study, &path.with_extension("csv"), None, false, machine.memory)?;
        files::check_output(&path)?;
        crate::study::store::check_own(&path.with_extension("csv"))?;
        studies.push((path, study));
    }
    let page = folder.join("report.html");
    let verdicts = folder.join("verdicts.csv");
    let results: Vec<PathBuf> = studies.iter().map(|(path, _)| path.with_extension("csv")).collect();
    let destination = Destination::checked(&page, args.export.as_deref(), &results)?;
    files::check_output(&verdicts)?;
    let mut all = Tally::default();
    super::sweep::say_on_interrupt_how_to_resume();
    for (path, study) in &studies {
        files::save(path, study.text.as_bytes()).map_err(Error::before_any_run)?;
        let tally =
            sweep::sweep(study, &path.with_extension("csv"), None, false, &machine, &mut ProgressDisplay::default())?;
        all.rows.extend(tally.rows);
        all.failures.extend(tally.failures.into_iter().filter(|failure| !claims::is_meant_to_fail(failure)));
        all.audit_failures.extend(tally.audit_failures);
    }

    let claims = claims::judge(&Evidence { catalog, rows: &all.rows, audit_failures: &all.audit_failures })?;
    files::save(&verdicts, &claims::csv(&claims, effort))?;
    destination.save(&claims::report(&claims, &all.rows, effort))?;
    let caveat = effort.caveat().map(|caveat| format!("{caveat}\n\n")).unwrap_or_default();
    console::print(format!("{caveat}{}\nThe criteria and the evidence: {}\n", table(&claims), page.display()))?;

    match claims.iter().find(|claim| claim.verdict(Question::Holds) == Some(Verdict::Contradicted)) {
        Some(claim) => Err(Error::Failed(format!("the claim \"{}\" is contradicted", claim.title))),
        None => all.verdict(),
    }
}

/// The verdicts, what stands in the way of each that is open, and the remarks.
fn table(claims: &[Claim]) -> String {
    let row =
        |claim: &Claim| [claim.title.to_owned()].into_iter().chain(Question::ALL.map(|it| claim.answer(it))).collect();
    let header = ["claim"].into_iter().chain(Question::ALL.map(Question::name)).map(String::from).collect();
    let obstacles =
        claims.iter().flat_map(|claim| claim.obstacles().map(|why| format!("\n{}\n  {why}\n", claim.title)));
    let rows: Vec<_> = [header].into_iter().chain(claims.iter().map(row)).collect();
    let limits = claims.iter().filter_map(|claim| Some(format!("\n{}\n  {}\n", claim.title, claim.limit.as_ref()?)));
    let remarks = limits.chain(claims.iter().filter_map(|claim| Some(format!("\n{}\n", claim.remark.as_ref()?))));
    layout::columns(&rows, rows[0].len()) + &obstacles.chain(remarks).collect::<String>()
}
