//! The numeric keys of a model in which the exponent of eq. (15) is linear.

use crate::model::{DipoleField, Model};

/// One such key.
#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    get: fn(&Model) -> f64,
    set: fn(&mut Model, f64),
    /// Whether it may be negative.
    is_signed: bool,
}

macro_rules! key {
    ($name:ident, $is_signed:literal) => {
        Key {
            name: stringify!($name),
            get: |model| model.$name,
            set: |model, value| model.$name = value,
            is_signed: $is_signed,
        }
    };
}

/// β, and then the four couplings.
pub const COUPLINGS: [Key; 5] = [
    key!(beta, false),
    key!(alpha, true),
    key!(epsilon, true),
    key!(mu, true),
    key!(zeta, true),
];

impl Key {
    /// Those that have an effect in a model, with β first. `alignment_scale` is left out, as it acts
    /// as ε does.
    pub fn of(model: &Model) -> Vec<Self> {
        let mut keys = Vec::from(COUPLINGS);
        keys.push(key!(dipole_scale, true));
        if model.dipole_field == DipoleField::Expanded {
            keys.push(key!(gradient_scale, false));
            keys.push(Self {
                name: "dipolar_gradient_scale",
                get: Model::dipolar_gradient_factor,
                set: |model, value| model.dipolar_gradient_scale = Some(value),
                is_signed: false,
            });
        }
        keys
    }

    pub fn value(&self, model: &Model) -> f64 {
        (self.get)(model)
    }

    /// The unit in which its changes are counted: its own size, or 1 if it is zero.
    pub fn scale(&self, model: &Model) -> f64 {
        match self.value(model).abs() {
            0.0 => 1.0,
            size => size,
        }
    }

    /// A model with this key at a value, or at zero if it may not be as low as that.
    pub fn with(&self, model: &Model, value: f64) -> Model {
        let mut model = *model;
        (self.set)(
            &mut model,
            if self.is_signed {
                value
            } else {
                value.max(0.0)
            },
        );
        model
    }
}
