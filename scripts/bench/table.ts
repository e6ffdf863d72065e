// The benchmark's output: Markdown tables, a row at a time.

import { isSolved, type Result } from "./measure.ts";

type Cell = string | number;

export function printRow(...cells: readonly Cell[]): void {
  const texts = cells.map((cell) => `${cell}`.replace(/[|\\]/g, "\\$&").replace(/\p{Cc}/gu, "?"));
  console.log(`| ${texts.join(" | ")} |`);
}

export function printHeader(title: string, ...columns: readonly string[]): void {
  console.log(`\n## ${title}\n`);
  printRow(...columns);
  printRow(...columns.map(() => "---"));
}

export function secondsText(seconds: number): string {
  return `${seconds.toFixed(seconds < 1 ? 3 : 2)} s`;
}

export function memoryText(megabytes: number): string {
  return megabytes > 0 ? `${Math.round(megabytes)} MB` : "-";
}

export function ratioText(a: number, b: number): string {
  return a > 0 && b > 0 ? (a / b).toFixed(2) : "-";
}

/** The time of a solved task, else why it is not solved. */
export function resultText(result: Result): string {
  return isSolved(result) ? secondsText(result.seconds) : result.verdict;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** 0 for no values. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b), middle = (sorted.length - 1) / 2;
  return sorted.length > 0 ? (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2 : 0;
}

export const SUMMARY_COLUMNS: readonly string[] = ["solved", "median", "total", "peak memory"];

/** Cells for {@linkcode SUMMARY_COLUMNS}; times are of the solved tasks. */
export function summaryCells(results: readonly Result[]): string[] {
  const times = solvedTimes(results);
  return [
    `${times.length} of ${results.length}`,
    secondsText(median(times)),
    secondsText(sum(times)),
    memoryText(Math.max(0, ...results.map(({ megabytes }) => megabytes))),
  ];
}

export function solvedTimes(results: readonly Result[]): number[] {
  return results.filter(isSolved).map(({ seconds }) => seconds);
}
