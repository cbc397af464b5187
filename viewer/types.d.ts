// The data that toyls gives the viewer: `inspect/picture.rs` in the runtime, and `trace/mod.rs` in the binary.

interface Row {
  /** Empty in a row that stands for others, or says that there are none. */
  name: string;
  text: string;
  /** The id of the box that its arrow points at. */
  to?: string;
}

/** A frame or a box. */
interface Card {
  id: string;
  title: string;
  rows: Row[];
}

interface Picture {
  frames: Card[];
  /** Each comes after a card that points at it. */
  boxes: Card[];
}

/** Where a card is. The frames are column 0, and `top` is counted in rows. */
interface Place {
  column: number;
  top: number;
}

type Places = Map<string, Place>;

interface Step {
  event: 'line' | 'return' | 'failure' | 'end';
  file?: number;
  line?: number;
  /** Positions among the trace's cards. */
  frames: number[];
  /** Only those that differ from the last box of their id. */
  boxes: number[];
  /** What was printed since the step before. */
  printed?: string;
}

interface Trace {
  title: string;
  files: { name: string; text: string }[];
  rows: Row[];
  cards: { id: string; title: string; rows: number[] }[];
  steps: Step[];
  ending: string;
}

/** What the extension posts to its webview. */
type Message = { picture: Picture } | { sentence: string };

declare function acquireVsCodeApi(): { postMessage(message: 'ready'): void };
