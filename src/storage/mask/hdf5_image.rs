//! An image among the datasets of an HDF5 file.

use std::ops::Range;

use hdf5::File;

use super::image::{Image, Labels, axes_of, size_of_sides};
use super::remarks::Remarks;
use crate::initial::Mask;
use crate::lattice::Shape;
use crate::storage::foreign::{chunk_layer, unreadable};
use crate::storage::h5;
use crate::storage::input::{Verified, tuple};
use crate::storage::media::FIELDS;
use crate::storage::numbers::Numbers;

/// The most entries of a file that are looked at, as links can lead in a circle.
const MOST_ENTRIES: usize = 2000;

/// The most datasets that a message lists.
const MOST_LISTED: usize = 8;

/// The attribute in which Fiji and ilastik give the sides of a voxel, z first.
const ELEMENT_SIZE: &str = "element_size_um";

/// A dataset, with its axes that stand for x, y and z.
struct Array {
    numbers: Numbers,
    axes: Vec<usize>,
}

impl Labels for Array {
    fn rows(&mut self, plane: usize, rows: Range<usize>) -> Verified<Vec<f64>> {
        let mut part = Vec::from_iter(self.numbers.shape().into_iter().map(|length| 0..length));
        for (&axis, range) in self.axes[1..].iter().zip([rows, plane..plane + 1]) {
            part[axis] = range;
        }
        self.numbers.read(&part)
    }
}

/// The sides of an array's image.
fn size_of(array: &[usize], shape: Shape) -> Verified<[usize; 3]> {
    size_of_sides(&Vec::from_iter(
        axes_of(array, shape)?.iter().map(|&axis| array[axis]),
    ))
}

pub fn open(file: File, mask: &Mask, shape: Shape) -> Verified<Image> {
    let name = choose(&file, mask, shape)?;
    let names = [
        Some(name.as_str()),
        file.link_exists(FIELDS[1]).then_some(FIELDS[1]),
    ];
    let layers = names
        .map(|name| chunk_layer(&file.dataset(name?).ok()?))
        .map(|bytes| bytes.unwrap_or(0));
    // A file that is still open would keep its small cache.
    drop(file);
    let file = h5::open_with_cache(&mask.file, layers[0].max(layers[1]))
        .map_err(|e| unreadable(&name, &e))?;
    let array = |name: &str| {
        let dataset = (file.dataset(name))
            .map_err(|_| format!("/{name} is not a dataset; store it as an array"))?;
        let (array, of) = (dataset.shape(), |fault| format!("/{name} {fault}"));
        let size = size_of(&array, shape).map_err(of)?;
        if let Err(words) = mask.place(size, shape) {
            return Err(format!("/{name} has shape {}, {words}", tuple(&array)));
        }
        let (numbers, axes) = (Numbers::new(dataset)?, axes_of(&array, shape)?);
        Ok((size, Array { numbers, axes }))
    };
    let ((size, labels), colours) = (array(&name)?, names[1].map(array).transpose()?);
    if colours.as_ref().is_some_and(|(own, _)| *own != size) {
        return Err(format!(
            "/{} has other sides than /{name}; give both one shape",
            FIELDS[1]
        ));
    }
    let mut remarks = Remarks::of(format!("the dataset /{name}"));
    if let Some(sides) = voxel_sides(&file, &name) {
        let sides = &sides[..sides.len().min(2 + usize::from(size[2] > 1))];
        remarks.voxel_sides(ELEMENT_SIZE, sides, Some("µm"));
    }
    Ok(Image {
        is_of_a_lattice: file.link_exists("populations"),
        remarks,
        colours: colours.map(|(_, colours)| Box::new(colours) as _),
        cache_bytes: layers[0].saturating_add(layers[1]),
        ..Image::new(size, labels)
    })
}

/// The sides of a dataset's voxels, x first, if it states them.
fn voxel_sides(file: &File, name: &str) -> Option<Vec<f64>> {
    let stated = file.dataset(name).ok()?.attr(ELEMENT_SIZE).ok()?;
    let mut sides = (stated.size() <= 3).then(|| stated.read_raw().ok())??;
    sides.reverse();
    Some(sides)
}

/// The image's dataset: the one that is named, or `/solid`, or else the only one that can be meant.
fn choose(file: &File, mask: &Mask, shape: Shape) -> Verified<String> {
    let usual = file.link_exists(FIELDS[0]).then_some(FIELDS[0]);
    let named = mask
        .dataset
        .as_deref()
        .map(|name| name.trim_start_matches('/'));
    if let Some(name) = named.or(usual).filter(|name| file.dataset(name).is_ok()) {
        return Ok(name.to_owned());
    }
    let mut images = datasets(file);
    images.retain(|(name, array)| name != FIELDS[1] && array.len() > 1);
    let fits = |(_, array): &&(String, Vec<usize>)| {
        size_of(array, shape).is_ok_and(|size| mask.place(size, shape).is_ok())
    };
    let fitting = Vec::from_iter(images.iter().filter(fits));
    let cause = match (named, &images[..], &fitting[..]) {
        (Some(name), ..) => format!("has no dataset {name:?}"),
        (None, [(only, _)], _) | (None, _, [(only, _)]) => return Ok(only.clone()),
        (None, ..) => format!("has {} images, and none is /solid", images.len()),
    };
    let Some((example, _)) = fitting.first().copied().or(images.first()) else {
        return Err(format!(
            "{cause}; store the image with the shape (nz, ny, nx)"
        ));
    };
    let listed = images
        .iter()
        .take(MOST_LISTED)
        .map(|(name, array)| format!("{name:?} {}", tuple(array)));
    Err(format!(
        "{cause}; choose among {}, as in `mask: {{file: …, dataset: {example:?}}}`",
        Vec::from_iter(listed).join(", ")
    ))
}

/// The path and the shape of each dataset, those nearest to the root first.
fn datasets(file: &File) -> Vec<(String, Vec<usize>)> {
    let (mut entries, mut found) = (file.member_names().unwrap_or_default(), Vec::new());
    for number in 0..MOST_ENTRIES {
        let Some(name) = entries.get(number).cloned() else {
            break;
        };
        if let Ok(dataset) = file.dataset(&name) {
            found.push((name, dataset.shape()));
        } else if let Ok(members) = file.group(&name).and_then(|group| group.member_names()) {
            let room = MOST_ENTRIES.saturating_sub(entries.len());
            entries.extend(
                members
                    .iter()
                    .take(room)
                    .map(|member| format!("{name}/{member}")),
            );
        }
    }
    found
}
