//! The normal equations of a least-squares fit, solved by Cholesky's method.

use glam::DVec4;

/// `matrix * unknowns = right_side`, where the matrix is symmetric.
pub(super) struct NormalEquations<const N: usize> {
    /// By rows. Only what lies on and below the diagonal is read.
    pub matrix: Vec<[f64; N]>,
    pub right_side: [f64; N],
}

impl<const N: usize> NormalEquations<N> {
    /// Equations that say nothing yet.
    pub fn zeros() -> Self {
        Self {
            matrix: vec![[0.0; N]; N],
            right_side: [0.0; N],
        }
    }

    /// The unknowns, unless the matrix is not positive definite.
    pub fn solve(self) -> Option<[f64; N]> {
        let lower = cholesky_factor(self.matrix)?;
        let mut unknowns = self.right_side;
        for row in 0..N {
            let known = dot(&lower[row][..row], &unknowns[..row]);
            unknowns[row] = (unknowns[row] - known) / lower[row][row];
        }
        for row in (0..N).rev() {
            let below = row + 1..N;
            let known: f64 = below.map(|other| lower[other][row] * unknowns[other]).sum();
            unknowns[row] = (unknowns[row] - known) / lower[row][row];
        }
        Some(unknowns)
    }
}

/// The lower triangle L for which the matrix is L times L transposed.
fn cholesky_factor<const N: usize>(mut matrix: Vec<[f64; N]>) -> Option<Vec<[f64; N]>> {
    for column in 0..N {
        let pivot_row = matrix[column];
        let pivot = pivot_row[column] - dot(&pivot_row[..column], &pivot_row[..column]);
        if pivot.is_nan() || pivot <= 0.0 {
            return None;
        }
        let diagonal = pivot.sqrt();
        matrix[column][column] = diagonal;
        for row in &mut matrix[column + 1..] {
            row[column] = (row[column] - dot(&row[..column], &pivot_row[..column])) / diagonal;
        }
    }
    Some(matrix)
}

/// The sum of the products of two lists of the same length.
pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    // Four sums side by side need not wait for each other.
    let (first_fours, first_rest) = first.as_chunks();
    let (second_fours, second_rest) = second.as_chunks();
    let mut sums = DVec4::ZERO;
    for (&a, &b) in first_fours.iter().zip(second_fours) {
        sums += DVec4::from_array(a) * DVec4::from_array(b);
    }
    let rest = first_rest.iter().zip(second_rest).map(|(a, b)| a * b);
    sums.element_sum() + rest.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_definite_system_is_solved_and_any_other_is_refused() {
        let definite = NormalEquations {
            matrix: vec![
                [4.0, 12.0, -16.0],
                [12.0, 37.0, -43.0],
                [-16.0, -43.0, 98.0],
            ],
            right_side: [-20.0, -43.0, 192.0],
        };
        assert_eq!(definite.solve(), Some([1.0, 2.0, 3.0]));
        for corner in [1.0, f64::NAN] {
            let other = NormalEquations {
                matrix: vec![[1.0, 1.0], [1.0, corner]],
                right_side: [1.0, 1.0],
            };
            assert_eq!(other.solve(), None);
        }
    }
}
