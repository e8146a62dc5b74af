// The ground of the 3D view. Its positions are counted from the middle of the map, where floats are precise enough.
import * as THREE from "three";
import { canvasOf, loadImage } from "../dom";
import { centreOf, longerSide } from "../ground/geometry";
import type { Terrain } from "../ground/terrain";
import { UNSEEN_COLOUR, zoneOf, zonesFromAbove } from "../ground/zones";
import type { Bounds, Report } from "../types";

type MeshData = NonNullable<Report["mesh"]>;

function decode(base64: string): ArrayBuffer {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes.buffer;
}

function geometryOf(mesh: MeshData, { west, south, east, north }: Bounds): THREE.BufferGeometry {
  const positions = new THREE.BufferAttribute(new Float32Array(decode(mesh.positions)), 3);
  const places = new THREE.BufferAttribute(new Float32Array(2 * positions.count), 2);
  for (let index = 0; index < positions.count; index++)
    places.setXY(index, 0.5 + positions.getX(index) / (east - west), 0.5 + positions.getY(index) / (north - south));
  const geometry = new THREE.BufferGeometry().setAttribute("position", positions).setAttribute("uv", places);
  geometry.setIndex(new THREE.BufferAttribute(new Uint32Array(decode(mesh.triangles)), 1)).computeVertexNormals();
  return geometry;
}

function withZones(terrain: Terrain, ground: HTMLImageElement): HTMLCanvasElement {
  // In pixels, along the longer side.
  const SIDE = 2048;
  const { bounds, values } = terrain.map;
  const scale = SIDE / longerSide(bounds);
  const context = canvasOf(
    Math.ceil(scale * (bounds.east - bounds.west)),
    Math.ceil(scale * (bounds.north - bounds.south)),
  );
  context.drawImage(ground, 0, 0, context.canvas.width, context.canvas.height);
  const { west, south, east, north } = values.bounds;
  context.scale(scale, scale);
  context.drawImage(
    zonesFromAbove(terrain, values.bounds),
    west - bounds.west,
    bounds.north - north,
    east - west,
    north - south,
  );
  return context.canvas;
}

/** The mesh has a hole where ground is taken as safe unseen. This is a sheer sheet at the height assumed there. */
function unseenGround(terrain: Terrain): THREE.Mesh {
  // Along the longer side of the map.
  const MOST_TILES = 400;
  const { west, south, east, north } = terrain.map.values.bounds;
  const [middleX, middleY] = centreOf(terrain.map.bounds);
  const tile = Math.max(terrain.map.cell, longerSide(terrain.map.values.bounds) / MOST_TILES);
  const corners: number[] = [];
  for (let y = south + tile / 2; y < north; y += tile) {
    for (let x = west + tile / 2; x < east; x += tile) {
      if (!zoneOf(terrain, x, y).isUnseen) continue;
      // Two triangles.
      for (const [across = 0, up = 0] of [
        [-1, -1],
        [1, -1],
        [1, 1],
        [-1, -1],
        [1, 1],
        [-1, 1],
      ]) {
        const [cornerX, cornerY] = [x + (across * tile) / 2, y + (up * tile) / 2];
        corners.push(cornerX - middleX, cornerY - middleY, terrain.heightToDraw(cornerX, cornerY));
      }
    }
  }
  return new THREE.Mesh(
    new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(corners, 3)),
    new THREE.MeshBasicMaterial({
      color: UNSEEN_COLOUR,
      transparent: true,
      opacity: 0.6,
      side: THREE.DoubleSide,
      depthWrite: false,
    }),
  );
}

export type SceneGround = { model: THREE.Object3D; showZones: (shown: boolean) => void };

/** With its lights. */
export async function sceneGround(mesh: MeshData, terrain: Terrain): Promise<SceneGround> {
  const material = new THREE.MeshLambertMaterial({ side: THREE.DoubleSide });
  // A photograph has its own shadows, so it gets only a little shading on top.
  const shading = mesh.photographed ? 1 : 3;
  const sun = new THREE.DirectionalLight("white", shading);
  sun.position.set(-1, 1, 1.2);
  const unseen = unseenGround(terrain);
  const surface = new THREE.Mesh(geometryOf(mesh, terrain.map.bounds), material);
  const model = new THREE.Group().add(surface, unseen, sun, new THREE.AmbientLight("white", 3.3 - 0.85 * shading));
  const picture = await loadImage(mesh.texture);
  const showZones = (shown: boolean) => {
    material.map?.dispose();
    const texture = new THREE.Texture(shown ? withZones(terrain, picture) : picture);
    material.map = Object.assign(texture, { colorSpace: THREE.SRGBColorSpace, anisotropy: 8, needsUpdate: true });
    unseen.visible = shown;
  };
  return { model, showZones };
}
