// The configuration of a tiny model, made of the same kinds of component as the published ones.
import { TRACERS } from '../../src/engine/models/neuralgcm/variables.ts';

const [ICE, LIQUID, HUMIDITY] = TRACERS;
const CONVOLUTION_OUTPUTS = 3;

/** The typical mean and spread of each feature, non-dimensional. */
const TYPICAL = {
  u: [0, 0.02],
  v: [0, 0.01],
  t: [250, 30],
  z: [0.1, 0.1],
  vorticity: [0, 0.2],
  divergence: [0, 0.05],
  temperature_variation: [0, 15],
  log_surface_pressure: [1.7, 0.1],
  pressure: [3, 2],
  [HUMIDITY]: [0, 0.004],
  [ICE]: [0, 1e-5],
  [LIQUID]: [0, 2e-5],
  geopotential_at_surface: [0, 0.01],
  sea_surface_temperature: [288, 10],
};
const OF_ORDER_ONE = [
  ...['cos_latitude', 'sin_latitude', 'radiation', 'land_sea_mask', 'sea_ice_cover', 'randomness', 'ground'],
  ...['learned_positional_features', ...Array.from({ length: CONVOLUTION_OUTPUTS }, (_, n) => `column_${n}`)],
];
const STATISTICS = [
  ...OF_ORDER_ONE.map((name) => [name, 0, 1]),
  ...Object.entries(TYPICAL).flatMap(([name, [mean, spread]]) => [
    [name, mean, spread],
    [`memory_${name}`, mean, spread],
    [`${name}_del2`, 0, 100 * spread],
    [`${name}_dlat`, 0, 10 * spread],
    [`${name}_dlon`, 0, 10 * spread],
  ]),
];
const table = (value) => `{${STATISTICS.map((row) => `'${row[0]}': ${value(row)}`).join(',\n  ')}}`;

/** The standard atmosphere's temperature in K at a fraction of the surface pressure. */
export const standardTemperature = (sigma) => Math.max(288 * sigma ** 0.19, 217);

const perceptron = (part, hidden, bias) => `
EpdTower.${part}_tower_factory = @${part}/ColumnTower
${part}/ColumnTower.name = '${part}_tower'
${part}/MlpUniform.num_hidden_layers = ${hidden}
${part}/MlpUniform.with_bias = ${bias}`;

const features = (scope, modules) => `
${scope}/CombinedFeatures.feature_modules = (${modules.map((name) => `@${name},`).join(' ')})`;

const embedding = (scope, modules) => `${features(scope, modules)}
${scope}/ModalToNodalEmbedding.modal_to_nodal_features_module = @CombinedFeatures`;

const FIXED = ['RadiationFeatures', 'LatitudeFeatures', 'FloatDataFeatures', 'LearnedPositionalFeatures'];
const DECODER = 'DimensionalLearnedPrimitiveToWeatherbenchDecoder';
const STEP = 'StochasticPhysicsParameterizationStep';

export function syntheticGin({ stochastic, truncation, layers }) {
  const encoder = `DimensionalLearnedWeatherbenchToPrimitive${stochastic ? '' : 'WithMemory'}Encoder`;
  const noise = stochastic ? '@BatchGaussianRandomFieldModule' : '@NoRandomField';
  const sigma = Array.from({ length: layers }, (_, k) => (k + 0.5) / layers);
  return `# A model with random weights, for tests.
WhirlModel.model_cls = @StochasticModularStepModel
StochasticModularStepModel.encoder_module = @${encoder}
StochasticModularStepModel.advance_module = @${STEP}
StochasticModularStepModel.decoder_module = @${DECODER}
StochasticModularStepModel.forcing_module = @DynamicDataForcing
DynamicDataForcing.dt_tolerance = '1 year'
primitive_eq_specs_constructor.scale = @GET_ATMOSPHERIC_SCALE()
get_model_specs.model_time_step = '1 hour'
get_model_specs.reference_temperature = [${sigma.map((s) => standardTemperature(s).toFixed(1))}]
get_model_specs.custom_coords = @CoordinateSystem()
CoordinateSystem.horizontal = @GridTL${truncation}()
CoordinateSystem.vertical = @SigmaCoordinatesEquidistant()
SigmaCoordinatesEquidistant.layers = ${layers}
GridTL${truncation}.spherical_harmonics_impl = ${stochastic ? '@RealSphericalHarmonicsWithZeroImag' : 'None'}

${STEP}.num_substeps = ${stochastic ? 1 : 2}
${STEP}.randomness_module = ${noise}
${STEP}.corrector_module = @CustomCoordsCorrector
${STEP}.physics_parameterization_module = @DivCurlNeuralParameterization
BatchGaussianRandomFieldModule.variances = (1.0, 1.0, 1.0)
BatchGaussianRandomFieldModule.field_subset = (0, 2)
BatchGaussianRandomFieldModule.initial_correlation_lengths = ('1500 km', '2000 km', '3000 km')
BatchGaussianRandomFieldModule.initial_correlation_times = ('3 hours', '6 hours', '12 hours')

CustomCoordsCorrector.corrector_module = @DycoreWithPhysicsCorrector
CustomCoordsCorrector.custom_coords = @core/CoordinateSystem()
core/CoordinateSystem.horizontal = @GridWithWavenumbers()
GridWithWavenumbers.longitude_wavenumbers = ${truncation}
DycoreWithPhysicsCorrector.dycore_substeps = ${Math.ceil(truncation / (stochastic ? 16 : 32))}
DycoreWithPhysicsCorrector.dycore_equation_module = @MoistPrimitiveEquationsWithCloudMoisture
DycoreWithPhysicsCorrector.filter_module = @dycore/SequentialStepFilter
dycore/SequentialStepFilter.filter_modules = (@ExponentialFilter,)
ExponentialFilter.tau = '3 hours'
ExponentialFilter.order = 4
MoistPrimitiveEquationsWithCloudMoisture.orography_module = @LearnedOrography
LearnedOrography.base_orography_module = @FilteredCustomOrography
LearnedOrography.correction_scale = 2e-6

${encoder}.orography_module = @${stochastic ? 'FilteredCustom' : 'Learned'}Orography
${encoder}.randomness_module = ${noise}
${encoder}.modal_to_nodal_data_features_module = @data/CombinedFeatures
${encoder}.modal_to_nodal_model_features_module = @noise/CombinedFeatures
${encoder}.nodal_mapping_module = @NodalMapping
${encoder}.correction_transform_module = @InverseShiftAndNormalize
${encoder}.transform_module = @EncoderCombinedTransform
EncoderCombinedTransform.transforms = (@InputClipTransform, @EncoderFilterTransform)
EncoderFilterTransform.filter_modules = (@DataExponentialFilter,)
DataExponentialFilter.attenuation = 2
DataExponentialFilter.order = 12
${DECODER}.orography_module = @FilteredCustomOrography
${DECODER}.modal_to_nodal_model_features_module = @data/CombinedFeatures
${DECODER}.nodal_mapping_module = @NodalMapping
${DECODER}.correction_transform_module = @InverseShiftAndNormalize
DivCurlNeuralParameterization.modal_to_nodal_features_module = @physics/CombinedFeatures
DivCurlNeuralParameterization.nodal_mapping_module = @NodalMapping
DivCurlNeuralParameterization.tendency_transform_module = @rates/SequentialTransform
DivCurlNeuralParameterization.filter_module = @ExponentialFilter
${features('data', [...FIXED, 'VelocityAndPrognostics'])}
${features('noise', ['RandomnessFeatures'])}
${features('physics', [
  ...[...FIXED, 'VelocityAndPrognostics', 'PressureFeatures', 'EmbeddingVolumeFeatures', 'EmbeddingSurfaceFeatures'],
  stochastic ? 'RandomnessFeatures' : 'MemoryVelocityAndValues',
])}
CombinedFeatures.features_transform_module = @ShiftAndNormalize
physics/CombinedFeatures.features_transform_module = @SequentialTransform
physics/VelocityAndPrognostics.compute_gradients_module = @ToModalDiffOperators
FloatDataFeatures.covariate_keys = ('geopotential_at_surface',)
FloatDataFeatures.compute_gradients_module = @ToModalDiffOperators
LearnedPositionalFeatures.latent_size = 2

EmbeddingVolumeFeatures.feature_name = 'column'
EmbeddingVolumeFeatures.output_size = ${CONVOLUTION_OUTPUTS}
EmbeddingVolumeFeatures.embedding_module = @volume/ModalToNodalEmbedding
${embedding('volume', ['VelocityAndPrognostics', 'PressureFeatures'])}
volume/VelocityAndPrognostics.fields_to_include = ['temperature_variation']
volume/ModalToNodalEmbedding.nodal_mapping_module = @NodalVolumeMapping
NodalVolumeMapping.tower_factory = @VerticalConvTower
VerticalConvTower.channels = (4,)
VerticalConvTower.kernel_shape = 3
EmbeddingSurfaceFeatures.feature_name = 'ground'
EmbeddingSurfaceFeatures.output_size = 2
EmbeddingSurfaceFeatures.embedding_module = @NodalLandSeaIceEmbedding
NodalLandSeaIceEmbedding.land_embedding = ${stochastic ? '@land/ModalToNodalEmbedding' : 'None'}
NodalLandSeaIceEmbedding.sea_embedding = @sea/ModalToNodalEmbedding
ModalToNodalEmbedding.nodal_mapping_module = @NodalMapping
${embedding('land', ['VelocityAndPrognostics'])}
land/VelocityAndPrognostics.features_transform_module = @TakeSurfaceAdjacentSigmaLevel
${embedding('sea', ['ForcingFeatures'])}
ForcingFeatures.forcing_to_include = ('sea_surface_temperature',)

NodalMapping.tower_factory = @EpdTower
EpdTower.latent_size = 6
EpdTower.num_process_blocks = 1
ColumnTower.column_net_factory = @MlpUniform
MlpUniform.num_hidden_units = 5
MlpUniform.activation = @gelu
${perceptron('encode', 0, 'True')}
${perceptron('process', 1, 'True')}
${perceptron('decode', 0, 'False')}

SPREADS = ${table(([, , spread]) => spread)}
ShiftAndNormalize.scales = %SPREADS
ShiftAndNormalize.shifts = ${table(([, mean]) => mean)}
InverseShiftAndNormalize.scales = %SPREADS
InverseShiftAndNormalize.shifts = ${table(() => 0)}
InverseShiftAndNormalize.global_scale = 0.005
rates/InverseShiftAndNormalize.global_scale = 0.05
physics/SequentialTransform.transform_modules = (@ShiftAndNormalize, @SoftClip)
rates/SequentialTransform.transform_modules = (@InverseShiftAndNormalize, @LevelScale)
SoftClip.max_value = 8
LevelScale.keys_to_scale = ['${HUMIDITY}']
LevelScale.scales = [${sigma.map((s) => (s ** 3).toPrecision(3))}]
`;
}
