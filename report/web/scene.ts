import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { byId, element, loadImage } from "./dom";
import { drape } from "./drape";
import { type SceneModel, sceneModels } from "./scene_models";
import type { Bounds, Report } from "./types";
import type { Values } from "./values";

function decode(base64: string): ArrayBuffer {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes.buffer;
}

function geometryOf(mesh: NonNullable<Report["mesh"]>, { west, south, east, north }: Bounds): THREE.BufferGeometry {
  const positions = new THREE.BufferAttribute(new Float32Array(decode(mesh.positions)), 3);
  const places = new THREE.BufferAttribute(new Float32Array(2 * positions.count), 2);
  for (let index = 0; index < positions.count; index++)
    places.setXY(index, 0.5 + positions.getX(index) / (east - west), 0.5 + positions.getY(index) / (north - south));
  const geometry = new THREE.BufferGeometry().setAttribute("position", positions).setAttribute("uv", places);
  geometry.setIndex(new THREE.BufferAttribute(new Uint32Array(decode(mesh.triangles)), 1)).computeVertexNormals();
  return geometry;
}

/** A button for each model, which moves the camera up to it, and one that moves it back. */
function addViewButtons(models: SceneModel[], camera: THREE.Camera, controls: OrbitControls): void {
  if (!models.length) return;
  controls.saveState();
  const button = (name: string, onclick: () => void) => element("button", { type: "button", onclick }, name);
  const lookAt = (model: THREE.Object3D) => {
    const { center, radius } = new THREE.Box3().setFromObject(model).getBoundingSphere(new THREE.Sphere());
    controls.target.copy(center);
    camera.position.set(1.2, -2, 1.4).multiplyScalar(Math.max(radius, 0.3)).add(center);
    controls.update();
  };
  byId("scene-views").append(
    button("Whole map", () => controls.reset()),
    ...models.map(({ name, model }) => button(name, () => lookAt(model))),
  );
}

export async function showScene(report: Report, values: Values): Promise<void> {
  if (!report.mesh) return;
  const frame = byId("scene");
  const canvas = element("canvas");
  const context = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
  if (!context) return frame.append("This browser has no WebGL. mesh/terrain.glb opens in any 3D viewer.");
  frame.append(canvas);
  const renderer = new THREE.WebGLRenderer({ canvas, context });
  renderer.setPixelRatio(devicePixelRatio);
  const material = new THREE.MeshLambertMaterial({ side: THREE.DoubleSide });
  const terrain = new THREE.Mesh(geometryOf(report.mesh, report.map.bounds), material);
  // A photograph has its own shadows, so it gets only a little shading on top.
  const shading = report.mesh.photographed ? 1 : 3;
  const sun = new THREE.DirectionalLight("white", shading);
  sun.position.set(-1, 1, 1.2);
  const scene = new THREE.Scene().add(terrain, sun, new THREE.AmbientLight("white", 3.3 - 0.85 * shading));
  const models = sceneModels(report.results);
  const { west, south, east, north } = report.map.bounds;
  for (const { model } of models) {
    // The terrain's positions are counted from the middle of the map.
    model.position.sub(new THREE.Vector3((west + east) / 2, (south + north) / 2, 0));
    scene.add(model);
  }
  scene.background = new THREE.Color("#14181f");

  const { center, radius } = new THREE.Box3().setFromObject(terrain).getBoundingSphere(new THREE.Sphere());
  const camera = new THREE.PerspectiveCamera(40, 1, radius / 2000, radius * 20);
  camera.up.set(0, 0, 1);
  camera.position.set(0, -1.25 * radius, 0.95 * radius).add(center);
  const controls = new OrbitControls(camera, canvas);
  controls.target.set(0, -0.15 * radius, 0).add(center);
  controls.update();
  const render = () => renderer.render(scene, camera);
  controls.addEventListener("change", render);
  addViewButtons(models, camera, controls);

  const ground = await loadImage(report.mesh.texture);
  const [zones, paths] = [byId<HTMLInputElement>("drape-zones"), byId<HTMLInputElement>("drape-paths")];
  const paint = () => {
    material.map?.dispose();
    material.map = Object.assign(new THREE.CanvasTexture(drape(report, values, ground, zones.checked, paths.checked)), {
      colorSpace: THREE.SRGBColorSpace,
      anisotropy: 8,
    });
  };
  paint();
  for (const box of [zones, paths]) {
    box.onchange = () => {
      paint();
      render();
    };
  }
  new ResizeObserver(() => {
    renderer.setSize(frame.clientWidth, frame.clientHeight);
    camera.aspect = frame.clientWidth / frame.clientHeight;
    camera.updateProjectionMatrix();
    render();
    frame.dataset.ready = "true";
  }).observe(frame);
}
