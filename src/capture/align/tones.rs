//! Making a brighter frame look like a darker one, by matching their histograms.
//!
//! A pixel keeps its rank from one exposure to the next, whatever the response and wherever it has
//! moved (Grossberg and Nayar, 2003).

/// A code from here up may be a clipped one, with a JPEG's ringing.
const CLIPPED: f32 = 250.0;
const KNOTS: usize = 128;

/// From a brighter frame's codes to a darker frame's.
pub(super) struct ToneMatch {
    /// A code in the brighter frame and its like in the darker. The first rises strictly.
    knots: Vec<[f32; 2]>,
    /// The darker frame's code from which the brighter one is clipped.
    pub ceiling: f32,
}

impl ToneMatch {
    /// From the codes that the brighter and the darker frame have at the same places.
    pub fn new(pairs: impl Iterator<Item = (f32, f32)>) -> Self {
        let (mut brighter, mut darker): (Vec<_>, Vec<_>) = pairs.unzip();
        brighter.sort_unstable_by(f32::total_cmp);
        darker.sort_unstable_by(f32::total_cmp);
        let unclipped = brighter.partition_point(|&code| code < CLIPPED);
        let clipped = brighter.len() - unclipped;
        // A little way into the clipped ranks, so that a few strays cannot pull it down to black.
        let ceiling = darker.get(unclipped + clipped / 10).copied();

        let mean = |codes: &[f32]| codes.iter().sum::<f32>() / codes.len() as f32;
        let mut knots: Vec<[f32; 2]> = Vec::new();
        let mut start = 0;
        while start < unclipped {
            // Equal codes share a knot.
            let last = brighter[(start + unclipped / KNOTS).min(unclipped - 1)];
            let end = brighter.partition_point(|&code| code <= last);
            knots.push([mean(&brighter[start..end]), mean(&darker[start..end])]);
            start = end;
        }
        knots.extend(ceiling.map(|ceiling| [CLIPPED, ceiling]));
        knots.dedup_by(|next, knot| next[0] <= knot[0]);
        Self {
            knots,
            ceiling: ceiling.unwrap_or(255.0),
        }
    }

    /// What the darker frame has where the brighter has this code.
    pub fn darkened(&self, code: f32) -> f32 {
        let next = self.knots.partition_point(|knot| knot[0] < code);
        match (self.knots[..next].last(), self.knots.get(next)) {
            (Some(&[x0, y0]), Some(&[x1, y1])) => y0 + (y1 - y0) * (code - x0) / (x1 - x0),
            (Some(&[_, darker]), None) | (None, Some(&[_, darker])) => darker,
            (None, None) => code,
        }
    }
}
