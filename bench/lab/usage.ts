import fs from "node:fs";

// /proc counts time in hundredths of a second on every Linux.
const TICKS_PER_SECOND = 100;

/** The most that a process and its children have held in memory, by the kernel's count. */
export function peakMegabytes(pid: number): number {
  const kibibytes = family(pid).map((each) => Number(/VmHWM:\s*(\d+)/.exec(read(each, "status"))?.[1] ?? 0));
  return (sum(kibibytes) * 1024) / 1e6;
}

/** The processor time of a process and its children so far, those that have ended included. */
export function cpuSeconds(pid: number): number {
  return sum(family(pid).flatMap((each) => statFields(each).slice(11, 15).map(Number))) / TICKS_PER_SECOND;
}

function family(root: number): number[] {
  const all = fs.readdirSync("/proc").map(Number).filter(Boolean);
  const parents = new Map(all.map((pid) => [pid, Number(statFields(pid)[1])]));
  const members = [root];
  for (const member of members) members.push(...all.filter((pid) => parents.get(pid) === member));
  return members;
}

/** The fields after the command's name, which may hold spaces. */
function statFields(pid: number): string[] {
  return read(pid, "stat")
    .replace(/^.*\) /s, "")
    .split(" ");
}

function read(pid: number, file: string): string {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    // It ended in the meantime.
    return "";
  }
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
