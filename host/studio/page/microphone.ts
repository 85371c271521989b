import { SampleConverter } from "../../audio/samples.js";
import { STUDIO_RATE } from "../api.js";
import { messageOf } from "./dom.js";
import { STOPPED } from "./requests.js";

export interface MicrophoneUser {
  /** At the studio's rate. */
  onSamples: (samples: Int16Array) => void;
  onWarning: (message: string) => void;
  /** It was unplugged, or its permission was withdrawn. */
  onLost: (message: string) => void;
}

/** A board has none of the browser's noise suppression, and the methods are there to be seen at work. */
const RAW = { echoCancellation: false, noiseSuppression: false, autoGainControl: false } as const;

const INSTEAD: string = "Or drop an audio file on this page.";
const FAILURES: Record<string, string | undefined> = {
  NotAllowedError: "Permission to use the microphone was refused. Allow it beside the address bar.",
  NotFoundError: "No microphone was found. Plug one in and try again.",
  NotReadableError: "The microphone cannot be opened. Close any other program that is using it.",
};

/** The microphone is open from `openMicrophone` until the function that it returns is called. */
export async function openMicrophone(user: MicrophoneUser): Promise<() => void> {
  let stream: MediaStream | undefined;
  const context = new AudioContext();
  const release = (): void => {
    stream?.getTracks().forEach((track) => track.stop());
    if (context.state !== "closed") void context.close();
  };
  await context.audioWorklet.addModule("worklet.js").catch((cause: unknown) => {
    release();
    throw new Error(STOPPED, { cause });
  });
  try {
    stream = await navigator.mediaDevices.getUserMedia({ audio: RAW });
  } catch (error) {
    release();
    const cause = FAILURES[(error as Error).name] ?? `The microphone cannot be used (${messageOf(error)}).`;
    throw new Error(`${cause} ${INSTEAD}`, { cause: error });
  }
  const [track] = stream.getAudioTracks();
  const settings = track.getSettings();
  if (settings.noiseSuppression || settings.autoGainControl || settings.echoCancellation)
    user.onWarning("This browser cleans the microphone's sound, so a board will hear it differently.");
  track.onended = () => user.onLost(`The microphone has gone. Plug it in and try again. ${INSTEAD}`);

  // The context keeps its own rate, since some browsers cannot join a microphone to any other.
  const converter = new SampleConverter(Math.round(context.sampleRate), STUDIO_RATE);
  const tap = new AudioWorkletNode(context, "tap", { channelCount: 1, channelCountMode: "explicit" });
  tap.port.onmessage = ({ data }: MessageEvent<Float32Array>) => user.onSamples(converter.push(data));
  // The tap's output is silent. It is connected because a browser need not run a node that leads nowhere.
  context.createMediaStreamSource(stream).connect(tap).connect(context.destination);
  void context.resume().catch(() => {});
  return () => {
    tap.port.onmessage = null;
    release();
  };
}
