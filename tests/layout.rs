//! The shape of `src/`, as `docs/architecture.md` draws it. Code that is only for tests or docs is exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use syn::visit::{self, Visit};

/// Each may use only those before it.
const PARTS: [&str; 9] = ["base", "model", "formats", "engine", "worst", "study", "analysis", "cli", "registry"];

type Name = Vec<String>;

#[derive(Default)]
struct Crate {
    modules: BTreeSet<Name>,
    /// Each path that a module mentions, from the root.
    mentions: BTreeSet<(Name, Name)>,
    /// What the names that `use` brings in stand for.
    aliases: BTreeMap<Name, Name>,
    /// The module that is being read.
    here: Name,
}

fn is_exempt(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg"))
}

impl Crate {
    fn read() -> Self {
        let mut source = Self::default();
        source.read_module();
        assert!(source.modules.len() > 100 && source.mentions.len() > 1000, "the source was not read");
        source
    }

    fn read_module(&mut self) {
        let place = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(self.here.join("/"));
        let files = [place.join("lib.rs"), place.join("mod.rs"), place.with_extension("rs")];
        let text = files.iter().find_map(|file| std::fs::read_to_string(file).ok()).unwrap();
        self.modules.insert(self.here.clone());
        self.visit_file(&syn::parse_file(&text).unwrap());
    }

    /// A path into another crate comes out as an item of this module.
    fn mention(&mut self, path: &[String]) -> Name {
        let mut name = self.here.clone();
        for segment in path {
            match segment.as_str() {
                "crate" => name.clear(),
                "super" => name.truncate(name.len() - 1),
                "self" => {}
                _ => name.push(segment.clone()),
            }
        }
        self.mentions.insert((self.here.clone(), name.clone()));
        name
    }

    fn import(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let with = |ident: &syn::Ident| [prefix, &[ident.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.import(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.import(prefix, tree)),
            syn::UseTree::Glob(_) => drop(self.mention(prefix)),
            syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
                let name = self.mention(&with(ident));
                self.aliases.insert([&self.here[..], &name[name.len() - 1..]].concat(), name);
            }
        }
    }

    /// The module that defines `name`, through any re-exports.
    fn home(&self, name: &[String]) -> Name {
        let depth = (0..=name.len()).rfind(|&depth| self.modules.contains(&name[..depth])).unwrap();
        match name.get(..=depth).and_then(|item| self.aliases.get(item).filter(|&real| real != item)) {
            Some(real) if !real.starts_with(&name[..=depth]) => self.home(&[real, &name[depth + 1..]].concat()),
            _ => name[..depth].to_vec(),
        }
    }

    /// The pairs of sibling modules of which the first, or a module in it, uses the second.
    fn uses(&self) -> BTreeMap<(String, String), String> {
        let pairs = self.mentions.iter().filter_map(|(user, name)| {
            let home = self.home(name);
            let fork = user.iter().zip(&home).position(|(one, other)| one != other)?;
            let example = format!("{} uses {}", user.join("::"), name.join("::"));
            Some(((user[..=fork].join("::"), home[..=fork].join("::")), example))
        });
        pairs.collect()
    }
}

impl Visit<'_> for Crate {
    fn visit_item(&mut self, item: &syn::Item) {
        let attributes = match item {
            syn::Item::Struct(it) => &it.attrs,
            syn::Item::Enum(it) => &it.attrs,
            syn::Item::Trait(it) => &it.attrs,
            syn::Item::Type(it) => &it.attrs,
            syn::Item::Fn(it) => &it.attrs,
            syn::Item::Impl(it) => &it.attrs,
            syn::Item::Mod(it) => &it.attrs,
            syn::Item::Use(it) => &it.attrs,
            _ => return visit::visit_item(self, item),
        };
        if !is_exempt(attributes) {
            visit::visit_item(self, item);
        }
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        self.here.push(module.ident.to_string());
        match &module.content {
            Some((_, items)) => {
                self.modules.insert(self.here.clone());
                items.iter().for_each(|item| self.visit_item(item));
            }
            None => self.read_module(),
        }
        self.here.pop();
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(&[], &item.tree);
    }

    /// `pub(in …)` names a module without using it.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.mention(&path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Name>());
        visit::visit_path(self, path);
    }
}

#[test]
fn each_part_uses_only_those_before_it() {
    let uses = Crate::read().uses();
    let place = |part: &str| PARTS.iter().position(|&known| known == part).unwrap_or_else(|| panic!("{part} is new"));
    let between_parts = uses.iter().filter(|((user, _), _)| !user.contains("::"));
    let backward: Vec<_> = between_parts.filter(|((user, used), _)| place(user) < place(used)).collect();
    assert!(backward.is_empty(), "{backward:#?}");
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    let uses = Crate::read().uses();
    let (mut graph, mut nodes) = (DiGraph::<&str, ()>::new(), BTreeMap::new());
    for (user, used) in uses.keys() {
        let [user, used] = [user, used].map(|module| *nodes.entry(module).or_insert_with(|| graph.add_node(module)));
        graph.add_edge(user, used, ());
    }
    for circle in tarjan_scc(&graph) {
        let is_in = |module| circle.contains(&nodes[module]);
        let examples = uses.iter().filter(|((user, used), _)| is_in(user) && is_in(used)).map(|(_, example)| example);
        assert_eq!(circle.len(), 1, "{:#?}", examples.collect::<Vec<_>>());
    }
}

#[test]
fn only_the_command_line_prints_reads_arguments_handles_signals_or_exits() {
    let owning_the_process =
        ["print!", "println!", "stdout()", "stderr()", "indicatif", "env::args", "signal_hook", "exit("];
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut used_in_cli = BTreeSet::new();
    for file in glob::glob(&format!("{}/**/*.rs", glob::Pattern::escape(source.to_str().unwrap()))).unwrap().flatten() {
        let text = std::fs::read_to_string(&file).unwrap();
        for word in owning_the_process.into_iter().filter(|word| text.contains(word)) {
            assert!(file.starts_with(source.join("cli")), "{} has `{word}`", file.display());
            used_in_cli.insert(word);
        }
    }
    assert!(used_in_cli.contains("stderr()"), "the source was not read");
}

#[test]
fn every_file_of_tests_is_in_the_suite() {
    let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests")).unwrap().flatten();
    for name in files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".rs")?.to_owned())) {
        assert!(name == "suite" || include_str!("suite.rs").contains(&format!("mod {name};")), "{name}");
    }
}
