import { Vector3 } from "three";
import { byId, element } from "../dom";
import { placeOf } from "../ground/geometry";
import type { Figure, Line } from "../views/figure";
import { movingModel } from "../views/scene_motion";
import type { Workspace } from "../views/workspace";
import { type Replay, type TimedTrack, poseAt } from "./replays";

const COLOURS = { truth: "#fde047", estimate: "#a3e635" };
// The slider's steps, which the arrow keys take one by one.
const STEPS = 1000;
// In seconds: the replay opens at the lowest speed at which it takes no longer.
const LONGEST_PLAY = 90;

function trackUpTo(track: TimedTrack, time: number, colour: string, width: number): Line {
  const poses = track.poses.filter((_, index) => (track.times[index] ?? 0) < time);
  return { places: [...poses, poseAt(track, time)].map(placeOf), colour, width };
}

/** A time slider that moves the rover, its arm and the objects through all views. */
export class ReplayPanel {
  private readonly panel = byId("replay");
  private readonly choice = byId<HTMLSelectElement>("replayed");
  private readonly slider = byId<HTMLInputElement>("replay-time");
  private readonly speed = byId<HTMLSelectElement>("replay-speed");
  private moving: ReturnType<typeof movingModel> | undefined;
  private time = 0;
  private nextFrame: number | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly replays: Replay[],
  ) {
    byId("show-replay").hidden = !replays.length;
    this.choice.append(...replays.map(({ title }) => element("option", {}, title)));
    this.choice.onchange = () => this.open();
    this.slider.max = `${STEPS}`;
    this.slider.oninput = () => this.show((this.slider.valueAsNumber / STEPS) * (this.replay?.duration ?? 0));
    byId("show-replay").onclick = () => (this.panel.hidden ? this.open() : this.close());
    byId("close-replay").onclick = () => this.close();
    byId("play").onclick = () => (this.nextFrame === undefined ? this.play() : this.pause());
    const times = () => this.replay?.events.map(({ time }) => time) ?? [];
    byId("previous-event").onclick = () =>
      this.show(
        times()
          .filter((time) => time < this.time)
          .at(-1) ?? 0,
      );
    byId("next-event").onclick = () =>
      this.show(times().find((time) => time > this.time) ?? this.replay?.duration ?? 0);
  }

  private get replay(): Replay | undefined {
    return this.replays[this.choice.selectedIndex];
  }

  private open(): void {
    const { replay } = this;
    const { rover, scene } = this.workspace;
    if (!replay) return;
    this.pause();
    this.panel.hidden = false;
    byId("show-replay").ariaPressed = "true";
    const speeds = [...this.speed.options].map(({ value }) => Number(value));
    this.speed.value = `${speeds.find((speed) => replay.duration / speed <= LONGEST_PLAY) ?? speeds.at(-1)}`;
    const ticks = replay.events.map(({ time, text }) => {
      const tick = element("i", { title: `${Math.round(time)} s, ${text}` });
      tick.style.left = `${(100 * time) / replay.duration}%`;
      return tick;
    });
    byId("replay-events").replaceChildren(...ticks);
    this.moving = replay.motion && movingModel(replay.motion, rover, COLOURS.truth);
    scene?.showMoving(this.moving?.model ?? null);
    scene?.draw("replay", {});
    this.show(0);
    if (this.moving) scene?.lookAt(this.moving.vehicle);
  }

  private close(): void {
    this.pause();
    this.panel.hidden = true;
    byId("show-replay").ariaPressed = "false";
    this.workspace.draw("replay", {});
    this.workspace.scene?.showMoving(null);
  }

  private play(): void {
    const duration = this.replay?.duration ?? 0;
    if (this.time >= duration) this.show(0);
    byId("play").textContent = "Pause";
    let before = performance.now();
    const advance = () => {
      const now = performance.now();
      this.show(Math.min(this.time + (Number(this.speed.value) * (now - before)) / 1000, duration));
      before = now;
      if (this.time < duration) this.nextFrame = requestAnimationFrame(advance);
      else this.pause();
    };
    this.nextFrame = requestAnimationFrame(advance);
  }

  private pause(): void {
    if (this.nextFrame !== undefined) cancelAnimationFrame(this.nextFrame);
    this.nextFrame = undefined;
    byId("play").textContent = "Play";
  }

  private show(time: number): void {
    const { replay, moving } = this;
    const { map, photo, scene } = this.workspace;
    if (!replay) return;
    this.time = time;
    this.slider.valueAsNumber = (STEPS * time) / replay.duration;
    this.describe(replay);
    const pose = poseAt(replay.track, time);
    const estimate = replay.estimate ? [trackUpTo(replay.estimate, time, COLOURS.estimate, 1)] : [];
    const lines = [trackUpTo(replay.track, time, COLOURS.truth, 2), ...estimate];
    const figure: Figure = { lines, rovers: [{ pose, colour: COLOURS.truth }] };
    map.draw("replay", figure);
    photo?.draw("replay", figure);
    scene?.draw("replay", moving ? { lines } : figure);
    this.workspace.reveal(placeOf(pose));
    moving?.showTime(time);
    if (moving) scene?.moveTo(moving.vehicle.getWorldPosition(new Vector3()));
  }

  private describe({ duration, events, activityAt }: Replay): void {
    const clock = `${this.time.toFixed(1)} of ${duration.toFixed(0)} s`;
    this.slider.ariaValueText = clock;
    byId("replay-clock").textContent = [clock, activityAt(this.time)].filter(Boolean).join(" · ");
    const lastTime = events.filter(({ time }) => time <= this.time).at(-1)?.time;
    const latest = events.filter(({ time }) => time === lastTime).map(({ text }) => text);
    byId("replay-event").textContent =
      lastTime === undefined ? "" : `At ${lastTime.toFixed(0)} s, ${latest.join("; ")}`;
  }
}
