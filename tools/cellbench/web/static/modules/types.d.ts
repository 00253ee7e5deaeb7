// What the boards and the server say.

/** A line's key=value pairs, a form's fields, or the values in an address. */
type Pairs = Record<string, string>;

/** Seconds, volts, amps, degrees; and for a finished test, the mAh taken out so far. */
type TraceRow = [number, number, number, number | null, number?];

type Cure = { label: string; values: Pairs; field: string };
type Notice = { detail: string; cures: Cure[] };

type Cell = {
  id: string;
  capacity_mah: number | null;
  error_mah: number | null;
  resistance_mohm: number | null;
  resistance_is_ac: boolean;
  rated_mah: number | null;
  rated_by: string;
  soh_pct: number | null;
  found_mv: number | null;
  charged_mv: number | null;
  charged_on: string;
  lot: string;
  model: string;
  size: string;
  chemistry: string;
  note: string;
  flags: string[];
  is_unsafe: boolean;
  pack: string;
  pack_group: number | null;
  next_step: string;
  next_step_in_words: string;
};
type CellRow = Cell & { remarks: string[] };
type CellTest = Pairs & { test: number; has_curve: boolean; date_estimated: boolean };
type WholeCell = Cell & {
  capacity_in_words: string;
  question: string;
  question_in_words: string;
  doubt: string;
  held: boolean;
  maybe: string | null;
  rival: string;
  leak_checked: boolean;
  warnings: string[];
  testers: string[];
  flag_evidence: { flag: string; test: number | null; retest: number | null }[];
  tests: CellTest[];
  history: { date: string; what: string; by: string }[];
};

type PackCell = Pick<Cell, "id" | "capacity_mah" | "error_mah" | "resistance_mohm" | "soh_pct"> & { unfit: string };
type Advice = { kind: string; cells: string[]; wishes: Record<string, number | boolean> };
type Pack = {
  headline: string;
  how_good: string;
  left_out: Record<string, number>;
  revision?: number;
  width: number;
  groups: { cells: string[]; capacity_mah: number; resistance_mohm: number | null; places: [number, number][] }[];
  cells: PackCell[][];
  advice: Advice[];
  warnings: string[];
  settings: Record<string, number>;
  build: Record<string, number> & { fuse_type: string; beyond: string[] };
};
type PackInBrief = { name: string; cells: number; dangers: string[]; reminders: string[] };
type PackRecord = {
  suspect_groups: number[];
  findings: {
    group: number;
    cause: string;
    in_words: string;
    cells: { id: string; row: number; column: number; why: string }[];
  }[];
  not_yet_known: string[];
  checkups: { date: string; volts: number[]; amps: number }[];
  history: { date: string; what: string; checkup?: number }[];
};
