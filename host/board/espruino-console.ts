// Evaluates JavaScript on an Espruino board through its ordinary console, one short line at a time.
import { randomInt } from "node:crypto";
import { LifterError } from "../../device/errors.js";
import { lineMs, type Transport } from "../../device/transport.js";
import { MESSAGE_BYE } from "../../shared/link/messages.js";
import { BoardLostError, unpluggedError } from "./errors.js";
import { frameOf } from "./wire.js";

const ATTEMPTS: number = 5;
const ATTEMPT_MS: number = 500;
/** Erasing and compacting flash take seconds. */
const EVALUATE_MS: number = 20_000;

export class EspruinoConsole {
  private heard: string = "";
  /** What was last thrown outside an evaluation, which may explain the next failure better than its own error. */
  private complaint?: string;
  private onHeard?: () => void;
  private failure?: Error;
  private nextTag: number = randomInt(1e6);

  constructor(readonly transport: Transport) {
    transport.listen({
      data: (bytes) => {
        this.heard = (this.heard + Buffer.from(bytes).toString("latin1")).slice(-8192);
        this.complaint = /Uncaught ([ -~]+)/.exec(this.heard)?.[1] ?? this.complaint;
        this.onHeard?.();
      },
      unplugged: (reason) => {
        this.failure = unpluggedError(transport, reason);
        this.onHeard?.();
      },
    });
  }

  /** Whether a console answers, once any link has been told to give it back and any busy loop is interrupted. */
  async reach(): Promise<boolean> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      if (attempt > 0) this.transport.write(Buffer.concat([frameOf([MESSAGE_BYE, 0]), Buffer.from("\x03")]));
      if (!(await this.exchange("1", ATTEMPT_MS))) continue;
      this.complaint = undefined;
      return true;
    }
    return false;
  }

  /** The value of `expression`, which must survive JSON. `doing` ends the sentence "Espruino failed to...". */
  async evaluate<T>(expression: string, doing: string, deadlineMs: number = EVALUATE_MS): Promise<T> {
    const answer = await this.exchange(expression, deadlineMs);
    const { name } = this.transport;
    if (!answer)
      throw new BoardLostError(name, `Espruino did not answer when asked to ${doing}`, "Reset it and retry.");
    if (answer.error === undefined) return answer.value as T;
    throw new LifterError(
      name,
      `Espruino failed to ${doing} (${[this.complaint, answer.error].filter(Boolean).join("; ")})`,
      "Reset it and retry.",
    );
  }

  private async exchange(expression: string, ms: number): Promise<{ value?: unknown; error?: string } | undefined> {
    const tag = this.nextTag++;
    // ESC[2H clears the line and DLE turns its echo off. The user's code may print at any time, hence the tags.
    const answer = `function(){try{return{value:${expression}}}catch(e){return{error:""+e}}}()`;
    const line = `\x1b[2H\x10print("<"+${tag},btoa(JSON.stringify(${answer})),">")\n`;
    const pattern = new RegExp(`<${tag} ([A-Za-z0-9+/=]+) >`);
    this.heard = "";
    this.transport.write(Buffer.from(line, "latin1"));
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, ms + lineMs(this.transport, 2 * line.length));
      this.onHeard = () => {
        if (!this.failure && !pattern.test(this.heard)) return;
        clearTimeout(timer);
        resolve();
      };
      this.onHeard();
    });
    if (this.failure) throw this.failure;
    try {
      return JSON.parse(atob(pattern.exec(this.heard)?.[1] ?? "")) as { value?: unknown; error?: string };
    } catch {
      return undefined;
    }
  }
}
