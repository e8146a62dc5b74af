import { byId, element } from "../dom";
import { reductionAt } from "../ground/describe";
import { boundsAround, bracket } from "../ground/geometry";
import { reachOf } from "../ground/stance";
import type { Pose } from "../types";
import type { Workspace } from "../views/workspace";
import { type ProfilePoint, profileAlong, stanceFigures } from "./profile";
import { ProfileChart, type Series } from "./profile_chart";

/** The charts of height, tilt and clearance along one of the lines and paths that are on offer. */
export class ProfilePanel {
  private readonly panel = byId("profile");
  private readonly choice = byId<HTMLSelectElement>("profiled");
  private readonly slider = byId<HTMLInputElement>("profile-cursor");
  private readonly paths = new Map<string, { title: string; poses: Pose[] }>();
  private preferred = "";
  private profile: ProfilePoint[] = [];
  private charts: ProfileChart[] = [];

  constructor(private readonly workspace: Workspace) {
    this.choice.onchange = () => this.measure();
    this.slider.oninput = () => this.point(this.slider.valueAsNumber);
    byId("show-profile").onclick = () => (this.panel.hidden ? this.open(this.choice.value) : this.close());
    byId("close-profile").onclick = () => this.close();
    new ResizeObserver(() => this.drawCharts()).observe(this.panel);
  }

  /** The poses are in metres. None withdraw the offer. */
  offer(key: string, title: string, poses: Pose[]): void {
    if (JSON.stringify({ title, poses }) === JSON.stringify(this.paths.get(key) ?? { title, poses: [] })) return;
    const chosen = key === this.choice.value && !poses.length ? this.preferred : this.choice.value;
    if (poses.length) this.paths.set(key, { title, poses });
    else this.paths.delete(key);
    this.choice.replaceChildren(
      ...[...this.paths].map(([value, path]) => element("option", { value, selected: value === chosen }, path.title)),
    );
    byId<HTMLButtonElement>("show-profile").disabled = !this.paths.size;
    if (this.paths.size) this.measure();
    else this.close();
  }

  /** Makes it the one that is shown, if it is on offer, and the one to fall back on. */
  prefer(key: string): void {
    this.preferred = key;
    if (!this.paths.has(key) || this.choice.value === key) return;
    this.choice.value = key;
    this.measure();
  }

  open(key: string): void {
    this.choice.value = key;
    this.panel.hidden = false;
    byId("show-profile").ariaPressed = "true";
    this.measure();
  }

  private close(): void {
    this.panel.hidden = true;
    byId("show-profile").ariaPressed = "false";
    this.workspace.draw("profile", {});
  }

  private async measure(): Promise<void> {
    const path = this.paths.get(this.choice.value);
    if (!path || this.panel.hidden) return;
    const { terrain, rover } = this.workspace;
    await terrain.refine("profile", boundsAround(path.poses, reachOf(rover)));
    if (path !== this.paths.get(this.choice.value)) return;
    this.profile = profileAlong(terrain, rover, path.poses);
    const { tilt, clearance } = stanceFigures(rover, this.profile);
    const reduced = this.profile.find(({ isReduced }) => isReduced);
    const reduction = reduced ? reductionAt(terrain, reduced.place) : [];
    byId("height-caption").textContent = ["Height ± σ (m); violet is assumed, grey unknown", ...reduction].join("; ");
    byId("tilt-caption").textContent = `Largest tilt ${tilt}`;
    byId("clearance-caption").textContent = `Least clearance ${clearance}`;
    this.slider.max = `${this.profile.length - 1}`;
    byId("profile-point").textContent = "";
    this.workspace.draw("profile", {});
    this.drawCharts();
  }

  private drawCharts(): void {
    if (this.panel.hidden) return;
    const { terrain, rover } = this.workspace;
    const series: Record<string, Series> = {
      height: {
        value: ({ height }) => terrain.map.heightOrigin + height,
        spread: ({ sigma }) => sigma,
        leastSpan: rover.wheelRadius,
      },
      tilt: { value: ({ tilt }) => tilt, limit: rover.maxTilt, leastSpan: rover.maxTilt },
      clearance: { value: ({ clearance }) => clearance, limit: 0, leastSpan: rover.wheelRadius },
    };
    const lengths = this.profile.map(({ length }) => length);
    this.charts = Object.entries(series).map(([name, one]) => {
      const frame = byId(`${name}-chart`);
      const chart = new ProfileChart(this.profile, one, frame.clientWidth, frame.clientHeight);
      frame.replaceChildren(chart.drawing);
      frame.onpointermove = ({ clientX }) =>
        this.point(bracket(lengths, chart.lengthAt(clientX - frame.getBoundingClientRect().left)).before);
      return chart;
    });
  }

  private point(index: number): void {
    const point = this.profile[index];
    if (!point) return;
    this.slider.valueAsNumber = index;
    for (const chart of this.charts) chart.showCursor(point.length);
    const figure = (value: number, digits: number, unit: string) =>
      Number.isNaN(value) ? "unknown" : value.toFixed(digits) + unit;
    const height = figure(this.workspace.terrain.map.heightOrigin + point.height, 3, " m");
    const doubt = point.isAssumed ? " (assumed)" : Number.isNaN(point.sigma) ? "" : ` ± ${point.sigma.toFixed(3)}`;
    byId("profile-point").textContent =
      `At ${point.length.toFixed(2)} m: height ${height}${doubt}, tilt ${figure(point.tilt, 1, "°")}, clearance ${figure(point.clearance, 3, " m")}`;
    this.workspace.draw("profile", { marks: [{ place: point.place, colour: "#60a5fa", look: "ring" }] });
  }
}
