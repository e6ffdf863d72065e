// C programs of any size. Those with a `broken` flag are safe without it and unsafe with it.

const PRELUDE = `#include <assert.h>
extern int nondet_int(void);
extern unsigned nondet_unsigned(void);
`;

function lines(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join("\n");
}

/** Counters that run for a million rounds for each unit of size. */
function counters(size: number, broken: boolean): string {
  return `${PRELUDE}
int main(void) {
  unsigned up = 0, twice = 0, rounds = ${size}000000;
  while (up < rounds) {
    up++;
    twice += 2;
  }
  assert(twice == 2 * rounds${broken ? " + 2" : ""});
}
`;
}

/** Stations that pass a token round, in any order of turns; only its holder may send. */
function tokenRing(size: number, broken: boolean): string {
  const count = 2 * size + 1;
  const station = (at: number): string =>
    `    case ${at}:
      if (state${at} == IDLE) state${at} = WAITING;
      else if (state${at} == WAITING && token${at}) state${at} = SENDING;
      else if (state${at} == SENDING) {
        state${at} = ${broken && at === count - 1 ? "SENDING" : "IDLE"};
        token${at} = 0;
        token${(at + 1) % count} = 1;
      }
      break;`;
  return `${PRELUDE}
enum { IDLE, WAITING, SENDING };
${lines(count, (at) => `static int state${at} = IDLE, token${at} = ${at === 0 ? 1 : 0};`)}
int main(void) {
  for (;;) {
    switch (nondet_int()) {
${lines(count, station)}
    }
    int senders = 0;
${lines(count, (at) => `    senders += state${at} == SENDING;`)}
    assert(senders <= 1);
  }
}
`;
}

/** A handshake whose stages each need their own message; the last must have a key. */
function handshake(size: number, broken: boolean): string {
  const count = 8 * size, code = (at: number): number => 0x1000 + 16 * at;
  const stage = (at: number): string =>
    `    case ${code(at)}:
      if (message == ${7 * at + 3}) state = ${code(at + 1)}${at === count / 2 ? ", keyed = 1" : ""};
      else if (message == -1) state = ${code(broken && at === count - 1 ? at : 0)}, keyed = 0;
      break;`;
  return `${PRELUDE}
int main(void) {
  int state = ${code(0)}, keyed = 0;
  for (;;) {
    int message = nondet_int();
    switch (state) {
${lines(count, stage)}
    default:
      assert(keyed);
    }
  }
}
`;
}

/** A ring buffer of 64 bytes for each unit of size, with a writer and a reader that never stop. */
export function ringBuffer(size: number, broken: boolean): string {
  return `${PRELUDE}
#define SIZE ${64 * size}
static unsigned char cells[SIZE];
static unsigned head, tail, used;
int main(void) {
  for (;;) {
    if (nondet_int()) {
      if (used == SIZE) continue;
      cells[head] = nondet_unsigned();
      head = head ${broken ? "" : "+ 1 "}== SIZE ? 0 : head + 1;
      used++;
    } else if (used > 0) {
      cells[tail] = 0;
      tail = tail + 1 == SIZE ? 0 : tail + 1;
      used--;
    }
    assert(used <= SIZE);
  }
}
`;
}

export const FAMILIES: Readonly<Record<string, (size: number, broken: boolean) => string>> = {
  "counters": counters,
  "token-ring": tokenRing,
  "handshake": handshake,
};

export const TRIVIAL = "int main(void) { return 0; }\n";

/** About `count` lines of small functions, all called, with a check that is easy to prove. */
export function longProgram(count: number): string {
  const functions = Math.round(count / 10);
  const body = (at: number): string =>
    `static unsigned step${at}(unsigned x) {
  unsigned y = x ^ ${at}u;
  if (y & 1)
    y += ${at % 97}u;
  else
    y = y >> 1;
  total += y;
  return y;
}`;
  return `${PRELUDE}static unsigned total;
${lines(functions, body)}
int main(void) {
  unsigned x = nondet_unsigned();
${lines(functions, (at) => `  x = step${at}(x);`)}
  assert(((x ^ total) & 7) < 8);
}
`;
}

/** One `switch` with `count` cases. */
export function longSwitch(count: number): string {
  return `${PRELUDE}
int main(void) {
  int result = 0;
  switch (nondet_int()) {
${lines(count, (at) => `  case ${3 * at}: result = ${at % 1000}; break;`)}
  }
  assert(result < 1000);
}
`;
}
