//! A report as sections of paragraphs, tables and figures, and its HTML page.

use std::collections::HashSet;

use askama::Template;

use super::{Figure, Table};
use crate::error::{Error, Result};

/// A whole report.
#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub title: String,
    pub sections: Vec<Section>,
    /// The CSV of fits that is saved beside the page, with its header.
    pub(super) fits_csv: Vec<u8>,
}

/// A heading and what stands under it. All text is plain, and is escaped on the page.
#[derive(Debug, Clone)]
pub(crate) struct Section {
    title: String,
    blocks: Vec<Block>,
}

#[derive(Debug, Clone)]
enum Block {
    Heading(String),
    Paragraph(String),
    Table(Table),
    Figures(Vec<Figure>),
}

impl Section {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new() }
    }

    /// Adds a heading within the section.
    pub fn heading(self, text: impl Into<String>) -> Self {
        self.with(Block::Heading(text.into()))
    }

    pub fn paragraph(self, text: impl Into<String>) -> Self {
        self.with(Block::Paragraph(text.into()))
    }

    pub fn table(self, table: Table) -> Self {
        self.with(Block::Table(table))
    }

    /// Adds figures, side by side where the window is wide enough.
    pub fn figures(self, figures: impl IntoIterator<Item = Figure>) -> Self {
        self.with(Block::Figures(figures.into_iter().collect()))
    }

    fn with(mut self, block: Block) -> Self {
        self.blocks.push(block);
        self
    }
}

/// A figure as SVG, under a file name that is safe and that no other figure of its document has.
pub(super) struct Drawing {
    pub file_name: String,
    pub svg: String,
}

#[derive(Template)]
#[template(path = "page.html", config = "src/report/askama.toml")]
struct Page<'a> {
    document: &'a Document,
    /// For each section, for each of its blocks, the drawings of its figures.
    drawings: &'a [Vec<Vec<Drawing>>],
    figure_folder: &'a str,
}

impl Document {
    /// Puts `sections` before the present ones.
    pub fn prepend(&mut self, sections: impl IntoIterator<Item = Section>) {
        self.sections.splice(0..0, sections);
    }

    /// The page, with the figures inside it and links to their files in `figure_folder`; and those files.
    pub(super) fn render(&self, figure_folder: &str) -> Result<(String, Vec<Drawing>)> {
        let mut taken = HashSet::new();
        let mut draw =
            |figure: &Figure| Ok(Drawing { file_name: claim(&figure.name, &mut taken), svg: figure.to_svg()? });
        let mut draw_block = |block: &Block| match block {
            Block::Figures(figures) => figures.iter().map(&mut draw).collect(),
            _ => Ok(Vec::new()),
        };
        let sections = self.sections.iter().map(|section| section.blocks.iter().map(&mut draw_block).collect());
        let drawings: Vec<Vec<Vec<Drawing>>> = sections.collect::<Result<_>>()?;
        let html = Page { document: self, drawings: &drawings, figure_folder }
            .render()
            .map_err(|cause| Error::Failed(format!("cannot lay out the report: {cause}")))?;
        Ok((html, drawings.into_iter().flatten().flatten().collect()))
    }
}

/// A file name made of the letters and digits of `name`, numbered if it is `taken`.
fn claim(name: &str, taken: &mut HashSet<String>) -> String {
    let name = name.replace('Δ', "delta").to_ascii_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = if words.is_empty() { "figure".to_owned() } else { words.join("-").chars().take(100).collect() };
    let (mut file_name, mut copy) = (format!("{stem}.svg"), 1);
    while !taken.insert(file_name.clone()) {
        copy += 1;
        file_name = format!("{stem}-{copy}.svg");
    }
    file_name
}
