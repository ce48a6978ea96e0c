//! Words as people spell them: matching, suggesting, quoting, and what makes a safe name.

/// The longest name, in bytes. File systems allow 255.
const MAX_NAME: usize = 64;

/// American spellings, and the British ones that the keys use.
const SPELLINGS: [(&str, &str); 5] = [
    ("color", "colour"),
    ("neighbor", "neighbour"),
    ("center", "centre"),
    ("gray", "grey"),
    ("ize", "ise"),
];

/// What is left of a word without its letter case, separators and national spelling.
pub fn essence(word: &str) -> String {
    let letters = word.trim().to_lowercase().replace(['_', '-', ' '], "");
    SPELLINGS.iter().fold(letters, |word, (american, british)| {
        if word.contains(american) {
            word.replace(american, british)
        } else {
            word
        }
    })
}

/// Whether two spellings are the same key or choice: `Dipole-Source` is `dipole_source`.
pub fn same_word(a: &str, b: &str) -> bool {
    a == b || essence(a) == essence(b)
}

/// The remedy for a `word` that is not among the `known` ones: the nearest, or else all of them.
pub fn suggestion(word: &str, known: &[&str]) -> String {
    let word: String = essence(word).chars().take(MAX_NAME).collect();
    let likeness = |candidate: &str| {
        let candidate = essence(candidate);
        let shortened = word.len() >= 3
            && (candidate.starts_with(&word)
                || word.starts_with(&candidate) && candidate.len() >= 3);
        strsim::normalized_damerau_levenshtein(&word, &candidate).max(if shortened {
            0.6
        } else {
            0.0
        })
    };
    let nearest = known
        .iter()
        .rev()
        .map(|&k| (likeness(k), k))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, nearest)) if likeness >= 0.6 => format!("did you mean {}?", quote(nearest)),
        Some(_) => format!("use one of {}", listing(known)),
        None => "remove it, since nothing is expected here".to_owned(),
    }
}

/// Quoted words with commas between them.
pub fn listing(words: &[&str]) -> String {
    words
        .iter()
        .map(|word| quote(word))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A user's text between backticks, cut short if long.
pub fn quote(text: &str) -> String {
    format!("`{}`", printable(text, 80))
}

/// At most `limit` characters of a user's text, with nothing that a terminal would obey.
pub fn printable(text: &str, limit: usize) -> String {
    let visible = |c: char| match c {
        '\t' => '→',
        c if c.is_control() => '�',
        c => c,
    };
    let mut shown: String = text.chars().take(limit).map(visible).collect();
    if text.chars().nth(limit).is_some() {
        shown.push('…');
    }
    shown
}

/// Checks that `name` can be a folder inside the run folder and one part of a dotted key.
pub fn check_name(name: &str) -> Result<(), String> {
    let allowed = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
    if name.is_empty() || name.len() > MAX_NAME {
        Err(format!(
            "a name takes 1 to {MAX_NAME} bytes, and this has {}; choose another",
            name.len()
        ))
    } else if !name.chars().all(allowed) || name.starts_with('-') {
        Err(format!(
            "{} cannot be a name, because a name becomes a folder; use only letters, digits, `_` \
             and, after the first character, `-`",
            quote(name)
        ))
    } else {
        Ok(())
    }
}

/// Whether text that may be a name or a file's path is a path. Names have neither `.` nor `/`.
pub fn names_a_file(text: &str) -> bool {
    text.contains(['.', '/'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_does_not_matter() {
        assert!(same_word("Dipole-Source", "dipole_source"));
        assert!(same_word("COLOR", "colour"));
        assert!(same_word("neighbors", "neighbours"));
        assert!(!same_word("beta", "zeta"));
    }

    #[test]
    fn suggests_the_nearest_word_or_lists_all() {
        let known = ["steps", "observe_every", "model"];
        assert_eq!(suggestion("stpes", &known), "did you mean `steps`?");
        assert_eq!(
            suggestion("observe", &known),
            "did you mean `observe_every`?"
        );
        assert_eq!(
            suggestion("banana", &known),
            "use one of `steps`, `observe_every`, `model`"
        );
    }

    #[test]
    fn no_name_leaves_its_folder() {
        for name in [
            "", ".", "..", "../up", "/etc", "a/b", "a\\b", "-rf", "a\0", "<b>", "=1+1",
        ] {
            assert!(check_name(name).is_err(), "{name:?}");
        }
        assert_eq!(check_name("mélange_2-b"), Ok(()));
    }
}
