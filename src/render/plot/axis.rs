//! The range and the tick marks of one axis.

/// A linear or logarithmic scale that holds a set of values.
pub struct PlotAxis {
    logarithmic: bool,
    /// The ends, as logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    /// The labels of the values 0, 1, 2, …, on an axis of categories.
    names: Vec<String>,
}

/// A tick mark. Minor ones have an empty label.
pub struct Tick {
    pub value: f64,
    pub label: String,
}

impl PlotAxis {
    /// The axis from the least to the greatest of the `values` that it can show, widened at each
    /// end by the share `margin`. A linear axis that starts at zero gets no margin there.
    pub fn holding(values: impl Iterator<Item = f64>, logarithmic: bool, margin: f64) -> Self {
        let (mut low, mut high) = values
            .map(|value| if logarithmic { value.log10() } else { value })
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), v| {
                (low.min(v), high.max(v))
            });
        if low > high {
            (low, high) = (0.0, 1.0);
        } else if high - low <= 1e-9 * high.abs() {
            let half = if high == 0.0 || logarithmic {
                0.5
            } else {
                0.1 * high.abs()
            };
            (low, high) = (low - half, high + half);
        }
        let margin = margin * (high - low);
        let low = if low == 0.0 && !logarithmic {
            low
        } else {
            low - margin
        };
        Self {
            logarithmic,
            low,
            high: high + margin,
            names: Vec::new(),
        }
    }

    /// The axis on which the values 0, 1, 2, … stand for these names.
    pub fn of_categories(names: Vec<String>) -> Self {
        Self {
            logarithmic: false,
            low: -0.5,
            high: names.len() as f64 - 0.5,
            names,
        }
    }

    pub fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }

    /// Where `value` lies, from 0 to 1. What is off the axis goes to the nearer end.
    pub fn position(&self, value: f64) -> f64 {
        self.share(value).clamp(0.0, 1.0)
    }

    /// The same, and beyond those for what is off the axis.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.logarithmic {
            value.max(0.0).log10()
        } else {
            value
        };
        (value - self.low) / (self.high - self.low)
    }

    pub fn ticks(&self) -> Vec<Tick> {
        if !self.names.is_empty() {
            let tick = |(value, name): (u32, &String)| Tick {
                value: value.into(),
                label: name.clone(),
            };
            (0..).zip(&self.names).map(tick).collect()
        } else if !self.logarithmic {
            linear_ticks(self.low, self.high)
        } else if self.high - self.low < 0.9 {
            linear_ticks(10f64.powf(self.low), 10f64.powf(self.high))
        } else {
            logarithmic_ticks(self.low, self.high)
        }
    }
}

/// Three to seven multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks(low: f64, high: f64) -> Vec<Tick> {
    let least = (high - low) / 7.0;
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
    let step = steps
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power);
    let exponent = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let magnitude = exponent(low.abs().max(high.abs()));
    let decimals = |unit: i32| (unit - exponent(step)).max(0) as usize;
    let label = |value: f64| match magnitude {
        _ if value == 0.0 => "0".to_owned(),
        -3..=5 => format!("{value:.*}", decimals(0)),
        _ => {
            let mantissa = value / 10f64.powi(magnitude);
            format!(
                "{mantissa:.*}×{}",
                decimals(magnitude),
                power_of_ten(magnitude)
            )
        }
    };
    ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64)
        .map(|index| index as f64 * step)
        .map(|value| Tick {
            value,
            label: label(value).replace('-', "−"),
        })
        .collect()
}

/// Powers of ten, with their multiples while there is room.
fn logarithmic_ticks(low: f64, high: f64) -> Vec<Tick> {
    let decades = high - low;
    let stride = (decades / 8.0).ceil() as i32;
    let plain = low > -3.5 && high < 4.5;
    let mut ticks = Vec::new();
    for exponent in (low.floor() as i32..=high.ceil() as i32).filter(|e| e % stride == 0) {
        for factor in 1..=if stride == 1 { 9 } else { 1 } {
            let value = f64::from(factor) * 10f64.powi(exponent);
            let label = match factor {
                1 | 2 | 5 if plain && (factor == 1 || decades < 2.5) => {
                    format!("{value:.*}", (-exponent).max(0) as usize)
                }
                1 => power_of_ten(exponent),
                2 | 5 if decades < 2.0 => format!("{factor}×{}", power_of_ten(exponent)),
                _ => String::new(),
            };
            if (low..=high).contains(&value.log10()) {
                ticks.push(Tick { value, label });
            }
        }
    }
    ticks
}

fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    format!(
        "10{}",
        exponent.to_string().chars().map(raise).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64], logarithmic: bool) -> String {
        let ticks = PlotAxis::holding(values.iter().copied(), logarithmic, 0.0).ticks();
        let labels = ticks
            .into_iter()
            .map(|tick| tick.label)
            .filter(|label| !label.is_empty());
        labels.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(&[0.0, 1000.0], false), "0 200 400 600 800 1000");
        assert_eq!(labels(&[-0.11, 0.3], false), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(
            labels(&[0.0, 3e7], false).split(' ').nth(3),
            Some("1.5×10⁷")
        );
        assert_eq!(labels(&[0.09, 3.2], true), "0.1 0.2 0.5 1 2");
        assert_eq!(labels(&[5e-6, 0.02], true), "10⁻⁵ 10⁻⁴ 10⁻³ 10⁻²");
    }

    #[test]
    fn degenerate_data_still_give_an_axis() {
        for values in [
            &[][..],
            &[0.0],
            &[7.0, 7.0],
            &[f64::NAN, f64::INFINITY],
            &[-1.0],
        ] {
            for logarithmic in [false, true] {
                assert!(labels(values, logarithmic).contains(' '), "{values:?}");
            }
        }
    }
}
