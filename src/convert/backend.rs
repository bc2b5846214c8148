//! Where pixels can be computed.

use crate::base::choices;

choices! {
    /// Where pixels are computed.
    #[derive(Default)]
    pub enum Backend {
        #[default] Auto "auto" "Whatever finishes soonest; needs no graphics driver",
        Gpu "gpu" "The compute passes, on any adapter",
        Cpu "cpu" "Tables and SIMD, on every core",
        Reference "reference" "The plain scalar definition",
    }
}
