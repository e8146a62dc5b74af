import "leaflet/dist/leaflet.css";
import "./style.css";
import { loadEdits } from "./api";
import { showCalibration } from "./calibration";
import { byId, element } from "./dom";
import { editMarks } from "./edit_marks";
import { goLive } from "./live";
import { MapView } from "./map";
import { addObjectOverlays } from "./objects";
import { addOverlays, titleSuffix } from "./overlays";
import { showPairs, showPanorama } from "./pictures";
import { addReachOverlay } from "./reach";
import { showResults } from "./results";
import { showScene } from "./scene";
import { addTraverseOverlays, showTraverse } from "./traverse";
import type { Report } from "./types";
import { Values } from "./values";
import { showVerdict } from "./verdict";

async function show(report: Report): Promise<void> {
  document.title = `${report.name} · Shadowline`;
  byId("site-name").textContent = report.name;
  const contents = {
    "scene-section": report.mesh,
    results: report.results.length,
    traverse: report.traverse,
    panorama: report.panorama,
    pairs: report.pairs.length,
    calibration: report.calibration,
  };
  for (const [id, content] of Object.entries(contents)) byId(id).hidden = !content;
  for (const section of document.querySelectorAll<HTMLElement>("section[data-title]:not([hidden])")) {
    byId("contents").append(element("a", { href: `#${section.id}` }, section.dataset.title ?? ""));
  }
  showVerdict(report);
  showResults(report.results);
  if (report.traverse) showTraverse(report.traverse);
  if (report.panorama) showPanorama(report.panorama);
  if (report.pairs.length) showPairs(report.pairs);
  if (report.calibration) showCalibration(report.calibration);

  const [values, edits] = await Promise.all([Values.load(report.map), loadEdits()]);
  byId("planning").hidden = !edits;
  const view = new MapView(report.map, values);
  if (report.traverse) addTraverseOverlays(view, report.traverse);
  addOverlays(view, report);
  const current = report.results.filter((result) => !result.stale);
  for (const result of current) {
    if (result.kind === "find") addObjectOverlays(view, result.content, titleSuffix(result, current));
    if (result.kind === "reach") addReachOverlay(view, result.name, result.content, titleSuffix(result, current));
  }
  if (edits) goLive(view, report, edits);
  else for (const mark of editMarks(view, report.edits)) mark.addTo(view.leaflet);
  document.body.dataset.ready = "true";
  // After the map has been painted.
  setTimeout(() => showScene(report, values), 100);
}

show(window.SHADOWLINE);
