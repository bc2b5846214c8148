// The HDR rendition of an operator that knows only SDR. The twin is src/tone/highlights.rs.

const KNEE_OUTPUT = 0.5;

fn expand_highlights(sdr: vec3f, exposed: vec3f) -> vec3f {
    let room = plan.headroom - 1.0;
    if room <= 0.0 {
        return min(sdr, vec3(1.0));
    }
    let rise = clamp(plan.knee_slope * (exposed - plan.knee_input), vec3(0.0), vec3(BRIGHTEST));
    let held_back = rise * rise / (rise + (1.0 - KNEE_OUTPUT));
    return min(sdr, vec3(1.0)) + room * held_back / (room + held_back);
}
