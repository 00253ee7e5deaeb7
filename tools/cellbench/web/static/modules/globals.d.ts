// What the modules use of the page's plain scripts, which share one scope with them.

declare const KNOWN: {
  served: boolean;
  lan: boolean;
  simulated: boolean;
  finished: string[];
  flags: string[];
  list_roles: string[];
  steps: Record<string, string>;
  titles: Record<string, string>;
  worn_under: number;
};

// dom.js
declare function byId(id: string): HTMLElement;
declare function el<Tag extends keyof HTMLElementTagNameMap>(
  selector: Tag | `${Tag}.${string}`,
  ...parts: unknown[]
): HTMLElementTagNameMap[Tag];
declare function capital(text: string): string;
declare function wordsFor(code: string): string;
declare function pairs(line: string): Pairs;
declare function duration(seconds: number): string;
declare function saveFile(name: string, file: Blob): void;
declare function saveCsv(name: string, rows: Pairs[]): void;

// commands.js, off.js, all_off.js and direct.js
declare const OFF: { cancelled: string };
declare const allOffs: number;
declare function maySwitchOn(command: string): boolean;
declare function isWhole(status: Pairs): boolean;
declare function allOff(): Promise<void>;
declare function sendOff(board: object, slot?: number): Promise<void>;
declare function showOff(): void;
declare function offerDirect(): void;

// verdict.js and rating.js
declare function verdict(result: Pairs): string;
declare function shortVerdict(result: Pairs): string;
declare function ofItsGroups(result: Pairs): string;
declare function isRejected(result: Pairs): boolean;
declare function isGood(result: Pairs): boolean;
declare function notMeasured(result: Pairs): boolean;
declare function offerModels(input: HTMLInputElement): HTMLInputElement;
declare function readRating(text: string): { mah?: number; model?: string; note: string; refused?: boolean };
