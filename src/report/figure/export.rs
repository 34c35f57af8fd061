//! Figures as SVG and PNG files.

use std::path::Path;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use super::{Figure, layout};
use crate::error::{Error, Result};
use crate::io::output;

impl Figure {
    /// The figure as an SVG document, which can also stand inside an HTML page.
    pub fn to_svg(&self) -> String {
        layout::draw(self)
    }

    /// The figure as a PNG file, at twice the SVG's size. It needs no installed font.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        rasterize(&self.to_svg())?.encode_png().map_err(cannot_draw)
    }

    /// Writes the figure to a file whose name ends in `.svg` or `.png`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = if is_png(path)? { self.to_png()? } else { self.to_svg().into_bytes() };
        output::write(path, &bytes)
    }

    /// Refuses a name that `save` would refuse, so that a long calculation need not start.
    pub(crate) fn check_path(path: impl AsRef<Path>) -> Result<()> {
        is_png(path.as_ref()).map(drop)
    }
}

fn is_png(path: &Path) -> Result<bool> {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(false),
        Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(true),
        _ => Err(Error::input("a plot's name must end in .svg or .png").within(path.display())),
    }
}

pub(super) fn rasterize(svg: &str) -> Result<Pixmap> {
    const ZOOM: f32 = 2.0;
    const MOST_PIXELS: f32 = 2e8;
    let resolvers = Resolvers { font: &BundledFont, ..Resolvers::default() };
    let tree = Tree::from_str(svg, &Options::default(), &resolvers).map_err(cannot_draw)?;
    let (width, height) = (ZOOM * tree.size().width(), ZOOM * tree.size().height());
    let too_large = || cannot_draw(format!("{width} by {height} pixels are too many"));
    let pixmap = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32));
    let mut pixmap = pixmap.flatten().ok_or_else(too_large)?;
    let zoom = Transform::from_scale(ZOOM, ZOOM);
    resvg::render(&tree, zoom, &mut pixmap.as_mut());
    Ok(pixmap)
}

fn cannot_draw(cause: impl std::fmt::Display) -> Error {
    Error::no_result(format!("cannot draw a PNG: {cause}; save the plot as .svg"))
}

struct BundledFont;

impl FontResolver for BundledFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(dejavu::sans::regular(), 0))
    }
}
