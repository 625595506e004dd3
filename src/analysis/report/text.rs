//! Text with superscripts. All text of a report is written as `n^(3/5)`, `2^14` or `n²`, and is shown raised.

/// One character as it is shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Letter {
    pub symbol: char,
    pub is_raised: bool,
}

impl Letter {
    pub const fn plain(symbol: char) -> Self {
        Self { symbol, is_raised: false }
    }
}

const RAISED: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];
const LEVEL: [char; 11] = ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '−'];
/// A bracket that is not closed within so many characters opens no exponent.
const LONGEST_EXPONENT: usize = 64;

/// A caret with no exponent after it stays, as does one right after an exponent. The characters that XML forbids become spaces.
pub(super) fn letters(text: &str) -> Vec<Letter> {
    let clean = |it: char| if it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}') { ' ' } else { it };
    let symbols: Vec<char> = text.chars().map(clean).collect();
    let mut letters = Vec::new();
    let mut rest = &symbols[..];
    let raised = |symbol| Letter { symbol: if symbol == '-' { '−' } else { symbol }, is_raised: true };
    while let [symbol, after @ ..] = rest {
        rest = after;
        let raises = *symbol == '^' && !letters.last().is_some_and(|last: &Letter| last.is_raised);
        if let Some((exponent, after)) = raises.then(|| exponent(after)).flatten() {
            letters.extend(exponent.iter().copied().map(raised));
            rest = after;
        } else {
            let digit = RAISED.iter().position(|it| it == symbol);
            letters.push(digit.map_or(Letter::plain(*symbol), |digit| raised(LEVEL[digit])));
        }
    }
    letters
}

/// Splits off what a caret raises: a bracket's content, a number, or a letter that stands alone.
fn exponent(text: &[char]) -> Option<(&[char], &[char])> {
    let is_digit = |at: usize| text.get(at).is_some_and(char::is_ascii_digit);
    match text {
        ['(', inside @ ..] => {
            let mut depth = 1;
            let end = inside.iter().take(LONGEST_EXPONENT).position(|&symbol| {
                depth += i32::from(symbol == '(') - i32::from(symbol == ')');
                depth == 0
            })?;
            Some((&inside[..end], &inside[end + 1..]))
        }
        [first, rest @ ..] if first.is_alphabetic() => {
            (!rest.first().is_some_and(|next| next.is_alphanumeric())).then(|| text.split_at(1))
        }
        _ => {
            let is_part = |&at: &usize| match text[at] {
                '-' | '−' => at == 0 && is_digit(1),
                '.' => is_digit(at + 1),
                _ => is_digit(at),
            };
            Some(text.split_at((0..text.len()).take_while(is_part).last()? + 1))
        }
    }
}

/// The stretches on one level, each with whether it is raised.
pub(super) fn stretches(letters: &[Letter]) -> impl Iterator<Item = (String, bool)> {
    let same_level = letters.chunk_by(|a, b| a.is_raised == b.is_raised);
    same_level.map(|stretch| (stretch.iter().map(|letter| letter.symbol).collect(), stretch[0].is_raised))
}

/// For HTML and SVG.
pub(super) fn escaped(text: &str) -> String {
    quick_xml::escape::partial_escape(text).into_owned()
}

pub(super) fn html(text: &str) -> String {
    let tagged = |(text, is_raised): (String, bool)| match is_raised {
        true => format!("<sup>{}</sup>", escaped(&text)),
        false => escaped(&text),
    };
    stretches(&letters(text)).map(tagged).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponents_are_raised_in_every_spelling() {
        for (text, shown) in [
            ("Õ((mn)^(3/5)).", "Õ((mn)<sup>3/5</sup>)."),
            ("up to 2^1000.", "up to 2<sup>1000</sup>."),
            ("n^1.2, 2^-3, n²", "n<sup>1.2</sup>, 2<sup>−3</sup>, n<sup>2</sup>"),
            ("x^a·n^(3(1+c)/5)", "x<sup>a</sup>·n<sup>3(1+c)/5</sup>"),
        ] {
            assert_eq!(html(text), shown);
        }
    }

    #[test]
    fn a_caret_that_raises_nothing_stays_and_markup_is_text() {
        assert_eq!(html("a^ b^(c ^_^ d^ef <i>^(&)^"), "a^ b^(c ^_^ d^ef &lt;i&gt;<sup>&amp;</sup>^");
        assert_eq!(html("n^(3/5)^2"), "n<sup>3/5</sup>^2");
    }
}
