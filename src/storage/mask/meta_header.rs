//! The header of a MetaImage: lines of `Key = value`, as Kitware's MetaIO defines them.

use std::collections::HashMap;
use std::path::Path;

use super::bytes::{Bytes, Packing};
use super::image::size_of_sides;
use super::raw::Encoding;
use super::remarks::Remarks;
use crate::initial::{ReaderRevision, ValueType};
use crate::storage::input::Verified;

/// It has room for a list of many slices.
const LONGEST_HEADER: u64 = 1 << 20;

/// MetaIO's three names for the directions of the image's axes.
const DIRECTIONS: [&str; 3] = ["TransformMatrix", "Rotation", "Orientation"];

/// The keys of a header.
pub struct Header {
    /// By their names in lower case.
    values: HashMap<String, String>,
    /// The lines after `ElementDataFile = LIST`.
    list: Vec<String>,
    /// Where labels that follow it would start.
    pub end: u64,
    revision: ReaderRevision,
}

fn is_list(value: &str) -> bool {
    let first = value.split_whitespace().next();
    first.is_some_and(|word| word.eq_ignore_ascii_case("list"))
}

impl Header {
    pub fn read(path: &Path, revision: ReaderRevision) -> Verified<Self> {
        let mut head = Bytes::from(path, 0, Packing::Plain).head(LONGEST_HEADER)?;
        if let Some((encoding, _)) = encoding_rs::Encoding::for_bom(&head)
            && encoding != encoding_rs::UTF_8
        {
            head = encoding.decode(&head).0.into_owned().into_bytes();
        }
        let (mut values, mut end) = (HashMap::new(), 0);
        let mut lines = head.split_inclusive(|byte| b"\r\n".contains(byte));
        for line in lines.by_ref() {
            end += line.len();
            if let Some((key, value)) = String::from_utf8_lossy(line).split_once('=') {
                let key = key.trim_start_matches('\u{feff}').trim().to_lowercase();
                let value = value.trim();
                let is_last = key == "elementdatafile"
                    && (value.eq_ignore_ascii_case("local") || is_list(value));
                values.insert(key, value.to_owned());
                if is_last {
                    break;
                }
            }
        }
        let has_list = values
            .get("elementdatafile")
            .is_some_and(|own| is_list(own));
        let names = (lines.take_while(|_| has_list))
            .map(|line| String::from_utf8_lossy(line).trim().to_owned());
        Ok(Self {
            list: names.filter(|name| !name.is_empty()).collect(),
            end: end as u64 + u64::from(head[end.saturating_sub(1)..].starts_with(b"\r\n")),
            values,
            revision,
        })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(&key.to_lowercase()).map(String::as_str)
    }

    pub fn require(&self, key: &str) -> Verified<&str> {
        (self.get(key))
            .ok_or_else(|| format!("is a MetaImage header without `{key} = …`; add that line"))
    }

    /// A truth value. MetaIO goes by its first character, so `1` and `T` are true too.
    pub fn switch(&self, key: &str) -> Verified<Option<bool>> {
        let Some(value) = self.get(key).map(str::to_lowercase) else {
            return Ok(None);
        };
        match (self.revision, value.chars().next()) {
            (ReaderRevision::First, _) => Ok(value.parse().ok()),
            (_, Some('t' | '1')) => Ok(Some(true)),
            (_, Some('f' | '0')) => Ok(Some(false)),
            _ => Err(format!("has {key} = {value:?}; write True or False")),
        }
    }

    pub fn size(&self) -> Verified<[usize; 3]> {
        let given = self.require("DimSize")?;
        let sides: Result<Vec<usize>, _> = given.split_whitespace().map(str::parse).collect();
        size_of_sides(
            &sides
                .map_err(|_| format!("has DimSize = {given:?}; give two or three whole numbers"))?,
        )
    }

    pub fn encoding(&self) -> Verified<Encoding> {
        let kind = match self.require("ElementType")? {
            "MET_UCHAR" => ValueType::U8,
            "MET_CHAR" => ValueType::I8,
            "MET_USHORT" => ValueType::U16,
            "MET_SHORT" => ValueType::I16,
            "MET_UINT" | "MET_ULONG" => ValueType::U32,
            "MET_INT" | "MET_LONG" => ValueType::I32,
            "MET_FLOAT" => ValueType::F32,
            "MET_ULONG_LONG" => ValueType::U64,
            "MET_LONG_LONG" => ValueType::I64,
            "MET_DOUBLE" => ValueType::F64,
            other => {
                return Err(format!(
                    "has ElementType = {other:?}; store the labels as MET_UCHAR"
                ));
            }
        };
        let orders = [
            self.switch("ElementByteOrderMSB")?,
            self.switch("BinaryDataByteOrderMSB")?,
        ];
        let encoding = Encoding {
            kind,
            is_big_endian: orders.contains(&Some(true)),
        };
        let is_unclear = encoding.is_big_endian && orders.contains(&Some(false));
        if is_unclear && encoding.width() > 1 && self.revision == ReaderRevision::Latest {
            return Err(
                "has an ElementByteOrderMSB and a BinaryDataByteOrderMSB that disagree; remove \
                 the wrong one"
                    .to_owned(),
            );
        }
        Ok(encoding)
    }

    /// Refuses several values for each voxel.
    pub fn check_channels(&self) -> Verified<()> {
        match (self.revision, self.get("ElementNumberOfChannels")) {
            (ReaderRevision::First, _) | (_, None | Some("1")) => Ok(()),
            (_, Some(channels)) => Err(format!(
                "has {channels:?} channels for each voxel; store the one with the rock on its own"
            )),
        }
    }

    /// The names of the files that each hold a plane, if `ElementDataFile` is `LIST`, or a pattern
    /// such as `slice%03d.raw 1 40 1` with its first number, its last and its step.
    pub fn slices(&self, planes: usize) -> Verified<Option<Vec<String>>> {
        let value = self.require("ElementDataFile")?;
        let names = match is_list(value) {
            true => Some(self.list.clone()),
            false => numbered_names(value, planes),
        };
        match names {
            Some(names) if names.len() != planes => Err(format!(
                "names {} files with its ElementDataFile {value:?}, but DimSize has {planes} planes; \
                 give one file for each",
                match names.len() > planes {
                    true => "more".to_owned(),
                    false => names.len().to_string(),
                }
            )),
            names => Ok(names),
        }
    }

    /// What it says of the shape of the voxels and the directions of the axes.
    pub fn geometry(&self, size: [usize; 3]) -> Remarks {
        let mut remarks = Remarks::default();
        let mut numbers = |key: &'static str| {
            let value = self.get(key)?;
            let numbers: Result<Vec<f64>, _> = value.split_whitespace().map(str::parse).collect();
            if numbers.is_err() {
                remarks.doubts.push(format!(
                    "has {key} = {value:?}, which is overlooked; write numbers between spaces, \
                     with decimal points"
                ));
            }
            Some((key, numbers.ok()?))
        };
        let spacing = numbers("ElementSpacing").or_else(|| numbers("ElementSize"));
        let directions = DIRECTIONS.into_iter().find_map(numbers);
        if let Some((key, sides)) = spacing {
            let sides = &sides[..sides.len().min(2 + usize::from(size[2] > 1))];
            remarks.voxel_sides(key, sides, None);
        }
        if let Some((key, matrix)) = directions {
            let diagonal = || matrix.iter().step_by(matrix.len().isqrt() + 1);
            if diagonal().any(|cosine| cosine.abs() < 0.99) {
                remarks.doubts.push(format!(
                    "has a {key} that turns its axes. The box's x, y and z are those of DimSize; \
                     give the force along these, and remove that line"
                ));
            } else if diagonal().any(|&cosine| cosine < 0.0) {
                (remarks.notes).push(format!(
                    "axes as they are stored, though its {key} reverses some"
                ));
            }
        }
        remarks
    }
}

/// The names that a pattern with `%d` makes, of which no more than one too many are made.
fn numbered_names(value: &str, planes: usize) -> Option<Vec<String>> {
    let (mut pattern, mut numbers) = (value, Vec::<u32>::new());
    while let Some((rest, last)) = pattern.rsplit_once(char::is_whitespace)
        && let Ok(number) = last.parse()
    {
        pattern = rest.trim_end();
        numbers.insert(0, number);
    }
    let (before, rest) = pattern.split_once('%')?;
    let (flags, after) = rest.split_once(['d', 'i', 'u'])?;
    let width: u8 = format!("0{}", flags.replace('.', "")).parse().ok()?;
    let (first, last, step) = match numbers[..] {
        [] => (1, None, 1),
        [first] => (first, None, 1),
        [first, last] => (first, Some(last), 1),
        [first, last, step] if step > 0 => (first, Some(last), step),
        _ => return None,
    };
    let name = |number: u32| match (flags.starts_with(['0', '.']), usize::from(width)) {
        (true, width) => format!("{before}{number:0width$}{after}"),
        (false, width) => format!("{before}{number:width$}{after}"),
    };
    let numbers = (first..=last.unwrap_or(u32::MAX)).step_by(step as usize);
    Some(
        numbers
            .take(planes + usize::from(last.is_some()))
            .map(name)
            .collect(),
    )
}
