//! The configs that `harness reproduce` runs.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Full,
    Quick,
}

impl Effort {
    /// What a reader of its verdicts must know first.
    pub fn caveat(self) -> Option<&'static str> {
        (self == Self::Quick).then_some(
            "This is the quick run, with smaller sizes and fewer seeds. Its verdicts may differ from those of the full \
             run, which the manual reports.",
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Quick => "quick",
        }
    }
}

/// A config in which `<a|b>` stands for a in the full run and for b in the quick one.
pub(crate) struct Template {
    pub name: &'static str,
    text: &'static str,
}

macro_rules! templates {
    ($($name:literal),*) => { [$(Template { name: $name, text: include_str!(concat!("studies/", $name, ".toml.in")) }),*] };
}

pub(crate) const STUDIES: [Template; 8] =
    templates!["sparse", "regular", "mmac", "races", "variants", "triplesel", "broadcast", "audit"];

impl Template {
    pub fn config(&self, effort: Effort) -> String {
        let pieces = self.text.split(['<', '>']);
        let choose = |piece: &'static str| match piece.split_once('|') {
            Some((full, quick)) => [full, quick][usize::from(effort == Effort::Quick)],
            None => piece,
        };
        pieces.map(choose).collect()
    }
}
