//! The embedded WGSL, and which files make up each shader.

use crate::look::Operator;

macro_rules! shaders {
    ($($shader:ident: $($file:literal)+,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Shader { $($shader,)+ Tone(Operator) }

        impl Shader {
            #[cfg(test)]
            const PLAIN: &[Self] = &[$(Self::$shader),+];

            pub fn source(self) -> String {
                match self {
                    $(Self::$shader => wgsl!($($file)+).to_owned(),)+
                    Self::Tone(operator) => wgsl!("pixel" "span" "lattice" "look" "operators" "levels" "tone")
                        .replace("selected_operator", operator.function_name()),
                }
            }
        }
    };
}

macro_rules! wgsl {
    ($($file:literal)+) => { concat!($(include_str!(concat!("../../wgsl/", $file, ".wgsl"))),+) };
}

shaders! {
    Statistics: "pixel" "span" "statistics",
    Grid: "pixel" "lattice" "grid",
    Histogram: "levels" "histogram",
    Reduce: "pixel" "reduce",
    Resample: "pixel" "resample",
    Compare: "pixel" "span" "compare",
    Picture: "quad" "picture",
    Card: "quad" "card",
    Merge: "merge",
    Remap: "pixel" "projection" "remap",
    Relight: "projection" "scene" "relight",
    Resolve: "resolve",
    Copy: "pixel" "span" "copy",
}

impl Shader {
    pub(super) fn module(self, device: &wgpu::Device) -> wgpu::ShaderModule {
        let label = format!("{self:?}");
        device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(&label),
            source: wgpu::ShaderSource::Wgsl(self.source().into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::Choice;
    use naga::back::{hlsl, msl, pipeline_constants, spv};

    /// This is the only check of Metal and DX12 that runs on Linux.
    #[test]
    fn every_shader_validates_and_translates() {
        for shader in Shader::PLAIN
            .iter()
            .copied()
            .chain(Operator::all().map(Shader::Tone))
        {
            let source = shader.source();
            let module = naga::front::wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{shader:?}: {}", error.emit_to_string(&source)));
            let capabilities = naga::valid::Capabilities::default()
                | naga::valid::Capabilities::SHADER_FLOAT16_IN_FLOAT32;
            let info =
                naga::valid::Validator::new(naga::valid::ValidationFlags::all(), capabilities)
                    .validate(&module)
                    .unwrap_or_else(|error| {
                        panic!("{shader:?}: {}", error.emit_to_string(&source))
                    });
            let constants = module
                .overrides
                .iter()
                .filter_map(|(_, constant)| Some((constant.name.clone()?, 1.0)))
                .collect();
            let (module, info) =
                pipeline_constants::process_overrides(&module, &info, None, &constants).unwrap();

            assert!(
                !spv::write_vec(&module, &info, &spv::Options::default(), None)
                    .unwrap()
                    .is_empty()
            );
            let metal = msl::Options {
                lang_version: (2, 0),
                ..Default::default()
            };
            let (_, translated) =
                msl::write_string(&module, &info, &metal, &msl::PipelineOptions::default())
                    .unwrap();
            assert!(
                translated.entry_point_names.iter().all(Result::is_ok),
                "{shader:?}"
            );
            let (mut text, options, pipeline) = (
                String::new(),
                hlsl::Options::default(),
                hlsl::PipelineOptions::default(),
            );
            let translated = hlsl::Writer::new(&mut text, &options, &pipeline)
                .write(&module, &info, None)
                .unwrap();
            assert!(
                translated.entry_point_names.iter().all(Result::is_ok),
                "{shader:?}"
            );
        }
    }
}
