import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import validator from "gltf-validator";

const { issues, info } = await validator.validateBytes(new Uint8Array(readFileSync(process.argv[2])));
assert.equal(issues.numErrors, 0, JSON.stringify(issues.messages));
assert.ok(info.hasTextures && info.totalTriangleCount > 0);
