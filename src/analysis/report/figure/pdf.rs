//! Writes a scene as PDF: vector graphics, and text that can be searched, with the glyphs that it uses embedded.

use std::collections::{BTreeMap, BTreeSet};

use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::font::{self, FACE, RAISED_SIZE, RISE, SIZE};
use super::scene::{Anchor, Colour, Mark, Scene};
use crate::analysis::report::text::stretches;
use crate::base::error::{Error, Result};

/// What the first lines of every PDF file of ours contain.
pub(in crate::analysis::report) const SIGNATURE: &str = "harness figure";

const FONT: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The part of the font that one file needs.
struct Subset {
    glyphs: GlyphRemapper,
    /// Each character's number in the subset. It is 0, an empty box, for those that the font lacks.
    codes: BTreeMap<char, u16>,
}

impl Scene {
    /// The characters that the PDF shows as empty boxes.
    pub fn missing_glyphs(&self) -> BTreeSet<char> {
        self.letters().map(|letter| letter.symbol).filter(|&symbol| FACE.glyph_index(symbol).is_none()).collect()
    }

    /// One page of the scene's size. It has no date, so the same scene gives the same bytes.
    pub fn pdf(&self) -> Result<Vec<u8>> {
        let [info, catalog, pages, page, content, font] = [1, 2, 3, 4, 5, 6].map(Ref::new);
        let mut pdf = Pdf::new();
        // pdfTeX warns of a figure whose version is above that of its own output, 1.5.
        pdf.set_version(1, 4);
        pdf.document_info(info).producer(TextStr(SIGNATURE));
        pdf.catalog(catalog).pages(pages);
        pdf.pages(pages).kids([page]).count(1);
        let mut sheet = pdf.page(page);
        sheet.parent(pages).media_box(Rect::new(0.0, 0.0, self.width as f32, self.height as f32)).contents(content);
        sheet.resources().fonts().pair(FONT, font);
        sheet.finish();

        let subset = Subset::of(self.letters().map(|letter| letter.symbol));
        let mut drawing = Content::new();
        drawing.transform([1.0, 0.0, 0.0, -1.0, 0.0, self.height as f32]).set_line_join(LineJoinStyle::RoundJoin);
        self.marks.iter().for_each(|mark| draw(&mut drawing, mark, &subset));
        pdf.stream(content, &drawing.finish());
        subset.embed(&mut pdf, font)?;
        Ok(pdf.finish())
    }
}

fn draw(drawing: &mut Content, mark: &Mark, subset: &Subset) {
    let short = |length: f64| (length * 100.0).round() as f32 / 100.0;
    let rgb = |colour: Colour| [16, 8, 0].map(|shift| f32::from((colour >> shift) as u8) / 255.0);
    match mark {
        Mark::Path { spots, pen, fill } => {
            let [red, green, blue] = rgb(pen.colour);
            drawing.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
            drawing.set_dash_pattern(pen.dashes.iter().copied(), 0.0);
            if let Some([red, green, blue]) = fill.map(rgb) {
                drawing.set_fill_rgb(red, green, blue);
            }
            for (index, &(x, y)) in spots.iter().enumerate() {
                (if index == 0 { Content::move_to } else { Content::line_to })(drawing, short(x), short(y));
            }
            (if fill.is_some() { Content::close_fill_nonzero_and_stroke } else { Content::stroke })(drawing);
        }
        &Mark::Text { ref letters, at: (x, y), anchor, colour, reads_up } => {
            let back = match anchor {
                Anchor::Start => 0.0,
                Anchor::Middle => font::width(letters) / 2.0,
                Anchor::End => font::width(letters),
            };
            let [red, green, blue] = rgb(colour);
            drawing.set_fill_rgb(red, green, blue).begin_text().set_text_matrix(match reads_up {
                true => [0.0, -1.0, -1.0, 0.0, short(x), short(y + back)],
                false => [1.0, 0.0, 0.0, -1.0, short(x - back), short(y)],
            });
            for (text, is_raised) in stretches(letters) {
                let (size, rise) = if is_raised { (RAISED_SIZE, RISE) } else { (SIZE, 0.0) };
                let codes: Vec<u8> = text.chars().flat_map(|symbol| subset.codes[&symbol].to_be_bytes()).collect();
                drawing.set_font(FONT, size as f32).set_rise(rise as f32).show(Str(&codes));
            }
            drawing.end_text();
        }
    }
}

impl Subset {
    fn of(symbols: impl Iterator<Item = char>) -> Self {
        let mut glyphs = GlyphRemapper::new();
        let code = |symbol| (symbol, glyphs.remap(FACE.glyph_index(symbol).map_or(0, |glyph| glyph.0)));
        Self { codes: symbols.collect::<BTreeSet<_>>().into_iter().map(code).collect(), glyphs }
    }

    /// As a composite TrueType font, which takes the object `font` and the four after it.
    fn embed(&self, pdf: &mut Pdf, font: Ref) -> Result<()> {
        let [glyphs, descriptor, file, meanings] = [1, 2, 3, 4].map(|offset| Ref::new(font.get() + offset));
        // Different subsets in one paper must differ in the six capitals before their name.
        let digest = self.codes.keys().fold(0, |sum: u32, &symbol| sum.wrapping_mul(31).wrapping_add(symbol.into()));
        let tag = (0..6).map(|place| b'A' + (digest / 26u32.pow(place) % 26) as u8);
        let name: Vec<u8> = tag.chain(*b"+DejaVuSans").collect();
        let name = Name(&name);

        let mut composite = pdf.type0_font(font);
        composite.base_font(name).encoding_predefined(Name(b"Identity-H")).descendant_font(glyphs).to_unicode(meanings);
        composite.finish();
        let widths = self.glyphs.remapped_gids().map(|glyph| 1000.0 * font::advance(GlyphId(glyph)) as f32);
        let mut descendant = pdf.cid_font(glyphs);
        descendant.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        descendant.cid_to_gid_map_predefined(Name(b"Identity")).widths().consecutive(0, widths);
        descendant.finish();

        let scaled = |units| 1000.0 * f32::from(units) / f32::from(FACE.units_per_em());
        let bounds = FACE.global_bounding_box();
        let [left, bottom, right, top] = [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(scaled);
        let capital = FACE.glyph_index('H').and_then(|glyph| FACE.glyph_bounding_box(glyph)).unwrap_or(bounds);
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(scaled(FACE.ascender()))
            .descent(scaled(FACE.descender()))
            .cap_height(scaled(capital.y_max))
            .stem_v(95.0)
            .font_file2(file);
        let bytes = subsetter::subset(dejavu::sans::regular(), 0, &self.glyphs)
            .map_err(|cause| Error::Failed(format!("cannot embed the font: {cause}")))?;
        pdf.stream(file, &bytes).pair(Name(b"Length1"), bytes.len() as i32);

        let mut map = UnicodeCmap::new(Name(b"Meanings"), IDENTITY);
        self.codes.iter().filter(|(_, code)| **code != 0).for_each(|(&symbol, &code)| map.pair(code, symbol));
        pdf.cmap(meanings, &map.finish());
        Ok(())
    }
}
