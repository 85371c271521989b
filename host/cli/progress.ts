import cliProgress from "cli-progress";
import { note } from "./output.js";

export interface ProgressBar {
  /** Says how much is done, and optionally what is being done now. */
  update: (done: number, total: number, label?: string) => void;
  stop: () => void;
}

const DRAW_INTERVAL_MS: number = 100;
const LOG_INTERVAL_MS: number = 10_000;

/** In a log, a short job says nothing and a long one writes a plain line now and then. */
function logProgress(title: string): ProgressBar {
  let lastLine = Date.now();
  return {
    update(done, total, label = title) {
      if (Date.now() - lastLine < LOG_INTERVAL_MS) return;
      lastLine = Date.now();
      note(`${label}: ${Math.floor((100 * done) / total)} %`);
    },
    stop() {},
  };
}

function terminalProgress(title: string): ProgressBar {
  // A SingleBar ends by moving the cursor back to where it began, over whatever has been printed since.
  const display = new cliProgress.MultiBar(
    {
      format: "{bar} {percentage} % {label}",
      barsize: 30,
      clearOnComplete: true,
      forceRedraw: true,
      linewrap: true, // leaves the terminal's modes alone, so that an interrupt has nothing to restore
      stream: process.stderr,
    },
    cliProgress.Presets.shades_classic,
  );
  let bar: cliProgress.SingleBar | undefined;
  let lastDrawn = 0;
  return {
    update(done, total, label = title) {
      const payload = { label: label.slice(0, Math.max(0, (process.stderr.columns || 80) - 38)) };
      bar ??= display.create(total, done, payload);
      bar.setTotal(total);
      bar.update(done, payload);
      if (Date.now() - lastDrawn < DRAW_INTERVAL_MS) return;
      lastDrawn = Date.now();
      // Its own timer cannot fire during synchronous work.
      display.update();
    },
    stop: () => display.stop(),
  };
}

/** Runs `job` with a progress bar on standard error, and removes the bar however the job ends. */
export async function withProgress<T>(
  title: string,
  job: (update: ProgressBar["update"]) => Promise<T> | T,
): Promise<T> {
  const bar = process.stderr.isTTY ? terminalProgress(title) : logProgress(title);
  try {
    return await job(bar.update);
  } finally {
    bar.stop();
  }
}
