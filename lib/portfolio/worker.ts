// A thread of the portfolio: runs the lane that it is sent, until it is terminated.

import { pack, unpack } from "../term/pack.ts";
import { type FromWorker, SharedBoard, type ToWorker } from "./board.ts";
import { runLane } from "./lane.ts";

const port = self as unknown as {
  postMessage(message: FromWorker): void;
  onmessage: (event: MessageEvent<ToWorker>) => void;
};

let board: SharedBoard;

port.onmessage = async ({ data }) => {
  if (data.kind !== "start") return board.hear(data);
  try {
    const system = unpack(data.system);
    board = new SharedBoard(system);
    board.publish = (news) => port.postMessage(news);
    const result = await runLane(system, data.seats, board, {
      signal: new AbortController().signal,
      memoryMegabytes: data.memoryMegabytes,
      onStatus: (engine, text) => port.postMessage({ kind: "status", engine, text }),
    });
    port.postMessage({ kind: "result", result: pack(result) });
  } catch (error) {
    port.postMessage({ kind: "error", error });
  }
};
