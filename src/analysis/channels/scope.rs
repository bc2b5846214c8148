//! Which layers of two files are compared, and which with which.

use super::finding::Role;
use crate::formats::layers::ALPHA_SLOT;
use std::collections::HashMap;

/// How much of two files is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The alpha of the layer that the usual figures measure.
    Alpha,
    /// All that those figures leave out.
    Unmeasured,
    Everything,
}

/// A layer in one file or both.
pub(super) struct LayerPair<'a> {
    pub name: &'a str,
    /// Its position among the layers of A and of B.
    pub indices: [Option<usize>; 2],
    pub is_measured: bool,
}

impl LayerPair<'_> {
    /// What the channel for R, G, B or alpha is to the comparison.
    pub fn role(&self, slot: usize) -> Role {
        match slot {
            _ if !self.is_measured => Role::Other,
            ALPHA_SLOT => Role::MeasuredAlpha,
            _ => Role::MeasuredColour,
        }
    }
}

/// Pairs layers by name. The two that are `measured` are a pair whatever they are called.
pub(super) fn pair_layers<'a>(
    names: &[Vec<&'a str>; 2],
    measured: [&str; 2],
    scope: Scope,
) -> Vec<LayerPair<'a>> {
    let mut unpaired: HashMap<&str, usize> = names[1].iter().copied().zip(0..).collect();
    let has_measured = names[0].contains(&measured[0]);
    let mut measured_in_b = if has_measured {
        unpaired.remove(measured[1])
    } else {
        None
    };
    let mut pairs = Vec::new();
    for (index, &name) in names[0].iter().enumerate() {
        let is_measured = name == measured[0];
        let other = if is_measured {
            measured_in_b.take()
        } else {
            unpaired.remove(name)
        };
        pairs.push(LayerPair {
            name,
            indices: [Some(index), other],
            is_measured,
        });
    }
    for (index, &name) in names[1].iter().enumerate() {
        if unpaired.contains_key(name) {
            pairs.push(LayerPair {
                name,
                indices: [None, Some(index)],
                is_measured: false,
            });
        }
    }
    pairs.retain(|pair| pair.is_measured || scope != Scope::Alpha);
    pairs
}
