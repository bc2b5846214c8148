//! Holds every declared pass to its WGSL, through naga: bindings, struct layouts and enum numbers.

use crate::gpu::{BindingKind, Kernel, Shape};
use crate::{analysis, capture, convert, environment, geometry, present, tone};
use naga::back::{hlsl, msl, pipeline_constants, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Expression, Literal, Module, ScalarKind, StorageAccess, TypeInner};
use std::path::Path;

/// Every pass; the tone pass once for each operator.
fn kernels() -> Vec<Kernel> {
    let passes = [
        &analysis::difference::gpu::COMPARE,
        &analysis::scopes::gpu::COUNT_SCOPES,
        &analysis::statistics::gpu::MEASURE,
        &geometry::mips::HALVE,
        &geometry::resample::RESAMPLE,
        &tone::grid::gpu::SPLAT,
        &tone::grid::gpu::BLUR,
        &tone::histogram::ADJUST,
        &tone::live_histograms::DISCOUNT,
        &convert::benchmark::passes::COPY,
    ];
    passes
        .into_iter()
        .chain(analysis::flip::gpu::PASSES.iter().copied())
        .chain(present::PASSES.iter().copied())
        .chain(capture::PASSES.iter().copied())
        .chain(environment::PASSES.iter().copied())
        .map(Kernel::new)
        .chain(tone::gpu::kernel_of_each_operator())
        .collect()
}

/// The name of every pass.
pub(crate) fn entry_points() -> Vec<&'static str> {
    let kernels = kernels();
    kernels
        .iter()
        .map(|kernel| kernel.pass.entry_point)
        .collect()
}

fn validated(kernel: &Kernel) -> (Module, ModuleInfo) {
    let name = kernel.pass.entry_point;
    let source = kernel.source();
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
    let capabilities = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
    let info = Validator::new(ValidationFlags::all(), capabilities)
        .validate(&module)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
    (module, info)
}

/// Compares a WGSL type with what Rust declares for it. `path` names it in a failure.
fn check_shape(module: &Module, inner: &TypeInner, shape: Shape, path: &str) {
    match (inner, shape) {
        (TypeInner::Array { base, .. }, _) => {
            check_shape(module, &module.types[*base].inner, shape, path);
        }
        (TypeInner::Struct { members, .. }, Shape::Struct(fields)) => {
            let fields: Vec<_> = fields
                .iter()
                .filter(|field| !field.name.starts_with("padding"))
                .collect();
            let rust_names: Vec<_> = fields.iter().map(|field| field.name).collect();
            let wgsl_names: Vec<_> = members
                .iter()
                .filter_map(|member| member.name.as_deref())
                .collect();
            assert_eq!(rust_names, wgsl_names, "{path}");
            for (field, member) in fields.iter().zip(members) {
                let path = format!("{path}.{}", field.name);
                let inner = &module.types[member.ty].inner;
                assert_eq!(field.offset, member.offset as usize, "the offset of {path}");
                assert_eq!(
                    field.bytes,
                    inner.size(module.to_ctx()) as usize,
                    "the size of {path}"
                );
                check_shape(module, inner, field.shape, &path);
            }
        }
        (_, Shape::Floats) => assert_eq!(inner.scalar_kind(), Some(ScalarKind::Float), "{path}"),
        (_, Shape::Integers) => {
            let is_integer = matches!(
                inner.scalar_kind(),
                Some(ScalarKind::Uint | ScalarKind::Sint)
            );
            assert!(is_integer, "{path} is no integer in WGSL");
        }
        (_, Shape::Struct(_)) => panic!("{path} is no struct in WGSL"),
    }
}

#[test]
fn bindings_and_their_structs_match_the_wgsl() {
    for kernel in kernels() {
        let (module, _) = validated(&kernel);
        let pass = kernel.pass;
        let mut variables: Vec<_> = module
            .global_variables
            .iter()
            .filter_map(|(_, variable)| Some((variable.binding?.binding, variable)))
            .collect();
        variables.sort_by_key(|(number, _)| *number);
        assert_eq!(
            variables.len(),
            pass.bindings.len(),
            "the bindings of {}",
            pass.entry_point
        );
        for (position, (number, variable)) in variables.into_iter().enumerate() {
            let binding = &pass.bindings[position];
            let path = format!("{}: {}", pass.entry_point, binding.name);
            assert_eq!(number as usize, position, "{path}");
            assert_eq!(variable.name.as_deref(), Some(binding.name), "{path}");
            let inner = &module.types[variable.ty].inner;
            let expected_space = match binding.kind {
                BindingKind::Read => AddressSpace::Storage {
                    access: StorageAccess::LOAD,
                },
                BindingKind::Write => AddressSpace::Storage {
                    access: StorageAccess::LOAD | StorageAccess::STORE,
                },
                BindingKind::Texture => AddressSpace::Handle,
                BindingKind::Uniform { shape, bytes } => {
                    check_shape(&module, inner, shape, &path);
                    let wgsl_bytes = inner.size(module.to_ctx()) as usize;
                    assert_eq!(
                        bytes.next_multiple_of(16),
                        wgsl_bytes.next_multiple_of(16),
                        "{path}"
                    );
                    AddressSpace::Uniform
                }
            };
            assert_eq!(variable.space, expected_space, "{path}");
        }
    }
}

#[test]
fn shared_constants_match_the_wgsl() {
    for kernel in kernels() {
        let (module, _) = validated(&kernel);
        for file in kernel.pass.sources {
            for &(name, value) in file.constants {
                let (_, constant) = module
                    .constants
                    .iter()
                    .find(|(_, constant)| constant.name.as_deref() == Some(name))
                    .unwrap_or_else(|| panic!("{} has no {name}", file.path));
                let expected = Expression::Literal(Literal::U32(value));
                assert_eq!(
                    module.global_expressions[constant.init], expected,
                    "{}: {name}",
                    file.path
                );
            }
        }
    }
}

#[test]
fn every_file_and_entry_point_belongs_to_a_declared_pass() {
    let kernels = kernels();
    for kernel in &kernels {
        let (module, _) = validated(kernel);
        for entry_point in &module.entry_points {
            let is_declared = kernels
                .iter()
                .any(|other| other.pass.entry_point == entry_point.name);
            let is_vertex = entry_point.stage == naga::ShaderStage::Vertex;
            assert!(
                is_declared || is_vertex,
                "{} is not declared",
                entry_point.name
            );
        }
        // Pipelines are cached under the entry point's name.
        for other in kernels.iter().filter(|other| other.pass == kernel.pass) {
            assert!(
                std::ptr::eq(other.pass, kernel.pass),
                "{} is named twice",
                kernel.pass.entry_point
            );
        }
    }
    let used: Vec<_> = kernels
        .iter()
        .flat_map(|kernel| kernel.pass.sources)
        .collect();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("wgsl");
    for folder in root.read_dir().unwrap() {
        for file in folder.unwrap().path().read_dir().unwrap() {
            let path = file.unwrap().path();
            let is_used = used.iter().any(|source| path.ends_with(source.path));
            assert!(is_used, "no pass uses {}", path.display());
        }
    }
}

/// This is the only check of Metal and DX12 that runs on Linux.
#[test]
fn every_shader_translates_to_spirv_msl_and_hlsl() {
    for kernel in kernels() {
        let name = kernel.pass.entry_point;
        let (module, info) = validated(&kernel);
        let constants = module
            .overrides
            .iter()
            .filter_map(|(_, constant)| Some((constant.name.clone()?, 1.0)))
            .collect();
        let (module, info) =
            pipeline_constants::process_overrides(&module, &info, None, &constants).unwrap();

        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
        assert!(!words.is_empty(), "{name}");

        let options = msl::Options {
            lang_version: (2, 0),
            ..Default::default()
        };
        let (_, metal) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.entry_point_names.iter().all(Result::is_ok), "{name}");

        let mut text = String::new();
        let options = hlsl::Options::default();
        let pipeline = hlsl::PipelineOptions::default();
        let direct3d = hlsl::Writer::new(&mut text, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        assert!(
            direct3d.entry_point_names.iter().all(Result::is_ok),
            "{name}"
        );
    }
}
