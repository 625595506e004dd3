//! A table as LaTeX that needs no package. It is pure ASCII, so no name can upset `pdflatex`.

use unicode_normalization::UnicodeNormalization;

use super::{Cell, Table, Tone};
use crate::analysis::report::text::{letters, stretches};
use crate::base::hash::short_hash;

/// How every LaTeX file of ours begins.
pub(in crate::analysis::report) const SIGNATURE: &str = "% harness table";

/// Shrinks its argument to the line's width if it is wider, in a document that has loaded `graphicx`.
const FIT: &str = r"\providecommand\harnessfit[1]{{\sbox0{#1}\noindent
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{#1}}\fi\fi\usebox0}}%";

/// A `tabular` cannot break across pages, so a longer table is cut into several.
const LINES_ON_A_PAGE: usize = 40;
/// A longer text wraps.
const WIDEST_TEXT: usize = 36;
const LONGEST_WORD: usize = 30;
/// A longer text is cut short, since TeX has no box wider than six metres.
const LONGEST_TEXT: usize = 300;

impl Table {
    /// A `tabular` for `\input`, after two comments: the [`seal`] of its CSV, and its caption.
    pub(in crate::analysis::report) fn latex(&self) -> String {
        let columns: String = self.headings().map(|(_, has_numbers)| if has_numbers { 'r' } else { 'l' }).collect();
        let header = line(self.header.iter().map(|heading| text(heading)));
        let tabular = |rows: &[Vec<Cell>]| {
            let rows: String = rows.iter().map(|row| line(row.iter().map(cell))).collect();
            format!(
                "\\harnessfit{{\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n{rows}\\hline\n\\end{{tabular}}}}%\n"
            )
        };
        let parts: Vec<String> = self.pages().into_iter().map(tabular).collect();
        let seal = seal(&self.csv());
        let caption = text(&self.caption);
        format!("{seal}\n% \\caption{{{caption}}}\n{FIT}\n{}", parts.join("\\par\\medskip\n"))
    }

    /// The rows, in at least one part.
    fn pages(&self) -> Vec<&[Vec<Cell>]> {
        let mut pages = Vec::new();
        let mut start = 0;
        let mut used = 0;
        for (index, row) in self.rows.iter().enumerate() {
            let height = row.iter().map(lines).max().unwrap_or(1);
            if used + height > LINES_ON_A_PAGE {
                pages.push(&self.rows[start..index]);
                start = index;
                used = 0;
            }
            used += height;
        }
        pages.push(&self.rows[start..]);
        pages
    }
}

/// About how many lines a cell takes.
fn lines(cell: &Cell) -> usize {
    cell.text.chars().count().clamp(1, LONGEST_TEXT).div_ceil(WIDEST_TEXT)
}

/// The first line of the LaTeX file beside `csv`. It tells that CSV from one that a user has written or edited.
pub(in crate::analysis::report) fn seal(csv: &[u8]) -> String {
    format!("{SIGNATURE} {}", short_hash(csv))
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

fn cell(cell: &Cell) -> String {
    let text = text(&cell.text);
    let text = if cell.tone == Some(Tone::Good) { format!("\\textbf{{{text}}}") } else { text };
    if lines(cell) > 1 { format!("\\parbox[t]{{17em}}{{\\raggedright {text}\\strut}}") } else { text }
}

fn text(text: &str) -> String {
    let letters = letters(&text.nfc().collect::<String>());
    let stretch = |(text, is_raised): (String, bool)| {
        let words: Vec<String> = text.split(' ').map(word).collect();
        // Two hyphens would join into a dash.
        let text = words.join(" ").replace("--", "-{}-{}");
        if is_raised { format!("\\textsuperscript{{{text}}}") } else { text }
    };
    let shown: String = stretches(&letters[..letters.len().min(LONGEST_TEXT)]).map(stretch).collect();
    if letters.len() > LONGEST_TEXT { shown + "\\dots{}" } else { shown }
}

/// One that is too long for a line may break.
fn word(word: &str) -> String {
    let symbols: Vec<String> = word.chars().map(symbol).collect();
    symbols.join(if symbols.len() > LONGEST_WORD { "\\allowbreak{}" } else { "" })
}

/// What LaTeX's own fonts cannot show is spelled as its code point, so that names stay distinct.
fn symbol(symbol: char) -> String {
    if symbol.is_ascii_alphanumeric() || " ,.".contains(symbol) {
        return symbol.to_string();
    }
    if let Some(name) = MATHS.split_whitespace().find_map(|entry| entry.strip_prefix(symbol)) {
        return format!("${name}$");
    }
    let spelled = match symbol {
        '#' | '%' | '&' | '_' => return format!("\\{symbol}"),
        // After `\\` the first two would be taken for its options.
        '[' | '*' | '`' => return format!("{{{symbol}}}"),
        '^' => "\\textasciicircum{}",
        '~' => "\\textasciitilde{}",
        '"' | '”' => "''",
        '“' => "``",
        '‘' => "{`}",
        '’' => "'",
        '–' => "\\textendash{}",
        '—' => "\\textemdash{}",
        '…' => "\\dots{}",
        '\u{a0}' => "~",
        'ß' => "\\ss{}",
        'æ' => "\\ae{}",
        'Æ' => "\\AE{}",
        'ø' => "\\o{}",
        'Ø' => "\\O{}",
        'ł' => "\\l{}",
        'Ł' => "\\L{}",
        ' '..='}' => return symbol.to_string(),
        _ => return accented(symbol).unwrap_or_else(|| format!("{{[U+{:04X}]}}\\allowbreak{{}}", u32::from(symbol))),
    };
    spelled.to_owned()
}

/// Each entry is a character, and then its spelling in mathematics.
const MATHS: &str = r"$\$ {\{ }\} \\backslash << >> || −- ±\pm ×\times ·\cdot ≈\approx ≤\le ≥\ge ≠\ne √\surd ∞\infty
    →\to ⌈\lceil ⌉\rceil ⌊\lfloor ⌋\rfloor ₀_0 ₁_1 ₂_2 °^\circ µ\mu
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu ν\nu ξ\xi π\pi
    ρ\rho σ\sigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega";

/// A Latin letter with one accent. The default fonts have no ogonek, so it becomes a cedilla.
fn accented(symbol: char) -> Option<String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{327}\u{328}";
    const COMMANDS: &str = "`'^~=u.\"rHvcc";
    let [letter, mark] = symbol.nfd().collect::<Vec<_>>()[..] else { return None };
    let (_, command) = MARKS.chars().zip(COMMANDS.chars()).find(|known| known.0 == mark)?;
    letter.is_ascii_alphabetic().then(|| format!("\\{command}{{{letter}}}"))
}
