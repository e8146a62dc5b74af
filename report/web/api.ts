// The routes of `shadowline serve`.
import type { Edits } from "./types";

type Job = { running: boolean; progress: string; error: string | null };

async function call<Answer>(route: string, body?: unknown): Promise<Answer> {
  const request =
    body === undefined
      ? {}
      : { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`/api/${route}`, request).catch(() => {
    throw new Error("The server does not answer: start `shadowline serve` again.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Null where some other web server hands out the report. */
export const loadEdits = () =>
  location.protocol === "file:" ? Promise.resolve(null) : call<Edits>("edits").catch(() => null);

// One at a time, so that the last edit is the last to be written.
let saving: Promise<unknown> = Promise.resolve();

export function saveEdits(edits: Edits): Promise<unknown> {
  const save = () => call("edits", edits);
  saving = saving.then(save, save);
  return saving;
}

export async function runJob(name: string, showProgress: (line: string) => void): Promise<void> {
  await saving;
  let job = await call<Job>(name, {});
  while (job.running) {
    showProgress(job.progress);
    await new Promise((resolve) => setTimeout(resolve, 150));
    job = await call<Job>("job");
  }
  if (job.error) throw new Error(job.error);
}
