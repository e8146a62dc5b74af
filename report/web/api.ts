// The routes of `shadowline serve`.
import type { Bounds, Detail, Edits, Outcomes } from "./types";

type Job = { running: boolean; progress: string; error: string | null };

/** The server's own error message. */
export class Refusal extends Error {}

// Short enough not to be felt after a plan that takes half a second.
const POLL_MILLISECONDS = 100;

async function call<Answer>(route: string, body?: unknown): Promise<Answer> {
  const request =
    body === undefined
      ? {}
      : { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`/api/${route}`, request).catch(() => {
    throw new Error("The server does not answer: start `shadowline serve` again.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

/** Null where the page is opened from disk, or some other web server hands it out. */
export async function loadEdits(): Promise<Edits | Refusal | null> {
  if (location.protocol === "file:") return null;
  return call<Edits>("edits").catch((error) => (error instanceof Refusal && error.message ? error : null));
}

/** The server refuses them unless its own still have the revision that they replace. */
export const saveEdits = (edits: Edits, replaces: string | undefined) => call<Edits>("edits", { ...edits, replaces });
/** `map` is the digest of the directory's map, and empty if that is stale. */
export const loadOutcomes = () => call<{ map: string; revision: string; outcomes: Outcomes }>("outcomes");
export const loadCommands = (plan: number, commands: string | undefined) =>
  call<{ name: string; text: string }>("commands", { plan, commands });
export const loadDetail = (area: Bounds) => call<Detail>("detail", area);
export const loadFrame = (view: string) => call<{ image: string }>("frame", { view });

async function followJob(started: Job, showProgress: (line: string) => void): Promise<Job> {
  let job = started;
  while (job.running) {
    showProgress(job.progress);
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    job = await call<Job>("job");
  }
  return job;
}

/** Returns the job's error, or null. It first waits for a job that was started before the page was loaded. */
export async function runJob(name: string, request: object, showProgress: (line: string) => void) {
  await followJob(await call<Job>("job"), showProgress);
  return (await followJob(await call<Job>(name, request), showProgress)).error;
}
