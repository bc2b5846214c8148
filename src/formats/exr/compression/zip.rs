//! ZIP: a block's even bytes and then its odd ones, each as its difference from the one before,
//! deflated.
//!
//! It is not the `exr` crate's, whose fixed Deflate level took most of a merge's time.

use crate::base::{Simd, vectorised, zeroed};
use crate::error::Result;
use crate::formats::deflate::{self, LAST_BLOCK, ZLIB_HEADER, inflate};
use crate::formats::registry::exr::bytes::damaged;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x16};

/// What is added to each difference.
const BIAS: u8 = 128;
/// zlib's level, for blocks in which matches pay.
const SEARCH_LEVEL: i32 = 3;
/// So much of a block is tried both ways. It is a few rows of a 4K picture's channels.
const TRIAL_BYTES: usize = 32 << 10;

/// A chunk's bytes from its block's lines.
pub(super) fn compress(lines: &[u8]) -> Vec<u8> {
    let differences = differences(lines);
    let (even, odd) = differences.split_at(differences.len() / 2);
    // Patterns and equal channels repeat; a photograph or a noisy render does not.
    let trial = &even[even.len().saturating_sub(TRIAL_BYTES) / 2..][..even.len().min(TRIAL_BYTES)];
    let quick_length = quickly(&[trial]).len();
    if deflate::with_search(trial, SEARCH_LEVEL)
        .is_ok_and(|searched| searched.len() < quick_length - quick_length / 32)
        && let Ok(searched) = deflate::with_search(&differences, SEARCH_LEVEL)
    {
        return searched;
    }
    quickly(&[even, odd])
}

/// A zlib stream in which each piece has codes of its own.
fn quickly(pieces: &[&[u8]]) -> Vec<u8> {
    let mut stream = ZLIB_HEADER.to_vec();
    let mut checksum = 1;
    for piece in pieces {
        deflate::append(piece, &mut stream);
        checksum = zlib_rs::adler32::adler32(checksum, piece);
    }
    stream.extend(LAST_BLOCK);
    stream.extend(checksum.to_be_bytes());
    stream.shrink_to_fit();
    stream
}

fn differences(lines: &[u8]) -> Vec<u8> {
    let (pairs, _) = lines.as_chunks::<2>();
    let mut differences = vec![0; 2 * pairs.len()];
    let (Some(first), Some(last)) = (pairs.first(), pairs.last()) else {
        return differences;
    };
    let (even, odd) = differences.split_at_mut(pairs.len());
    even[0] = first[0];
    odd[0] = first[1].wrapping_sub(last[0]).wrapping_add(BIAS);
    let outputs = even[1..].iter_mut().zip(&mut odd[1..]);
    vectorised!(Simd::detect(), {
        for ((even, odd), (pair, before)) in outputs.zip(pairs[1..].iter().zip(pairs)) {
            *even = pair[0].wrapping_sub(before[0]).wrapping_add(BIAS);
            *odd = pair[1].wrapping_sub(before[1]).wrapping_add(BIAS);
        }
    });
    differences
}

/// A block's lines, which are an even number of bytes.
pub(super) fn decompress(compressed: &[u8], byte_count: usize) -> Result<Vec<u8>> {
    let mut bytes = zeroed(byte_count)?;
    if inflate(compressed, &mut bytes) != Ok(byte_count) {
        return Err(damaged("a block's zlib data cannot be decoded"));
    }
    dispatch!(Simd::detect().0, simd => accumulate(simd, &mut bytes));
    let mut lines = zeroed(byte_count)?;
    let (even, odd) = bytes.split_at(byte_count / 2);
    vectorised!(Simd::detect(), {
        for (pair, (&even, &odd)) in lines.as_chunks_mut().0.iter_mut().zip(even.iter().zip(odd)) {
            *pair = [even, odd];
        }
    });
    Ok(lines)
}

/// Turns differences back into bytes: a running sum, sixteen at a time.
#[inline(always)]
fn accumulate<S: fearless_simd::Simd>(simd: S, bytes: &mut [u8]) {
    let (groups, rest) = bytes.as_chunks_mut::<16>();
    let mut last = BIAS;
    for group in groups {
        let mut sums = u8x16::load_array(simd, *group) ^ BIAS;
        sums += sums.shift_elements_right::<1>(0);
        sums += sums.shift_elements_right::<2>(0);
        sums += sums.shift_elements_right::<4>(0);
        sums += sums.shift_elements_right::<8>(0);
        *group = (sums + last).to_array();
        last = last.wrapping_add(sums[15]);
    }
    for byte in rest {
        last = last.wrapping_add(*byte ^ BIAS);
        *byte = last;
    }
}
