//! Labels as text: numbers between spaces, commas or line ends, or else a digit for each voxel.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::bytes::{Bytes, unreadable};
use super::image::{Labels, voxels};
use super::text_lines::{Lengths, Lines};
use crate::storage::input::Verified;

/// The most bytes for each label, on average, and for comments besides.
const BYTES_PER_LABEL: u64 = 64;
const SPARE_BYTES: u64 = 1 << 16;

/// The longest number. One with more characters is a row of digits.
const LONGEST_NUMBER: usize = 40;

/// What parts numbers, besides spaces. Some writers of CSV put quotes around every cell.
const SEPARATORS: &[u8] = b",;\"";

/// Whether a file that starts so is text.
pub fn is_text(head: &[u8]) -> bool {
    let is_printed = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let first_line = head.split(|&byte| byte == b'#').next().unwrap_or_default();
    let is_marked = [&b"\xef\xbb\xbf"[..], b"\xff\xfe", b"\xfe\xff"]
        .iter()
        .any(|mark| head.starts_with(mark));
    is_marked || (!head.is_empty() && first_line.iter().all(is_printed))
}

/// Reads the characters of numbers, and passes over all else.
struct Scanner {
    bytes: io::Bytes<io::Take<Box<dyn BufRead>>>,
    is_in_comment: bool,
    is_in_number: bool,
    /// The line ends that have been passed, and whether the last byte was a carriage return.
    line_ends: u64,
    is_after_return: bool,
}

impl Scanner {
    fn new(bytes: &Bytes, labels: u64) -> Verified<Self> {
        let most = labels * BYTES_PER_LABEL + SPARE_BYTES;
        Ok(Self {
            bytes: bytes.reader().map_err(unreadable)?.take(most).bytes(),
            is_in_comment: false,
            is_in_number: false,
            line_ends: 0,
            is_after_return: false,
        })
    }

    /// The next character, and whether it starts a number.
    fn next(&mut self) -> Verified<Option<(u8, bool)>> {
        while let Some(byte) = self.bytes.next().transpose().map_err(unreadable)? {
            self.is_in_comment = byte == b'#' || (self.is_in_comment && !b"\r\n".contains(&byte));
            match byte {
                // Marks of the byte order, and the zeros of UTF-16.
                0 | 0xbb | 0xbf | 0xef | 0xfe | 0xff => {}
                _ if self.is_in_comment
                    || byte.is_ascii_whitespace()
                    || SEPARATORS.contains(&byte) =>
                {
                    let is_line_end = byte == b'\r' || (byte == b'\n' && !self.is_after_return);
                    self.line_ends += u64::from(is_line_end);
                    (self.is_in_number, self.is_after_return) = (false, byte == b'\r');
                }
                _ => {
                    self.is_after_return = false;
                    return Ok(Some((
                        byte,
                        !std::mem::replace(&mut self.is_in_number, true),
                    )));
                }
            }
        }
        Ok(None)
    }
}

/// Text that has a label for each voxel.
pub struct Text {
    bytes: Bytes,
    size: [usize; 3],
    /// Whether each digit is a label.
    is_packed: bool,
    lines: Lines,
    scanner: Scanner,
    /// The first character of the next label, and the number of labels before it.
    next: (Option<u8>, u64),
}

impl Text {
    /// Counts the labels, and stops as soon as there are too many.
    pub fn new(bytes: Bytes, size: [usize; 3]) -> Verified<Self> {
        let needed = voxels(size);
        let mut scanner = Scanner::new(&bytes, needed)?;
        let (mut numbers, mut characters, mut are_digits) = (0, 0, true);
        let [mut of_numbers, mut of_digits, mut paragraphs] = [Lengths::default(); 3];
        let (mut line, mut first_with_words) = (1_u64, None);
        loop {
            let next = scanner.next()?.filter(|_| numbers <= needed);
            let line_ends = next.map_or(u64::MAX, |_| std::mem::take(&mut scanner.line_ends));
            if line_ends > 0 && of_numbers.end() && of_digits.end() {
                paragraphs.add();
            }
            if line_ends > 1 {
                paragraphs.end();
            }
            let Some((character, is_first)) = next else {
                break;
            };
            line += line_ends;
            if is_first {
                of_numbers.add();
                let starts_number = character.is_ascii_digit() || b"+-.".contains(&character);
                first_with_words = first_with_words.or((!starts_number).then_some(line));
            }
            of_digits.add();
            (numbers, characters) = (numbers + u64::from(is_first), characters + 1);
            are_digits &= character.is_ascii_digit();
        }
        let is_packed = numbers < needed && are_digits && characters == needed;
        let is_too_long = bytes
            .length(needed * BYTES_PER_LABEL + SPARE_BYTES)?
            .is_none_or(|length| length > needed * BYTES_PER_LABEL + SPARE_BYTES);
        if is_too_long || (numbers != needed && !is_packed) {
            let found = if is_too_long || numbers > needed {
                "more".to_owned()
            } else {
                numbers.to_string()
            };
            let remedy = match first_with_words {
                Some(line) => format!("its line {line} has words, so remove it or start it with #"),
                None => "give the image's own `size`, and a number in every cell".to_owned(),
            };
            return Err(format!(
                "is text, and the size {size:?} needs {needed} numbers, but it has {found}; {remedy}"
            ));
        }
        let mut text = Self {
            bytes,
            size,
            is_packed,
            lines: Lines {
                labels: if is_packed { of_digits } else { of_numbers },
                paragraphs,
            },
            scanner,
            next: (None, 0),
        };
        text.rewind().map(|()| text)
    }

    /// How its labels are laid out.
    pub fn lines(&self) -> Lines {
        self.lines
    }

    fn rewind(&mut self) -> Verified<()> {
        self.scanner = Scanner::new(&self.bytes, voxels(self.size))?;
        self.next = (self.scanner.next()?.map(|(character, _)| character), 0);
        Ok(())
    }

    fn label(&mut self) -> Verified<f64> {
        let (mut word, mut length) = ([self.next.0.unwrap_or(b'?'); LONGEST_NUMBER], 1);
        self.next = (None, self.next.1 + 1);
        while let Some((character, is_first)) = self.scanner.next()? {
            if is_first || self.is_packed {
                self.next.0 = Some(character);
                break;
            }
            word[length.min(LONGEST_NUMBER - 1)] = character;
            length += 1;
        }
        let text = String::from_utf8_lossy(&word[..length.min(LONGEST_NUMBER)]);
        let label = text.parse().ok().filter(|_| length <= LONGEST_NUMBER);
        label.ok_or_else(|| {
            format!(
                "has {text:?} as its label number {}; give only numbers",
                self.next.1
            )
        })
    }
}

impl Labels for Text {
    fn rows(&mut self, plane: usize, rows: Range<usize>) -> Verified<Vec<f64>> {
        let [nx, ny, _] = self.size;
        let first = (plane * ny + rows.start) as u64 * nx as u64;
        if first < self.next.1 {
            self.rewind()?;
        }
        (self.next.1..first).try_for_each(|_| self.label().map(drop))?;
        (0..rows.len() * nx).map(|_| self.label()).collect()
    }
}
