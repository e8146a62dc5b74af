// The data that the report stage writes into data.js. Places are in the coordinates that users give.

export type Place = [number, number];
export type Track = [number, number, number][];
export type Interval = [number, number];
export type Bounds = { west: number; south: number; east: number; north: number };

export interface Legend {
  low?: number;
  high?: number;
  unit?: string;
  colours?: string[];
  classes?: { label: string; colour: string; pattern: string }[];
}
export type Picture = { image: string; legend: Legend };
export type ValueName = "height" | "sigma" | "slope" | "cost" | "state" | "zone" | "hazards";
export type EncodedValues = { low: number; step: number; image: string };

export interface MapData {
  /** Both in metres. */
  bounds: Bounds;
  known: Bounds;
  metresPerUnit: Place;
  hasVehicle: boolean;
  /** Where it stands, if not at the origin. */
  vehicle?: [number, number];
  hazards: string[];
  layers: (Picture & { name: string; title: string })[];
  values: Partial<Record<ValueName, EncodedValues>>;
  rocks: { x: number; y: number; height: number; radius: number; level: number }[];
}

export interface Plan {
  length: number;
  cost: number;
  // Results of the first release lack the optional keys here and below.
  unseen_length?: number;
  departure_length?: number;
  path: Track;
  segments: { from: Place; to: Place }[];
  visits?: { name: string; comment?: string }[];
  unreached?: Record<string, string>;
}

export interface Chain {
  risk: number;
  mishap_probability?: number;
  expected_miss?: number;
  unseen_length?: number;
  time: number;
  energy: number;
  confidence: { risk: Interval };
  indices: Record<string, number>;
  collision_probability: { l1: number; l2: number; l3: number };
  main_risk: { index: string; position: Place };
  ruled_out: string | null;
  tied_with: string[];
  reference_track: Place[];
}
export type Evaluation = { ranking: string[]; chains: Record<string, Chain>; runs: number; soil: string };

export interface Drive {
  status: string;
  reason?: string;
  no_uplink?: string | null;
  final_error: number;
  dead_reckoning_error: number;
  tracks: Record<"planned" | "estimated" | "true" | "dead_reckoning", Track>;
  events: { time: number; class: string; position: Place; detail: string; recovery: string }[];
  obstacles: Place[];
}

export type Triple = [number, number, number];
export interface FoundObject {
  found: boolean;
  status: "found" | "seen_from_afar" | "not_found";
  model: { colour: Triple; box?: Triple; cylinder?: { radius: number; height: number } };
  position?: Triple;
  position_sigma?: number;
  rotation?: Triple[];
  votes?: number;
  rating?: number;
  symmetries?: { axis: string; degrees: number | "any" }[];
  look_from?: Triple;
  other_places: { status: string }[];
  /** Each cell has its centre's x and y, and its votes. */
  vote_grid: { cell: number; cells: Triple[] };
}
export type Findings = { objects: Record<string, FoundObject> };

export interface Reach {
  at: Triple;
  phases?: { name: string; start: number; end: number }[];
  grasp?: { type: string; opening: number; force: number };
  reachable_area?: number;
  /** In metres. Each list is x, y, z in turn: the corners of triangles with the arm at its goal, and the tool's way. */
  drawing: { rover?: number[]; arm?: number[]; track?: number[]; reachable?: Picture & { bounds: Bounds } };
}

export interface MissionAction {
  name: string;
  arguments: string;
  depth: number;
  start: number;
  end: number;
  result: "done" | "failed" | "cancelled";
}
export type MissionEvent = { time: number; event: string; source: string; detail: string; received: number };

/** Times are in simulated seconds, and places in metres on the rover's own map. */
export interface Mission {
  status: "done" | "stopped";
  reason?: string;
  replaced: boolean;
  time: number;
  truth: { accident: string | null; distance: number; objects: Record<string, { state: string }> };
  actions: MissionAction[];
  events: MissionEvent[];
  components: { name: string; start: number; end: number }[];
  track: { time: number; estimated: Track[number]; true: Track[number] }[];
  maps: { time: number; known_area: number; picture: string }[];
  bounds: Bounds;
  legend?: Legend;
  network: string;
}

export type Result = { name: string; stale: boolean } & (
  | { kind: "plan"; content: Plan }
  | { kind: "evaluation"; content: Evaluation; risk?: Picture; boxPlot?: string }
  | { kind: "drive"; content: Drive }
  | { kind: "mission"; content: Mission }
  | { kind: "find"; content: Findings }
  | { kind: "reach"; content: Reach }
);

export type Point = { name: string; x: number; y: number; priority: number; comment: string };
export interface Zone {
  type: "Feature";
  properties: { zone?: string };
  geometry: { type: string; coordinates: Place[][] };
}
export interface Edits {
  start: { x: number; y: number; heading: number } | null;
  criteria: Record<string, number>;
  points: Point[];
  zones: Zone[];
}

/** Row by row, each cell has the mean residual's x and y in pixels, and the number of sightings. */
export type ResidualField = { columns: number; rows: number; cells: [number, number, number][] };
export interface ModelFit {
  left: ResidualField;
  right: ResidualField;
  pattern: number;
  noise_ratio: number;
  sigma_inflation: number;
  fits: boolean;
}

export interface Calibration {
  fit?: ModelFit;
  source: string;
  parameters: Record<string, { change: number; sigma: number; unit: string; determined: boolean }>;
  residuals: Record<`${"epipolar" | "reprojection"}_${"before" | "after"}`, number>;
  views: Record<
    string,
    Record<"stereo_matches" | "neighbour_matches" | "epipolar_before" | "epipolar_after" | "pointing_sigma", number>
  >;
}

export type Pair = {
  name: string;
  pixels: Record<string, number>;
  picture: string;
  disparity: Picture;
  reasons: Picture;
};

export interface TraverseStop {
  origin: [number, number, number];
  heading: number;
  odometry: { origin: [number, number, number] };
  /** 6 × 6: the origin in metres, then the rotation in degrees. */
  covariance: number[][];
  tied: boolean;
  mapped: boolean;
}
export interface TraverseLink {
  from: string;
  to: string;
  surface_pairs: number;
  image_pairs: number;
  free_directions: number;
  position_error: number;
  rotation_error: number;
  error_in_sigmas: number;
  used: boolean;
}
export type Traverse = { order: string[]; stops: Record<string, TraverseStop>; links: TraverseLink[] };

export interface Report {
  name: string;
  verdict: {
    dem: { measured_area: number; occluded_area: number; unmatched_area: number } & Partial<
      Record<`${"median" | "shape" | "placing"}_sigma`, number>
    >;
    costmap: {
      green_area: number;
      orange_area: number;
      red_area: number;
      unseen_area: number;
      taken_as_safe_area?: number;
    };
    rover: string;
    cell: number;
    views: number;
    skipped: Record<string, string>;
    warnings: string[];
  };
  map: MapData;
  mesh: { positions: string; triangles: string; texture: string; photographed: boolean } | null;
  panorama: { image: string; firstHeading: number; span: number } | null;
  pairs: Pair[];
  calibration: Calibration | null;
  traverse?: Traverse;
  results: Result[];
  edits: Edits;
}

declare global {
  interface Window {
    SHADOWLINE: Report;
  }
}
