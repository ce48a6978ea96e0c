//! Numbers as people write them. Every unambiguous form is read exactly; the rest are explained.

use super::quote;

/// Reads a real number: `0.5`, `.5`, `5e-1`, `1_000` or `1/12`.
pub fn real(text: &str) -> Result<f64, String> {
    let digits = plain(text)?;
    let value = match digits.split_once('/') {
        Some((above, below)) => above
            .trim()
            .parse::<f64>()
            .and_then(|a| Ok(a / below.trim().parse::<f64>()?)),
        None => digits.parse(),
    };
    let is_special = ["nan", "inf"].contains(&digits.trim_start_matches(['+', '-', '.']));
    match value {
        // Adding zero turns −0 into 0.
        Ok(value) if value.is_finite() => Ok(value + 0.0),
        Err(_) if !is_special => Err(format!(
            "{} is not a number; write one such as 0.5, 1e-3 or 1/12",
            quote(text)
        )),
        _ => Err(format!(
            "{} is not a finite number; give a finite value",
            quote(text)
        )),
    }
}

/// Reads a whole number, with no rounding on the way: `1000`, `1_000`, `1e3`, `1000.0` or `0x3e8`.
/// One too large for the result saturates, to be refused by the caller's range.
pub fn whole(text: &str) -> Result<i128, String> {
    let digits = plain(text)?;
    if let Some(value) = digits
        .strip_prefix("0x")
        .and_then(|hex| u64::from_str_radix(hex, 16).ok())
    {
        return Ok(value.into());
    }
    let not_whole = || {
        format!(
            "{} is not a whole number; write one such as 100 or 1e3",
            quote(text)
        )
    };
    let (mantissa, exponent) = digits.split_once('e').unwrap_or((&digits, "0"));
    let (sign, mantissa) = match mantissa.strip_prefix('-') {
        Some(magnitude) => (-1, magnitude),
        None => (1, mantissa.strip_prefix('+').unwrap_or(mantissa)),
    };
    let (units, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let figures = format!("{units}{decimals}");
    let (true, Ok(exponent)) = (is_digits(&figures), exponent.parse::<i32>()) else {
        return Err(not_whole());
    };
    if decimals.len() == 3
        && (1..=3).contains(&units.len())
        && !units.starts_with('0')
        && !digits.contains('e')
    {
        return Err(format!(
            "{} is ambiguous as a whole number, since the point may separate thousands; write \
             {figures} or {units}",
            quote(text)
        ));
    }
    let significant = figures.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    let zeros = i64::from(exponent) + units.len() as i64 - significant.len() as i64;
    let zeros = u32::try_from(zeros).map_err(|_| not_whole())?;
    let magnitude = significant.parse().unwrap_or(i128::MAX);
    Ok(sign * magnitude.saturating_mul(10_i128.saturating_pow(zeros)))
}

/// Whether `text` is one or more decimal digits.
pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

/// Why `text`, a number with a comma in it, is refused.
pub fn comma(text: &str) -> String {
    format!(
        "{} has a comma, which may be a decimal comma or separate thousands; write a decimal \
         point (0.5) and no separator (1000)",
        quote(text)
    )
}

/// `text` in lower case, without `_` between digits, and with an ASCII minus sign.
fn plain(text: &str) -> Result<String, String> {
    let text = text.trim();
    let numeric = |rest: &str| {
        rest.contains(|c: char| c.is_ascii_digit())
            && rest
                .chars()
                .all(|c| c.is_ascii_digit() || ",.+-eE".contains(c))
    };
    if text.contains(',') && numeric(text) {
        Err(comma(text))
    } else if text
        .strip_suffix('%')
        .is_some_and(|rest| numeric(rest.trim()))
    {
        Err(format!(
            "{} is a percentage; write it as a fraction, such as 0.25 for 25%",
            quote(text)
        ))
    } else {
        Ok(text.to_lowercase().replace('_', "").replace('−', "-"))
    }
}

/// `text` for people, with each long decimal that is exactly a simple fraction written as one. A
/// workflow reads the result as the same number.
pub fn with_fractions(text: &str) -> String {
    replace_long_decimals(text, |value, rest| {
        let is_exact = |&under: &f64| (value * under).round() / under == value;
        let under = (2..=1000).map(f64::from).find(is_exact)?;
        (rest != "e").then(|| format!("{}/{under}{rest}", (value * under).round()))
    })
}

/// The same for a label, which need not be read back. A decimal such as `0.30000000000000004`, which
/// rounding has made of a short one, becomes that.
pub fn for_display(text: &str) -> String {
    replace_long_decimals(&with_fractions(text), |value, rest| {
        let short: f64 = format!("{value:.8e}").parse().ok()?;
        are_nearly_equal(short, value).then(|| format!("{short}{rest}"))
    })
}

/// Offers `replace` each decimal of over 12 characters, with the character that follows it. What it
/// returns takes the place of both.
fn replace_long_decimals(text: &str, replace: impl Fn(f64, &str) -> Option<String>) -> String {
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
    let replaced = |piece: &str| {
        let digits = piece.trim_end_matches(|c| !is_in_number(c));
        let is_long = digits.len() > 12 && digits.contains('.');
        let value = digits.parse().ok().filter(|_| is_long)?;
        replace(value, &piece[digits.len()..])
    };
    let pieces = text.split_inclusive(|c| !is_in_number(c));
    pieces
        .map(|piece| replaced(piece).unwrap_or_else(|| piece.to_owned()))
        .collect()
}

/// Whether two numbers differ by no more than the rounding errors of a script.
pub fn are_nearly_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_shows_no_rounding_error() {
        let text = format!(
            "beta={}, mu={}, zeta=0.123456789012, seed=12345678901234567",
            0.1 + 0.2,
            1.0 / 3.0
        );
        assert_eq!(
            for_display(&text),
            "beta=0.3, mu=1/3, zeta=0.123456789012, seed=12345678901234567"
        );
    }

    #[test]
    fn only_exact_fractions_replace_decimals() {
        let text = format!(
            "a: {}, b=-{}, c: 0.75, d: {}",
            1.0 / 12.0,
            4.0 / 3.0,
            2.0_f64.sqrt()
        );
        assert_eq!(
            with_fractions(&text),
            "a: 1/12, b=-4/3, c: 0.75, d: 1.4142135623730951"
        );
    }

    #[test]
    fn whole_numbers_are_exact() {
        for text in [
            "1000", "1_000", "1e3", "1E+3", "+1000", "1000.0", "0.1e4", "10000e-1", "01000",
            "0x3E8", "1.000e3",
        ] {
            assert_eq!(whole(text), Ok(1000), "{text}");
        }
        assert_eq!(whole("18446744073709551615"), Ok(u64::MAX.into()));
        assert_eq!(whole("9007199254740993.0"), Ok((1 << 53) + 1));
        assert_eq!(whole("-2"), Ok(-2));
        assert_eq!(whole("0e-9"), Ok(0));
        assert_eq!(whole("1e999999999"), Ok(i128::MAX));
        for text in [
            "1.5", "1e-3", "1.000", "1,000", "", ".", "e3", "ten", "nan", "1/2", "--1",
        ] {
            assert!(whole(text).is_err(), "{text}");
        }
    }

    #[test]
    fn real_numbers_are_finite() {
        for text in ["0.5", ".5", "+.5", "5e-1", "1/2", "1 / 2", "0.500", " 0.5 "] {
            assert_eq!(real(text), Ok(0.5), "{text}");
        }
        assert_eq!(real("−1/12"), Ok(-1.0 / 12.0));
        for text in [".nan", "NaN", "-.inf", "infinity", "1e999", "1/0", "0/0"] {
            assert!(real(text).unwrap_err().contains("finite"), "{text}");
        }
        assert!(real("0,5").unwrap_err().contains("decimal comma"));
        assert!(real("50 %").unwrap_err().contains("percentage"));
    }
}
