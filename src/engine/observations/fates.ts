/** What can become of a row. A fate's code is its place here, so add new ones at the end. */
export const FATE_DESCRIPTIONS = {
  assimilated: 'Passed every check and was used in the analysis.',
  monitored: 'Passed every check, but is only compared with the ensemble.',
  unsupported_variable: 'Windlass has no operator for this variable.',
  missing_value: 'The value is empty or a fill value.',
  impossible_value: 'No instrument on Earth reads this value.',
  missing_position: 'The latitude or longitude is missing.',
  impossible_position: 'The latitude, longitude or elevation is not on Earth.',
  missing_elevation: 'A station pressure or altimeter setting has no elevation.',
  out_of_range: 'Reduced to sea level, the pressure lies outside the allowed range.',
  duplicate: 'An earlier row has the same site, time, variable and value.',
  inconsistent: 'It contradicts the other pressures of its report.',
  superseded: 'Its report has a better kind of pressure, or a later value of this kind.',
  height_gap: "The station lies too far above or below the model's ground.",
  background_check: 'It is too far from the background, given its error and the spread.',
  thinned: 'Another report stands for its site, layer or box.',
  skipped: 'By its turn in a serial filter it would have changed almost nothing.',
  blocked: "Its station is on the source's blocklist.",
  below_ground: "Its level lies below the model's ground.",
  above_top: "Its level lies above the model's highest.",
  buddy_check: 'It is within the spread of the background, but nearby sites agree on another value.',
  merged: 'Its departure went into the super-observation of its box.',
  held_back: 'Its source is wrong on a large scale, as an alert explains.',
} as const;

export type FateName = keyof typeof FATE_DESCRIPTIONS;

export const FATE_NAMES = Object.keys(FATE_DESCRIPTIONS) as readonly FateName[];

/** Codes by name. */
export const FATE = Object.fromEntries(FATE_NAMES.map((name, code) => [name, code])) as Record<FateName, number>;

/** Whether a row has passed every check so far. */
export const isAccepted = (fate: number): boolean => fate === FATE.assimilated || fate === FATE.monitored;
