// What live.py sends and console.py receives, for the type check. Nothing here is run.

type Pair = [number, number];
type Numbers = ArrayLike<number>;
type Box = { left: number; right: number; top: number; bottom: number };
type Line = { xs: Numbers; ys: Numbers };
type Tick = { value: number; text: string };
type Ruling = { log?: boolean; step?: number; ticks?: [number, string][] };
type Axis = Ruling & {
  name: string;
  unit: string;
  label: string;
  low: number;
  high: number;
  time: boolean;
};
type Scale = {
  low: number;
  high: number;
  factor: number;
  pixel: (value: number) => number;
  warped: (pixel: number) => number;
};

type Style = { light: string; dark: string; width: number; dash: number[]; scenery: boolean };
type Look = { styles: Record<string, Style>; dash: number[]; shade: number; height: number };

interface Item {
  kind: "Region" | "Curve" | "Markers" | "Moving" | "Label" | "Handle";
  style: string;
  label: string;
  offset: number;
  lengths: number[];
  dashed?: boolean;
  arrows?: number;
  hover?: [string, string][];
  draggable?: boolean;
  shape?: string;
  name?: string;
  removable?: boolean;
  text?: string;
  centred?: boolean;
  alignment?: Pair;
  fill?: number;
  radius?: number;
  // Added by the painter: the data, the same in pixels, and where a handle is shown.
  columns: Float32Array[];
  xs: Float64Array;
  ys: Float64Array;
  at?: Pair;
}

interface Scene {
  title: string;
  note: string;
  x: Axis;
  y: Axis;
  equal: boolean;
  bare: boolean;
  fine: boolean;
  // Null for an item that has not changed.
  items: (Item | null)[];
  table?: { title: string; rows: string[][]; marked: Pair[]; note: string };
}

type Readout = [string, string, boolean | null, { over?: string; pointing?: boolean }?];

interface Gesture {
  type: "move" | "remove" | "ready";
  panel?: number;
  item?: number;
  gesture?: string;
  x?: number;
  y?: number;
  dx?: number;
  dy?: number;
  // The pointer is still on its way, so another message is sure to follow.
  passing?: boolean;
  id?: string;
  sent?: number;
}

// `cost` is the kernel's time in milliseconds, if it drew a frame.
type Answer = { id: string; cost?: number };

interface Frame {
  panels?: Scene[];
  mosaic: string[];
  stacked: Pair[];
  period: [start: number, end: number, moment: number] | null;
  readouts: Readout[];
  whole?: boolean;
  refit?: boolean;
  answer?: Answer;
}

interface Model {
  widget_manager?: {
    get_model?(id: string): Promise<{ comm?: { on_msg(handler: unknown): void } }>;
  };
  get(name: "look"): Look;
  get(name: "opening"): { frame: Frame; data: DataView; id: string };
  send(message: Gesture): void;
  on(event: string, listener: (frame: Frame, buffers: DataView[]) => void): void;
  off(event: string, listener: (frame: Frame, buffers: DataView[]) => void): void;
}
