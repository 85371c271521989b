import junit, { type Builder } from "junit-report-builder";
import type { TestRun } from "./run-tests.js";

/** A run as JUnit's XML. A fault that its limit allows is marked as skipped, so that the file fails only if the run does. */
export function junitXml({ rows, faults }: TestRun, suiteName: string): string {
  // Its types describe an ES module, but Node loads its CommonJS.
  const builder = (junit as unknown as Builder).newBuilder();
  const suite = builder.testSuite().name(suiteName);
  for (const { name, sentence, result, message, seconds } of rows) {
    const test = suite
      .testCase()
      .className(suiteName)
      .name(`${name}: ${sentence || "(ignored)"}`);
    test.time(Number(seconds.toFixed(3)));
    if (result === "error") test.error(message);
    else if (result === "right") continue;
    else if (faults[result].count > faults[result].allowed) test.failure(message, result);
    else test.skipped().standardOutput(`${result}, within its limit: ${message}`);
  }
  return builder.build();
}
