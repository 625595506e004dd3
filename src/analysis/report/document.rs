//! A report: its findings and the figure that shows them, then sections of paragraphs, tables and figures.

use std::collections::HashSet;

use super::selection::fair_selection;
use super::{Cell, Figure, Table};

/// An open section folds away its further figures, and a longer table.
const OPEN_FIGURES: usize = 3;
const OPEN_ROWS: usize = 24;
/// A page draws no more figures in one section. An export has all.
const MAX_FIGURES: usize = 60;

/// A whole report. All its text is plain, but for [superscripts](super::text).
#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub title: String,
    /// The answers, a sentence or two each.
    pub findings: Vec<String>,
    /// What a reader must know to take the findings rightly.
    pub small_print: String,
    pub figure: Option<Figure>,
    pub sections: Vec<Section>,
    /// The CSV of fits that is saved beside the page, with its header.
    pub fits_csv: Vec<u8>,
}

/// A heading and what stands under it.
#[derive(Debug, Clone)]
pub(crate) struct Section {
    pub(super) title: String,
    pub(super) is_folded: bool,
    /// Shown beside the title.
    pub(super) badges: Vec<Cell>,
    pub(super) blocks: Vec<Content>,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    Paragraph(String),
    Table(Table),
    Figures(Vec<Figure>),
    /// Figures that the page has no room for.
    LeftOut(Vec<Figure>),
    /// Folds away the next block, under these words.
    Fold(String),
}

impl Section {
    /// A section that shows only its title until it is opened.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_folded: true, badges: Vec::new(), blocks: Vec::new() }
    }

    /// It starts open if it `leads` the report.
    pub fn leading_if(leads: bool, title: impl Into<String>) -> Self {
        Self { is_folded: !leads, ..Self::new(title) }
    }

    pub fn badges(self, badges: impl IntoIterator<Item = Cell>) -> Self {
        Self { badges: badges.into_iter().collect(), ..self }
    }

    pub fn paragraph(mut self, text: impl Into<String>) -> Self {
        self.blocks.push(Content::Paragraph(text.into()));
        self
    }

    pub fn table(mut self, table: Table) -> Self {
        if !self.is_folded && table.rows.len() > OPEN_ROWS {
            self.blocks.push(Content::Fold(table.caption.clone()));
        }
        self.unfolded_table(table)
    }

    /// A table that is never folded away, however long it is.
    pub fn unfolded_table(mut self, table: Table) -> Self {
        self.blocks.push(Content::Table(table));
        self
    }

    /// Adds figures, side by side where the window is wide enough.
    pub fn figures(mut self, figures: impl IntoIterator<Item = Figure>) -> Self {
        let all: Vec<Figure> = figures.into_iter().collect();
        let is_shown = fair_selection(all.iter().map(Figure::protocol), MAX_FIGURES);
        let mut figures = Vec::new();
        let mut left_out = Vec::new();
        for (figure, is_shown) in all.into_iter().zip(is_shown) {
            if is_shown { figures.push(figure) } else { left_out.push(figure) }
        }
        let more = figures.split_off(figures.len().min(if self.is_folded { usize::MAX } else { OPEN_FIGURES }));
        self.blocks.extend((!figures.is_empty()).then_some(Content::Figures(figures)));
        if !more.is_empty() {
            self.blocks.extend([Content::Fold(format!("More figures: {}", more.len())), Content::Figures(more)]);
        }
        self.blocks.extend((!left_out.is_empty()).then_some(Content::LeftOut(left_out)));
        self
    }

    pub(super) fn is_behind_a_fold(&self, block: usize) -> bool {
        matches!(self.blocks[..block], [.., Content::Fold(_)])
    }

    /// Takes its first figure out, to stand beside the findings.
    pub fn take_figure(&mut self) -> Option<Figure> {
        self.blocks.iter_mut().find_map(|block| match block {
            Content::Figures(figures) if !figures.is_empty() => Some(figures.remove(0)),
            _ => None,
        })
    }
}

impl Document {
    fn blocks(&self) -> impl Iterator<Item = &Content> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }

    /// The figures of the page in its order, each with a name for its files.
    pub(super) fn figures(&self) -> Vec<(String, &Figure)> {
        let in_sections = self.blocks().flat_map(|block| match block {
            Content::Figures(figures) => &figures[..],
            _ => &[],
        });
        let mut taken = HashSet::new();
        self.figure.iter().chain(in_sections).map(|figure| (claim(&figure.name, &mut taken), figure)).collect()
    }

    /// The figures that only an export has, each with a name for its files.
    pub(super) fn left_out_figures(&self) -> Vec<(String, &Figure)> {
        let left_out = self.blocks().flat_map(|block| match block {
            Content::LeftOut(figures) => &figures[..],
            _ => &[],
        });
        let mut taken = self.figures().into_iter().map(|(stem, _)| stem).collect();
        left_out.map(|figure| (claim(&figure.name, &mut taken), figure)).collect()
    }

    /// In the order of the page, each with a name for its files.
    pub(super) fn tables(&self) -> Vec<(String, &Table)> {
        let gist = |text: &str| text.split([':', ',', ';', '(']).next().unwrap_or_default().to_owned();
        let mut taken = HashSet::new();
        let mut tables = Vec::new();
        for section in &self.sections {
            for block in &section.blocks {
                let Content::Table(table) = block else { continue };
                let by_default = || format!("{} {}", gist(&section.title), gist(&table.caption));
                tables.push((claim(&table.name.clone().unwrap_or_else(by_default), &mut taken), table));
            }
        }
        tables
    }
}

/// A file stem made of the letters and digits of `name`, numbered if it is `taken`.
fn claim(name: &str, taken: &mut HashSet<String>) -> String {
    let name = name.replace('Δ', "delta").replace('√', "root ").replace('%', " percent").to_ascii_lowercase();
    // A comma with no space after it is one between thousands.
    let name = name.replace(", ", " ").replace(',', "");
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = if words.is_empty() { "figure".to_owned() } else { words.join("-").chars().take(100).collect() };
    let mut free = stem.clone();
    let mut copy = 1;
    while !taken.insert(free.clone()) {
        copy += 1;
        free = format!("{stem}-{copy}");
    }
    free
}
