//! One self-contained HTML file: sections of text, tables and figures.
//!
//! Callers give plain text and never markup, so nothing that a user wrote can become HTML. The
//! page's content security policy forbids it to load anything.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::image::jpeg_from_png;
use super::svg::escape;

/// The bytes up to which a picture is kept exactly.
const SMALL_PICTURE: usize = 50_000;

/// A whole document.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    introduction: Vec<Content>,
    sections: Vec<Section>,
}

/// A headed part of a page, listed in its table of contents.
#[derive(Clone, Debug)]
pub struct Section {
    pub heading: String,
    pub verdict: Option<Badge>,
    pub content: Vec<Content>,
}

/// A judgement in a word or two, such as "reproduced", shown as a coloured badge.
#[derive(Clone, Debug)]
pub struct Badge {
    pub passed: bool,
    pub text: String,
}

/// What a section is made of. Figures that follow each other stand side by side.
#[derive(Clone, Debug)]
pub enum Content {
    Heading(String),
    Paragraph(String),
    /// A badge, and the sentence that it judges.
    Badge(Badge, String),
    /// Names and their values.
    Facts(Vec<(String, String)>),
    Table {
        header: Vec<String>,
        rows: Vec<Vec<String>>,
    },
    /// A picture. With several frames it gets a slider, which starts at the last.
    Figure {
        caption: String,
        frames: Vec<Frame>,
    },
    /// A map beside one of several pictures. A click on a spot of the map shows that spot's picture.
    Chooser {
        caption: String,
        map: Frame,
        /// The width of a spot, as a share of the map's.
        width: f64,
        /// Where each lies, as shares of the map's sides from its top left, and its picture.
        spots: Vec<([f64; 2], Frame)>,
    },
    /// Preformatted text.
    Code(String),
    /// Content that is hidden until the reader clicks on its summary.
    Folded(String, Vec<Content>),
}

/// One image of a figure.
#[derive(Clone, Debug)]
pub struct Frame {
    label: String,
    address: String,
}

impl Frame {
    /// A PNG file's bytes, with the label that the slider shows for it. The page holds a JPEG copy
    /// instead if that is much smaller, as it is for a shaded picture.
    pub fn png(label: &str, file: &[u8]) -> Self {
        let copy = (file.len() > SMALL_PICTURE)
            .then(|| jpeg_from_png(file))
            .flatten();
        match copy.filter(|copy| 2 * copy.len() < file.len()) {
            Some(copy) => Self::new(label, "jpeg", &copy),
            None => Self::new(label, "png", file),
        }
    }

    /// An SVG file's text, with the label that the slider shows for it.
    pub fn svg(label: &str, file: &str) -> Self {
        Self::new(label, "svg+xml", file.as_bytes())
    }

    /// The same, with a sentence after its label.
    pub fn explained(self, words: &str) -> Self {
        Self {
            label: format!("{}. {words}", self.label),
            ..self
        }
    }

    fn new(label: &str, format: &str, file: &[u8]) -> Self {
        let address = format!(
            "data:image/{format};base64,{}",
            BASE64_STANDARD.encode(file)
        );
        Self {
            label: label.to_owned(),
            address,
        }
    }
}

impl Section {
    pub fn new(heading: &str, content: Vec<Content>) -> Self {
        Self {
            heading: heading.to_owned(),
            verdict: None,
            content,
        }
    }
}

impl Page {
    /// A page with a title and the content that stands above its first section.
    pub fn new(title: &str, introduction: Vec<Content>) -> Self {
        Self {
            title: title.to_owned(),
            introduction,
            sections: Vec::new(),
        }
    }

    pub fn push(&mut self, section: Section) {
        self.sections.push(section);
    }

    /// The text of the HTML file.
    pub fn html(&self) -> String {
        let (mut contents, mut sections) = (String::new(), String::new());
        for (index, section) in self.sections.iter().enumerate() {
            let verdict = section.verdict.as_ref().map(badge).unwrap_or_default();
            let heading = format!("{} {verdict}", escape(&section.heading));
            contents += &format!("<a href='#section-{index}'>{heading}</a>\n");
            let body = flow(&section.content);
            sections +=
                &format!("<section id='section-{index}'>\n<h2>{heading}</h2>\n{body}</section>\n");
        }
        format!(
            include_str!("page.html"),
            title = escape(&self.title),
            style = include_str!("page.css"),
            script = include_str!("page.js"),
            introduction = flow(&self.introduction),
            contents = contents,
            sections = sections,
        )
    }
}

/// `content` as HTML, with each run of figures in a grid.
fn flow(content: &[Content]) -> String {
    let is_figure = |item: &Content| matches!(item, Content::Figure { .. });
    let group = |items: &[Content]| {
        let html: String = items.iter().map(|item| element(item) + "\n").collect();
        if is_figure(&items[0]) {
            format!("<div class='figures'>\n{html}</div>\n")
        } else {
            html
        }
    };
    content
        .chunk_by(|a, b| is_figure(a) && is_figure(b))
        .map(group)
        .collect()
}

fn element(content: &Content) -> String {
    let each = |tag, texts: &[String]| texts.iter().map(|t| tagged(tag, t)).collect::<String>();
    match content {
        Content::Heading(text) => tagged("h3", text),
        Content::Paragraph(text) => tagged("p", text),
        Content::Code(text) => tagged("pre", text),
        Content::Badge(verdict, text) => format!("<p>{} {}</p>", badge(verdict), escape(text)),
        Content::Facts(facts) => {
            let pair = |(name, value): &(String, String)| tagged("dt", name) + &tagged("dd", value);
            format!("<dl>{}</dl>", facts.iter().map(pair).collect::<String>())
        }
        Content::Table { header, rows } => format!(
            "<div class='table'><table><thead><tr>{}</tr></thead><tbody>\n{}</tbody></table></div>",
            each("th", header),
            rows.iter()
                .map(|row| format!("<tr>{}</tr>\n", each("td", row)))
                .collect::<String>(),
        ),
        Content::Figure { caption, frames } => figure(caption, frames),
        Content::Chooser {
            caption,
            map,
            width,
            spots,
        } => chooser(caption, map, *width, spots),
        Content::Folded(summary, content) => {
            format!(
                "<details>{}\n{}</details>",
                tagged("summary", summary),
                flow(content)
            )
        }
    }
}

fn figure(caption: &str, frames: &[Frame]) -> String {
    let caption = escape(caption);
    let last = frames.len().saturating_sub(1);
    let mut html = String::new();
    for (index, Frame { label, address }) in frames.iter().enumerate() {
        let hidden = if index == last { "" } else { " hidden" };
        let label = escape(label);
        html += &format!("<img alt='{caption}' data-label='{label}'{hidden} src='{address}'>\n");
    }
    if last > 0 {
        html += &format!(
            "<label class='slider'><input type='range' min='0' max='{last}' value='{last}' \
             autocomplete='off'>{}</label>",
            tagged("output", &frames[last].label)
        );
    }
    format!("<figure>\n{html}<figcaption>{caption}</figcaption></figure>")
}

fn chooser(caption: &str, map: &Frame, width: f64, spots: &[([f64; 2], Frame)]) -> String {
    let (mut buttons, mut pictures) = (String::new(), String::new());
    for (index, ([x, y], Frame { label, address })) in spots.iter().enumerate() {
        let (label, is_chosen) = (escape(label), index == spots.len() / 2);
        let [x, y, width] = [x, y, &width].map(|share| 100.0 * share);
        buttons += &format!(
            "<button style='left:{x:.2}%;top:{y:.2}%;width:{width:.2}%' title='{label}' aria-pressed='{is_chosen}'></button>\n"
        );
        let hidden = if is_chosen { "" } else { " hidden" };
        pictures += &format!(
            "<figure{hidden}><img alt='{label}' src='{address}'><figcaption>{label}</figcaption></figure>\n"
        );
    }
    format!(
        "<div class='figures chooser'>\n<figure><div class='map'><img alt='{caption}' src='{}'>\n{buttons}</div>\
         <figcaption>{caption}</figcaption></figure>\n<div>\n{pictures}</div></div>",
        map.address,
        caption = escape(caption),
    )
}

fn badge(verdict: &Badge) -> String {
    let class = if verdict.passed { "passed" } else { "failed" };
    format!(
        "<span class='badge {class}'>{}</span>",
        escape(&verdict.text)
    )
}

fn tagged(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text_everywhere() {
        let text = || "\"'><blink>".to_owned();
        let verdict = Badge {
            passed: true,
            text: text(),
        };
        let content = vec![
            Content::Heading(text()),
            Content::Paragraph(text()),
            Content::Badge(verdict.clone(), text()),
            Content::Facts(vec![(text(), text())]),
            Content::Table {
                header: vec![text()],
                rows: vec![vec![text()]],
            },
            Content::Figure {
                caption: text(),
                frames: vec![Frame::svg(&text(), &text()); 2],
            },
            Content::Chooser {
                caption: text(),
                map: Frame::svg(&text(), &text()),
                width: 0.1,
                spots: vec![([0.5; 2], Frame::svg(&text(), &text()))],
            },
            Content::Folded(text(), vec![Content::Code(text())]),
        ];
        let mut page = Page::new(&text(), content.clone());
        page.push(Section {
            heading: text(),
            verdict: Some(verdict),
            content,
        });
        let html = page.html();
        assert!(!html.contains("<blink") && !html.contains("\"'"));
        assert!(html.contains("<h1>&quot;&#39;&gt;&lt;blink&gt;</h1>"));
    }
}
