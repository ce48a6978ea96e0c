//! PNG files of one size as a movie.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Image;
use crate::version::PROGRAM;

/// The colours of a frame are chosen from every tenth pixel.
const SAMPLING: i32 = 10;

/// Each frame in turn. There is at least one.
fn images(frames: &[PathBuf]) -> impl Iterator<Item = io::Result<Image>> {
    let mut size = None;
    frames.iter().map(move |path| {
        let image = Image::from_png(&std::fs::read(path)?);
        let fits = |own: &Image| {
            *size.get_or_insert((own.width, own.height)) == (own.width, own.height)
                && own.width.max(own.height) < 1 << 16
        };
        image.filter(fits).ok_or_else(|| {
            io::Error::other(format!(
                "{} is damaged, or has another size than the first frame",
                path.display()
            ))
        })
    })
}

/// Writes an animated GIF that loops, with so many frames a second.
pub fn write_gif(frames: &[PathBuf], rate: f64, out: &Path) -> io::Result<()> {
    let mut images = images(frames);
    let first = images.next().expect("a movie has a frame")?;
    let (width, height) = (first.width as u16, first.height as u16);
    let mut encoder = gif::Encoder::new(BufWriter::new(File::create(out)?), width, height, &[])
        .map_err(io::Error::other)?;
    encoder
        .set_repeat(gif::Repeat::Infinite)
        .map_err(io::Error::other)?;
    (encoder.write_raw_extension(gif::Extension::Comment.into(), &[PROGRAM.as_bytes()]))
        .map_err(io::Error::other)?;
    for image in std::iter::once(Ok(first)).chain(images) {
        let mut frame = gif::Frame::from_rgb_speed(width, height, image?.bytes(), SAMPLING);
        frame.delay = (100.0 / rate).round() as u16;
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map_err(io::Error::other)?.flush()
}

/// Has `ffmpeg` write an MP4 file.
pub fn write_mp4(frames: &[PathBuf], rate: f64, out: &Path) -> io::Result<()> {
    let mut images = images(frames);
    let first = images.next().expect("a movie has a frame")?;
    // The prefix keeps a name with a colon or a leading dash from meaning anything else.
    let mut target = OsString::from("file:");
    target.push(out);
    let mut ffmpeg = Command::new("ffmpeg")
        .args([
            "-loglevel",
            "error",
            "-y",
            "-f",
            "rawvideo",
            "-pixel_format",
            "rgb24",
        ])
        .args([
            "-video_size",
            &format!("{}x{}", first.width, first.height),
            "-framerate",
            &rate.to_string(),
            "-i",
            "pipe:",
        ])
        // Players need even sides, and this layout of the colours.
        .args([
            "-vf",
            "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white",
            "-pix_fmt",
            "yuv420p",
        ])
        .args(["-metadata", &format!("comment={PROGRAM}"), "-f", "mp4"])
        .arg(target)
        .stdin(Stdio::piped())
        .spawn()
        .map_err(|cause| {
            io::Error::other(format!(
                "an MP4 needs the program ffmpeg ({cause}), so install that or ask for a .gif"
            ))
        })?;
    let mut pipe = ffmpeg.stdin.take().expect("it has a pipe");
    let sent = std::iter::once(Ok(first))
        .chain(images)
        .try_for_each(|image| pipe.write_all(image?.bytes()));
    drop(pipe);
    match ffmpeg.wait()? {
        status if status.success() => sent,
        status => Err(io::Error::other(format!("ffmpeg has failed ({status})"))),
    }
}
