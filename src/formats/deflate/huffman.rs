//! Fitting a Huffman code to the counts of some symbols.

use std::collections::VecDeque;

/// A tree's weight, and the number of its root.
type Tree = (u32, usize);

/// A symbol's bits, in the order in which Deflate writes them. An unused symbol has none.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    pub bits: u16,
    pub length: u8,
}

/// The canonical code, with none longer than `longest`. At least two symbols must occur.
pub(super) fn fit<const SYMBOLS: usize>(counts: &[u32; SYMBOLS], longest: u8) -> [Code; SYMBOLS] {
    // Counting the rarest symbols as more frequent makes the tree shallower.
    let mut least = (counts.iter().sum::<u32>() >> longest).max(1);
    let mut lengths = depths(counts, least);
    while lengths.iter().any(|&length| length > longest) {
        least *= 2;
        lengths = depths(counts, least);
    }
    let mut codes = [Code::default(); SYMBOLS];
    let mut next = 0_u32;
    for length in 1..=longest {
        next <<= 1;
        for symbol in (0..SYMBOLS).filter(|&symbol| lengths[symbol] == length) {
            let bits = (next.reverse_bits() >> (32 - length)) as u16;
            codes[symbol] = Code { bits, length };
            next += 1;
        }
    }
    codes
}

/// Each symbol's depth in Huffman's tree, where one that occurs counts at least `least` times.
fn depths(counts: &[u32], least: u32) -> Vec<u8> {
    const NO_PARENT: usize = 0;
    let used = counts.iter().zip(0..).filter(|&(&count, _)| count > 0);
    let mut leaves: Vec<_> = used
        .map(|(&count, node)| (count.max(least), node))
        .collect();
    leaves.sort_unstable();
    // Joined trees come out in order of weight, so two queues do the work of a heap.
    let mut queues = [VecDeque::from(leaves), VecDeque::new()];
    let mut parents = vec![NO_PARENT; counts.len()];
    while let (Some(a), Some(b)) = (pop_lightest(&mut queues), pop_lightest(&mut queues)) {
        let parent = parents.len();
        (parents[a.1], parents[b.1]) = (parent, parent);
        parents.push(NO_PARENT);
        queues[1].push_back((a.0 + b.0, parent));
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len())
        .rev()
        .filter(|&node| parents[node] != NO_PARENT)
    {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(counts.len());
    depths
}

fn pop_lightest([leaves, joined]: &mut [VecDeque<Tree>; 2]) -> Option<Tree> {
    match (leaves.front(), joined.front()) {
        (Some(leaf), Some(tree)) if tree < leaf => joined.pop_front(),
        (Some(_), _) => leaves.pop_front(),
        (None, _) => joined.pop_front(),
    }
}
