// The link's vocabulary. docs/internals/protocol.md gives each message's fields.
import type { Int } from "../arithmetic/formats.js";

export const LINK_VERSION: Int = 1;
/** The bytes that may be on their way to a board: it names a figure between these, and the host keeps to it. */
export const LINK_LEAST_CREDIT: Int = 320;
export const LINK_MOST_CREDIT: Int = 1024;
/** The requests that may await their replies. The board keeps as many replies, to repeat them. A power of two. */
export const LINK_WINDOW: Int = 4;
export const LINK_SEQUENCE_MASK: Int = 127;
/** The longest byte string in a request, or in a reply that holds state or a recording. */
export const LINK_CHUNK_BYTES: Int = 160;
export const LINK_REQUEST_BYTES: Int = LINK_CHUNK_BYTES + 32;
export const LINK_REPLY_BYTES: Int = 512;
/** A board that hears no sound frame for this long goes back to what it did before the host came. */
export const LINK_IDLE_MS: Int = 10000;
/** A microphone whose level is within this many of its converter's steps is taken to be silent. */
export const NOISE_STEPS: Int = 2;

// Messages that are outside the sequence, and harmless to repeat.
export const MESSAGE_HELLO: Int = 0;
export const MESSAGE_PROBE: Int = 1;
export const MESSAGE_MISSED: Int = 2;
export const MESSAGE_BYE: Int = 3;
// Requests, each applied once and in order.
export const MESSAGE_MODEL_BEGIN: Int = 8;
export const MESSAGE_MODEL_DATA: Int = 9;
export const MESSAGE_MODEL_COMMIT: Int = 10;
export const MESSAGE_SELECT: Int = 11;
export const MESSAGE_STATE_READ: Int = 12;
export const MESSAGE_STATE_WRITE: Int = 13;
export const MESSAGE_START: Int = 14;
export const MESSAGE_SAMPLES: Int = 15;
export const MESSAGE_FINISH: Int = 16;
export const MESSAGE_POLL: Int = 17;
export const MESSAGE_COUNTERS: Int = 18;
export const MESSAGE_RECORD: Int = 19;
export const MESSAGE_RECORD_READ: Int = 20;
export const MESSAGE_STEER: Int = 21;
/** Added to a message's type in its reply, so that an echo of a request is never taken for one. */
export const MESSAGE_REPLY: Int = 64;

// What a board says that it can do, in its hello. The first release's says nothing.
export const ABILITY_EXPLAINING: Int = 1;
export const ABILITY_STEERING: Int = 2;

// The flags of MESSAGE_START.
export const START_LISTENING: Int = 1;
export const START_KEEP_STATE: Int = 2;
export const START_MICROPHONE: Int = 4;
export const START_TRACE: Int = 8;
export const START_CEPSTRA: Int = 16;
export const START_EXPLAINING: Int = 32;

// The flags of a report, which say whether a step was run and what follows them.
export const REPORT_STEPPED: Int = 1;
export const REPORT_TRACE: Int = 2;
export const REPORT_CEPSTRA: Int = 4;

// A reply's status. A negative one is a MODEL_ error.
export const LINK_OK: Int = 0;
export const LINK_NO_SESSION: Int = 1;
export const LINK_BAD_REQUEST: Int = 2;
export const LINK_NO_MODEL: Int = 3;
export const LINK_MODEL_TOO_LARGE: Int = 4;
export const LINK_OUT_OF_MEMORY: Int = 5;
export const LINK_NO_MICROPHONE: Int = 6;
