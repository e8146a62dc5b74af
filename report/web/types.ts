// The data that the report stage writes into data.js. Places are in the coordinates that users give, unless they are
// said to be in metres. Heights are counted from the map's `heightOrigin`.

export type Place = [number, number];
export type Triple = [number, number, number];
/** A place, and a heading in degrees. */
export type Pose = Triple;
export type Track = Pose[];
export type Interval = [number, number];
/** In metres. */
export type Bounds = { west: number; south: number; east: number; north: number };

export interface Legend {
  low?: number;
  high?: number;
  unit?: string;
  colours?: string[];
  classes?: { label: string; colour: string; pattern: string }[];
}
export type Picture = { image: string; legend: Legend };
export type ValueName = "height" | "surface" | "sigma" | "slope" | "cost" | "state" | "zone" | "hazards";
export type EncodedLayer = { low: number; step: number; image: string };
export type EncodedValues = { bounds: Bounds; layers: Partial<Record<ValueName, EncodedLayer>> };

/** Its places are in metres. */
export interface MapData {
  /** Changes whenever the terrain or the cost map does. */
  digest: string;
  bounds: Bounds;
  measured: Bounds;
  cell: number;
  /** A picture or a layer of values with a longer side is reduced to this. */
  sideInCells: number;
  metresPerUnit: Place;
  heightOrigin: number;
  /** What took the images. It has a heading if it is a rover. */
  vehicle: { place: Place; heading?: number } | null;
  hazards: string[];
  layers: (Picture & { name: string; title: string })[];
  values: EncodedValues;
  rocks: { x: number; y: number; height: number; radius: number; level: number }[];
}
/** A small area of a reduced map, with every cell. */
export type Detail = { digest: string; values: EncodedValues; layers: Record<string, Picture> };

/** In metres, forward and to the left of the rover's centre. */
export interface RoverPart {
  kind: "wheel" | "belly" | "body" | "panel";
  back: number;
  front: number;
  right: number;
  left: number;
  underside: number;
}
export interface Rover {
  name: string;
  parts: RoverPart[];
  contacts: Place[];
  wheelRadius: number;
  wheelWidth: number;
  maxTilt: number;
}

/** The angles are in radians, at the picture's left and top edge. A frame's rotation is `map_from_rectified`. */
export type Camera = { eye: Triple; leftAngle: number; topAngle: number; pixelsPerRadian: number } & (
  | { kind: "panorama" }
  | { kind: "frame"; rotation: [Triple, Triple, Triple] }
);
/** `size` is that of the full picture, in which the camera counts; `image` may be smaller. */
export type Photograph = { image: string; size: Place; camera?: Camera };

export interface Plan {
  length: number;
  cost: number;
  // Results of the first release lack the optional keys here and below.
  unseen_length?: number;
  departure_length?: number;
  path: Track;
  segments: { from: Place; to: Place }[];
  visits?: { name: string; comment?: string; after_segments: number }[];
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
  global_error: { median: number; max: number };
  reference_track: Place[];
}
export type Evaluation = { ranking: string[]; chains: Record<string, Chain>; runs: number; soil: string };
/** For each chain, the tracks of some of its Monte Carlo runs. */
export type SampleTracks = Record<string, Place[][]>;

export interface Drive {
  status: string;
  time: number;
  reason?: string;
  no_uplink?: string | null;
  final_error: number;
  dead_reckoning_error: number;
  tracks: Record<"planned" | "estimated" | "true" | "dead_reckoning", Track>;
  track_times?: number[];
  events: { time: number; class: string; position: Place; detail: string; recovery: string }[];
  obstacles: Place[];
}

export type ObjectModel = { colour: Triple; box?: Triple; cylinder?: { radius: number; height: number } };
export interface FoundObject {
  found: boolean;
  status: "found" | "seen_from_afar" | "not_found";
  model: ObjectModel;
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

/** A pose's row is its place in metres, and then its quaternion with the scalar last. */
export type Keyframes = { times: number[]; rows: number[][] };
export interface Motion {
  rover: Keyframes;
  /** Joint i moves body i + 1. A body is x, y, z in turn, of the corners of its triangles. */
  arm?: { joints: { origin: number[]; axis: Triple; slides: boolean }[]; bodies: number[][]; values: Keyframes };
  objects: { model: ObjectModel; poses: Keyframes }[];
}

export interface Reach {
  at: Triple;
  phases?: { name: string; start: number; end: number }[];
  grasp?: { type: string; opening: number; force: number };
  reachable_area?: number;
  /** In metres. Each list is x, y, z in turn: the corners of triangles with the arm at its goal, and the tool's way. */
  drawing: {
    rover?: number[];
    arm?: number[];
    track?: number[];
    reachable?: Picture & { bounds: Bounds };
    motion?: Motion;
  };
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
  motion?: Motion;
}

/** `stale` says why it is. */
export type Result = { name: string; stale: string | null } & (
  | { kind: "plan"; content: Plan }
  | { kind: "evaluation"; content: Evaluation; risk?: Picture; boxPlot?: string; tracks?: SampleTracks }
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
export interface Route {
  /** Without a heading, the planner chooses one. */
  start: { x: number; y: number; heading: number | null } | null;
  criteria: Record<string, number>;
  points: Point[];
  in_order: boolean;
}
export type PlanLabel = { id: number; name: string; colour: string };
/** The route at the top is the selected plan's, whose entry has none. */
export type Edits = Route & {
  zones: Zone[];
  selected: number;
  plans: (PlanLabel & Partial<Route>)[];
  revision?: string;
};

export type Remark = { label: string; text: string };
export type Obstruction = { point: string; cause: string; suggestion: string; blockers: Place[]; nearest?: Track };
/** What came of a named plan; pipeline/page/plan_outcomes.h describes it. */
export interface Outcome {
  route: Route & { zones: Zone[] };
  map: string;
  stale: string | null;
  failure?: string;
  plan?: Plan;
  commands?: string;
  obstructions: Obstruction[];
  evaluation?: Evaluation;
  tracks?: SampleTracks | null;
  verdict: { refusal: Remark | null; cautions: Remark[] };
}
/** By the plan's id. */
export type Outcomes = Record<number, Outcome>;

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

export type Pair = Photograph & {
  name: string;
  pixels: Record<string, number>;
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
  panorama: Photograph | null;
  pairs: Pair[];
  calibration: Calibration | null;
  traverse?: Traverse;
  results: Result[];
  rover: Rover;
  plans: { edits: Edits; outcomes: Outcomes };
}

declare global {
  interface Window {
    SHADOWLINE: Report;
  }
}
