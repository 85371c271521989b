import cliProgress from "cli-progress";
import { note } from "./output.js";

export interface ProgressBar {
  /** Says how much is done, and optionally what is being done now. */
  update: (done: number, total: number, label?: string) => void;
  stop: () => void;
}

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
  const bar = new cliProgress.SingleBar(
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
  return {
    update(done, total, label = title) {
      const payload = { label: label.slice(0, Math.max(0, (process.stderr.columns || 80) - 38)) };
      if (!bar.isActive) bar.start(total, done, payload);
      bar.setTotal(total);
      bar.update(done, payload);
    },
    stop: () => bar.stop(),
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
