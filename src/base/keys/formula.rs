//! Formulas such as `4*n` and `n^(1/3)`.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = factor (("*" | "/") factor)*        `4n` is short for `4*n`
//! factor  = "-" factor | atom ("^" factor)?
//! atom    = number | variable | function "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use std::f64::consts::{LN_2, LOG10_2};
use std::fmt;
use std::sync::Arc;

use super::number::Number;
use crate::base::count::Count;
use crate::base::error::{Error, Result, refuse, unknown};

/// The longest formula, in characters. It also bounds how deep brackets nest.
const MAX_LENGTH: usize = 256;

const VARIABLES: [&str; 5] = ["n", "m", "delta", "k", "r"];

type Function = fn(&[Number]) -> Result<Number>;

/// Each function's name, number of arguments and meaning.
const FUNCTIONS: [(&str, usize, Function); 10] = [
    ("sqrt", 1, |x| x[0].power(Number::real(0.5))),
    ("ln", 1, |x| x[0].log2()?.times(Number::real(LN_2))),
    ("log2", 1, |x| x[0].log2()),
    ("log10", 1, |x| x[0].log2()?.times(Number::real(LOG10_2))),
    ("lg", 1, |x| Ok(x[0].log2()?.rounded(f64::ceil))),
    ("ceil", 1, |x| Ok(x[0].rounded(f64::ceil))),
    ("floor", 1, |x| Ok(x[0].rounded(f64::floor))),
    ("round", 1, |x| Ok(x[0].rounded(f64::round))),
    ("min", 2, |x| Ok(if x[0].is_below(x[1]) { x[0] } else { x[1] })),
    ("max", 2, |x| Ok(if x[0].is_below(x[1]) { x[1] } else { x[0] })),
];

/// What the variables stand for, as far as that is known.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub n: Option<Count>,
    pub m: Option<Count>,
    pub delta: Option<Count>,
    /// The processors and the packets of a multi-set channel.
    pub k: Option<Count>,
    pub r: Option<Count>,
}

/// Prints in one spelling, whatever its spaces, spare brackets and order of operands.
#[derive(Debug, Clone)]
pub(crate) struct Formula(Arc<Term>);

#[derive(Debug)]
enum Term {
    Literal(Number, String),
    Variable(usize),
    Call(usize, Vec<Term>),
    Negation(Box<Term>),
    Operation(char, Box<[Term; 2]>),
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        if text.chars().nth(MAX_LENGTH).is_some() {
            refuse!("a formula may be at most {MAX_LENGTH} characters long");
        }
        let plain =
            text.replace("**", "^").replace(['×', '·'], "*").replace('−', "-").replace('Δ', "delta").to_lowercase();
        let mut parser = FormulaParser { rest: &plain };
        let term = parser
            .sum()
            .and_then(|term| if parser.peek().is_some() { Err(parser.expected("an operator")) } else { Ok(term) });
        term.map(|term| Self(Arc::new(term))).map_err(|error| error.at(format_args!("cannot read `{text}`")))
    }

    /// The value, rounded to the nearest whole number, which must be at least 1.
    pub fn whole(&self, sizes: &Sizes) -> Result<Count> {
        self.0.value(sizes)?.whole()
    }

    /// The same as a float, which may be any.
    pub fn nearest(&self, sizes: &Sizes) -> Result<f64> {
        Ok(self.0.value(sizes)?.real.round())
    }

    pub fn is_constant(&self) -> bool {
        self.real().is_ok()
    }

    /// The value of a formula with no variable.
    pub fn real(&self) -> Result<f64> {
        Ok(self.0.value(&Sizes::default())?.real)
    }
}

impl Sizes {
    pub fn of_graph(n: u64, m: u64, delta: Option<u64>) -> Self {
        Self { n: Some(n.into()), m: Some(m.into()), delta: delta.map(Count::from), ..Self::default() }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.spelled().1)
    }
}

impl Term {
    fn value(&self, sizes: &Sizes) -> Result<Number> {
        match self {
            Self::Literal(number, _) => Ok(*number),
            Self::Variable(index) => match [sizes.n, sizes.m, sizes.delta, sizes.k, sizes.r][*index] {
                Some(count) => Ok(Number::count(count)),
                None => refuse!("`{}` has no value here", VARIABLES[*index]),
            },
            Self::Call(index, arguments) => FUNCTIONS[*index].2(
                &arguments.iter().map(|argument| argument.value(sizes)).collect::<Result<Vec<_>>>()?,
            ),
            Self::Negation(term) => Ok(term.value(sizes)?.negated()),
            Self::Operation(operator, operands) => {
                let a = operands[0].value(sizes)?;
                let b = operands[1].value(sizes)?;
                match operator {
                    '+' => a.plus(b),
                    '-' => a.plus(b.negated()),
                    '*' => a.times(b),
                    '/' => a.over(b),
                    _ => a.power(b),
                }
            }
        }
    }

    /// How tightly it binds, and its text.
    fn spelled(&self) -> (u8, String) {
        let within = |context: u8, (strength, text): &(u8, String)| {
            if *strength < context { format!("({text})") } else { text.clone() }
        };
        match self {
            Self::Literal(_, text) => (4, text.clone()),
            Self::Variable(index) => (4, VARIABLES[*index].to_owned()),
            Self::Call(index, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|argument| argument.spelled().1).collect();
                (4, format!("{}({})", FUNCTIONS[*index].0, arguments.join(",")))
            }
            Self::Negation(term) => (0, format!("-{}", within(3, &term.spelled()))),
            Self::Operation(operator, operands) => {
                let (strength, left, right) = match operator {
                    '+' | '-' => (1, 1, 2),
                    '*' | '/' => (2, 2, 3),
                    _ => (3, 4, 4),
                };
                let a = operands[0].spelled();
                let b = operands[1].spelled();
                let spell = |a, b| format!("{}{operator}{}", within(left, a), within(right, b));
                let given = spell(&a, &b);
                let swapped = spell(&b, &a);
                // Swapping two operands changes no bit of a sum or a product; regrouping could.
                let swaps = matches!(operator, '+' | '*') && (swapped.len(), &swapped) < (given.len(), &given);
                (strength, if swaps { swapped } else { given })
            }
        }
    }
}

struct FormulaParser<'a> {
    rest: &'a str,
}

impl<'a> FormulaParser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    /// Takes the next character if it is one of `any`.
    fn take(&mut self, any: &str) -> Option<char> {
        let next = self.peek().filter(|&next| any.contains(next))?;
        self.rest = &self.rest[1..];
        Some(next)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|next| !belongs(next)).unwrap_or(self.rest.len()));
        taken
    }

    fn expected(&mut self, what: &str) -> Error {
        match self.peek() {
            Some(',') => {
                Error::input("write numbers with a decimal point and no thousands separator, and lists as [1, 2]")
            }
            Some(_) => Error::input(format!("expected {what} before `{}`", self.rest)),
            None => Error::input(format!("expected {what} at the end")),
        }
    }

    fn sum(&mut self) -> Result<Term> {
        self.chain("+-", Self::product)
    }

    fn product(&mut self) -> Result<Term> {
        self.chain("*/", Self::factor)
    }

    fn chain(&mut self, operators: &str, operand: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        let mut term = operand(self)?;
        while let Some(operator) = self.take(operators) {
            term = Term::Operation(operator, Box::new([term, operand(self)?]));
        }
        Ok(term)
    }

    fn factor(&mut self) -> Result<Term> {
        if self.take("-").is_some() {
            return Ok(Term::Negation(Box::new(self.factor()?)));
        }
        let atom = self.atom()?;
        if matches!(atom, Term::Literal(..)) && self.rest.starts_with(|next: char| next.is_ascii_alphabetic()) {
            return Ok(Term::Operation('*', Box::new([atom, self.factor()?])));
        }
        Ok(if self.take("^").is_some() { Term::Operation('^', Box::new([atom, self.factor()?])) } else { atom })
    }

    fn atom(&mut self) -> Result<Term> {
        match self.peek() {
            Some('(') => Ok(self.arguments(1)?.remove(0)),
            Some('0'..='9' | '.') => self.literal(),
            Some('a'..='z') => {
                let name = self.take_while(|next| next.is_ascii_alphanumeric());
                if let Some(index) = VARIABLES.iter().position(|&variable| variable == name) {
                    return Ok(Term::Variable(index));
                }
                match FUNCTIONS.iter().position(|function| function.0 == name) {
                    Some(index) => Ok(Term::Call(index, self.arguments(FUNCTIONS[index].1)?)),
                    None => {
                        Err(unknown("name", name, VARIABLES.into_iter().chain(FUNCTIONS.map(|function| function.0))))
                    }
                }
            }
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    fn arguments(&mut self, count: usize) -> Result<Vec<Term>> {
        let mut arguments = Vec::new();
        for mark in std::iter::once("(").chain(std::iter::repeat_n(",", count - 1)) {
            self.take(mark).ok_or_else(|| self.expected(&format!("`{mark}`")))?;
            arguments.push(self.sum()?);
        }
        self.take(")").ok_or_else(|| self.expected("`)`"))?;
        Ok(arguments)
    }

    fn literal(&mut self) -> Result<Term> {
        let mut text = self.take_while(|next| next.is_ascii_digit() || "._".contains(next)).replace('_', "");
        if let Some(exponent) = ["e+", "e-", "e"].into_iter().find(|mark| self.rest.starts_with(mark)) {
            self.rest = &self.rest[exponent.len()..];
            text = format!("{text}{exponent}{}", self.take_while(|next| next.is_ascii_digit()));
        }
        match (text.parse::<i128>(), text.parse::<f64>()) {
            (Ok(value), _) => Ok(Term::Literal(Number::integer(value), value.to_string())),
            (_, Ok(value)) if value.is_finite() => {
                let plain = Some(value.to_string()).filter(|plain| plain.len() < 24);
                Ok(Term::Literal(Number::real(value), plain.unwrap_or_else(|| format!("{value:e}"))))
            }
            _ => refuse!("`{text}` is not a number"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    fn value(text: &str, n: Count) -> Result<Count> {
        Formula::parse(text)?.whole(&Sizes { n: Some(n), ..Sizes::default() })
    }

    #[test]
    fn follows_the_usual_precedence_and_rounds_to_nearest() {
        let cases = [
            ("4*n", 4000),
            ("4n + 2^3^2", 4512),
            ("n^(1/3)", 10),
            ("n^1.2", 3981),
            ("N - -2^2", 1004),
            ("n/3/2", 167),
            ("max(2, lg(n)) × 1e3", 10_000),
            ("2**63 + 1", (1 << 63) + 1),
        ];
        for (text, expected) in cases {
            assert_eq!(value(text, 1000.into()), Ok(Count::from(expected)), "{text}");
        }
    }

    #[test]
    fn goes_beyond_floats_in_logarithms() {
        assert_eq!(value("2^1000", Count::ONE).unwrap().log2(), 1000.0);
        assert_eq!(value("n^1.5/4 + n - 1", Count::pow2(1000)).unwrap().log2(), 1498.0);
    }

    #[test]
    fn names_what_is_wrong() {
        let deep = "(".repeat(100_000);
        let cases = [
            ("n/(n-1000)", "divides by zero"),
            ("4*", "at the end"),
            ("sqr(n)", "did you mean `sqrt`"),
            ("n^1,2", "decimal point"),
            ("m", "`m` has no value"),
            ("sqrt(-n)", "not a real number"),
            ("n-n", "at least 1"),
            (&deep, "at most 256 characters"),
        ];
        for (text, cause) in cases {
            let message = value(text, 1000.into()).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn equal_formulas_have_one_spelling() {
        let spelling = |text| Formula::parse(text).unwrap().to_string();
        assert_eq!(["n * 4", "(4)*n", "4.0n"].map(spelling), ["4*n"; 3]);
        let long = ["n"; 120].join("*");
        assert_eq!(spelling(&long), long);
    }

    #[test]
    fn any_text_is_refused_or_keeps_its_value_when_respelled() {
        let pieces =
            ["n", "2", "0", "1.5", "1e308", "(", ")", "+", "-", "*", "/", "^", "lg(", "min(", ",", " ", "é", "e"];
        let mut rng = Rng::new(1, "formulas");
        let mut parsed = 0;
        for _ in 0..200_000 {
            let text: String = (0..1 + rng.below(9)).map(|_| rng.pick(&pieces)).collect();
            if let Ok(formula) = Formula::parse(&text) {
                parsed += 1;
                assert_eq!(value(&formula.to_string(), 7.into()).ok(), value(&text, 7.into()).ok(), "{text}");
            }
        }
        assert!(parsed > 5000);
    }
}
