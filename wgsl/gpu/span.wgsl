// How passes that visit every pixel share them out: neighbouring threads take neighbouring pixels.

// Mirrored in src/gpu/bands.rs.
const THREADS = 256u;
const STEPS = 32u;

fn first_of_thread(group: vec3u, thread: u32) -> u32 {
    return group.x * THREADS * STEPS + thread;
}

fn end_of_group(group: vec3u, count: u32) -> u32 {
    return min((group.x + 1u) * THREADS * STEPS, count);
}
