//! A plan as the tone pass reads it: one uniform, and a few lines of generated WGSL.

use super::aces2::uniform::Aces2Uniform;
use super::grid::GridLayout;
use super::grid::gpu::GridLayoutUniform;
use super::operators::{COLOR_MAP, COLOR_MAP_KNOTS, Shape};
use super::plan::{BRIGHTEST, TonePlan};
use super::transfer::toe_factor;
use crate::base::Size;
use crate::colour::lut::Table;
use crate::colour::{HUGE, REC_709_TO_AP1, REC_2020_TO_709};
use crate::gpu::{padded_matrix, shader_struct};
use crate::look::operator::Highlights;
use crate::look::{Operator, OperatorParameter, PARAMETERS};
use glam::{DMat3, DVec4, Mat4, UVec2, Vec4};

/// Room for this many operator parameters, four to a vector.
const PARAMETER_VECTORS: usize = 8;

shader_struct! {
    /// The fields are those of [`TonePlan`] and its look, unless they say otherwise.
    pub(super) struct PlanUniform {
        to_rec_709: Mat4,
        to_own_primaries: Mat4,
        to_display: Mat4,
        to_linear_output: Mat4,
        rec_2020_to_709: Mat4,
        rec_709_to_ap1: Mat4,
        /// The inverse of its exponent, its offset, and the slope and the end of its toe.
        output_curve: Vec4,
        gain: f32,
        /// The value that the gain takes to `BRIGHTEST`.
        ceiling: f32,
        exposure: f32,
        inverse_gamma: f32,
        toe_factor: f32,
        /// In codes. Dithering does not use it.
        rounding: f32,
        black: u32,
        white: u32,
        log2_range: f32,
        drago_scale: f32,
        drago_exponent: f32,
        white_point: f32,
        headroom: f32,
        graded_peak: f32,
        knee_input: f32,
        knee_slope: f32,
        grid_layout: GridLayoutUniform,
        shaper: TableUniform,
        cube: TableUniform,
        aces2: Aces2Uniform,
        /// What the generated `look_*` functions read.
        parameters: [Vec4; PARAMETER_VECTORS],
        color_map: [Vec4; COLOR_MAP_KNOTS],
    }
}

shader_struct! {
    /// One stage of a LUT.
    #[derive(Default)]
    struct TableUniform {
        domain_min: Vec4,
        domain_max: Vec4,
        /// 0 for a stage that the LUT does not have.
        side: u32,
        /// Where its entries start in the buffer that both stages share.
        first_entry: u32,
        padding: [u32; 2],
    }
}

impl TableUniform {
    fn new(table: Option<&Table>, first_entry: u32) -> Self {
        let Some(table) = table else {
            return Self::default();
        };
        Self {
            domain_min: table.domain_min.as_vec3().extend(0.0),
            domain_max: table.domain_max.as_vec3().extend(0.0),
            side: table.side,
            first_entry,
            padding: [0; 2],
        }
    }
}

/// The rows of the table of parameters that belong to operators, each with its name.
fn operator_parameters() -> impl Iterator<Item = (&'static str, &'static OperatorParameter)> {
    PARAMETERS
        .iter()
        .filter_map(|row| Some((row.name, row.of_operators.as_ref()?)))
}

impl PlanUniform {
    /// For a picture of this size.
    pub fn new(plan: &TonePlan, size: Size) -> Self {
        let look = &plan.look;
        let [to_rec_709, to_own_primaries] = plan.input_matrices.unwrap_or([DMat3::IDENTITY; 2]);
        let tables = plan.pipeline.lut.as_ref().map(|lut| lut.tables());
        let shaper = TableUniform::new(tables.and_then(|tables| tables.shaper.as_ref()), 0);
        let cube = TableUniform::new(tables.and_then(|tables| tables.cube.as_ref()), shaper.side);
        let mut parameters = [Vec4::ZERO; PARAMETER_VECTORS];
        for (index, (_, parameter)) in operator_parameters().enumerate() {
            parameters[index / 4][index % 4] = (parameter.value)(look).unwrap_or(0.0) as f32;
        }
        Self {
            to_rec_709: padded_matrix(to_rec_709),
            to_own_primaries: padded_matrix(to_own_primaries),
            to_display: padded_matrix(plan.to_display),
            to_linear_output: padded_matrix(plan.to_linear_output),
            rec_2020_to_709: padded_matrix(*REC_2020_TO_709),
            rec_709_to_ap1: padded_matrix(*REC_709_TO_AP1),
            output_curve: plan.output_curve.map_or(Vec4::ZERO, |curve| {
                let inverse = curve.exponent.recip();
                DVec4::new(inverse, curve.offset, curve.toe_slope, curve.toe_end).as_vec4()
            }),
            gain: plan.gain as f32,
            ceiling: (BRIGHTEST / plan.gain).min(HUGE) as f32,
            exposure: look.exposure.get() as f32,
            inverse_gamma: look.gamma.get().recip() as f32,
            toe_factor: toe_factor(look) as f32,
            rounding: plan.rounding(UVec2::ZERO) as f32 / 256.0,
            black: look.levels.black().into(),
            white: look.levels.white().into(),
            log2_range: plan.range.log2() as f32,
            drago_scale: plan.drago_scale as f32,
            drago_exponent: plan.drago_exponent as f32,
            white_point: plan.white_point() as f32,
            headroom: plan.headroom as f32,
            graded_peak: plan.graded_peak as f32,
            knee_input: plan.knee.input as f32,
            knee_slope: plan.knee.slope as f32,
            grid_layout: GridLayout::new(size).into(),
            shaper,
            cube,
            aces2: plan
                .aces2
                .as_ref()
                .map(|transform| transform.uniform())
                .unwrap_or_default(),
            parameters,
            color_map: COLOR_MAP.map(|colour| colour.as_vec3().extend(1.0)),
        }
    }
}

/// The WGSL that follows from the tables of operators and of parameters.
///
/// `selected_operator` calls the operator's function, and a few constants say what kind it is.
/// `look_key()` gives the parameter `key`, and so on; one that is left automatic gives 0.
pub(super) fn generated_wgsl(operator: Operator) -> String {
    let function = operator.function_name();
    let is_per_channel = matches!(Shape::of(operator), Shape::PerChannel(_));
    let input = if is_per_channel {
        "positive_part(colour)"
    } else {
        "colour"
    };
    let mut wgsl = format!(
        "fn selected_operator(colour: vec3f, position: vec2u) -> vec3f {{\n\
             return {function}({input}, position);\n\
         }}\n"
    );
    let facts = [
        ("IS_PER_CHANNEL", is_per_channel),
        ("IS_EXPANDED", operator.highlights() == Highlights::Expanded),
        ("CUTS_IN_OWN_PRIMARIES", operator.cuts_in_own_primaries()),
        ("STAYS_SDR", operator.stays_sdr()),
    ];
    for (name, holds) in facts {
        wgsl += &format!("const {name} = {holds};\n");
    }
    for (index, (name, _)) in operator_parameters().enumerate() {
        let name = name.replace('-', "_");
        let slot = format!("plan.parameters[{}][{}]", index / 4, index % 4);
        wgsl += &format!("fn look_{name}() -> f32 {{ return {slot}; }}\n");
    }
    wgsl
}
