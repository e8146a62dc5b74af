// Drives, missions and arm motions, in one form for the replay.
import { words } from "../dom";
import { bracket, degrees, poseBetween } from "../ground/geometry";
import type { Terrain } from "../ground/terrain";
import { isNotable } from "../sections/mission_timeline";
import type { Drive, Keyframes, Mission, Motion, Pose, Reach, Result } from "../types";

/** Times are in seconds, and poses in metres. */
export interface Replay {
  title: string;
  duration: number;
  /** In the order of their times. */
  events: { time: number; text: string }[];
  /** Where the rover truly is, and where it believes that it is. */
  track: TimedTrack;
  estimate?: TimedTrack;
  /** What it is doing. */
  activityAt: (time: number) => string;
  motion?: Motion;
}
export type TimedTrack = { times: number[]; poses: Pose[] };

export function poseAt({ times, poses }: TimedTrack, time: number): Pose {
  const { before, after, share } = bracket(times, time);
  const [from = [0, 0, 0], to = from] = [poses[before], poses[after]];
  return poseBetween(from, to, share);
}

function trackOf({ times, rows }: Keyframes): TimedTrack {
  const poses = rows.map(([x = 0, y = 0, , i = 0, j = 0, k = 0, real = 1]): Pose => {
    // The heading of the turned x axis.
    return [x, y, degrees(Math.atan2(2 * (real * k + i * j), 1 - 2 * (j * j + k * k)))];
  });
  return { times, poses };
}

function driveReplay(terrain: Terrain, name: string, { tracks, track_times, time, events }: Drive): Replay[] {
  // One by the rover's own cameras has no times, and is replayed as its mission.
  if (track_times?.length === 0) return [];
  const timed = (poses: Pose[]): TimedTrack => ({
    // The first release kept no times.
    times: track_times ?? poses.map((_, move) => (time * move) / Math.max(poses.length - 1, 1)),
    poses: poses.map((pose) => terrain.poseInMetres(pose)),
  });
  const texts = events.map((event) => ({
    time: event.time,
    text: [words(event.class), event.detail, event.recovery].filter(Boolean).join(": "),
  }));
  const activityAt = () => (track_times ? "" : "the moves' times are not known, and are spread evenly");
  return [
    {
      title: `Drive: ${name}`,
      duration: time,
      events: texts,
      track: timed(tracks.true),
      estimate: timed(tracks.estimated),
      activityAt,
    },
  ];
}

function missionReplay(name: string, { time, events, actions, track, motion }: Mission): Replay {
  const stops = (kind: "true" | "estimated") => ({
    times: track.map((stop) => stop.time),
    poses: track.map((stop) => stop[kind]),
  });
  const activityAt = (now: number) =>
    actions
      .filter(({ start, end }) => start <= now && now < end)
      .map((action) => `${action.name} ${action.arguments}`.trim())
      .join(" › ");
  return {
    title: `Mission: ${name}`,
    duration: time,
    events: events
      .filter(isNotable)
      .map((event) => ({ time: event.time, text: `${words(event.event)}: ${event.detail}` })),
    track: motion ? trackOf(motion.rover) : stops("true"),
    activityAt,
    motion,
  };
}

function reachReplay(name: string, { phases = [], drawing: { motion } }: Reach): Replay[] {
  if (!motion) return [];
  const events = phases.map((phase) => ({ time: phase.start, text: `${phase.name} begins` }));
  const duration = motion.rover.times.at(-1) ?? 0;
  return [{ title: `Arm: ${name}`, duration, events, track: trackOf(motion.rover), activityAt: () => "", motion }];
}

export function replaysOf(terrain: Terrain, results: Result[]): Replay[] {
  const replays = results.flatMap((result) => {
    if (result.stale) return [];
    if (result.kind === "drive") return driveReplay(terrain, result.name, result.content);
    if (result.kind === "mission") return [missionReplay(result.name, result.content)];
    return result.kind === "reach" ? reachReplay(result.name, result.content) : [];
  });
  return replays.filter(({ track }) => track.poses.length);
}
