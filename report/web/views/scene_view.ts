import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { CSS2DRenderer } from "three/addons/renderers/CSS2DRenderer.js";
import { byId, element, rounded } from "../dom";
import { centreOf, cornersOf, degrees, longerSide, radians } from "../ground/geometry";
import { firstHit } from "../ground/sight";
import type { Terrain } from "../ground/terrain";
import type { Bounds, Place, Report, Rover } from "../types";
import { ticks } from "./axes";
import { type Figure, OUTLINE_COLOUR } from "./figure";
import { discard, figureModel, positionOf } from "./scene_figure";
import { type SceneGround, sceneGround } from "./scene_ground";
import type { SceneModel } from "./scene_models";
import type { Spot, SpotListener, View } from "./view";

// In degrees, from top to bottom.
const FIELD_OF_VIEW = 40;
// In pixels: a press that moves farther turns the view, and picks nothing.
const LONGEST_CLICK = 5;
const LONGEST_SCALE_BAR = 120;
// The factor by which + and - change the distance.
const ZOOM_STEP = 1.25;

/** The ground in perspective. */
export class SceneView implements View {
  private readonly frame = byId("scene");
  private readonly scene = new THREE.Scene();
  /** What has its place in the map's metres goes in here. */
  private readonly inMap = new THREE.Group();
  private readonly results = new THREE.Group();
  private readonly camera = new THREE.PerspectiveCamera(FIELD_OF_VIEW);
  private readonly labels = new CSS2DRenderer();
  private readonly controls: OrbitControls;
  private readonly figures = new Map<string, THREE.Object3D>();
  private ground: SceneGround | undefined;
  private zonesShown = false;
  private isDue = false;

  private constructor(
    private readonly renderer: THREE.WebGLRenderer,
    private readonly terrain: Terrain,
    private readonly rover: Rover,
  ) {
    const [middleX, middleY] = centreOf(terrain.map.bounds);
    this.inMap.position.set(-middleX, -middleY, 0);
    this.scene.add(this.inMap.add(this.results));
    this.scene.background = new THREE.Color(OUTLINE_COLOUR);
    this.labels.domElement.className = "labels";
    this.frame.append(renderer.domElement, this.labels.domElement);
    renderer.setPixelRatio(devicePixelRatio);
    this.camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(this.camera, renderer.domElement);
    Object.assign(this.controls, { screenSpacePanning: false, maxPolarAngle: Math.PI / 2, keyPanSpeed: 15 });
    this.controls.listenToKeyEvents(this.frame);
    this.controls.addEventListener("change", () => this.render());
    new ResizeObserver(() => this.resize()).observe(this.frame);
    this.resize();
  }

  /** Null if the browser has no WebGL. */
  static open(report: Report, terrain: Terrain, listener: SpotListener, opening: Bounds, models: SceneModel[]) {
    const canvas = element("canvas");
    const context = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    if (!context) {
      byId("scene").append("This browser has no WebGL. mesh/terrain.glb opens in any 3D viewer.");
      return null;
    }
    const view = new SceneView(new THREE.WebGLRenderer({ canvas, context }), terrain, report.rover);
    view.listen(listener);
    view.addSights(opening, models);
    // After the other views have been painted.
    setTimeout(() => report.mesh && view.addGround(report.mesh), 100);
    return view;
  }

  draw(name: string, figure: Figure): void {
    const old = this.figures.get(name);
    if (old) discard(old);
    const model = figureModel(this.terrain, this.rover, figure);
    this.figures.set(name, model);
    this.scene.add(model);
    this.render();
  }

  reveal(place: Place): void {
    const position = positionOf(this.terrain, place);
    this.camera.updateMatrixWorld();
    if (
      position
        .clone()
        .project(this.camera)
        .toArray()
        .every((share) => Math.abs(share) < 1)
    )
      return;
    this.moveTo(position);
  }

  showZones(shown: boolean): void {
    this.zonesShown = shown;
    this.ground?.showZones(shown);
    this.render();
  }

  /** Shows a moving model, whose place is in the map's metres, instead of the still ones. Null brings those back. */
  showMoving(model: THREE.Object3D | null): void {
    for (const child of [...this.inMap.children]) if (child !== this.results) discard(child);
    this.results.visible = !model;
    if (model) this.inMap.add(model);
    this.render();
  }

  /** Moves up to a model that is in the scene. */
  lookAt(model: THREE.Object3D): void {
    // In metres: a small object is shown with the ground around it.
    const LEAST_RADIUS = 0.3;
    this.scene.updateMatrixWorld();
    const { center, radius } = new THREE.Box3().setFromObject(model).getBoundingSphere(new THREE.Sphere());
    this.controls.target.copy(center);
    this.camera.position.set(1.6, -2.6, 1.8).multiplyScalar(Math.max(radius, LEAST_RADIUS)).add(center);
    this.controls.update();
  }

  /** Keeps the direction and the distance. */
  moveTo(target: THREE.Vector3): void {
    this.camera.position.add(target).sub(this.controls.target);
    this.controls.target.copy(target);
    this.controls.update();
  }

  /** At the next frame, however often it is asked for until then. */
  render(): void {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      const range = this.controls.getDistance();
      Object.assign(this.camera, { near: range / 100, far: 2 * (range + longerSide(this.terrain.map.bounds)) });
      this.camera.updateProjectionMatrix();
      this.renderer.render(this.scene, this.camera);
      this.labels.render(this.scene, this.camera);
      this.showNorthAndScale();
      if (this.ground) this.frame.dataset.ready = "true";
    });
  }

  private async addGround(mesh: NonNullable<Report["mesh"]>): Promise<void> {
    this.ground = await sceneGround(mesh, this.terrain);
    this.scene.add(this.ground.model);
    this.showZones(this.zonesShown);
  }

  private resize(): void {
    const { clientWidth, clientHeight } = this.frame;
    if (!clientWidth || !clientHeight) return;
    this.renderer.setSize(clientWidth, clientHeight);
    this.labels.setSize(clientWidth, clientHeight);
    this.camera.aspect = clientWidth / clientHeight;
    this.camera.updateProjectionMatrix();
    this.render();
  }

  private listen({ hover, pick }: SpotListener): void {
    const canvas = this.renderer.domElement;
    const spotOf = ({ offsetX, offsetY }: PointerEvent) =>
      this.spotAt((2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight);
    let press: PointerEvent | null = null;
    canvas.addEventListener("pointerdown", (event) => {
      press = event.isPrimary && event.button === 0 ? event : null;
    });
    canvas.addEventListener("pointerup", (event) => {
      if (press && Math.hypot(event.x - press.x, event.y - press.y) < LONGEST_CLICK) pick(spotOf(event));
      press = null;
    });
    canvas.addEventListener("pointermove", (event) => event.buttons || hover(spotOf(event)));
    this.frame.addEventListener("keydown", ({ key }) => {
      const factor = { "+": 1 / ZOOM_STEP, "=": 1 / ZOOM_STEP, "-": ZOOM_STEP }[key] ?? 1;
      this.camera.position.sub(this.controls.target).multiplyScalar(factor).add(this.controls.target);
      this.controls.update();
      (key === "Enter" ? pick : hover)(this.spotAt(0, 0));
    });
  }

  /** Both run from -1 to 1. */
  private spotAt(right: number, up: number): Spot {
    const caster = new THREE.Raycaster();
    this.camera.updateMatrixWorld();
    caster.setFromCamera(new THREE.Vector2(right, up), this.camera);
    const { terrain } = this;
    const eye = caster.ray.origin.sub(this.inMap.position).toArray();
    const topAt = (x: number, y: number) => {
      const height = terrain.height(x, y);
      return Number.isNaN(height) ? terrain.surface(x, y) : height;
    };
    return { place: firstHit(terrain, eye, caster.ray.direction.toArray(), topAt) };
  }

  /** From the south, as on the map, and from just far enough to show all of the area. */
  private lookOver(area: Bounds): void {
    const backward = new THREE.Vector3(0, -1, 1).normalize();
    const target = positionOf(this.terrain, centreOf(area));
    const half = Math.tan(radians(FIELD_OF_VIEW / 2));
    const upward = new THREE.Vector3(0, 1, 1).normalize();
    const ranges = cornersOf(area).map((corner) => {
      const offset = positionOf(this.terrain, corner).sub(target);
      return (
        offset.dot(backward) + Math.max(Math.abs(offset.x) / this.camera.aspect, Math.abs(offset.dot(upward))) / half
      );
    });
    this.controls.target.copy(target);
    this.camera.position.copy(target).addScaledVector(backward, Math.max(...ranges));
    this.controls.update();
  }

  private addSights(opening: Bounds, models: SceneModel[]): void {
    const choice = byId<HTMLSelectElement>("sight");
    for (const { model } of models) this.results.add(model);
    const names = ["the whole map", ...models.map(({ name }) => name)];
    choice.append(element("option", { hidden: true }, "Look at…"), ...names.map((name) => element("option", {}, name)));
    choice.onchange = () => {
      const chosen = models[choice.selectedIndex - 2];
      if (chosen) this.lookAt(chosen.model);
      else this.lookOver(opening);
      // So that the same one can be chosen again.
      choice.selectedIndex = 0;
    };
    this.lookOver(opening);
  }

  private showNorthAndScale(): void {
    byId("scene-north").style.rotate = `${degrees(this.controls.getAzimuthalAngle())}deg`;
    const metresPerPixel =
      (2 * this.controls.getDistance() * Math.tan(radians(FIELD_OF_VIEW / 2))) / this.frame.clientHeight;
    const length = ticks(0, LONGEST_SCALE_BAR * metresPerPixel, 2.5)[1] ?? 1;
    const bar = byId("scene-scale");
    bar.style.width = `${length / metresPerPixel}px`;
    bar.textContent = `${rounded(length)} m`;
  }
}
