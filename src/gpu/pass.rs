//! How a pass is declared: its WGSL, its entry point and its bindings.
//!
//! Each pass is a `static` beside the code that records it. `src/pass_checks.rs` holds all of them
//! to their WGSL.

use super::shader_struct::{ShaderType, Shape};
use std::hash::{Hash, Hasher};

/// One file of `wgsl/`. `wgsl!` makes one.
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "only tests read the path and constants")
)]
pub(crate) struct Wgsl {
    pub path: &'static str,
    pub text: &'static str,
    /// The file's constants that Rust knows too, such as the numbers of an enum's variants.
    pub constants: &'static [(&'static str, u32)],
}

/// Embeds a file of `wgsl/`. Each `NAME = value` after its path is a constant that it must have.
macro_rules! wgsl {
    ($path:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::gpu::Wgsl {
            path: $path,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/wgsl/", $path)),
            constants: &[$((stringify!($name), $value as u32)),*],
        }
    };
}
pub(crate) use wgsl;

/// How a shader uses a buffer or a texture.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "only tests read a uniform's layout")
)]
pub(crate) enum BindingKind {
    Uniform { shape: Shape, bytes: usize },
    Read,
    Write,
    Texture,
}

/// One binding of group 0. Its position in [`Pass::bindings`] is its number.
pub(crate) struct Binding {
    /// The variable's name in WGSL.
    pub name: &'static str,
    pub kind: BindingKind,
}

impl Binding {
    /// A `var<uniform>` that holds a `T`.
    pub const fn uniform<T: ShaderType>(name: &'static str) -> Self {
        let kind = BindingKind::Uniform {
            shape: T::SHAPE,
            bytes: size_of::<T>(),
        };
        Self { name, kind }
    }

    /// A `var<storage, read>`.
    pub const fn read(name: &'static str) -> Self {
        let kind = BindingKind::Read;
        Self { name, kind }
    }

    /// A `var<storage, read_write>`.
    pub const fn write(name: &'static str) -> Self {
        let kind = BindingKind::Write;
        Self { name, kind }
    }

    /// A `texture_2d<f32>` that is read without a sampler.
    pub const fn texture(name: &'static str) -> Self {
        let kind = BindingKind::Texture;
        Self { name, kind }
    }
}

/// What is bound to a [`Binding`] for one dispatch or draw.
#[derive(Clone, Copy)]
pub(crate) enum Resource<'a> {
    Uniform(&'a [u8]),
    Buffer(&'a wgpu::Buffer),
    Texture(&'a wgpu::TextureView),
}

impl<'a> Resource<'a> {
    /// A value that goes into a uniform buffer of its own.
    pub fn uniform(value: &'a impl ShaderType) -> Self {
        Self::Uniform(bytemuck::bytes_of(value))
    }
}

/// A compute or fragment entry point, with all that it takes to compile and bind it.
pub(crate) struct Pass {
    /// No two passes have the same one, so it is also the pass's name.
    pub entry_point: &'static str,
    /// Joined in this order.
    pub sources: &'static [&'static Wgsl],
    pub bindings: &'static [Binding],
}

impl PartialEq for Pass {
    fn eq(&self, other: &Self) -> bool {
        self.entry_point == other.entry_point
    }
}

impl Eq for Pass {}

impl Hash for Pass {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.entry_point.hash(state);
    }
}

/// A pass with its overridable constants set. Each is compiled apart, so branches on them are free.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Kernel {
    pub pass: &'static Pass,
    constants: Vec<(&'static str, u32)>,
    generated: String,
}

impl Kernel {
    /// With no constant set yet.
    pub fn new(pass: &'static Pass) -> Self {
        Self {
            pass,
            constants: Vec::new(),
            generated: String::new(),
        }
    }

    /// Sets an `override`.
    pub fn with(mut self, constant: &'static str, value: u32) -> Self {
        self.constants.push((constant, value));
        self
    }

    /// Appends WGSL that is made at run time, for what an `override` cannot express.
    pub fn with_generated(mut self, wgsl: &str) -> Self {
        self.generated.push_str(wgsl);
        self
    }

    /// The whole shader.
    pub fn source(&self) -> String {
        let files = self.pass.sources.iter().map(|file| file.text);
        files.chain([self.generated.as_str()]).collect()
    }

    /// The overrides, as wgpu takes them.
    pub fn constants(&self) -> Vec<(&'static str, f64)> {
        let widened = |&(name, value): &(_, u32)| (name, f64::from(value));
        self.constants.iter().map(widened).collect()
    }
}
