//! Pictures: a TIFF stack, a PNG, or a folder with a picture for each plane.

use std::path::{Path, PathBuf};

use super::bytes::{Bytes, Packing, unreadable};
use super::image::{Image, size_of_sides};
use super::page::Page;
use super::pages::Pages;
use super::remarks::Remarks;
use super::tiff_file::TiffFile;
use super::{png_file, slice_names};
use crate::initial::{Mask, ReaderRevision};
use crate::storage::input::Verified;

pub const PNG: &[u8] = b"\x89PNG";
const TIFF: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];

/// Whether a file that starts so is a picture.
pub fn is_picture(head: &[u8]) -> bool {
    TIFF.iter()
        .chain([&PNG])
        .any(|magic| head.starts_with(magic))
}

/// A file of one picture or more.
struct Picture {
    file: PictureFile,
    /// Its width, its height and its number of planes.
    size: [usize; 3],
    remarks: Remarks,
}

enum PictureFile {
    Png(PathBuf),
    Tiff(Box<TiffFile>),
}

impl Picture {
    fn open(path: &Path, revision: ReaderRevision) -> Verified<Self> {
        let (file, (size, remarks)) = if Bytes::from(path, 0, Packing::Plain).head(4)? == PNG {
            let described = png_file::describe(path, revision)?;
            (PictureFile::Png(path.to_owned()), described)
        } else {
            let mut file = TiffFile::open(path, revision)?;
            let described = file.describe()?;
            (PictureFile::Tiff(file.into()), described)
        };
        Ok(Self {
            file,
            size,
            remarks,
        })
    }

    fn page(&mut self, number: usize) -> Verified<Page> {
        let page = match &mut self.file {
            PictureFile::Png(path) => png_file::page(path)?,
            PictureFile::Tiff(file) => file.page(number)?,
        };
        match page.orientation.shown(page.sides) {
            sides if sides == self.size[..2] => Ok(page),
            [width, height] => Err(format!(
                "has {width}×{height} pixels on page {}, unlike on the first; keep only the slices",
                number + 1
            )),
        }
    }
}

/// The image in a TIFF or PNG file.
pub fn open(path: &Path, mask: &Mask) -> Verified<Image> {
    let mut picture = Picture::open(path, mask.revision)?;
    let (size, remarks) = (picture.size, picture.remarks.clone());
    let pages = Pages::new(mask, move |number| picture.page(number));
    Ok(Image::new(size, pages).remarking(remarks))
}

/// The image whose planes are a folder's pictures, in the order of the numbers in their names.
pub fn open_folder(mask: &Mask) -> Verified<Image> {
    let (folder, revision) = (mask.file.clone(), mask.revision);
    let entries = folder.read_dir().map_err(unreadable)?.flatten();
    let mut names: Vec<_> = entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.retain(|name| {
        let ends = |ending: &&str| name.to_lowercase().ends_with(ending);
        !name.starts_with('.') && [".tif", ".tiff", ".png"].iter().any(ends)
    });
    if names.is_empty() {
        return Err(
            "is a folder with no .tif, .tiff or .png file; give the image's own path".to_owned(),
        );
    }
    let planes_used = mask.crop.and_then(|crop| crop.z).map(|[_, end]| end);
    let order = slice_names::sort(&mut names, planes_used, revision)?;

    let in_slice = |name: &str, fault: String| format!("its slice {name:?} {fault}");
    let first = Picture::open(&folder.join(&names[0]), revision)
        .map_err(|fault| in_slice(&names[0], fault))?;
    let [width, height, _] = first.size;
    let size = size_of_sides(&[width, height, names.len()])?;
    let load = move |number: usize| {
        let picture = Picture::open(&folder.join(&names[number]), revision);
        let page = picture.and_then(|mut picture| match picture.size {
            found if found == [width, height, 1] => picture.page(0),
            found => Err(format!(
                "has the size {found:?}, not [{width}, {height}, 1]; keep only the slices in this folder"
            )),
        });
        page.map_err(|fault| in_slice(&names[number], fault))
    };
    let image = Image::new(size, Pages::new(mask, load));
    Ok(image.remarking(order).remarking(first.remarks))
}
